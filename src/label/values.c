#include "label/values.h"

#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/suggest.h"
#include "base/utf8.h"

enum {
    NAME_SIZE = 96
};

struct lm_label_values {
    json_t *by_name;
    json_t *mixed; /* its keys are the names of the mixed values */
    bool is_copy;
    bool out_of_memory;
    char not_utf8[NAME_SIZE]; /* the name of a value that was not, or "" */
};

lm_status lm_label_values_new(lm_label_values **out, lm_error *error)
{
    *out = calloc(1, sizeof **out);
    if (!*out) {
        return lm_fail_memory(error);
    }
    (*out)->by_name = json_object();
    (*out)->mixed = json_object();
    return LM_OK;
}

static json_t *copy_text(lm_label_values *values, const char *name, const char *text)
{
    if (text && !lm_utf8_valid(text, strlen(text))) {
        snprintf(values->not_utf8, sizeof values->not_utf8, "%s", name);
        text = NULL;
    }
    return json_string_nocheck(text ? text : "");
}

void lm_label_values_set(lm_label_values *values, const char *name, const char *text)
{
    json_object_del(values->mixed, name);
    if (json_object_set_new(values->by_name, name, copy_text(values, name, text)) != 0) {
        values->out_of_memory = true;
    }
}

void lm_label_values_append(lm_label_values *values, const char *name, const char *item)
{
    if (!json_is_array(json_object_get(values->by_name, name))) {
        json_object_set_new(values->by_name, name, json_array());
    }
    json_t *list = json_object_get(values->by_name, name);
    if (json_array_append_new(list, copy_text(values, name, item)) != 0) {
        values->out_of_memory = true;
    }
}

void lm_label_values_mark_mixed(lm_label_values *values, const char *name)
{
    if (json_object_set_new(values->mixed, name, json_null()) != 0) {
        values->out_of_memory = true;
    }
}

void lm_label_values_mark_copy(lm_label_values *values)
{
    values->is_copy = true;
    lm_label_values_set(values, "sample", "COPY");
}

void lm_label_values_mask(lm_buffer *data, const lm_label_values *values)
{
    size_t size = data->size;
    if (values->is_copy && size > 0) {
        lm_buffer_truncate(data, 0);
        lm_buffer_add_text(data, "COPY."); /* no serial holds a full stop */
        for (size_t i = data->size; i < size; i++) {
            lm_buffer_add_char(data, '0');
        }
    }
}

void lm_label_values_free(lm_label_values *values)
{
    if (values) {
        json_decref(values->by_name);
        json_decref(values->mixed);
        free(values);
    }
}

lm_status lm_label_values_status(const lm_label_values *values, lm_error *error)
{
    if (values->not_utf8[0]) {
        return lm_fail(error, LM_INVALID, "the value of {%s} is not UTF-8", values->not_utf8);
    }
    return values->out_of_memory ? lm_fail_memory(error) : LM_OK;
}

static lm_status find(const json_t **out, const lm_label_values *values, const char *name,
                      lm_error *error)
{
    *out = json_object_get(values->by_name, name);
    if (*out) {
        return LM_OK;
    }
    lm_suggestion suggestion = {.typed = name};
    const char *known;
    json_t *value;
    json_object_foreach (values->by_name, known, value) {
        lm_suggestion_offer(&suggestion, known);
    }
    lm_error_set(error, LM_INVALID, "this label has no value called '%s'", name);
    lm_suggestion_hint(&suggestion, error);
    return LM_INVALID;
}

lm_status lm_label_value_is_empty(bool *out, const lm_label_values *values, const char *name,
                                  lm_error *error)
{
    const json_t *value = NULL;
    lm_status status = find(&value, values, name, error);
    *out = json_string_length(value) == 0 && json_array_size(value) == 0;
    return status;
}

static lm_status add_value(lm_buffer *out, const lm_label_values *values, const char *name,
                           const char *separator, lm_error *error)
{
    const json_t *value = NULL;
    lm_status status = find(&value, values, name, error);
    if (json_is_string(value)) {
        lm_buffer_add_text(out, json_string_value(value));
    }
    for (size_t i = 0; i < json_array_size(value); i++) {
        lm_buffer_add_text(out, i > 0 ? separator : "");
        lm_buffer_add_text(out, json_string_value(json_array_get(value, i)));
    }
    return status;
}

static lm_status refuse_if_mixed(lm_buffer *out, const lm_label_values *values, const char *name,
                                 const char *separator, lm_error *error)
{
    if (!json_object_get(values->mixed, name)) {
        return LM_OK;
    }
    lm_buffer_truncate(out, 0);
    add_value(out, values, name, separator, NULL);
    return lm_fail_hint(
        error, LM_REFUSED,
        "pack these modules separately, or use a template that has this value only as text",
        "a barcode holds one {%s}, and the modules differ in it: %.200s", name,
        out->size > 0 ? lm_buffer_text(out) : "some have none");
}

typedef lm_status name_handler(lm_buffer *out, const lm_label_values *values, const char *name,
                               const char *separator, lm_error *error);

/* Adds the plain text to `out`, and gives each name to `handle`, unless that is NULL. */
static lm_status walk_pattern(lm_buffer *out, const char *pattern, name_handler *handle,
                              const lm_label_values *values, const char *separator, lm_error *error)
{
    lm_status status = LM_OK;
    const char *next = pattern;
    while (status == LM_OK) {
        size_t plain = strcspn(next, "{}");
        lm_buffer_add(out, next, plain);
        next += plain;
        if (!*next) {
            return lm_buffer_status(out, error);
        }
        if (next[1] == next[0]) {
            lm_buffer_add_char(out, *next);
            next += 2;
            continue;
        }
        size_t length = strcspn(next + 1, "{}");
        if (*next != '{' || next[length + 1] != '}' || length == 0 || length >= NAME_SIZE) {
            return lm_fail_hint(error, LM_INVALID, "write {name} for a value, {{ or }} for a brace",
                                "'%.100s' has a stray '%c'", pattern, *next);
        }
        char name[NAME_SIZE];
        memcpy(name, next + 1, length);
        name[length] = '\0';
        status = handle ? handle(out, values, name, separator, error) : LM_OK;
        next += length + 2;
    }
    return status;
}

lm_status lm_pattern_expand(lm_buffer *out, const char *pattern, const lm_label_values *values,
                            const char *separator, lm_error *error)
{
    return walk_pattern(out, pattern, add_value, values, separator, error);
}

lm_status lm_pattern_require_unmixed(const char *pattern, const lm_label_values *values,
                                     lm_error *error)
{
    lm_buffer text = {0};
    lm_status status = walk_pattern(&text, pattern, refuse_if_mixed, values, ", ", error);
    lm_buffer_free(&text);
    return status;
}

lm_status lm_pattern_check(const char *pattern, lm_error *error)
{
    lm_buffer text = {0};
    lm_status status = walk_pattern(&text, pattern, NULL, NULL, "", error);
    lm_buffer_free(&text);
    return status;
}
