#include "ops/short_serials.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void lm_short_forms_add(lm_short_forms *list, const lm_scheme *scheme, const char *serial,
                        size_t number)
{
    if (scheme->short_length == scheme->length) {
        return;
    }
    char form[LM_SERIAL_SIZE];
    snprintf(form, sizeof form, "%.*s", (int)scheme->short_length, serial);
    lm_db_array_add(&list->forms, form);
    lm_buffer_add(&list->numbers, (const char *)&number, sizeof number);
    list->count++;
}

lm_status lm_short_forms_find(lm_short_forms *list, lm_db *db, lm_short_form_taker *take,
                              void *context, lm_error *error)
{
    lm_rows *rows = NULL;
    lm_status status = lm_buffer_status(list->forms.failed ? &list->forms : &list->numbers, error);
    if (status == LM_OK && list->count > 0) {
        status = lm_db_query(db, &rows, "SELECT * FROM serials_with_short_forms($1)",
                             LM_PARAMETERS(list->forms.data), error);
    }
    for (size_t i = 0; i < lm_rows_count(rows); i++) {
        size_t index = strtoul(lm_rows_text(rows, i, 0), NULL, 10) - 1;
        size_t number;
        memcpy(&number, list->numbers.data + index * sizeof number, sizeof number);
        take(context, number, lm_rows_text(rows, i, 1));
    }
    lm_rows_free(rows);
    lm_short_forms_free(list);
    return status;
}

void lm_short_forms_free(lm_short_forms *list)
{
    lm_buffer_free(&list->forms);
    lm_buffer_free(&list->numbers);
    *list = (lm_short_forms){0};
}

static lm_status check_scheme(json_t *warnings, const lm_scheme *scheme, lm_db *db, lm_error *error)
{
    char room[LM_NUMBER_SIZE];
    const char *length = lm_number_text(room, (long long)scheme->short_length);
    lm_rows *rows;
    lm_status status = lm_db_query(db, &rows, "SELECT short_form_warnings($1, $2, 100)",
                                   LM_PARAMETERS(scheme->name, length), error);
    for (size_t i = 0; i < lm_rows_count(rows) && status == LM_OK; i++) {
        if (json_array_append_new(warnings, json_string(lm_rows_text(rows, i, 0))) != 0) {
            status = lm_fail_memory(error);
        }
    }
    lm_rows_free(rows);
    return status;
}

lm_status lm_short_forms_check(json_t *result, lm_call *call, lm_error *error)
{
    if (!json_object_get(result, "warnings") &&
        json_object_set_new(result, "warnings", json_array()) != 0) {
        return lm_fail_memory(error);
    }
    json_t *warnings = json_object_get(result, "warnings");
    const lm_catalog *catalog;
    lm_error problem;
    if (lm_session_catalog(&catalog, call->session, &problem) != LM_OK) {
        json_t *warning = json_sprintf("serials were not compared: %s", problem.message);
        return json_array_append_new(warnings, warning) == 0 ? LM_OK : lm_fail_memory(error);
    }
    lm_status status = LM_OK;
    for (size_t i = 0; i < catalog->scheme_count && status == LM_OK; i++) {
        const lm_scheme *scheme = &catalog->schemes[i];
        if (scheme->short_length < scheme->length) {
            status = check_scheme(warnings, scheme, call->db, error);
        }
    }
    return status;
}
