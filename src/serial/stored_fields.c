/* The fields of a lot as it stores them, in words that no later catalog can change. */
#include <string.h>

#include "base/json_file.h"
#include "base/json_writer.h"
#include "serial/encode.h"

static void begin_field(lm_buffer *out, const char *name, const char *code, const char *value,
                        const char *label)
{
    lm_json_begin_object(out, name);
    lm_json_write_text(out, "code", code);
    lm_json_write_text(out, "value", value);
    lm_json_write_text(out, "label", label);
}

/*
 * `other` is the module's other serial, or NULL. A value that both have is written once. Where
 * they differ each entry names its scheme, and the customer serial's goes by its full name.
 */
static void write_field(lm_buffer *out, const lm_serial *serial, size_t index,
                        const lm_serial *other, bool is_second)
{
    const lm_field *field = &serial->scheme->fields[index];
    const lm_field *namesake = lm_model_namesake(serial->model, field);
    const char *other_code = other ? lm_serial_field_code(other, field->name) : NULL;
    bool is_shared = other_code && strcmp(other_code, serial->codes[index]) == 0;
    if (is_shared && is_second) {
        return;
    }
    const char *name =
        is_second && other_code ? field->full_name : lm_model_field_name(serial->model, field);
    lm_buffer label = {0};
    lm_scheme_add_label(&label, serial->scheme, field, name);
    begin_field(out, name, serial->codes[index], lm_serial_value_at(serial, index),
                lm_buffer_text(&label));
    if (namesake && (namesake->width != field->width || (other && !is_shared))) {
        lm_json_write_text(out, "scheme", serial->scheme->name);
    }
    lm_json_end_object(out);
    out->failed |= label.failed;
    lm_buffer_free(&label);
}

void lm_fields_write_json(lm_buffer *out, const char *key, const lm_serial *serials, size_t count,
                          const lm_catalog *catalog, const char *factory)
{
    lm_json_begin_object(out, key);
    for (size_t which = 0; which < count; which++) {
        const lm_serial *other = count > 1 ? &serials[1 - which] : NULL;
        for (size_t i = 0; lm_serial_field_name(&serials[which], i); i++) {
            write_field(out, &serials[which], i, other, which == 1);
        }
    }
    if (factory) {
        const json_t *facts = json_object_get(catalog->factories, factory);
        begin_field(out, "factory", factory, lm_json_text(facts, "region", factory), "Factory");
        lm_json_write_text(out, "country", lm_json_text(facts, "country", NULL));
        lm_json_write_text(out, "origin", lm_json_text(facts, "origin", NULL));
        lm_json_end_object(out);
    }
    lm_json_end_object(out);
}
