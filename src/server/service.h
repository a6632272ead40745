/* What the requests of one running service share. */
#ifndef LM_SERVER_SERVICE_H
#define LM_SERVER_SERVICE_H

#include <stdatomic.h>

#include "server/convoy.h"
#include "server/log.h"
#include "server/metrics.h"
#include "server/pool.h"
#include "server/watch.h"

typedef struct lm_service {
    const char *templates; /* the folder of those that requests may name, or NULL */
    lm_pool *pool;
    lm_convoys *convoys;
    lm_metrics *metrics;
    lm_watch watch;
    atomic_int active; /* requests under way */
    /* In convoys. Heavy work gives way to them; one that waits for its lock soon runs alone. */
    atomic_int scans;
    atomic_bool stopping;
    atomic_bool database_away; /* as the courier last found */
    lm_log *log;
    lm_call *call; /* of `serve` */
} lm_service;

extern const lm_operation lm_op_serve;

#endif
