/* What the service shares with its workers. For workers.c alone. */
#ifndef LM_SERVER_WORKER_PROCESS_H
#define LM_SERVER_WORKER_PROCESS_H

#include <stdatomic.h>

#include "server/job.h"

typedef enum lm_worker_state {
    LM_WORKER_FREE,
    LM_WORKER_RUNNING,
    LM_WORKER_COMMITTING, /* it may have stored something, and so is left to finish */
    LM_WORKER_DONE,
    /* Ended before any commit: */
    LM_WORKER_STOPPED,
    LM_WORKER_TOO_LARGE,
    LM_WORKER_CROWDED_OUT, /* it was the largest when all together were too large */
} lm_worker_state;

typedef struct lm_worker_slot {
    _Atomic lm_worker_state state;
    atomic_int mebibytes; /* the most memory that it has had */
    atomic_int backend;   /* its process in the database, or 0 */
    lm_outcome outcome;
} lm_worker_slot;

/* In memory that all the processes share. */
typedef struct lm_worker_table {
    atomic_int scans;
    lm_worker_slot slots[LM_POOL_SESSIONS];
} lm_worker_table;

/* The memory of the workers that are at work, in MiB. */
int lm_worker_table_memory(const lm_worker_table *table);

/*
 * Asks the fork server for a worker in this slot. The worker reads its job from `link` as one line,
 * and writes its output there. Shutting the other end down for writing asks it to stop.
 */
bool lm_fork_server_ask(int control, int slot, int link);

/* Forks a worker for each such request, until the other end of `control` is closed. */
_Noreturn void lm_fork_server_run(int control, lm_worker_table *table, const lm_session *original);

#endif
