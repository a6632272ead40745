/* Sessions, each with its connection to the database, lent to one request at a time. */
#ifndef LM_SERVER_POOL_H
#define LM_SERVER_POOL_H

#include "ops/operation.h"

/* Each lane has sessions of its own, so long work can never take those that scans need. */
typedef enum lm_lane {
    LM_LANE_QUICK,
    LM_LANE_CONVOY,  /* one for each driver */
    LM_LANE_HEAVY,   /* pictures, files and recalls */
    LM_LANE_WAITING, /* printers */
    LM_LANES,
} lm_lane;

typedef struct lm_pool lm_pool;

/* The sessions are like `original`, whose catalog they share. Free the pool even after a failure.
 */
lm_status lm_pool_new(lm_pool **out, const lm_session *original, lm_error *error);
void lm_pool_free(lm_pool *pool);

/* Waits a while for a free session; LM_UNREACHABLE if none comes. */
lm_status lm_pool_take(lm_session **out, lm_pool *pool, lm_lane lane, lm_error *error);
void lm_pool_give(lm_pool *pool, lm_lane lane, lm_session *session);

#endif
