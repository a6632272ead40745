/*
 * A job that may take much time or memory runs in a worker: a process of its own, which can be
 * ended at any moment before its commit, whatever library it is in. A process with threads cannot
 * safely fork, so workers come from a fork server that is started first.
 */
#ifndef LM_SERVER_WORKERS_H
#define LM_SERVER_WORKERS_H

#include <stdatomic.h>

#include "server/job.h"

typedef struct lm_workers lm_workers;

/* Call it before any thread or connection is made. Free them even after a failure. */
lm_status lm_workers_start(lm_workers **out, const lm_session *original, lm_error *error);
void lm_workers_free(lm_workers *workers);

/* False once the fork server has ended, after which no worker can start. */
bool lm_workers_are_alive(const lm_workers *workers);

/* The count of scans under way. Workers of the heavy lane pause while it is above 0. */
atomic_int *lm_workers_scans(lm_workers *workers);

/*
 * Authenticates and runs the job that lm_job_write() wrote. The caller holds a session of the pool.
 * A job that `monitor` no longer wants, or that passes the limits on memory, fails and leaves
 * nothing stored.
 */
void lm_workers_run(lm_outcome *outcome, lm_workers *workers, const lm_buffer *job,
                    lm_db_monitor monitor, lm_overflow *output);

#endif
