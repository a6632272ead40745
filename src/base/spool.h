/* Nameless temporary files, for what is too large for memory or cannot go through a pipe. */
#ifndef LM_BASE_SPOOL_H
#define LM_BASE_SPOOL_H

#include <stdio.h>

#include "base/error.h"

/* TMPDIR, or /tmp. */
const char *lm_spool_folder(void);

/* Opens an empty file that vanishes when `*descriptor` is closed. */
lm_status lm_spool_open(int *descriptor, lm_error *error);

/* The same as a stream, which is NULL after a failure. */
lm_status lm_spool_open_stream(FILE **out, lm_error *error);

#endif
