#include "serial/serial.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/json_writer.h"

lm_status lm_serial_duplicate(lm_serial **out, const lm_serial *serial, lm_error *error)
{
    *out = malloc(sizeof **out);
    if (!*out) {
        return lm_fail_memory(error);
    }
    **out = *serial;
    return LM_OK;
}

void lm_serial_free(lm_serial *serial)
{
    free(serial);
}

const char *lm_serial_text(const lm_serial *serial)
{
    return serial->text;
}

const char *lm_serial_scheme(const lm_serial *serial)
{
    return serial->scheme->name;
}

const char *lm_serial_model(const lm_serial *serial)
{
    return serial->model ? serial->model->name : NULL;
}

long long lm_serial_sequence(const lm_serial *serial)
{
    return serial->numbers[LM_SEQUENCE];
}

bool lm_serial_has_grade(const lm_serial *serial)
{
    for (size_t i = 0; i < serial->scheme->field_count; i++) {
        if (serial->scheme->fields[i].zbd) {
            return true;
        }
    }
    return false;
}

bool lm_serial_is_zbd(const lm_serial *serial)
{
    for (size_t i = 0; i < serial->scheme->field_count; i++) {
        if (lm_charset_has(serial->scheme->fields[i].zbd, serial->codes[i][0])) {
            return true;
        }
    }
    return false;
}

const char *lm_serial_date(const lm_serial *serial, size_t index)
{
    return index < serial->date_count ? serial->date_texts[index] : NULL;
}

const char *lm_serial_warning(const lm_serial *serial, size_t index)
{
    return index < serial->warning_count ? serial->warnings[index] : NULL;
}

const char *lm_serial_field_name(const lm_serial *serial, size_t index)
{
    bool present = index < serial->scheme->field_count && serial->codes[index][0];
    return present ? serial->scheme->fields[index].name : NULL;
}

const char *lm_serial_field_code(const lm_serial *serial, const char *name)
{
    const lm_field *field = lm_scheme_field(serial->scheme, name);
    const char *code = field ? serial->codes[field - serial->scheme->fields] : "";
    return *code ? code : NULL;
}

const char *lm_serial_field_value(const lm_serial *serial, const char *name)
{
    if (!lm_serial_field_code(serial, name)) {
        return NULL;
    }
    const lm_field *field = lm_scheme_field(serial->scheme, name);
    return lm_serial_value_at(serial, (size_t)(field - serial->scheme->fields));
}

const char *lm_serial_value_at(const lm_serial *serial, size_t index)
{
    const lm_field *field = &serial->scheme->fields[index];
    const char *code = serial->codes[index];
    const json_t *tables[] = {lm_model_table(serial->model, field), field->codes, field->retired};
    for (size_t i = 0; i < LM_COUNT(tables); i++) {
        const char *name = lm_table_name(tables[i], code);
        if (name) {
            return name;
        }
    }
    return field->codes ? NULL : code;
}

void lm_serial_prefix(const lm_serial *serial, char out[LM_SERIAL_SIZE])
{
    const lm_number *sequence = &serial->scheme->numbers[LM_SEQUENCE];
    memcpy(out, serial->text, LM_SERIAL_SIZE);
    memset(out + sequence->offset, LM_SEQUENCE_MARK, sequence->width);
}

void lm_serial_counter_prefix(const lm_serial *serial, char out[LM_SERIAL_SIZE])
{
    lm_serial_prefix(serial, out);
    out[serial->scheme->short_length] = '\0';
}

static void write_hyphenated(lm_buffer *out, const lm_serial *serial)
{
    char written[2 * LM_SERIAL_SIZE];
    size_t size = 0;
    const char *pattern = serial->scheme->written;
    for (const char *at = serial->text; *at; at++) {
        if (pattern && *pattern == '-') {
            written[size++] = *pattern++;
        }
        written[size++] = *at;
        pattern = pattern ? pattern + 1 : NULL;
    }
    lm_json_write_bytes(out, "written", written, size);
}

static void write_fields(lm_buffer *out, const lm_serial *serial)
{
    lm_json_begin_object(out, "fields");
    for (size_t i = 0; lm_serial_field_name(serial, i); i++) {
        const lm_field *field = &serial->scheme->fields[i];
        lm_json_begin_object(out, field->name);
        lm_json_write_text(out, "code", serial->codes[i]);
        lm_json_write_text(out, "value", lm_serial_value_at(serial, i));
        lm_json_write_text(out, "label", field->label);
        lm_json_begin_list(out, "positions");
        for (size_t place = 0; place < field->width; place++) {
            lm_json_write_integer(out, NULL, field->offsets[place] + 1);
        }
        lm_json_end_list(out);
        lm_json_end_object(out);
    }
    lm_json_end_object(out);
}

static void write_numbers(lm_buffer *out, const lm_serial *serial)
{
    lm_json_begin_object(out, "parts");
    for (lm_number_kind kind = 0; kind < LM_NUMBER_KINDS; kind++) {
        const lm_number *number = &serial->scheme->numbers[kind];
        if (!number->width) {
            continue;
        }
        lm_json_begin_object(out, lm_number_name(kind));
        lm_json_write_bytes(out, "code", serial->text + number->offset, number->width);
        if (kind != LM_YEAR) { /* the possible years are in "dates" */
            lm_json_write_integer(out, "value", serial->numbers[kind]);
        }
        lm_json_begin_list(out, "positions");
        for (size_t place = 1; place <= number->width; place++) {
            lm_json_write_integer(out, NULL, (long long)number->offset + (long long)place);
        }
        lm_json_end_list(out);
        lm_json_end_object(out);
    }
    lm_json_end_object(out);
}

static void write_list(lm_buffer *out, const char *key, const lm_serial *serial,
                       const char *(*item)(const lm_serial *, size_t))
{
    lm_json_begin_list(out, key);
    for (size_t i = 0; item(serial, i); i++) {
        lm_json_write_text(out, NULL, item(serial, i));
    }
    lm_json_end_list(out);
}

void lm_serial_write_json(lm_buffer *out, const char *key, const lm_serial *serial)
{
    lm_json_begin_object(out, key);
    lm_json_write_text(out, "serial", serial->text);
    write_hyphenated(out, serial);
    lm_json_write_text(out, "scheme", serial->scheme->name);
    lm_json_write_text(out, "model", lm_serial_model(serial));
    write_list(out, "dates", serial, lm_serial_date);
    lm_json_write_integer(out, "sequence", lm_serial_sequence(serial));
    if (lm_serial_has_grade(serial)) {
        lm_json_write_boolean(out, "zbd", lm_serial_is_zbd(serial));
    }
    write_fields(out, serial);
    write_numbers(out, serial);
    write_list(out, "warnings", serial, lm_serial_warning);
    lm_json_end_object(out);
}
