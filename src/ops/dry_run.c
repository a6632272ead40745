#include "ops/dry_run.h"

#include <string.h>

enum {
    PARAMETERS_LIMIT = 4
};

/* A shipment that is only tried has no ID. */
static lm_status emit_tried(lm_call *call, const char *json, const lm_buffer *facts,
                            lm_error *error)
{
    json_t *result = json_loads(json, 0, NULL);
    if (json_object_update_new(result, json_loads(lm_buffer_text(facts), 0, NULL)) != 0) {
        json_decref(result);
        return lm_fail_memory(error);
    }
    if (lm_call_text(call, "to")) {
        json_object_set_new(result, "id", json_null());
    }
    return lm_call_emit_json(call, result, error);
}

/* The transaction itself goes on, since a service stores the answer in it. */
static lm_status try_change(lm_call *call, const char *sql, lm_parameters parameters,
                            lm_error *error)
{
    lm_buffer last_event = {0};
    lm_buffer facts = {0};
    lm_rows *rows = NULL;
    lm_status status = lm_db_script(call->db, "SAVEPOINT dry_run", error);
    if (status == LM_OK) {
        status =
            lm_db_value(call->db, &last_event, "SELECT begin_dry_run()", LM_NO_PARAMETERS, error);
    }
    if (status == LM_OK) {
        status = lm_db_query(call->db, &rows, sql, parameters, error);
    }
    if (status == LM_OK) {
        status = lm_db_value(call->db, &facts, "SELECT dry_run_facts($1, $2)",
                             LM_PARAMETERS(last_event.data, parameters.values[0]), error);
    }
    if (status == LM_OK) {
        status = lm_db_script(call->db, "ROLLBACK TO dry_run", error);
    }
    for (size_t i = 0; i < lm_rows_count(rows) && status == LM_OK; i++) {
        status = emit_tried(call, lm_rows_text(rows, i, 0), &facts, error);
    }
    lm_rows_free(rows);
    lm_buffer_free(&facts);
    lm_buffer_free(&last_event);
    return status;
}

lm_status lm_call_change_stock(lm_call *call, const char *sql, lm_parameters more, lm_error *error)
{
    lm_buffer keys = {0};
    lm_status status = lm_id_keys(&keys, lm_call_json(call, "ids"), error);
    const char *values[PARAMETERS_LIMIT] = {keys.data};
    memcpy(values + 1, more.values, more.count * sizeof *values);
    lm_parameters parameters = {values, more.count + 1};
    if (status == LM_OK) {
        status = lm_call_flag(call, "dry_run") ? try_change(call, sql, parameters, error)
                                               : lm_call_emit_query(call, sql, parameters, error);
    }
    lm_buffer_free(&keys);
    return status;
}
