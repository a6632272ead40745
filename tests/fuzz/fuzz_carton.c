/* Carton payloads. */
#include <stdlib.h>
#include <string.h>

#include "fuzz.h"
#include "serial/carton.h"

/* Its fields, written as Lotmark writes them, are read as the same fields. */
static void check_round_trip(const json_t *fields)
{
    lm_buffer payload = {0};
    lm_carton_begin(&payload);
    size_t index;
    json_t *field;
    json_array_foreach (fields, index, field) {
        lm_carton_add(&payload, json_string_value(json_array_get(field, 0)),
                      json_string_value(json_array_get(field, 1)));
    }
    lm_carton_end(&payload);
    json_t *again;
    lm_error error;
    require_ok(lm_carton_parse(&again, payload.data, &error), &error);
    require(json_equal(again, fields));
    json_decref(again);
    lm_buffer_free(&payload);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text = fuzz_text(data, size);
    lm_carton carton;
    lm_error error;
    if (accepted(lm_carton_read(&carton, text, &error), &error)) {
        json_t *fields = carton.fields;
        require(lm_carton_is_payload(text));
        const char *id = lm_carton_package_id(fields);
        require(!id || strstr(text, id));
        lm_buffer json = {0};
        lm_carton_write_json(&json, NULL, &carton, fuzz_catalog());
        require_json(&json);
        check_round_trip(fields);
        json_decref(fields);
    }
    free(text);
    return 0;
}
