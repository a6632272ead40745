/*
 * An answer is stored as lines, each a letter and JSON: R for a result, F for a failed item, and a
 * last line E for an error or K for none.
 */
#include "ops/once.h"

#include <string.h>

#include "base/json_writer.h"
#include "base/secret.h"

typedef struct once {
    lm_operation wrapper; /* first, so that a call's operation leads back here */
    const lm_operation *inner;
    lm_session *session;
    lm_request_key *key;
    lm_buffer answer;
    const lm_error *refusal; /* to store in place of running the operation */
    bool claimed;
    lm_commit_hook outer_hook;
} once;

static bool record_result(void *context, const char *json, size_t size)
{
    (void)size;
    lm_buffer_printf(context, "R%s\n", json);
    return true;
}

static void record_failure(void *context, lm_status code, const char *json, size_t size)
{
    (void)code;
    (void)size;
    lm_buffer_printf(context, "F%s\n", json);
}

static void record_end(lm_buffer *answer, const lm_error *error)
{
    lm_buffer json = {0};
    if (error) {
        lm_json_begin_object(&json, NULL);
        lm_json_write_error(&json, error);
        lm_json_end_object(&json);
    }
    lm_buffer_printf(answer, "%c%s\n", error ? 'E' : 'K', lm_buffer_text(&json));
    answer->failed = answer->failed || json.failed;
    lm_buffer_free(&json);
}

static lm_status play(lm_buffer *answer, const lm_sink *sink, lm_error *error)
{
    lm_status status = lm_buffer_status(answer, error);
    for (char *rest = answer->data; status == LM_OK && rest && *rest;) {
        const char *line = strsep(&rest, "\n");
        const char *json = line + 1;
        if (*line == 'R') {
            sink->result(sink->context, json, strlen(json));
        } else if (*line == 'F' || *line == 'E') {
            json_t *object = json_loads(json, JSON_ALLOW_NUL, NULL);
            if (*line == 'E') {
                status = lm_json_read_error(object, error);
            } else {
                sink->failure(sink->context,
                              lm_json_read_error(json_object_get(object, "error"), NULL), json,
                              strlen(json));
            }
            json_decref(object);
        }
    }
    return status;
}

/* Waits for the key. If it has been answered, that answer replaces `self->answer`. */
static lm_status claim(once *self, lm_error *error)
{
    lm_request_key *key = self->key;
    lm_buffer stored = {0};
    lm_status status = lm_db_value(
        self->session->db, &stored, "SELECT claim_request($1, $2, $3, $4)",
        LM_PARAMETERS(self->session->actor, key->key, key->header, key->fingerprint), error);
    self->claimed = status == LM_OK;
    key->repeated = stored.size > 0;
    if (key->repeated) {
        lm_buffer_truncate(&self->answer, 0);
        if (!(self->inner->needs & LM_SECRET_RESULT)) {
            lm_buffer_add_text(&self->answer, stored.data);
        } else if (!lm_unseal(&self->answer, stored.data, key->secret)) {
            status = lm_fail(error, LM_FORBIDDEN, "only the token that first asked can ask again");
            self->claimed = false;
        }
    }
    lm_buffer_free(&stored);
    return status;
}

static lm_status store(const once *self, const char *answer, lm_error *error)
{
    lm_buffer sealed = {0};
    if (answer && (self->inner->needs & LM_SECRET_RESULT)) {
        lm_seal(&sealed, answer, self->key->secret);
        answer = sealed.data;
    }
    const lm_request_key *key = self->key;
    lm_status status = lm_buffer_status(sealed.failed ? &sealed : &self->answer, error);
    if (status == LM_OK) {
        status = lm_db_query(
            self->session->db, NULL, "SELECT store_answer($1, $2, $3, $4)",
            LM_PARAMETERS(self->session->actor, key->key, key->fingerprint, answer), error);
    }
    lm_buffer_free(&sealed);
    return status;
}

/* Runs inside the operation's transaction, so the change and its answer are stored together. */
static lm_status run_and_store(lm_call *call, lm_error *error)
{
    once *self = (once *)call->operation;
    if (!self->refusal) {
        lm_buffer_truncate(&self->answer, 0);
    }
    lm_status status = claim(self, error);
    if (status != LM_OK || self->key->repeated) {
        return status;
    }
    if (!self->refusal) {
        call->withholding = false; /* into the answer, which is played after the commit */
        status = self->inner->run(call, error);
    }
    if (status == LM_OK) {
        record_end(&self->answer, self->refusal);
        status = store(self, self->answer.data, error);
    }
    return status;
}

/*
 * A refusal is the answer too. It is stored afterwards, as its own transaction was rolled back.
 * Too low a role is no answer: the token that replaces this one has the same keys.
 */
