/* Running a request's operation, as its token's holder, on a session from the pool. */
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/secret.h"
#include "ops/names.h"
#include "ops/once.h"
#include "ops/token.h"
#include "server/humble.h"
#include "server/idempotency_key.h"
#include "server/request.h"

#define BEARER "Bearer "

typedef struct job {
    lm_request *request;
    lm_session *session;
    lm_request_key key;
} job;

static const char *bearer_token(const lm_request *request)
{
    const char *header = lm_request_header(request, MHD_HTTP_HEADER_AUTHORIZATION);
    if (!header || strncasecmp(header, BEARER, strlen(BEARER)) != 0) {
        return NULL;
    }
    return header + strlen(BEARER) + strspn(header + strlen(BEARER), " ");
}

/* `*session` is left NULL, or holds a quick session that the caller must give back. */
static lm_status authenticate(lm_session **session, lm_request *request, lm_error *error)
{
    const char *token = bearer_token(request);
    lm_status status = token ? lm_pool_take(session, request->service->pool, LM_LANE_QUICK, error)
                             : lm_fail_hint(error, LM_FORBIDDEN, "send Authorization: Bearer TOKEN",
                                            "this route needs a token");
    if (status == LM_OK) {
        lm_buffer_truncate(&request->actor, 0);
        status = lm_token_check(&request->actor, &request->role, *session, token, error);
    }
    request->retry = status == LM_UNREACHABLE;
    if (status == LM_FORBIDDEN) {
        request->status = MHD_HTTP_UNAUTHORIZED;
    }
    const lm_operation *operation = request->operation;
    return status == LM_OK && operation
               ? lm_role_require(request->role, operation->role, operation->name, error)
               : status;
}

void lm_request_authenticate(lm_request *request)
{
    lm_session *session = NULL;
    authenticate(&session, request, &request->error);
    if (session) {
        lm_pool_give(request->service->pool, LM_LANE_QUICK, session);
    }
}

/* The folder of the request's files is the service's own business. */
static void add_line(lm_request *request, const char *kind, const char *json)
{
    lm_overflow_add_text(&request->output, kind);
    size_t length = strlen(request->folder);
    for (const char *found; length > 0 && (found = strstr(json, request->folder));) {
        lm_overflow_add(&request->output, json, (size_t)(found - json));
        json = found + length + (found[length] == '/');
    }
    lm_overflow_add_text(&request->output, json);
    lm_overflow_add_text(&request->output, "\n");
}

static void hide_folder(char *text, const char *folder)
{
    size_t length = strlen(folder);
    for (char *found; length > 0 && (found = strstr(text, folder));) {
        const char *rest = found + length + (found[length] == '/');
        memmove(found, rest, strlen(rest) + 1);
    }
}

static bool keep_result(void *context, const char *json, size_t size)
{
    (void)size;
    lm_request *request = context;
    add_line(request, "R", json);
    return !request->output.failed;
}

static void keep_failure(void *context, lm_status code, const char *json, size_t size)
{
    (void)code;
    (void)size;
    add_line(context, "F", json);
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
    if (!given || !*given) {
        lm_request_peer(station, request);
        return lm_buffer_status(station, error);
    }
    lm_buffer_add_text(station, given);
    lm_unescape(station);
    lm_status status = lm_line_check(lm_buffer_text(station), station->size, error);
    if (status != LM_OK) {
        lm_error_prefix(error, "Lotmark-Station");
    }
    return status;
}

static void run_job(void *context)
{
    job *work = context;
    lm_request *request = work->request;
    lm_session *session = work->session;
    const char *usual_encoding = session->options.encoding;
    session->options.encoding = request->encoding.size ? request->encoding.data : usual_encoding;
    lm_sink sink = {keep_result, keep_failure, NULL, request};
    lm_status status = lm_operation_run_once(request->operation, session, request->arguments,
                                             &work->key, &sink, &request->error);
    session->options.encoding = usual_encoding;
    request->error.code = status; /* an item that failed leaves its own there */
    request->repeated = work->key.repeated;

    bool is_settled = (request->operation->needs & LM_OWN_TRANSACTIONS) && session->db &&
                      lm_db_is_alive(session->db);
    request->retry = !is_settled &&
                     (status == LM_UNREACHABLE || status == LM_NO_MEMORY || status == LM_INTERNAL);
}

