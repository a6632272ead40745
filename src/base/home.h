#ifndef LM_BASE_HOME_H
#define LM_BASE_HOME_H

#include <limits.h>

#include "base/error.h"

/* Where the packaged service has its settings and its data. */
#define LM_SERVICE_SETTINGS "/etc/lotmark/lotmark.env"
#define LM_SERVICE_HOME "/var/lib/lotmark"

/*
 * The absolute path of the folder that holds Lotmark's own files on this machine, which need not
 * exist yet: `given`, or else LOTMARK_HOME, or else the default for this user.
 */
lm_status lm_home_path(char out[PATH_MAX], const char *given, lm_error *error);

/* The path of `name` among this account's settings: in lotmark/ under XDG_CONFIG_HOME. */
lm_status lm_config_path(char out[PATH_MAX], const char *name, lm_error *error);

/* `given`, or else the environment variable, or else NULL. An empty text counts as none. */
const char *lm_setting(const char *given, const char *variable);

#endif
