#include "ops/call.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/json_writer.h"
#include "serial/carton.h"

const char *lm_call_text(const lm_call *call, const char *name)
{
    return lm_json_text(call->arguments, name, NULL);
}

long long lm_call_number(const lm_call *call, const char *name)
{
    return lm_json_integer(call->arguments, name, 0);
}

bool lm_call_flag(const lm_call *call, const char *name)
{
    return json_is_true(lm_call_json(call, name));
}

json_t *lm_call_json(const lm_call *call, const char *name)
{
    return json_object_get(call->arguments, name);
}

const char *lm_number_text(char out[LM_NUMBER_SIZE], long long number)
{
    snprintf(out, LM_NUMBER_SIZE, "%lld", number);
    return number ? out : NULL;
}

lm_status lm_id_key(char out[LM_ID_SIZE], const char *text, lm_error *error)
{
    if (!lm_carton_is_payload(text)) {
        return lm_fold_scan(out, text, error);
    }
    json_t *fields;
    lm_status status = lm_carton_parse(&fields, text, error);
    if (status == LM_OK) {
        const char *id = lm_carton_package_id(fields);
        status = id ? lm_fold_scan(out, id, error)
                    : lm_fail(error, LM_INVALID, "the carton payload has no package ID (3S)");
    }
    json_decref(fields);
    return status;
}

lm_status lm_id_keys(lm_buffer *array, const json_t *ids, lm_error *error)
{
    for (size_t i = 0; i < json_array_size(ids); i++) {
        char key[LM_ID_SIZE];
        lm_status status = lm_id_key(key, json_string_value(json_array_get(ids, i)), error);
        if (status != LM_OK) {
            return status;
        }
        lm_db_array_add(array, key);
    }
    return lm_buffer_status(array, error);
}

lm_status lm_call_page(lm_page *page, const lm_call *call, lm_error *error)
{
    const char *after = lm_call_text(call, "after");
    page->after = after ? page->after_key : NULL;
    page->limit = lm_number_text(page->limit_digits, lm_call_number(call, "limit"));
    return after ? lm_id_key(page->after_key, after, error) : LM_OK;
}

lm_status lm_call_emit(lm_call *call, const char *json, lm_error *error)
{
    size_t size = strlen(json);
    if (call->withholding) {
        lm_buffer_add(&call->withheld, json, size + 1);
        return lm_buffer_status(&call->withheld, error);
    }
    if (call->sink->result && !call->sink->result(call->sink->context, json, size)) {
        return lm_fail(error, LM_UNREACHABLE, "the results could not be delivered");
    }
    return LM_OK;
}

lm_status lm_call_emit_buffer(lm_call *call, lm_buffer *json, lm_error *error)
{
    lm_status status = lm_buffer_status(json, error);
    if (status == LM_OK) {
        status = lm_call_emit(call, lm_buffer_text(json), error);
    }
    lm_buffer_free(json);
    return status;
}

lm_status lm_call_emit_json(lm_call *call, json_t *value, lm_error *error)
{
    char *text = json_dumps(value, JSON_COMPACT | JSON_REAL_PRECISION(15));
    lm_status status = text ? lm_call_emit(call, text, error) : lm_fail_memory(error);
    free(text);
    json_decref(value);
    return status;
}

lm_status lm_call_emit_query(lm_call *call, const char *sql, lm_parameters parameters,
                             lm_error *error)
{
    lm_rows *rows;
    lm_status status = lm_db_query(call->db, &rows, sql, parameters, error);
    for (size_t i = 0; i < lm_rows_count(rows) && status == LM_OK; i++) {
        const char *json = lm_rows_text(rows, i, 0);
        status = json ? lm_call_emit(call, json, error) : LM_OK;
    }
    lm_rows_free(rows);
    return status;
}

void lm_call_fail_item(lm_call *call, const char *input, const lm_error *failure, const char *extra)
{
    static const char starved[] = "{\"input\":null,\"error\":{\"code\":\"no_memory\","
                                  "\"message\":\"out of memory\"}}";
    lm_buffer json = {0};
    lm_json_write_failure(&json, input, failure);
    if (extra && *extra && !json.failed) {
        lm_json_reopen_object(&json);
        lm_json_write_raw(&json, NULL, extra);
        lm_json_end_object(&json);
    }
    if (call->sink->failure) {
        const char *text = json.failed ? starved : json.data;
        call->sink->failure(call->sink->context, failure->code, text, strlen(text));
    }
    lm_buffer_free(&json);
}

void lm_call_progress(lm_call *call, const char *what, size_t done, size_t total)
{
    if (call->sink->progress) {
        call->sink->progress(call->sink->context, what, done, total);
    }
}
