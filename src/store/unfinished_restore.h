/*
 * A restore that fails must not leave an empty database that passes for a new plant, and issues
 * the old plant's serials again. So it marks its target first, and lm_store_open() refuses a marked
 * one. The mark is a file while the private cluster does not exist, and otherwise an empty schema.
 */
#ifndef LM_STORE_UNFINISHED_RESTORE_H
#define LM_STORE_UNFINISHED_RESTORE_H

#include "store/cluster.h"
#include "store/open.h"

/* Fails for a database that holds anything, and leaves that one without a mark. */
lm_status lm_restore_mark(const lm_store_address *address, lm_error *error);
lm_status lm_restore_unmark(const lm_store_address *address, lm_error *error);

/* Each fails if it finds its kind of mark. */
lm_status lm_restore_check_cluster(const lm_cluster *cluster, lm_error *error);
lm_status lm_restore_check_database(lm_db *db, lm_error *error);

#endif
