/* FIRST..LAST among an operation's IDs. */
#ifndef LM_OPS_RANGES_H
#define LM_OPS_RANGES_H

#include "ops/operation.h"

enum {
    LM_RANGES_LIMIT = 100000 /* IDs from all the ranges of one call */
};

/* Whether `text` has the look of a range. It is quick, and needs no catalog. */
bool lm_may_be_range(const char *text);

/* Puts the IDs of each range in its place. `has_data` says that the operation uses the database. */
lm_status lm_ranges_expand(lm_call *call, bool has_data, lm_error *error);

#endif
