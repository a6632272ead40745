/* Changes to stock that cannot be taken back, and so can be tried first. */
#ifndef LM_OPS_DRY_RUN_H
#define LM_OPS_DRY_RUN_H

#include "ops/call.h"

/* clang-format off */
#define LM_DRY_RUN_PARAMETER                                                                       \
    {"dry_run", LM_FLAG, 0, NULL, "show what it would do, and change nothing", 0}
/* clang-format on */

/*
 * Runs `sql` with the keys of the argument "ids" as $1 and `more` from $2 on, and gives its
 * results. With the argument "dry_run" it undoes the change, and adds the members of
 * dry_run_facts() to each.
 */
lm_status lm_call_change_stock(lm_call *call, const char *sql, lm_parameters more, lm_error *error);

#endif
