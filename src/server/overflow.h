/* Text of any size in little memory: it moves to a temporary file when it grows. */
#ifndef LM_SERVER_OVERFLOW_H
#define LM_SERVER_OVERFLOW_H

#include <stdio.h>

#include "base/buffer.h"

/* Start from {0}. A failure is remembered, as in an lm_buffer. */
typedef struct lm_overflow {
    lm_buffer memory;
    FILE *file;
    bool failed;
} lm_overflow;

void lm_overflow_add(lm_overflow *spool, const void *bytes, size_t size);
void lm_overflow_add_text(lm_overflow *spool, const char *text);

/* Ends the writing. Afterwards the content is all in `file`, if there is one, or else in `memory`.
 */
lm_status lm_overflow_finish(lm_overflow *spool, lm_error *error);

/* Ends the writing, and brings all the content into `memory`. */
lm_status lm_overflow_load(lm_overflow *spool, lm_error *error);

/* Calls `visit` with each line of a finished spool, less its line end. */
void lm_overflow_each_line(lm_overflow *spool, void (*visit)(void *context, const char *line),
                           void *context);
void lm_overflow_free(lm_overflow *spool);

#endif
