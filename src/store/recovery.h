/*
 * Restoring the private cluster from a backup folder.
 *
 * The log is replayed in a draft cluster that nothing else can reach. Its data take their place
 * only after the caller has recorded the restore in them, so no crash can leave restored counters
 * without their guard. The backup folder is only read.
 */
#ifndef LM_STORE_RECOVERY_H
#define LM_STORE_RECOVERY_H

#include "store/cluster.h"
#include "store/db.h"
#include "store/restore_plan.h"

/* Start from {0}, and call lm_recovery_end() whatever happens. */
typedef struct lm_recovery {
    lm_cluster cluster;
    lm_cluster draft;
    int lock;  /* the cluster's, so that nobody starts or creates it meanwhile */
    lm_db *db; /* the draft, once the log is replayed */
} lm_recovery;

/* Takes the cluster of `home` (NULL for the default). It refuses one that holds anything. */
lm_status lm_recovery_begin(lm_recovery *recovery, const char *home, lm_error *error);

/* Makes the draft, with this program's schema, and opens `db`. */
lm_status lm_recovery_replay(lm_recovery *recovery, const lm_restore_plan *plan, lm_error *error);

/* Makes the draft's data the cluster's. It leaves the cluster stopped. */
lm_status lm_recovery_commit(lm_recovery *recovery, lm_error *error);

/* Removes what is left of the draft. */
void lm_recovery_end(lm_recovery *recovery);

#endif
