/* Checking an operation's arguments against its parameters, whoever sent them. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/date.h"
#include "base/suggest.h"
#include "ops/names.h"
#include "ops/operation.h"

enum {
    SPELLING_SIZE = 64,
};

const lm_parameter *lm_parameter_flagged(const lm_operation *operation, unsigned flag)
{
    const lm_parameter *parameter = operation->parameters;
    while (parameter->name && !(parameter->flags & flag)) {
        parameter++;
    }
    return parameter->name ? parameter : NULL;
}

const char *lm_download_path(const lm_operation *operation, const json_t *arguments)
{
    const lm_parameter *download = lm_parameter_flagged(operation, LM_DOWNLOAD);
    if (!download) {
        return NULL;
    }
    return lm_json_text(arguments, download->name, download->flags & LM_DOCUMENT ? "-" : NULL);
}

const lm_parameter *lm_parameter_of_kind(const lm_operation *operation, lm_parameter_kind kind)
{
    const lm_parameter *parameter = operation->parameters;
    while (parameter->name && parameter->kind != kind) {
        parameter++;
    }
    return parameter->name ? parameter : NULL;
}

const lm_parameter *lm_parameter_named(const lm_operation *operation, const char *name)
{
    const lm_parameter *parameter = operation->parameters;
    while (parameter->name && strcmp(parameter->name, name) != 0) {
        parameter++;
    }
    return parameter->name ? parameter : NULL;
}

const char *lm_parameter_spelling(const lm_parameter *parameter, char *out, size_t size)
{
    if (parameter->flags & LM_POSITIONAL) {
        snprintf(out, size, "%s", parameter->placeholder);
        return out;
    }
    snprintf(out, size, "--%s", parameter->name);
    for (char *underscore = out; (underscore = strchr(underscore, '_'));) {
        *underscore = '-';
    }
    return out;
}

static lm_status check_text(json_t *value, lm_error *error)
{
    const char *text = json_string_value(value);
    size_t size = json_string_length(value);
    if (!text) {
        return lm_fail(error, LM_USAGE, "must be text");
    }
    lm_status status = lm_line_check(text, size, error);
    if (status != LM_OK) {
        return status;
    }
    char *clean = strdup(text);
    status = clean ? lm_text_clean(clean, error) : lm_fail_memory(error);
    if (status == LM_OK && json_string_set(value, clean) != 0) {
        status = lm_fail_memory(error);
    }
    free(clean);
    return status;
}

static lm_status check_date(json_t *value, lm_error *error)
{
    lm_date date;
    char text[LM_DATE_SIZE];
    lm_status status = check_text(value, error);
    if (status == LM_OK) {
        status = lm_date_parse(&date, json_string_value(value), error);
    }
    if (status == LM_OK && json_string_set(value, lm_date_format(date, text)) != 0) {
        return lm_fail_memory(error);
    }
    return status;
}

static lm_status check_list(const json_t *value, lm_error *error)
{
    bool good = json_is_array(value);
    for (size_t i = 0; good && i < json_array_size(value); i++) {
        good = json_is_string(json_array_get(value, i));
    }
    return good ? LM_OK : lm_fail(error, LM_USAGE, "must be a list of texts");
}

static lm_status check_values(json_t *values, lm_error *error)
{
    lm_status status =
        json_is_object(values) ? LM_OK : lm_fail(error, LM_USAGE, "must be an object");
    const char *name;
    json_t *value;
    json_object_foreach (values, name, value) {
        if (status == LM_OK && (status = check_text(value, error)) != LM_OK) {
            lm_error_prefix(error, "%s", name);
        }
    }
    return status;
}

static lm_status check_value(const lm_parameter *parameter, json_t *value, lm_error *error)
{
    lm_status status;
    switch (parameter->kind) {
    case LM_TEXT:
        status = check_text(value, error);
        return status == LM_OK && json_string_length(value) == 0
                   ? lm_fail(error, LM_USAGE, "must not be empty")
                   : status;
    case LM_SCAN:
        return json_is_string(value) ? LM_OK : lm_fail(error, LM_USAGE, "must be text");
    case LM_NUMBER:
        if (!json_is_integer(value)) {
            return lm_fail(error, LM_USAGE, "must be a whole number");
        }
        return json_integer_value(value) > 0 ? LM_OK
                                             : lm_fail(error, LM_INVALID, "must be 1 or more");
    case LM_FLAG:
        return json_is_boolean(value) ? LM_OK : lm_fail(error, LM_USAGE, "must be true or false");
    case LM_DATE:
        return check_date(value, error);
    case LM_PATH:
        return json_string_length(value) ? LM_OK : lm_fail(error, LM_USAGE, "must be a path");
    case LM_VALUES:
        return check_values(value, error);
    default:
        return check_list(value, error);
    }
}

static lm_status check_known(const lm_operation *operation, const char *name, lm_error *error)
{
    if (lm_parameter_named(operation, name)) {
        return LM_OK;
    }
    lm_suggestion suggestion = {.typed = name};
    for (const lm_parameter *parameter = operation->parameters; parameter->name; parameter++) {
        lm_suggestion_offer(&suggestion, parameter->name);
    }
    lm_error_set(error, LM_USAGE, "%s takes no argument '%.80s'", operation->name, name);
    lm_suggestion_hint(&suggestion, error);
    return LM_USAGE;
}

static lm_status check_parameter(const lm_operation *operation, const lm_parameter *parameter,
                                 const char *spelling, json_t *arguments, lm_error *error)
{
    json_t *value = json_object_get(arguments, parameter->name);
    bool is_empty_list = json_is_array(value) && json_array_size(value) == 0;
    /* Taken as not given, it would widen a release from no modules to all that match. */
    if (is_empty_list && parameter->kind == LM_IDS && lm_parameter_named(operation, "filters")) {
        return lm_fail_hint(error, LM_INVALID, "leave it out to go by the filters alone",
                            "the list of IDs is empty");
    }
    if (!value || json_is_null(value) || is_empty_list) {
        json_object_del(arguments, parameter->name);
        if (!(parameter->flags & LM_REQUIRED)) {
            return LM_OK;
        }
        return lm_fail(error, LM_USAGE, "%s needs %s: %s", operation->name, spelling,
                       parameter->help);
    }
    lm_status status = check_value(parameter, value, error);
    if (status != LM_OK) {
        lm_error_prefix(error, "%s", spelling);
    }
    return status;
}

lm_status lm_arguments_check(const lm_operation *operation, json_t *arguments, bool by_key,
                             lm_error *error)
{
    lm_status status = LM_OK;
    const char *name;
    json_t *value;
    json_object_foreach (arguments, name, value) {
        if (status == LM_OK) {
            status = check_known(operation, name, error);
        }
    }
    for (const lm_parameter *parameter = operation->parameters; parameter->name; parameter++) {
        char room[SPELLING_SIZE];
        const char *spelling =
            by_key ? parameter->name : lm_parameter_spelling(parameter, room, sizeof room);
        if (status == LM_OK) {
            status = check_parameter(operation, parameter, spelling, arguments, error);
        }
    }
    return status;
}
