/*
 * Requests that arrive while the database is busy with others of their kind wait, and then go to it
 * together. One that finds it free goes at once.
 */
#ifndef LM_SERVER_CONVOY_H
#define LM_SERVER_CONVOY_H

#include "ops/together.h"
#include "server/pool.h"

typedef struct lm_convoys lm_convoys;

/* Starts the threads that drive them. Free them even after a failure, and only with no rider left.
 */
lm_status lm_convoys_start(lm_convoys **out, lm_pool *pool, lm_error *error);
void lm_convoys_free(lm_convoys *convoys);

/* Leaves the share as lm_operation_run_together() does, or untouched after a long wait. */
void lm_convoy_ride(lm_convoys *convoys, const lm_operation *operation, lm_share *share,
                    lm_sender sender);

#endif
