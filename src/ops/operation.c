#include "ops/operation.h"

#include <string.h>

#include "base/suggest.h"
#include "ops/call.h"
#include "ops/forward.h"
#include "ops/ranges.h"
#include "ops/spelling.h"

enum {
    DEADLOCK_ATTEMPTS = 5
};

const lm_operation *lm_operation_find(const char *name)
{
    const lm_operation *const *operation = lm_operations;
    while (*operation && strcmp((*operation)->name, name) != 0) {
        operation++;
    }
    return *operation;
}

static lm_status run_in_transaction(const lm_operation *operation, lm_call *call, lm_error *error)
{
    lm_status status;
    int attempts = 0;
    call->withholding = true;
    do {
        lm_buffer_truncate(&call->withheld, 0);
        status = lm_session_begin(call->session, error);
        call->db = call->session->db;
        if (status == LM_OK) {
            status = operation->run(call, error);
        }
        if (status == LM_OK) {
            status = lm_db_commit(call->db, error);
        }
        if (call->db) {
            lm_db_rollback(call->db);
        }
    } while (status != LM_OK && call->db && lm_db_deadlocked(call->db) &&
             ++attempts < DEADLOCK_ATTEMPTS);

    call->withholding = false;
    const lm_buffer *results = &call->withheld;
    for (size_t at = 0; status == LM_OK && at < results->size;
         at += strlen(results->data + at) + 1) {
        status = lm_call_emit(call, results->data + at, error);
    }
    return status;
}

lm_status lm_operation_run(const lm_operation *operation, lm_session *session, json_t *arguments,
                           const lm_sink *sink, lm_error *error)
{
    /* Operations read the error that they are given, to pass an item's failure on. */
    lm_error unwanted;
    error = error ? error : &unwanted;
    lm_call call = {.operation = operation, .session = session, .arguments = arguments};
    call.sink = sink ? sink : &(lm_sink){0};

    lm_status status = lm_role_require(session->role, operation->role, operation->name, error);
    if (status == LM_OK) {
        status = lm_arguments_check(operation, arguments, session->role != LM_LOCAL, error);
    }
    bool uses_data =
        operation->needs & (LM_USES_DB | LM_WRITES | LM_OWN_TRANSACTIONS | LM_MANAGES_DB);
    if (status == LM_OK && uses_data && session->options.server) {
        return lm_call_forward(&call, error);
    }
    if (status == LM_OK && (operation->needs & LM_USES_CATALOG)) {
        status = lm_session_catalog(&call.catalog, session, error);
    }
    if (status == LM_OK && (operation->needs & LM_USES_DB)) {
        status = lm_session_db(&call.db, session, error);
    }
    /* A preview's IDs are models, and it needs no database. */
    bool has_stored_ids = uses_data && !lm_call_flag(&call, "preview");
    if (status == LM_OK) {
        status = lm_ranges_expand(&call, has_stored_ids, error);
    }
    if (status == LM_OK && has_stored_ids) {
        status = lm_spelling_check_arguments(&call, error);
    }
    if (status == LM_OK) {
        status = operation->needs & LM_WRITES ? run_in_transaction(operation, &call, error)
                                              : operation->run(&call, error);
    }
    if (session->db) {
        lm_db_rollback(session->db);
    }
    lm_buffer_free(&call.withheld);
    return status;
}

lm_status lm_session_run(lm_session *session, const char *operation, const char *arguments,
                         const lm_sink *sink, lm_error *error)
{
    const lm_operation *found = lm_operation_find(operation);
    if (!found) {
        lm_suggestion suggestion = {.typed = operation};
        for (const lm_operation *const *known = lm_operations; *known; known++) {
            lm_suggestion_offer(&suggestion, (*known)->name);
        }
        lm_error_set(error, LM_USAGE, "there is no operation '%.80s'", operation);
        lm_suggestion_hint(&suggestion, error);
        return LM_USAGE;
    }
    arguments = arguments ? arguments : "{}";
    json_t *object;
    lm_status status = lm_json_parse(&object, "arguments", arguments, strlen(arguments), error);
    if (status == LM_OK) {
        status = lm_operation_run(found, session, object, sink, error);
    }
    json_decref(object);
    return status;
}
