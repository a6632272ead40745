/* Making a request's job, and running it as its token's holder. */
#include <malloc.h>
#include <stdlib.h>
#include <string.h>

#include "base/secret.h"
#include "ops/names.h"
#include "server/idempotency_key.h"
#include "server/request.h"

/* A job, and the texts that it refers to. */
typedef struct plan {
    lm_job job;
    lm_buffer key;
    lm_buffer station;
    char fingerprint[LM_DIGEST_SIZE];
} plan;

static lm_status borrow(lm_session **out, lm_request *request, lm_lane lane)
{
    lm_status status = lm_request_borrow(out, request, lane, &request->outcome.error);
    request->outcome.retry = status != LM_OK;
    return status;
}

lm_status lm_request_authenticate(lm_request *request)
{
    if (!request->token) {
        return lm_fail_hint(&request->outcome.error, LM_FORBIDDEN,
                            "send Authorization: Bearer TOKEN", "this route needs a token");
    }
    lm_session *session;
    lm_status status = borrow(&session, request, LM_LANE_CONTROL);
    if (status == LM_OK) {
        status =
            lm_job_authenticate(&request->outcome, session, request->token, request->operation);
        lm_pool_give(request->service->pool, LM_LANE_CONTROL, session);
    }
    return status;
}

static lm_status make_fingerprint(char out[LM_DIGEST_SIZE], const lm_request *request,
                                  lm_error *error)
{
    char *arguments = json_dumps(request->arguments, JSON_COMPACT | JSON_SORT_KEYS);
    char upload[LM_DIGEST_SIZE] = "";
    lm_status status = arguments ? LM_OK : lm_fail_memory(error);
    if (status == LM_OK && request->upload_path.size > 0) {
        status = lm_digest_file(upload, request->upload_path.data, error);
    }
    lm_buffer all = {0};
    if (status == LM_OK) {
        const char *download = lm_buffer_text(&request->download_path);
        lm_buffer_printf(&all, "%s\n%s\n%s\n%s", request->operation->name, arguments, upload,
                         *download ? download + strlen(request->folder) : "");
        status = lm_buffer_status(&all, error);
    }
    lm_digest(out, lm_buffer_text(&all), all.size);
    lm_buffer_free(&all);
    free(arguments);
    return status;
}

static bool give_path(lm_request *request, unsigned flag, const lm_buffer *path)
{
    if (path->size == 0) {
        return true;
    }
    const lm_parameter *parameter = lm_parameter_flagged(request->operation, flag);
    json_t *value = json_pack(parameter->kind == LM_PATHS ? "[s]" : "s", path->data);
    return json_object_set_new(request->arguments, parameter->name, value) == 0;
}

static lm_status name_station(lm_buffer *station, const lm_request *request, lm_error *error)
{
    const char *given = lm_request_header(request, "Lotmark-Station");
    lm_buffer_add_text(station, given ? given : "");
    lm_unescape(station);
    lm_status status = lm_line_check(lm_buffer_text(station), station->size, error);
    if (status != LM_OK) {
        lm_error_prefix(error, "Lotmark-Station");
        return status;
    }
    if (station->size > 0) {
        lm_text_clean(station->data, NULL);
        lm_buffer_truncate(station, strlen(station->data));
    }
    if (station->size == 0) {
        lm_request_peer(station, request);
    }
    return lm_buffer_status(station, error);
}

static lm_status make_plan(plan *out, lm_request *request)
{
    lm_error *error = &request->outcome.error;
    const char *header = lm_request_header(request, "Idempotency-Key");
    lm_status status = lm_request_read_arguments(request, error);
    if (status == LM_OK) {
        status = name_station(&out->station, request, error);
    }
    if (status == LM_OK && header &&
        (status = lm_idempotency_key_read(&out->key, header, error)) == LM_OK) {
        status = make_fingerprint(out->fingerprint, request, error);
    }
    if (status == LM_OK && !(give_path(request, LM_UPLOAD, &request->upload_path) &&
                             give_path(request, LM_DOWNLOAD, &request->download_path))) {
        return lm_fail_memory(error);
    }
    out->job = (lm_job){
        .operation = request->operation,
        .lane = lm_request_lane(request),
        .arguments = request->arguments,
        .key = {out->key.data, header, out->fingerprint, request->token, false},
        .station = out->station.data,
        .folder = request->folder,
        .upload = request->upload_path.data,
        .encoding = request->encoding.size ? request->encoding.data : NULL,
    };
    return status;
}

