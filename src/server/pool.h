/* Sessions, each with its connection to the database, lent to one request at a time. */
#ifndef LM_SERVER_POOL_H
#define LM_SERVER_POOL_H

#include <stdint.h>

#include "ops/operation.h"

/*
 * Each lane has sessions of its own, so one kind of work can never take those of another. Nor can
 * one token take all those of a lane.
 */
typedef enum lm_lane {
    LM_LANE_CONTROL, /* health, checking and revoking tokens: none waits for the stock */
    LM_LANE_SCANS,
    LM_LANE_HOLDS,
    LM_LANE_QUICK,
    LM_LANE_CONVOY,  /* one for each driver */
    LM_LANE_HEAVY,   /* pictures, files, recalls and long lists */
    LM_LANE_WAITING, /* printers */
    LM_LANES,
} lm_lane;

enum {
    LM_POOL_SESSIONS = 31 /* in all the lanes */
};

/* Whose request it is: a hash of its token, or 0 for none. */
typedef uint64_t lm_sender;

typedef struct lm_borrower {
    lm_sender sender;
    bool (*has_left)(void *context); /* asked now and then during a wait; may be NULL */
    void *context;
} lm_borrower;

typedef struct lm_pool lm_pool;

/* The sessions are like `original`, whose catalog they share. Free the pool even after a failure.
 */
lm_status lm_pool_new(lm_pool **out, const lm_session *original, lm_error *error);
void lm_pool_free(lm_pool *pool);

/* Waits a while for a free session; LM_UNREACHABLE if none comes. */
lm_status lm_pool_lend(lm_session **out, lm_pool *pool, lm_lane lane, const lm_borrower *borrower,
                       lm_error *error);

/* The same for the service's own work, and for requests that need no token. */
lm_status lm_pool_take(lm_session **out, lm_pool *pool, lm_lane lane, lm_error *error);

void lm_pool_give(lm_pool *pool, lm_lane lane, lm_session *session);

#endif
