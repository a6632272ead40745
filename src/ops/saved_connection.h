/* What `lotmark connect` saves: where this account's commands go. */
#ifndef LM_OPS_SAVED_CONNECTION_H
#define LM_OPS_SAVED_CONNECTION_H

#include <limits.h>
#include <stdbool.h>

#include <jansson.h>

#include "base/error.h"

/*
 * It is an object with "database", or with "server", "token" and perhaps "ca_file". "home" is the
 * LOTMARK_HOME that was set at the time, if one was.
 */

lm_status lm_saved_connection_path(char out[PATH_MAX], lm_error *error);

/* `*out` is NULL when nothing is saved. The caller releases it. */
lm_status lm_saved_connection_read(json_t **out, lm_error *error);

/*
 * Whether it holds for a command whose LOTMARK_HOME is `home`, or NULL. Any other home than the one
 * that it was saved with asks for the private database there, as a trial or a demo does.
 */
bool lm_saved_connection_applies(const json_t *saved, const char *home);

/* Only this account can read the file, since it may hold a password or a token. */
lm_status lm_saved_connection_write(const json_t *saved, lm_error *error);
lm_status lm_saved_connection_remove(lm_error *error);

#endif
