/* What the requests of one running service share. */
#ifndef LM_SERVER_SERVICE_H
#define LM_SERVER_SERVICE_H

#include <stdatomic.h>

#include "server/convoy.h"
#include "server/log.h"
#include "server/metrics.h"
#include "server/pool.h"
#include "server/watch.h"
#include "server/workers.h"

typedef struct lm_service {
    const char *templates; /* the folder of those that requests may name, or NULL */
    lm_pool *pool;
    lm_convoys *convoys;
    lm_workers *workers;
    pthread_mutex_t parsing; /* of a large request */
    lm_buffer description;   /* in OpenAPI */
    lm_metrics *metrics;
    lm_watch watch;
    atomic_int active; /* requests under way */
    atomic_bool stopping;
    atomic_bool database_away; /* as the courier last found */
    lm_log *log;
    lm_call *call; /* of `serve` */
} lm_service;

extern const lm_operation lm_op_serve;

#endif
