/* Counts and durations of requests, for Prometheus. They say nothing of the plant's data. */
#ifndef LM_SERVER_METRICS_H
#define LM_SERVER_METRICS_H

#include "server/routes.h"
#include "store/db.h"

typedef struct lm_metrics lm_metrics;

/* NULL when memory runs out. Release it with free(). */
lm_metrics *lm_metrics_new(void);

/* `route` is NULL for a request outside /v1. Any thread may call these. */
void lm_metrics_count(lm_metrics *metrics, const lm_route *route, unsigned status, double seconds);
void lm_metrics_write(lm_buffer *out, lm_metrics *metrics, size_t connections);

/* Adds the age and the state of the backup, or nothing if `db` cannot tell. */
void lm_metrics_write_backup(lm_buffer *out, lm_db *db);

#endif
