/*
 * The service's log. A thread of its own writes it, so that a paused terminal or a pipe that nobody
 * reads stops no scan. What would wait past a limit is counted and left out.
 */
#ifndef LM_SERVER_LOG_H
#define LM_SERVER_LOG_H

#include "ops/operation.h"

typedef struct lm_log lm_log;

/* Entries become results of `call`. NULL when memory runs out. */
lm_log *lm_log_new(lm_call *call);

/* Writes the JSON object `first`, and then starts on what has been added. */
lm_status lm_log_start(lm_log *log, const char *first, lm_error *error);

/* Adds a JSON object, from any thread, and gives it the time as "at". */
void lm_log_add(lm_log *log, const char *json);

/* Writes what is left, and no more after that. False if the writing is stuck. */
bool lm_log_finish(lm_log *log);

/* Only for a log that was never started, or has been finished. */
void lm_log_free(lm_log *log);

#endif
