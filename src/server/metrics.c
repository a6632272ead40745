#include "server/metrics.h"

#include <stdatomic.h>
#include <stdlib.h>

enum {
    STATUS_CLASSES = 6, /* 0 for a request that got no answer, then 1xx to 5xx */
    MICROSECONDS = 1000 * 1000,
};

static const double bounds[] = {0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10};

typedef struct route_metrics {
    atomic_ullong answers[STATUS_CLASSES];
    atomic_ullong durations[LM_COUNT(bounds) + 1];
    atomic_ullong microseconds;
} route_metrics;

struct lm_metrics {
    size_t route_count;
    route_metrics routes[]; /* and one more for all other requests */
};

lm_metrics *lm_metrics_new(void)
{
    size_t count = 0;
    while (lm_routes[count].path) {
        count++;
    }
    lm_metrics *metrics = calloc(1, sizeof *metrics + (count + 1) * sizeof *metrics->routes);
    if (metrics) {
        metrics->route_count = count;
    }
    return metrics;
}

void lm_metrics_count(lm_metrics *metrics, const lm_route *route, unsigned status, double seconds)
{
    route_metrics *own =
        &metrics->routes[route ? (size_t)(route - lm_routes) : metrics->route_count];
    size_t bucket = 0;
    while (bucket < LM_COUNT(bounds) && seconds > bounds[bucket]) {
        bucket++;
    }
    own->answers[status / 100 % STATUS_CLASSES]++;
    own->durations[bucket]++;
    own->microseconds += (unsigned long long)(seconds * MICROSECONDS);
}

static void write_name(lm_buffer *out, const char *name, size_t index)
{
    const lm_route *route = &lm_routes[index];
    lm_buffer_printf(out, "lotmark_%s{method=\"%s\",route=\"%s\"", name,
                     route->path ? route->method : "any", route->path ? route->path : "other");
}

static void write_durations(lm_buffer *out, route_metrics *own, size_t index)
{
    unsigned long long counts[LM_COUNT(bounds) + 1];
    unsigned long long total = 0;
    for (size_t i = 0; i < LM_COUNT(counts); i++) {
        counts[i] = total += own->durations[i];
    }
    if (total == 0) {
        return;
    }
    for (size_t i = 0; i < LM_COUNT(bounds); i++) {
        write_name(out, "request_duration_seconds_bucket", index);
        lm_buffer_printf(out, ",le=\"%g\"} %llu\n", bounds[i], counts[i]);
    }
    write_name(out, "request_duration_seconds_bucket", index);
    lm_buffer_printf(out, ",le=\"+Inf\"} %llu\n", total);
    write_name(out, "request_duration_seconds_sum", index);
    lm_buffer_printf(out, "} %.6f\n", (double)own->microseconds / MICROSECONDS);
    write_name(out, "request_duration_seconds_count", index);
    lm_buffer_printf(out, "} %llu\n", total);
}

void lm_metrics_write(lm_buffer *out, lm_metrics *metrics, size_t connections)
{
    lm_buffer_printf(out,
                     "# HELP lotmark_connections Open connections.\n"
                     "# TYPE lotmark_connections gauge\n"
                     "lotmark_connections %zu\n"
                     "# HELP lotmark_requests_total Requests, by the class of their answer.\n"
                     "# TYPE lotmark_requests_total counter\n",
                     connections);
    for (size_t i = 0; i <= metrics->route_count; i++) {
        for (int class = 0; class < STATUS_CLASSES; class ++) {
            unsigned long long count = metrics->routes[i].answers[class];
            if (count > 0) {
                write_name(out, "requests_total", i);
                lm_buffer_printf(out, ",status=\"%dxx\"} %llu\n", class, count);
            }
        }
    }
    lm_buffer_add_text(out,
                       "# HELP lotmark_request_duration_seconds From headers in to answer out.\n"
                       "# TYPE lotmark_request_duration_seconds histogram\n");
    for (size_t i = 0; i <= metrics->route_count; i++) {
        write_durations(out, &metrics->routes[i], i);
    }
}

void lm_metrics_write_backup(lm_buffer *out, lm_db *db)
{
    static const char *const gauges[][2] = {
        {"age_seconds", "The age of the last good backup, if there is one."},
        {"continuous", "1 if the continuous backup is switched on."},
        {"failing", "1 if it is switched on and does not work."},
    };
    lm_rows *rows;
    lm_db_query(db, &rows,
                "SELECT backup ->> 'age_seconds', (backup ->> 'folder' IS NOT NULL)::integer, "
                "       (backup ->> 'state' = 'failing')::integer "
                "FROM backup_status(false, false) backup",
                LM_NO_PARAMETERS, NULL);
    for (size_t i = 0; i < LM_COUNT(gauges) && lm_rows_count(rows) > 0; i++) {
        const char *name = gauges[i][0];
        const char *value = lm_rows_text(rows, 0, i);
        if (value) {
            lm_buffer_printf(out, "# HELP lotmark_backup_%s %s\n", name, gauges[i][1]);
            lm_buffer_printf(out, "# TYPE lotmark_backup_%s gauge\n", name);
            lm_buffer_printf(out, "lotmark_backup_%s %s\n", name, value);
        }
    }
    lm_rows_free(rows);
}