/* False if the request has had no effect and no answer, and is to run alone. */
static bool run_in_convoy(lm_request *request, const lm_job *job)
{
    lm_service *service = request->service;
    lm_outcome *outcome = &request->outcome;
    lm_share share;
    lm_call call = {.operation = job->operation,
                    .catalog = service->call->catalog,
                    .arguments = job->arguments};
    if (lm_share_prepare(&share, &call, &job->key, &outcome->error)) {
        bool is_scan = job->operation->needs & LM_WRITES;
        atomic_int *scans = lm_workers_scans(service->workers);
        *scans += is_scan;
        lm_convoy_ride(service->convoys, job->operation, &share, request->sender);
        *scans -= is_scan;
    }
    outcome->retry = outcome->error.code != LM_OK;
    bool answered = outcome->retry || share.result.size > 0;
    if (answered && !outcome->retry) {
        snprintf(outcome->actor, sizeof outcome->actor, "%s", lm_buffer_text(&share.actor));
        lm_overflow_add_text(&request->output, "R");
        lm_overflow_add_text(&request->output, share.result.data);
        lm_overflow_add_text(&request->output, "\n");
    }
    lm_share_free(&share);
    return answered;
}

static void run_in_service(lm_request *request, const lm_job *job)
{
    lm_session *session;
    if (!(job->operation->sharing && run_in_convoy(request, job)) &&
        borrow(&session, request, job->lane) == LM_OK) {
        lm_request_run(request, session, job, NULL);
        lm_pool_give(request->service->pool, job->lane, session);
    }
}

/* Parsed, a large request takes many times its size, so only one at a time is in that form. */
static lm_status write_job(lm_buffer *out, plan *work, lm_request *request, lm_lane lane)
{
    bool is_large = lm_request_is_large(request);
    lm_status status = LM_OK;
    if (is_large) {
        pthread_mutex_lock(&request->service->parsing);
        status = make_plan(work, request);
    }
    work->job.lane = lane;
    if (status == LM_OK) {
        status = lm_job_write(out, &work->job, &request->outcome.error);
    }
    json_decref(request->arguments);
    request->arguments = work->job.arguments = NULL;
    if (is_large) {
        malloc_trim(0);
        pthread_mutex_unlock(&request->service->parsing);
    }
    return status;
}

static void run_in_worker(lm_request *request, plan *work)
{
    lm_lane lane = lm_request_lane(request);
    lane = lane == LM_LANE_QUICK ? LM_LANE_HEAVY : lane;
    lm_session *session;
    if (lm_request_authenticate(request) != LM_OK || borrow(&session, request, lane) != LM_OK) {
        return;
    }
    lm_buffer written = {0};
    if ((lane != LM_LANE_HEAVY || lm_request_keep_files(request, request->received)) &&
        write_job(&written, work, request, lane) == LM_OK) {
        lm_request_run(request, session, &work->job, &written);
    }
    lm_buffer_free(&written);
    lm_pool_give(request->service->pool, lane, session);
}

/* A wrong request is told so only once its token is known. */
static void refuse(lm_request *request)
{
    lm_error wrong = request->outcome.error;
    if (lm_request_authenticate(request) == LM_OK) {
        request->outcome.error = wrong;
    }
}

void lm_request_execute(lm_request *request)
{
    plan work = {0};
    bool is_large = lm_request_is_large(request); /* its plan is made when its turn has come */
    if (!request->token || (!is_large && make_plan(&work, request) != LM_OK)) {
        refuse(request);
    } else if (is_large || lm_request_needs_worker(request)) {
        run_in_worker(request, &work);
    } else {
        run_in_service(request, &work.job);
    }
    lm_buffer_free(&work.station);
    lm_buffer_free(&work.key);
}