static lm_status run_in_one_transaction(once *self, json_t *arguments, lm_error *error)
{
    lm_sink recorder = {record_result, record_failure, NULL, &self->answer};
    self->wrapper.run = run_and_store;
    lm_status status = lm_operation_run(&self->wrapper, self->session, arguments, &recorder, error);
    if (status == LM_OK || !self->claimed || status == LM_UNREACHABLE || status == LM_NO_MEMORY ||
        status == LM_INTERNAL || status == LM_FORBIDDEN) {
        return status;
    }
    lm_error refusal = *error;
    self->refusal = &refusal;
    status = lm_operation_run(&self->wrapper, self->session, arguments, &recorder, error);
    self->refusal = NULL;
    return status;
}

/* A file is not stored with its answer. It is made again, without a new entry in the history. */
static lm_status make_download_again(once *self, json_t *arguments, lm_error *error)
{
    if (!lm_parameter_flagged(self->inner, LM_DOWNLOAD) || !strstr(self->answer.data, "\nK")) {
        return LM_OK;
    }
    self->session->repeating = true;
    lm_status status = lm_operation_run(self->inner, self->session, arguments, NULL, error);
    self->session->repeating = false;
    return status;
}

static lm_status mark_as_taken(void *context, lm_error *error)
{
    const once *self = context;
    lm_commit_hook outer = self->outer_hook;
    lm_status status = store(self, NULL, error);
    return status == LM_OK && outer.run ? outer.run(outer.context, error) : status;
}

static void release_key(const once *self)
{
    lm_db_query(self->session->db, NULL, "SELECT forget_request($1, $2)",
                LM_PARAMETERS(self->session->actor, self->key->key), NULL);
}

/*
 * The key is marked as taken with the first commit or, since a printer cannot roll back, before any
 * work on one. If the work is cut short after that, the key stays so, with no answer. A printer
 * that was not ready, and was sent nothing, is no answer either: the key is free for another try.
 */
static lm_status run_first_time(once *self, json_t *arguments, lm_error *error)
{
    lm_session *session = self->session;
    lm_status status = self->inner->needs & LM_WAITS ? store(self, NULL, error) : LM_OK;
    if (status != LM_OK) {
        return status;
    }
    self->outer_hook = lm_db_swap_commit_hook(session->db, (lm_commit_hook){mark_as_taken, self});
    lm_sink recorder = {record_result, record_failure, NULL, &self->answer};
    session->has_printed = false;
    status = lm_operation_run(self->inner, session, arguments, &recorder, error);
    bool did_nothing = (self->inner->needs & LM_WAITS) && status == LM_UNREACHABLE &&
                       !session->has_printed && self->answer.size == 0;
    record_end(&self->answer, status == LM_OK ? NULL : error);
    if (!session->db) {
        return LM_OK;
    }
    lm_db_swap_commit_hook(session->db, self->outer_hook);
    if (did_nothing) {
        release_key(self);
    } else {
        store(self, self->answer.data, NULL); /* this caller gets the answer even so */
    }
    return LM_OK;
}

static lm_status run_in_steps(once *self, json_t *arguments, lm_error *error)
{
    lm_session *session = self->session;
    const char *const *who = (const char *const[]){session->actor, self->key->key};
    lm_db *db;
    lm_status status = lm_session_db(&db, session, error);
    if (status != LM_OK) {
        return status;
    }
    status = lm_db_query(db, NULL, "SELECT pg_advisory_lock(request_lock($1, $2))",
                         (lm_parameters){who, 2}, error);
    if (status == LM_OK) {
        status = claim(self, error);
    }
    if (status == LM_OK) {
        status = self->key->repeated ? make_download_again(self, arguments, error)
                                     : run_first_time(self, arguments, error);
    }
    if (session->db) {
        lm_db_query(session->db, NULL, "SELECT pg_advisory_unlock(request_lock($1, $2))",
                    (lm_parameters){who, 2}, NULL);
    }
    return status;
}

lm_status lm_operation_run_once(const lm_operation *operation, lm_session *session,
                                json_t *arguments, lm_request_key *key, const lm_sink *sink,
                                lm_error *error)
{
    if (!key->key || !(operation->needs & (LM_WRITES | LM_OWN_TRANSACTIONS))) {
        return lm_operation_run(operation, session, arguments, sink, error);
    }
    once self = {.wrapper = *operation, .inner = operation, .session = session, .key = key};
    lm_status status = lm_role_require(session->role, operation->role, operation->name, error);
    if (status == LM_OK) {
        status = operation->needs & LM_WRITES ? run_in_one_transaction(&self, arguments, error)
                                              : run_in_steps(&self, arguments, error);
    }
    if (status == LM_OK) {
        status = play(&self.answer, sink, error);
    }
    lm_buffer_free(&self.answer);
    return status;
}