static lm_lane lane_of(const lm_request *request)
{
    unsigned needs = request->operation->needs;
    if (needs & LM_WAITS) {
        return LM_LANE_WAITING;
    }
    return (needs & LM_HEAVY) || *request->folder ? LM_LANE_HEAVY : LM_LANE_QUICK;
}

static lm_status prepare(job *work, char fingerprint[LM_DIGEST_SIZE], lm_buffer *station,
                         lm_error *error)
{
    lm_request *request = work->request;
    const char *header = lm_request_header(request, "Idempotency-Key");
    work->key = (lm_request_key){NULL, header, fingerprint, bearer_token(request), false};
    lm_status status = lm_request_read_arguments(request, error);
    if (status == LM_OK) {
        status = name_station(station, request, error);
    }
    if (status == LM_OK && header) {
        lm_buffer_truncate(&request->key, 0);
        status = lm_idempotency_key_read(&request->key, header, error);
        work->key.key = request->key.data;
    }
    if (status == LM_OK && header) {
        status = make_fingerprint(fingerprint, request, error);
    }
    if (status == LM_OK && !(give_path(request, LM_UPLOAD, &request->upload_path) &&
                             give_path(request, LM_DOWNLOAD, &request->download_path))) {
        return lm_fail_memory(error);
    }
    return status;
}

/* False if the request has had no effect and no answer, and is to run alone. */
static bool run_in_convoy(lm_request *request)
{
    lm_service *service = request->service;
    const lm_operation *operation = request->operation;
    job work = {.request = request};
    lm_buffer station = {0};
    char fingerprint[LM_DIGEST_SIZE];
    lm_share share = {0};
    bool fits = prepare(&work, fingerprint, &station, &request->error) == LM_OK;
    request->error.code = LM_OK; /* a wrong request is told so only once its token is known */
    lm_call call = {
        .operation = operation, .catalog = service->call->catalog, .arguments = request->arguments};
    if (fits && lm_share_prepare(&share, &call, &work.key, &request->error)) {
        bool is_scan = operation->needs & LM_WRITES;
        service->scans += is_scan;
        lm_convoy_ride(service->convoys, operation, &share);
        service->scans -= is_scan;
    }
    request->retry = request->error.code != LM_OK;
    bool answered = request->retry || share.result.size > 0;
    if (answered) {
        lm_buffer_truncate(&request->actor, 0);
        lm_buffer_add_text(&request->actor, lm_buffer_text(&share.actor));
    }
    if (answered && !request->retry) {
        add_line(request, "R", share.result.data);
    }
    lm_share_free(&share);
    lm_buffer_free(&station);
    return answered;
}

static void run_alone(lm_request *request)
{
    lm_pool *pool = request->service->pool;
    lm_error *error = &request->error;
    job work = {.request = request};
    lm_buffer station = {0};
    char fingerprint[LM_DIGEST_SIZE];
    lm_lane lane = LM_LANE_QUICK;
    lm_status status = authenticate(&work.session, request, error);
    if (status == LM_OK) {
        status = prepare(&work, fingerprint, &station, error);
    }
    if (status == LM_OK && (lane = lane_of(request)) != LM_LANE_QUICK) {
        lm_pool_give(pool, LM_LANE_QUICK, work.session);
        status = lm_pool_take(&work.session, pool, lane, error);
        if (status == LM_OK) { /* again, as that brings this connection's time zone up to date */
            lm_buffer_truncate(&request->actor, 0);
            status = lm_token_check(&request->actor, &request->role, work.session,
                                    bearer_token(request), error);
        }
        request->retry = status != LM_OK && status != LM_FORBIDDEN;
    }
    if (status == LM_OK) {
        work.session->role = request->role;
        work.session->actor = request->actor.data;
        work.session->peer = station.data;
        if (lane == LM_LANE_HEAVY) {
            lm_run_humbly(run_job, &work, &request->service->scans);
        } else {
            run_job(&work);
        }
    }
    if (work.session) {
        lm_pool_give(pool, lane, work.session);
    }
    hide_folder(error->message, request->folder);
    hide_folder(error->hint, request->folder);
    lm_buffer_free(&station);
}

void lm_request_execute(lm_request *request)
{
    bool may_share =
        request->operation->sharing && lane_of(request) == LM_LANE_QUICK && bearer_token(request);
    if (!may_share || !run_in_convoy(request)) {
        run_alone(request);
    }
}
