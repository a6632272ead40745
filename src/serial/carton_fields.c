/* What the fields of a carton payload mean. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "base/date.h"
#include "base/json_writer.h"
#include "serial/carton.h"

typedef struct meaning {
    const char *identifier;
    const char *name;
    const char *label;
} meaning;

static const meaning meanings[] = {
    {"3S", "package_id", "Package ID"},
    {"4S", "package_id", "Package ID, like items"},
    {"5S", "package_id", "Package ID, mixed items"},
    {"1P", "supplier_part", "Supplier part"},
    {"2P", "revision", "Revision"},
    {"P", "customer_part", "Customer part"},
    {"Q", "quantity", "Quantity"},
    {"1T", "lot", "Lot"},
    {"10D", "week", "Year and week"},
    {"16D", "date", "Date"},
    {"4L", "country", "Country of origin"},
    {"K", "order", "Order"},
    {"S", "serial", "Serial"},
};

static const char *identifier_at(const json_t *fields, size_t index)
{
    return json_string_value(json_array_get(json_array_get(fields, index), 0));
}

static const char *value_at(const json_t *fields, size_t index)
{
    return json_string_value(json_array_get(json_array_get(fields, index), 1));
}

static meaning meaning_at(const json_t *fields, size_t index)
{
    const char *identifier = identifier_at(fields, index);
    for (size_t i = 0; i < LM_COUNT(meanings); i++) {
        if (strcmp(meanings[i].identifier, identifier) == 0) {
            return meanings[i];
        }
    }
    return (meaning){identifier, identifier, identifier};
}

static bool is_named(const json_t *fields, size_t index, const char *name)
{
    return strcmp(meaning_at(fields, index).name, name) == 0;
}

static size_t find(const json_t *fields, const char *name)
{
    size_t index = 0;
    while (index < json_array_size(fields) && !is_named(fields, index, name)) {
        index++;
    }
    return index;
}

static const char *first_value(const json_t *fields, const char *name)
{
    return value_at(fields, find(fields, name));
}

const char *lm_carton_package_id(const json_t *fields)
{
    return first_value(fields, "package_id");
}

/* Writes every value under `name` as a list, and returns how many there are. */
static size_t write_values(lm_buffer *out, const char *key, const json_t *fields, const char *name)
{
    size_t count = 0;
    lm_json_begin_list(out, key);
    for (size_t i = 0; i < json_array_size(fields); i++) {
        if (is_named(fields, i, name)) {
            lm_json_write_text(out, NULL, value_at(fields, i));
            count++;
        }
    }
    lm_json_end_list(out);
    return count;
}

static void write_fields(lm_buffer *out, const json_t *fields)
{
    lm_json_begin_object(out, "fields");
    for (size_t i = 0; i < json_array_size(fields); i++) {
        meaning field = meaning_at(fields, i);
        if (is_named(fields, i, "serial") || find(fields, field.name) != i) {
            continue;
        }
        lm_json_begin_object(out, field.name);
        lm_json_write_text(out, "code", field.identifier);
        lm_json_write_text(out, "value", value_at(fields, i));
        lm_json_write_text(out, "label", field.label);
        write_values(out, "values", fields, field.name);
        lm_json_end_object(out);
    }
    lm_json_end_object(out);
}

static bool read_date(char out[LM_DATE_SIZE], const json_t *fields, size_t index)
{
    const char *value = value_at(fields, index);
    lm_date date;
    if (is_named(fields, index, "date")) {
        return lm_date_parse(&date, value, NULL) == LM_OK && lm_date_format(date, out);
    }
    if (strlen(value) != 4 || strspn(value, "0123456789") != 4) {
        return false;
    }
    int number = (int)strtol(value, NULL, 10);
    int year = LM_DEFAULT_FIRST_YEAR + number / 100;
    snprintf(out, LM_DATE_SIZE, "%d-W%02d", year, number % 100);
    return lm_date_from_week(&date, year, number % 100);
}

