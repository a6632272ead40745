#include "exchange/delivery.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/secret.h"
#include "exchange/epcis.h"
#include "exchange/history.h"

enum {
    STAGED_BYTES = 1 << 20, /* of events, stored in one statement */
    ANSWER_LIMIT = 1 << 20,
    FIRST_POLL_MICROSECONDS = 10 * 1000,
    LAST_POLL_MICROSECONDS = 640 * 1000,
    ID_DIGITS = 32,
    HTTP_TOO_LARGE = 413,
};

/* The columns of next_document(). */
enum {
    THROUGH,
    EVENTS,
    TYPE,
    URL,
    BASE_URI,
    SECRET,
    HEADERS,
    TIMEOUT,
    JOB_URL,
};

typedef struct staging {
    lm_delivery *delivery;
    lm_buffer sequences;
    lm_buffer bodies;
} staging;

typedef struct attempt {
    lm_delivery *delivery;
    lm_receiver to;
    const char *through;
    lm_buffer document;
    bool stored;
} attempt;

static bool is_stopping(const lm_delivery *delivery)
{
    return delivery->stop && *delivery->stop;
}

static lm_status store_staged(staging *work, lm_error *error)
{
    const char *sequences = lm_db_array_text(&work->sequences);
    const char *bodies = lm_db_array_text(&work->bodies);
    lm_status status =
        lm_buffer_status(work->sequences.failed ? &work->sequences : &work->bodies, error);
    if (status == LM_OK) {
        status = lm_db_query(work->delivery->db, NULL, "SELECT add_outgoing($1, $2, $3)",
                             LM_PARAMETERS(work->delivery->subscription, sequences, bodies), error);
    }
    lm_buffer_truncate(&work->sequences, 0);
    lm_buffer_truncate(&work->bodies, 0);
    return status;
}

static lm_status stage(void *context, const char *sequence, const lm_buffer *json, lm_error *error)
{
    staging *work = context;
    if (is_stopping(work->delivery)) {
        return lm_fail(error, LM_UNREACHABLE, "stopped");
    }
    lm_db_array_add(&work->sequences, sequence);
    lm_db_array_add(&work->bodies, json->data);
    return work->bodies.size < STAGED_BYTES ? LM_OK : store_staged(work, error);
}

/* Turns the front of the outbox into EPCIS, all or nothing. */
static lm_status refill(bool *has_more, lm_delivery *delivery, lm_error *error)
{
    lm_db *db = delivery->db;
    staging work = {.delivery = delivery};
    lm_rows *front = NULL;
    lm_status status = lm_db_begin(db, error);
    if (status == LM_OK) {
        status = lm_db_query(db, &front, "SELECT * FROM open_outbox($1)",
                             LM_PARAMETERS(delivery->subscription), error);
    }
    bool found = lm_rows_count(front) > 0;
    *has_more = found && *lm_rows_text(front, 0, 1) == 't';
    if (found) {
        status = lm_history_read(db, lm_rows_text(front, 0, 0), stage, &work, error);
    }
    if (found && status == LM_OK && (status = store_staged(&work, error)) == LM_OK) {
        status = lm_db_commit(db, error);
    }
    lm_db_rollback(db);
    lm_rows_free(front);
    lm_buffer_free(&work.bodies);
    lm_buffer_free(&work.sequences);
    return status;
}

static lm_status note_job(const attempt *self, const char *job, lm_error *error)
{
    return lm_db_query(self->delivery->db, NULL, "SELECT note_job($1, $2, $3)",
                       LM_PARAMETERS(self->delivery->subscription, self->through, job), error);
}

static lm_status follow_job(attempt *self, const char *job, lm_error *error)
{
    double deadline = lm_clock_now() + self->to.timeout_seconds;
    unsigned pause = FIRST_POLL_MICROSECONDS;
    lm_job_state state;
    while ((state = lm_capture_ask(&self->to, job, &self->delivery->why)) == LM_JOB_RUNNING &&
           lm_clock_now() < deadline && !is_stopping(self->delivery)) {
        usleep(pause);
        pause *= pause < LAST_POLL_MICROSECONDS ? 2 : 1;
    }
    self->delivery->why.status = 0; /* it says nothing of the document's size */
    self->stored = state == LM_JOB_STORED;
    return state == LM_JOB_LOST ? note_job(self, NULL, error) : LM_OK;
}

/* A repository may refuse an event that it has, so a job is remembered rather than started again.
 */
static lm_status capture(attempt *self, const char *earlier_job, lm_error *error)
{
    if (earlier_job) {
        return follow_job(self, earlier_job, error);
    }
    lm_buffer job = {0};
    lm_status status = LM_OK;
    if (lm_capture_start(&job, &self->to, self->document.data, &self->delivery->why) &&
        (status = note_job(self, job.data, error)) == LM_OK) {
        status = follow_job(self, job.data, error);
    }
    lm_buffer_free(&job);
    return status;
}

