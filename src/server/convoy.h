/*
 * Requests that arrive while the database is busy with others of their kind wait, and then go to it
 * together. One that finds it free goes at once. The thread of one of the requests leads the trip.
 */
#ifndef LM_SERVER_CONVOY_H
#define LM_SERVER_CONVOY_H

#include "ops/together.h"
#include "server/pool.h"

typedef struct lm_convoys lm_convoys;

/* NULL when memory runs out. */
lm_convoys *lm_convoys_new(lm_pool *pool);
void lm_convoys_free(lm_convoys *convoys);

/* Leaves the share as lm_operation_run_together() does, or untouched after a long wait. */
void lm_convoy_ride(lm_convoys *convoys, const lm_operation *operation, lm_share *share);

#endif
