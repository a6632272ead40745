/* What `backup start` and `db restore` share. */
#ifndef LM_OPS_BACKUP_H
#define LM_OPS_BACKUP_H

#include "ops/operation.h"
#include "store/restore_plan.h"

/* Switches the continuous backup to `folder` on, and makes a base backup. `keep` may be 0. */
lm_status lm_backup_start(lm_session *session, const char *folder, long long keep, bool take_over,
                          lm_error *error);

/* Reads all of `folder`, telling the call's sink how far it is. */
lm_status lm_backup_examine(lm_restore_plan *plan, const lm_call *call, const char *folder,
                            lm_error *error);

#endif
