#include "serial/field.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "base/json_file.h"
#include "base/suggest.h"
#include "serial/scan_text.h"

static const lm_json_key field_keys[] = {
    {"label", LM_JSON_TEXT},
    {"characters", LM_JSON_TEXT | LM_JSON_LIST},
    {"issued", LM_JSON_TEXT | LM_JSON_LIST},
    {"codes", LM_JSON_TEXT | LM_JSON_OBJECT},
    {"retired", LM_JSON_OBJECT},
    {"default", LM_JSON_TEXT},
    {"default_from", LM_JSON_TEXT},
    {"zbd", LM_JSON_TEXT},
    {"identifies_model", LM_JSON_BOOLEAN},
    {0},
};

static bool matches(const lm_charset *sets, size_t width, const char *code)
{
    for (size_t i = 0; i < width; i++) {
        if (!lm_charset_has(sets[i], code[i])) {
            return false;
        }
    }
    return code[width] == '\0';
}

static int plain_letter(char letter)
{
    return letter == '-' ? '_' : tolower((unsigned char)letter);
}

bool lm_field_has_full_name(const lm_field *field, const char *name)
{
    const char *own = field->full_name;
    while (*own && plain_letter(*own) == plain_letter(*name)) {
        own++;
        name++;
    }
    return !*own && !*name;
}

bool lm_field_is_well_formed(const lm_field *field, const char *code)
{
    return matches(field->read, field->width, code);
}

bool lm_field_issues(const lm_field *field, const json_t *table, const char *code)
{
    return table ? json_object_get(table, code) != NULL
                 : matches(field->issued, field->width, code);
}

static const char *entry_name(const json_t *entry)
{
    return json_string_value(json_is_array(entry) ? json_array_get(entry, 0) : entry);
}

const char *lm_table_name(const json_t *table, const char *code)
{
    return entry_name(json_object_get(table, code));
}

bool lm_table_entry_is_named(const json_t *entry, const char *given)
{
    size_t index;
    const json_t *spelling;
    json_array_foreach (entry, index, spelling) {
        if (lm_same_folded(json_string_value(spelling), given)) {
            return true;
        }
    }
    return json_is_string(entry) && lm_same_folded(json_string_value(entry), given);
}

bool lm_field_resolve(const lm_field *field, json_t *table, const char *given,
                      char code[LM_CODE_SIZE])
{
    if (lm_fold(code, LM_CODE_SIZE, given) && lm_field_issues(field, table, code)) {
        return true;
    }
    size_t found = 0;
    const char *candidate;
    json_t *entry;
    json_object_foreach (table, candidate, entry) {
        if (lm_table_entry_is_named(entry, given)) {
            snprintf(code, LM_CODE_SIZE, "%s", candidate);
            found++;
        }
    }
    return found == 1;
}

static void describe_characters(lm_buffer *out, const lm_field *field)
{
    bool uniform = true;
    for (size_t i = 1; i < field->width; i++) {
        uniform = uniform && field->issued[i] == field->issued[0];
    }
    if (uniform && field->width > 1) {
        lm_buffer_printf(out, "%zu characters of ", field->width);
    }
    for (size_t i = 0; i < (uniform ? 1 : field->width); i++) {
        lm_buffer_add_text(out, i ? " then " : "");
        lm_charset_describe(out, field->issued[i]);
    }
}

void lm_field_describe_choices(lm_buffer *out, const lm_field *field, json_t *table)
{
    if (!table) {
        describe_characters(out, field);
        return;
    }
    const char *separator = "";
    const char *code;
    json_t *entry;
    json_object_foreach (table, code, entry) {
        lm_buffer_printf(out, "%s%s", separator, code);
        if (strcmp(code, entry_name(entry)) != 0) {
            lm_buffer_printf(out, " %s", entry_name(entry));
        }
        separator = ", ";
    }
}

static bool is_names(const json_t *entry)
{
    size_t index;
    const json_t *spelling;
    json_array_foreach (entry, index, spelling) {
        if (!json_is_string(spelling)) {
            return false;
        }
    }
    return entry_name(entry) != NULL;
}

