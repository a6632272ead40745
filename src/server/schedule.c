/*
 * Where a request's job runs, and when it is stopped: once its client has gone, and when it keeps a
 * scan or a hold waiting for a lock.
 */
#include <poll.h>
#include <string.h>

#include "base/clock.h"
#include "ops/call.h"
#include "ops/ranges.h"
#include "ops/table.h"
#include "server/request.h"

enum {
    SHORT_LIST = 100,
    MOST_ATTEMPTS = 5, /* of a job that has to give way */
    GIVE_WAY_MILLISECONDS = 1000,
};

/* A client may close its sending side and still read, so short work is always answered. */
static const double GRACE_SECONDS = 0.5;

/* One attempt at a job. */
typedef struct attempt {
    lm_request *request;
    bool may_leave;
    bool must_give_way;
    double next_look;
    bool was_in_the_way;
} attempt;

lm_lane lm_request_lane(const lm_request *request)
{
    const lm_operation *operation = request->operation;
    if (!operation || operation == &lm_op_token_revoke) {
        return LM_LANE_CONTROL;
    }
    if (operation == &lm_op_station_scan || operation == &lm_op_station_heartbeat) {
        return LM_LANE_SCANS;
    }
    if (operation == &lm_op_hold) {
        return json_is_true(json_object_get(request->arguments, "dry_run")) ? LM_LANE_HEAVY
                                                                            : LM_LANE_HOLDS;
    }
    if (operation->needs & LM_WAITS) {
        return LM_LANE_WAITING;
    }
    return operation->needs & LM_HEAVY ? LM_LANE_HEAVY : LM_LANE_QUICK;
}

static bool has_many_ids(const lm_request *request)
{
    const lm_parameter *parameter = lm_parameter_of_kind(request->operation, LM_IDS);
    const json_t *ids = parameter ? json_object_get(request->arguments, parameter->name) : NULL;
    bool many = json_array_size(ids) > SHORT_LIST;
    for (size_t i = 0; i < json_array_size(ids) && !many; i++) {
        const char *id = json_string_value(json_array_get(ids, i));
        many = id && lm_may_be_range(id);
    }
    return many;
}

bool lm_request_needs_worker(const lm_request *request)
{
    return lm_request_lane(request) == LM_LANE_HEAVY || *request->folder ||
           lm_request_is_large(request) || has_many_ids(request);
}

/* It never gives way. Unless it needs a worker, it is done even if nobody waits for the answer. */
static bool is_urgent(lm_lane lane)
{
    return lane == LM_LANE_SCANS || lane == LM_LANE_HOLDS || lane == LM_LANE_CONTROL;
}

static bool client_has_left(void *context)
{
    const lm_request *request = context;
    if (lm_clock_now() < request->started + GRACE_SECONDS) {
        return false;
    }
    int socket =
        MHD_get_connection_info(request->connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
    return poll(&(struct pollfd){.fd = socket, .events = POLLRDHUP}, 1, 0) > 0;
}

lm_status lm_request_borrow(lm_session **out, lm_request *request, lm_lane lane, lm_error *error)
{
    bool may_leave =
        lane != LM_LANE_CONTROL && (!is_urgent(lane) || lm_request_needs_worker(request));
    lm_borrower borrower = {request->sender, may_leave ? client_has_left : NULL, request};
    return lm_pool_lend(out, request->service->pool, lane, &borrower, error);
}

static bool is_in_the_way(lm_request *request, int backend)
{
    lm_session *session;
    if (lm_request_borrow(&session, request, LM_LANE_CONTROL, NULL) != LM_OK) {
        return false;
    }
    lm_db *db;
    lm_buffer answer = {0};
    char digits[LM_NUMBER_SIZE];
    if (lm_session_db(&db, session, NULL) == LM_OK) {
        lm_db_value(db, &answer, "SELECT delays_urgent_work($1)",
                    LM_PARAMETERS(lm_number_text(digits, backend)), NULL);
    }
    lm_pool_give(request->service->pool, LM_LANE_CONTROL, session);
    bool delays = strcmp(lm_buffer_text(&answer), "t") == 0;
    lm_buffer_free(&answer);
    return delays;
}

static double next_look(void)
{
    return lm_clock_now() + LM_MONITOR_MILLISECONDS / 1000.0;
}

static bool is_wanted(void *context, int backend)
{
    attempt *self = context;
    if (lm_clock_now() < self->next_look) {
        return true;
    }
    self->next_look = next_look();
    if (self->may_leave && client_has_left(self->request)) {
        return false;
    }
    if (self->must_give_way && backend != 0 && is_in_the_way(self->request, backend)) {
        self->was_in_the_way = true;
    }
    return !self->was_in_the_way;
}

/* An operation may change its arguments, so it gets a copy. */
static void run_here(lm_request *request, lm_session *session, lm_job job, lm_db_monitor monitor)
{
    lm_outcome *outcome = &request->outcome;
    if (lm_job_authenticate(outcome, session, job.key.secret, job.operation) != LM_OK) {
        return;
    }
    if (!(job.arguments = json_deep_copy(job.arguments))) {
        outcome->retry = lm_fail_memory(&outcome->error) != LM_OK;
        return;
    }
    lm_db_set_monitor(session->db, monitor);
    lm_job_run(outcome, session, &job, &request->output);
    if (session->db) {
        lm_db_set_monitor(session->db, (lm_db_monitor){0});
    }
    json_decref(job.arguments);
}

/* Returns whether it was undone because it was in the way. */
static bool make_attempt(lm_request *request, lm_session *session, const lm_job *job,
                         const lm_buffer *written)
{
    bool may_stop = !is_urgent(job->lane) && job->lane != LM_LANE_WAITING;
    bool writes = job->operation->needs & (LM_WRITES | LM_OWN_TRANSACTIONS);
    attempt self = {request, may_stop || written, may_stop && writes, next_look(), false};
    lm_db_monitor monitor = {is_wanted, &self};
    if (written) {
        lm_workers_run(&request->outcome, request->service->workers, written, monitor,
                       &request->output);
    } else {
        run_here(request, session, *job, monitor);
    }
    return self.was_in_the_way && request->outcome.retry;
}

void lm_request_run(lm_request *request, lm_session *session, const lm_job *job,
                    const lm_buffer *written)
{
    if (written) { /* the worker's connection takes the place of this one */
        lm_db_close(session->db);
        session->db = NULL;
    }
    for (int attempts = 1; make_attempt(request, session, job, written); attempts++) {
        lm_overflow_free(&request->output);
        /* It keeps its session meanwhile, so that its sender's next request cannot step in. */
        poll(NULL, 0, GIVE_WAY_MILLISECONDS);
        if (attempts == MOST_ATTEMPTS || client_has_left(request)) {
            lm_error *error = &request->outcome.error;
            lm_error_set(
                error, LM_UNREACHABLE,
                "this %s kept scans or holds waiting, so it was undone; nothing was stored",
                job->operation->name);
            lm_error_hint(error, "send it in smaller parts, or when the stations are idle");
            return;
        }
    }
}