/* Writes the most exact date given. Returns its text if that is no date, or else NULL. */
static const char *write_dates(lm_buffer *out, const json_t *fields)
{
    size_t index = find(fields, first_value(fields, "date") ? "date" : "week");
    const char *unreadable = value_at(fields, index);
    char date[LM_DATE_SIZE];
    lm_json_begin_list(out, "dates");
    if (unreadable && read_date(date, fields, index)) {
        lm_json_write_text(out, NULL, date);
        unreadable = NULL;
    }
    lm_json_end_list(out);
    return unreadable;
}

/* How long the serials before the last field are, or else the model's. It is 0 if they differ. */
static size_t usual_serial_length(const json_t *fields, const lm_model *model)
{
    size_t length = 0;
    for (size_t i = 0; i + 1 < json_array_size(fields); i++) {
        if (is_named(fields, i, "serial")) {
            if (length && length != strlen(value_at(fields, i))) {
                return 0;
            }
            length = strlen(value_at(fields, i));
        }
    }
    return length || !model ? length : model->scheme->length;
}

static bool ends_in_part_of_a_serial(const lm_carton *carton, const lm_model *model)
{
    size_t last = json_array_size(carton->fields) - 1;
    return (carton->ending == LM_CARTON_CUT_IN_FIELD || carton->ending == LM_CARTON_UNMARKED) &&
           is_named(carton->fields, last, "serial") &&
           strlen(value_at(carton->fields, last)) <
               MAX(1, usual_serial_length(carton->fields, model));
}

static void warn(lm_buffer *out, json_t *warning)
{
    lm_json_write_text(out, NULL, json_string_value(warning));
    json_decref(warning);
}

static void warn_of_ending(lm_buffer *out, const lm_carton *carton, bool has_partial_serial)
{
    size_t last = json_array_size(carton->fields) - 1;
    const char *value = value_at(carton->fields, last);
    if (has_partial_serial) {
        warn(out, json_sprintf(
                      "the payload is cut off: its last serial, '%s', is too short and is left out",
                      value));
    } else if (carton->ending == LM_CARTON_CUT_IN_FIELD) {
        warn(out, json_sprintf("the payload is cut off before its trailer: its last field, '%s%s', "
                               "may be incomplete, and others may be missing",
                               identifier_at(carton->fields, last), value));
    } else if (carton->ending == LM_CARTON_CUT_AFTER_FIELD) {
        warn(out, json_string("the payload is cut off before its trailer: fields may be missing"));
    }
}

void lm_carton_write_json(lm_buffer *out, const char *key, const lm_carton *carton,
                          const lm_catalog *catalog)
{
    const char *part = first_value(carton->fields, "supplier_part");
    const lm_model *model = NULL;
    if (part) {
        lm_catalog_model(&model, catalog, part, NULL);
    }
    json_t *fields = json_copy(carton->fields);
    out->failed |= !fields;
    bool has_partial_serial = ends_in_part_of_a_serial(carton, model);
    if (has_partial_serial) {
        json_array_remove(fields, json_array_size(fields) - 1);
    }
    lm_json_begin_object(out, key);
    lm_json_write_text(out, "serial", NULL);
    lm_json_write_text(out, "scheme", "iso-15434");
    lm_json_write_text(out, "model", model ? model->name : NULL);
    const char *bad_date = write_dates(out, fields);
    lm_json_write_text(out, "sequence", NULL);
    write_fields(out, fields);
    size_t serials = write_values(out, "serials", fields, "serial");

    const char *quantity = first_value(fields, "quantity");
    lm_json_begin_list(out, "warnings");
    warn_of_ending(out, carton, has_partial_serial);
    if (bad_date) {
        warn(out, json_sprintf("'%s' is not a date", bad_date));
    }
    if (quantity && serials > 0 && strtoull(quantity, NULL, 10) != serials) {
        warn(out, json_sprintf("the quantity is %s, but it lists %zu serial%s", quantity, serials,
                               serials == 1 ? "" : "s"));
    }
    lm_json_end_list(out);
    lm_json_end_object(out);
    json_decref(fields);
}