lm_status lm_field_check_table(const lm_field *field, json_t *table, const char *where,
                               lm_error *error)
{
    json_object_del(table, "comment");
    const char *code;
    json_t *entry;
    json_object_foreach (table, code, entry) {
        if (!lm_field_is_well_formed(field, code)) {
            return lm_fail(error, LM_INVALID,
                           "%s: '%s' does not fit %s, which is %zu wide, in capitals and digits",
                           where, code, field->name, field->width);
        }
        if (!is_names(entry)) {
            return lm_fail(error, LM_INVALID, "%s.%s: must be a name, or a list of its spellings",
                           where, code);
        }
    }
    return LM_OK;
}

/* Narrows `sets` by `key`: one set for every place, or a list with one for each. */
static lm_status load_sets(lm_charset *sets, size_t width, const json_t *definition,
                           const char *key, const char *where, lm_error *error)
{
    const json_t *value = json_object_get(definition, key);
    if (json_is_array(value) && json_array_size(value) != width) {
        return lm_fail(error, LM_INVALID, "%s.%s: the list must have %zu entries, one a character",
                       where, key, width);
    }
    for (size_t i = 0; value && i < width; i++) {
        const char *text =
            json_string_value(json_is_array(value) ? json_array_get(value, i) : value);
        lm_charset set = text ? lm_charset_parse(text) : 0;
        if (!(set & sets[i])) {
            return lm_fail(error, LM_INVALID,
                           "%s.%s: must be capitals, digits and ranges that the field can hold, "
                           "such as \"1-9A-Z\"",
                           where, key);
        }
        sets[i] &= set;
    }
    return LM_OK;
}

static lm_status load_codes(lm_field *field, json_t *codes, json_t *tables, const char *where,
                            lm_error *error)
{
    char path[LM_KEY_PATH_SIZE];
    snprintf(path, sizeof path, "%s.codes", where);
    const char *shared = json_string_value(codes);
    if (shared) {
        codes = json_object_get(tables, shared);
    }
    if (shared && !json_is_object(codes)) {
        lm_suggestion suggestion = {.typed = shared};
        const char *name;
        json_object_foreach (tables, name, codes) {
            lm_suggestion_offer(&suggestion, name);
        }
        lm_error_set(error, LM_INVALID, "%s: there is no table '%s'", path, shared);
        lm_suggestion_hint(&suggestion, error);
        return LM_INVALID;
    }
    if (shared) {
        snprintf(path, sizeof path, "tables.%s", shared);
    }
    if (!codes && !field->identifies_model) {
        return LM_OK;
    }
    field->codes = codes ? json_copy(codes) : json_object();
    if (!field->codes) {
        return lm_fail_memory(error);
    }
    return lm_field_check_table(field, field->codes, path, error);
}

static lm_status load_characters(lm_field *field, const json_t *definition, const char *where,
                                 lm_error *error)
{
    for (size_t i = 0; i < field->width; i++) {
        field->read[i] = LM_CHARSET_ALL;
    }
    lm_status status = load_sets(field->read, field->width, definition, "characters", where, error);
    memcpy(field->issued, field->read, sizeof field->issued);
    if (status == LM_OK) {
        status = load_sets(field->issued, field->width, definition, "issued", where, error);
    }
    if (status == LM_OK && json_object_get(definition, "zbd")) {
        field->zbd = field->read[0];
        status = load_sets(&field->zbd, 1, definition, "zbd", where, error);
    }
    return status;
}

lm_status lm_field_load(lm_field *field, json_t *definition, json_t *tables, const char *where,
                        lm_error *error)
{
    lm_status status = definition ? lm_json_check(definition, where, field_keys, error) : LM_OK;
    field->label = lm_json_text(definition, "label", field->name);
    field->default_code = lm_json_text(definition, "default", NULL);
    field->default_from = lm_json_text(definition, "default_from", NULL);
    field->identifies_model = json_is_true(json_object_get(definition, "identifies_model"));
    field->retired = json_object_get(definition, "retired");
    if (status == LM_OK) {
        status = load_characters(field, definition, where, error);
    }
    if (status == LM_OK) {
        status = load_codes(field, json_object_get(definition, "codes"), tables, where, error);
    }
    if (status == LM_OK) {
        char path[LM_KEY_PATH_SIZE];
        snprintf(path, sizeof path, "%s.retired", where);
        status = lm_field_check_table(field, field->retired, path, error);
    }
    if (status == LM_OK && field->default_code &&
        !lm_field_issues(field, field->codes, field->default_code)) {
        return lm_fail(error, LM_INVALID, "%s.default: '%s' is not a code of this field", where,
                       field->default_code);
    }
    return status;
}
