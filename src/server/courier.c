#include "server/courier.h"

#include <stdio.h>
#include <string.h>

#include "base/clock.h"
#include "base/json_writer.h"
#include "exchange/delivery.h"
#include "ops/call.h"

enum {
    TICK_NANOSECONDS = 100 * 1000 * 1000,
    NAME_SIZE = 64,
};

static const double ROUND_SECONDS = 0.5;
static const double FAULT_SECONDS = 5; /* the pause after a fault on this side */

typedef struct worker {
    lm_service *service;
    lm_session *session; /* kept from one run to the next */
    pthread_t thread;
    bool started; /* and not joined yet */
    atomic_bool done;
    char subscription[LM_NUMBER_SIZE];
    char name[NAME_SIZE];
} worker;

static void pause_for(const lm_service *service, double seconds)
{
    for (double end = lm_clock_now() + seconds; !service->stopping && lm_clock_now() < end;) {
        nanosleep(&(struct timespec){0, TICK_NANOSECONDS}, NULL);
    }
}

static void log_failure(const worker *self, const char *message)
{
    lm_buffer json = {0};
    lm_json_begin_object(&json, NULL);
    lm_json_write_text(&json, "kind", "delivery");
    lm_json_write_text(&json, "subscription", self->name);
    lm_json_write_text(&json, "message", message);
    lm_json_end_object(&json);
    if (!json.failed) {
        lm_log_add(self->service->log, json.data);
    }
    lm_buffer_free(&json);
}

static void *work(void *context)
{
    worker *self = context;
    const lm_session *original = self->service->call->session;
    lm_delivery delivery = {
        .subscription = self->subscription, .stop = &self->service->stopping, .patient = true};
    lm_error error;
    lm_status status = self->session ? LM_OK : lm_session_clone(&self->session, original, &error);
    if (status == LM_OK) {
        status = lm_session_db(&delivery.db, self->session, &error);
    }
    if (status == LM_OK) {
        status = lm_session_http(&delivery.http, self->session, &error);
    }
    if (status == LM_OK) {
        status = lm_deliver(&delivery, &error);
    }
    if (status != LM_OK && !self->service->stopping) {
        log_failure(self, error.message);
        pause_for(self->service, FAULT_SECONDS);
    } else if (delivery.failed) {
        log_failure(self, delivery.why.message);
    }
    self->done = true;
    return NULL;
}

static void dispatch(worker *workers, const char *subscription, const char *name)
{
    worker *idle = NULL;
    for (worker *one = workers; one < workers + LM_SUBSCRIPTIONS_LIMIT; one++) {
        if (one->started && one->done) {
            pthread_join(one->thread, NULL);
            one->started = false;
        }
        if (one->started && strcmp(one->subscription, subscription) == 0) {
            return;
        }
        idle = idle || one->started ? idle : one;
    }
    if (idle) {
        snprintf(idle->subscription, sizeof idle->subscription, "%s", subscription);
        snprintf(idle->name, sizeof idle->name, "%s", name);
        idle->done = false;
        idle->started = pthread_create(&idle->thread, NULL, work, idle) == 0;
    }
}

/* NULL when the database is away. Requests say so in the log already. */
static lm_rows *query(lm_service *service, const char *sql)
{
    lm_session *session;
    lm_db *db;
    lm_rows *rows = NULL;
    if (lm_pool_take(&session, service->pool, LM_LANE_QUICK, NULL) == LM_OK) {
        if (lm_session_db(&db, session, NULL) == LM_OK) {
            lm_db_query(db, &rows, sql, LM_NO_PARAMETERS, NULL);
        }
        lm_pool_give(service->pool, LM_LANE_QUICK, session);
    }
    return rows;
}

void *lm_courier_run(void *context)
{
    lm_service *service = context;
    worker workers[LM_SUBSCRIPTIONS_LIMIT] = {0};
    for (size_t i = 0; i < LM_COUNT(workers); i++) {
        workers[i].service = service;
    }
    while (!service->stopping) {
        lm_rows *due = query(service, "SELECT id, name FROM subscription s WHERE is_due(s)");
        service->database_away = !due;
        for (size_t i = 0; i < lm_rows_count(due); i++) {
            dispatch(workers, lm_rows_text(due, i, 0), lm_rows_text(due, i, 1));
        }
        lm_rows_free(due);
        pause_for(service, service->database_away ? FAULT_SECONDS : ROUND_SECONDS);
    }
    for (size_t i = 0; i < LM_COUNT(workers); i++) {
        if (workers[i].started) {
            pthread_join(workers[i].thread, NULL);
        }
        lm_session_free(workers[i].session);
    }
    return NULL;
}

/* /metrics needs no token, so it has an error's code and not its words. */
void lm_courier_write_metrics(lm_buffer *out, lm_service *service)
{
    static const struct {
        const char *name;
        const char *type;
        const char *help;
        bool has_error;
    } metrics[] = {
        {"waiting_events", "gauge", "Events that the receiver does not have yet.", false},
        {"lag_seconds", "gauge", "The age of the oldest of those.", false},
        {"delivered_events_total", "counter", "Events that the receiver took.", false},
        {"failures", "gauge", "Attempts that failed since the last success.", false},
        {"last_error_timestamp_seconds", "gauge", "When an attempt last failed, and how.", true},
    };
    lm_rows *rows = service->database_away
                        ? NULL
                        : query(service, "SELECT name, error_code, events_waiting(id), "
                                         "lag_seconds(id), delivered, failures, "
                                         "floor(extract(epoch FROM error_at)) "
                                         "FROM subscription ORDER BY id");
    for (size_t i = 0; i < LM_COUNT(metrics) && lm_rows_count(rows) > 0; i++) {
        const char *name = metrics[i].name;
        lm_buffer_printf(out, "# HELP lotmark_subscription_%s %s\n", name, metrics[i].help);
        lm_buffer_printf(out, "# TYPE lotmark_subscription_%s %s\n", name, metrics[i].type);
        for (size_t row = 0; row < lm_rows_count(rows); row++) {
            const char *value = lm_rows_text(rows, row, 2 + i);
            if (value) {
                lm_buffer_printf(out, "lotmark_subscription_%s{subscription=\"%s%s%s\"} %s\n", name,
                                 lm_rows_text(rows, row, 0),
                                 metrics[i].has_error ? "\",error=\"" : "",
                                 metrics[i].has_error ? lm_rows_text(rows, row, 1) : "", value);
            }
        }
    }
    lm_rows_free(rows);
}
