/* Running other programs. No shell is involved, so an argument is only ever an argument. */
#ifndef LM_BASE_PROCESS_H
#define LM_BASE_PROCESS_H

#include <sys/types.h>

#include "base/buffer.h"

typedef struct lm_process {
    const char *const *arguments;   /* the first is the program's path; ends with NULL */
    const char *const *environment; /* ends with NULL */
    uid_t user;                     /* for root to become; 0 to stay as it is */
    gid_t group;
    int input;     /* its standard input; 0 for none */
    int output;    /* its standard output; 0 to treat that like its standard error */
    int inherited; /* a descriptor that it keeps open, or 0 */
} lm_process;

/* Runs it to its end. If it fails, the error has the last of what it said. */
lm_status lm_process_run(const lm_process *process, lm_error *error);

/* Starts it in a session of its own, to outlive this program, adding what it says to `log`. */
lm_status lm_process_detach(const lm_process *process, const char *log, lm_error *error);

/* The end of `text`, from the start of a line, short enough for an error message. */
const char *lm_last_lines(lm_buffer *text);

#endif