static lm_status note_failure(const attempt *self, lm_error *error)
{
    lm_delivery *delivery = self->delivery;
    const lm_rebuff *why = &delivery->why;
    char seconds[sizeof "9223372036854775807"];
    snprintf(seconds, sizeof seconds, "%lld", why->retry_after);
    delivery->failed = true;
    return lm_db_query(
        delivery->db, NULL, "SELECT note_failure($1, $2, $3, $4, $5)",
        LM_PARAMETERS(delivery->subscription, self->through, why->code, why->message, seconds),
        error);
}

static lm_status note_outcome(const attempt *self, lm_error *error)
{
    lm_delivery *delivery = self->delivery;
    const char *const *which = (const char *const[]){delivery->subscription, self->through};
    lm_buffer number = {0};
    lm_status status = LM_OK;
    if (self->stored) {
        status = lm_db_value(delivery->db, &number, "SELECT note_delivery($1, $2)",
                             (lm_parameters){which, 2}, error);
        delivery->sent += strtoll(lm_buffer_text(&number), NULL, 10);
    } else if (delivery->why.status == HTTP_TOO_LARGE) {
        status = lm_db_value(delivery->db, &number, "SELECT halve_document($1, $2)",
                             (lm_parameters){which, 2}, error);
    }
    if (status == LM_OK && number.size == 0 && !is_stopping(delivery)) {
        status = note_failure(self, error);
    }
    lm_buffer_free(&number);
    return status;
}

static lm_status send_document(lm_delivery *delivery, const lm_rows *row, lm_error *error)
{
    const char *events = lm_rows_text(row, 0, EVENTS);
    attempt self = {
        .delivery = delivery,
        .to = {delivery->http, lm_rows_text(row, 0, URL), lm_rows_text(row, 0, SECRET),
               lm_rows_text(row, 0, HEADERS), (int)strtol(lm_rows_text(row, 0, TIMEOUT), NULL, 10)},
        .through = lm_rows_text(row, 0, THROUGH),
    };
    delivery->why = (lm_rebuff){0};
    lm_epcis_write_start(&self.document, lm_rows_text(row, 0, BASE_URI));
    lm_buffer_add_text(&self.document, events);
    lm_epcis_write_end(&self.document);
    lm_status status = lm_buffer_status(&self.document, error);
    if (status == LM_OK && strcmp(lm_rows_text(row, 0, TYPE), "capture") == 0) {
        status = capture(&self, lm_rows_text(row, 0, JOB_URL), error);
    } else if (status == LM_OK) {
        char id[LM_DIGEST_SIZE];
        lm_digest(id, events, strlen(events));
        id[ID_DIGITS] = '\0';
        self.stored = lm_webhook_send(&self.to, id, self.document.data, &delivery->why);
    }
    lm_buffer_free(&self.document);
    return status == LM_OK ? note_outcome(&self, error) : status;
}

/* It does not chase what comes meanwhile, which on a busy line would be a request for each scan. */
static lm_status send_all(lm_delivery *delivery, lm_error *error)
{
    lm_http_limit(delivery->http, ANSWER_LIMIT, delivery->stop);
    lm_status status = LM_OK;
    bool has_more = true;
    bool done = false;
    while (status == LM_OK && !done && !delivery->failed && !is_stopping(delivery)) {
        lm_rows *row;
        status = lm_db_query(delivery->db, &row, "SELECT * FROM next_document($1)",
                             LM_PARAMETERS(delivery->subscription), error);
        if (lm_rows_count(row) > 0) {
            status = send_document(delivery, row, error);
        } else if (status == LM_OK && has_more) {
            status = refill(&has_more, delivery, error);
        } else {
            done = true;
        }
        lm_rows_free(row);
    }
    return status;
}

static lm_status ask(bool *yes, const lm_delivery *delivery, const char *sql, lm_error *error)
{
    lm_buffer answer = {0};
    lm_status status =
        lm_db_value(delivery->db, &answer, sql, LM_PARAMETERS(delivery->subscription), error);
    *yes = *lm_buffer_text(&answer) == 't';
    lm_buffer_free(&answer);
    return status;
}

lm_status lm_deliver(lm_delivery *delivery, lm_error *error)
{
    bool claimed;
    lm_status status = ask(&claimed, delivery, "SELECT claim_subscription($1)", error);
    delivery->taken = status == LM_OK && !claimed;
    if (!claimed) {
        return status;
    }
    bool due = true;
    if (delivery->patient) { /* another service may have tried just now */
        status = ask(&due, delivery, "SELECT is_due(s) FROM subscription s WHERE id = $1", error);
    }
    if (status == LM_OK && due) {
        status = send_all(delivery, error);
    }
    ask(&claimed, delivery, "SELECT leave_subscription($1)", NULL);
    return status;
}
