#include "server/job.h"

#include <stdlib.h>
#include <string.h>

#include "base/secret.h"
#include "ops/pictures.h"
#include "ops/table.h"
#include "ops/token.h"
#include "server/limits.h"

typedef struct results {
    lm_overflow *output;
    const char *folder;
} results;

lm_status lm_job_authenticate(lm_outcome *outcome, lm_session *session, const char *token,
                              const lm_operation *operation)
{
    *outcome = (lm_outcome){0};
    lm_buffer name = {0};
    lm_status status = lm_token_check(&name, &outcome->role, session, token, &outcome->error);
    snprintf(outcome->actor, sizeof outcome->actor, "%s", lm_buffer_text(&name));
    lm_buffer_free(&name);
    outcome->retry = status == LM_UNREACHABLE;
    return status == LM_OK && operation
               ? lm_role_require(outcome->role, operation->role, operation->name, &outcome->error)
               : status;
}

/* The folder of the request's files is the service's own business. */
static void add_line(const results *self, const char *kind, const char *json)
{
    lm_overflow_add_text(self->output, kind);
    size_t length = strlen(self->folder);
    for (const char *found; length > 0 && (found = strstr(json, self->folder));) {
        lm_overflow_add(self->output, json, (size_t)(found - json));
        json = found + length + (found[length] == '/');
    }
    lm_overflow_add_text(self->output, json);
    lm_overflow_add_text(self->output, "\n");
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
    const results *self = context;
    add_line(self, "R", json);
    return !self->output->failed;
}

static void keep_failure(void *context, lm_status code, const char *json, size_t size)
{
    (void)code;
    (void)size;
    add_line(context, "F", json);
}

static lm_status prepare(lm_session *session, const lm_job *job, lm_error *error)
{
    const char *urgent = job->lane == LM_LANE_SCANS || job->lane == LM_LANE_HOLDS ? "t" : "f";
    lm_status status =
        lm_db_query(session->db, NULL, "SELECT prepare_request($1)", LM_PARAMETERS(urgent), error);
    return status == LM_OK && job->upload
               ? lm_picture_check_pixels(job->upload, LM_MEGAPIXELS_LIMIT, error)
               : status;
}

/*
 * A terminal station asks for a box's label under the key of the scan that closed the box, "-p" and
 * the number of its attempt. In release 1.0 nothing else tells its request from a person's.
 */
static bool is_station_label(const lm_job *job)
{
    const char *key = job->key.key;
    const char *attempt = key ? strrchr(key, '-') : NULL;
    return job->operation == &lm_op_print && attempt && attempt - key == LM_DIGEST_SIZE - 1 &&
           attempt[1] == 'p' && attempt[2] && !attempt[2 + strspn(attempt + 2, "0123456789")];
}

static lm_status run_as_actor(lm_outcome *outcome, lm_session *session, const lm_job *job,
                              lm_overflow *output)
{
    const char *usual_encoding = session->options.encoding;
    session->options.encoding = job->encoding ? job->encoding : usual_encoding;
    session->role = outcome->role;
    session->actor = outcome->actor;
    session->peer = job->station;

    if (is_station_label(job)) {
        json_object_set_new(job->arguments, "automatic", json_true());
    }
    lm_request_key key = job->key;
    lm_sink sink = {keep_result, keep_failure, NULL, &(results){output, job->folder}};
    lm_status status = lm_operation_run_once(job->operation, session, job->arguments, &key, &sink,
                                             &outcome->error);
    outcome->repeated = key.repeated;

    session->options.encoding = usual_encoding;
    session->role = LM_VIEWER;
    session->actor = session->peer = NULL;
    return status;
}

void lm_job_run(lm_outcome *outcome, lm_session *session, const lm_job *job, lm_overflow *output)
{
    lm_error *error = &outcome->error;
    lm_status status = prepare(session, job, error);
    bool is_settled = false;
    if (status == LM_OK) {
        status = run_as_actor(outcome, session, job, output);
        is_settled = (job->operation->needs & LM_OWN_TRANSACTIONS) && session->db &&
                     lm_db_is_alive(session->db);
    }
    error->code = status; /* an item that failed leaves its own there */
    outcome->retry = !is_settled &&
                     (status == LM_UNREACHABLE || status == LM_NO_MEMORY || status == LM_INTERNAL);
    hide_folder(error->message, job->folder);
    hide_folder(error->hint, job->folder);
}

lm_status lm_job_write(lm_buffer *out, const lm_job *job, lm_error *error)
{
    const lm_request_key *key = &job->key;
    json_t *object = json_pack(
        "{ss si sO ss* ss* ss* ss ss ss ss* ss*}", "operation", job->operation->name, "lane",
        (int)job->lane, "arguments", job->arguments, "key", key->key, "header", key->header,
        "fingerprint", key->fingerprint, "token", key->secret, "station", job->station, "folder",
        job->folder, "upload", job->upload, "encoding", job->encoding);
    char *text = json_dumps(object, JSON_COMPACT);
    json_decref(object);
    lm_buffer_add_text(out, text ? text : "");
    lm_status status = text ? lm_buffer_status(out, error) : lm_fail_memory(error);
    free(text);
    return status;
}

lm_job lm_job_read(const json_t *written)
{
    return (lm_job){
        .operation = lm_operation_find(lm_json_text(written, "operation", "")),
        .lane = (lm_lane)lm_json_integer(written, "lane", 0),
        .arguments = json_object_get(written, "arguments"),
        .key = {.key = lm_json_text(written, "key", NULL),
                .header = lm_json_text(written, "header", NULL),
                .fingerprint = lm_json_text(written, "fingerprint", NULL),
                .secret = lm_json_text(written, "token", "")},
        .station = lm_json_text(written, "station", ""),
        .folder = lm_json_text(written, "folder", ""),
        .upload = lm_json_text(written, "upload", NULL),
        .encoding = lm_json_text(written, "encoding", NULL),
    };
}
