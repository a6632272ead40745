#ifndef LM_STORE_PROGRAMS_H
#define LM_STORE_PROGRAMS_H

#include <limits.h>

#include "base/error.h"

/*
 * Finds one of PostgreSQL's programs, which distributions keep off the PATH: in LOTMARK_PG_BINDIR
 * if that is set, or else the one of major `version`, or the newest when `version` is 0.
 */
lm_status lm_postgres_program(char out[PATH_MAX], const char *name, int version, lm_error *error);

#define LM_SYSTEM_PATH "/usr/local/bin:/usr/bin:/bin"

/* Finds a program that every system has, such as tar, in LM_SYSTEM_PATH. */
lm_status lm_system_program(char out[PATH_MAX], const char *name, lm_error *error);

#endif
