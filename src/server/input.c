/* An operation's arguments, from the path, the query and the body of a request. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <lotmark/label.h>

#include "base/utf8.h"
#include "server/limits.h"
#include "server/request.h"

enum {
    ENDING_LIMIT = 8,
    SMALL_ARGUMENTS = 4 << 10,
};

bool lm_unescape(lm_buffer *text)
{
    size_t size = text->data ? MHD_http_unescape(text->data) : 0;
    lm_buffer_truncate(text, size);
    return strlen(lm_buffer_text(text)) == size;
}

bool lm_request_query(lm_buffer *out, const lm_request *request, const char *name)
{
    const char *value =
        MHD_lookup_connection_value(request->connection, MHD_GET_ARGUMENT_KIND, name);
    if (value) {
        lm_buffer_add_text(out, value);
    }
    return value && lm_unescape(out);
}

static enum MHD_Result add_size(void *total, enum MHD_ValueKind kind, const char *key,
                                const char *value)
{
    (void)kind;
    *(size_t *)total += strlen(key) + (value ? strlen(value) : 0);
    return MHD_YES;
}

bool lm_request_is_large(const lm_request *request)
{
    size_t size = request->upload_path.size > 0 ? 0 : request->received;
    MHD_get_connection_values(request->connection, MHD_GET_ARGUMENT_KIND, add_size, &size);
    return size > SMALL_ARGUMENTS;
}

/* Refuses JSON that would take too much stack or memory to parse. */
static lm_status check_shape(const char *name, const lm_buffer *json, lm_error *error)
{
    int depth = 0;
    int values = 0;
    bool quoted = false;
    for (size_t i = 0; i < json->size && depth <= LM_NESTING_LIMIT; i++) {
        char character = json->data[i];
        if (quoted && character == '\\') {
            i++;
        } else if (character == '"') {
            quoted = !quoted;
        } else if (!quoted) {
            bool opens = character == '[' || character == '{';
            depth += opens - (character == ']' || character == '}');
            values += opens || character == ',';
        }
    }
    if (depth > LM_NESTING_LIMIT) {
        return lm_fail(error, LM_USAGE, "%s is nested past the limit of %d levels", name,
                       LM_NESTING_LIMIT);
    }
    return values > LM_JSON_VALUES_LIMIT
               ? lm_fail(error, LM_LIMIT, "%s has more than the limit of %d values", name,
                         LM_JSON_VALUES_LIMIT)
               : LM_OK;
}

static lm_status add_json(json_t *arguments, const char *name, const lm_buffer *text,
                          lm_error *error)
{
    lm_status status = check_shape(name, text, error);
    if (status != LM_OK) {
        return status;
    }
    json_t *object;
    if (lm_json_parse(&object, name, lm_buffer_text(text), text->size, error) != LM_OK) {
        return error->code = LM_USAGE;
    }
    return json_object_update_new(arguments, object) == 0 ? LM_OK : lm_fail_memory(error);
}

/* A query has only text. What is not of the parameter's kind is left for the operation to refuse.
 */
static json_t *typed_value(const lm_parameter *parameter, const char *text)
{
    lm_parameter_kind kind = parameter ? parameter->kind : LM_TEXT;
    if (kind == LM_FLAG && (!*text || strcmp(text, "true") == 0 || strcmp(text, "false") == 0)) {
        return json_boolean(*text != 'f');
    }
    char *end;
    errno = 0;
    long long number = strtoll(text, &end, 10);
    return kind == LM_NUMBER && *text && !*end && !errno ? json_integer(number) : json_string(text);
}

static bool is_the_services_own(const char *name)
{
    static const char *const names[] = {"format", "encoding", "limit", "after"};
    for (size_t i = 0; i < LM_COUNT(names); i++) {
        if (strcmp(names[i], name) == 0) {
            return true;
        }
    }
    return false;
}

/* A name that is no parameter is a FIELD=VALUE, where the operation takes those. */
static lm_status add_text(lm_request *request, const char *name, const lm_buffer *value,
                          lm_error *error)
{
    const char *text = lm_buffer_text(value);
    if (!lm_utf8_valid(name, strlen(name)) || !lm_utf8_valid(text, value->size)) {
        return lm_fail(error, LM_USAGE, "the URL is not UTF-8 text");
    }
    const lm_parameter *parameter = lm_parameter_named(request->operation, name);
    const lm_parameter *values = lm_parameter_of_kind(request->operation, LM_VALUES);
    json_t *target = request->arguments;
    if (parameter && parameter->kind == LM_IDS) {
        return json_array_append_new(lm_json_member(target, name, json_array), json_string(text)) ==
                       0
                   ? LM_OK
                   : lm_fail(error, LM_USAGE, "%s must be a list", name);
    }
    if (!parameter && values && !is_the_services_own(name)) {
        target = lm_json_member(target, values->name, json_object);
    }
    if (json_object_get(target, name)) {
        return lm_fail(error, LM_USAGE, "%.80s is given twice", name);
    }
    return json_object_set_new(target, name, typed_value(parameter, text)) == 0
               ? LM_OK
               : lm_fail(error, LM_USAGE, "%.80s cannot be given here", name);
}

static enum MHD_Result add_query(void *context, enum MHD_ValueKind kind, const char *key,
                                 const char *escaped)
{
    (void)kind;
    lm_request *request = context;
    lm_buffer name = {0};
    lm_buffer value = {0};
    lm_buffer_add_text(&name, key);
    lm_buffer_add_text(&value, escaped ? escaped : "");
    if (!lm_unescape(&name) || !lm_unescape(&value)) {
        lm_error_set(&request->outcome.error, LM_USAGE, "the query holds a NUL");
    } else if (strcmp(key, "arguments") == 0) {
        add_json(request->arguments, "arguments", &value, &request->outcome.error);
    } else if (*key && strcmp(key, "filename") != 0 && strcmp(key, "download") != 0) {
        add_text(request, lm_buffer_text(&name), &value, &request->outcome.error);
    }
    lm_buffer_free(&value);
    lm_buffer_free(&name);
    return request->outcome.error.code == LM_OK ? MHD_YES : MHD_NO;
}

static lm_status gather(lm_request *request, lm_error *error)
{
    lm_status status = lm_overflow_load(&request->body, error);
    if (status == LM_OK && request->body.memory.size > 0) {
        status = add_json(request->arguments, "the body", &request->body.memory, error);
    }
    lm_overflow_free(&request->body);
    if (status == LM_OK) {
        MHD_get_connection_values(request->connection, MHD_GET_ARGUMENT_KIND, add_query, request);
        status = request->outcome.error.code;
    }
    const lm_parameter *in_path = lm_route_parameter(request->route);
    if (status == LM_OK && in_path) {
        lm_buffer text = {0};
        lm_buffer_add_text(&text, lm_buffer_text(&request->segment));
        status = lm_unescape(&text) ? add_text(request, in_path->name, &text, error)
                                    : lm_fail(error, LM_USAGE, "the path holds a NUL");
        lm_buffer_free(&text);
    }
    if (status == LM_OK && request->route->fixed) {
        const char *fixed = request->route->fixed;
        status = add_json(request->arguments, "the route",
                          &(lm_buffer){.data = (char *)fixed, .size = strlen(fixed)}, error);
    }
    return status;
}

/* Turns the name of a configured template into its path. A built-in one stays as it is. */
static lm_status find_template(json_t *value, const lm_request *request, lm_error *error)
{
    const char *name = json_string_value(value);
    const char *source;
    if (!name || lm_template_builtin_source(&source, name, NULL) == LM_OK) {
        return LM_OK;
    }
    char path[PATH_MAX];
    const char *folder = request->service->templates;
    snprintf(path, sizeof path, "%s/%s.json", folder ? folder : "", name);
    if (!folder || strchr(name, '/') || *name == '.' || access(path, F_OK) != 0) {
        return lm_fail_hint(error, LM_NOT_FOUND,
                            "name a built-in one, or one in the folder of `serve --templates`",
                            "the service has no template '%.80s'", name);
    }
    return json_string_set_nocheck(value, path) == 0 ? LM_OK : lm_fail_memory(error);
}

static lm_status check_paths(const lm_request *request, lm_error *error)
{
    lm_status status = LM_OK;
    const lm_parameter *parameter = request->operation->parameters;
    for (; parameter->name && status == LM_OK; parameter++) {
        json_t *value = json_object_get(request->arguments, parameter->name);
        if (value && (parameter->flags & LM_TEMPLATE)) {
            status = find_template(value, request, error);
        } else if (value && (parameter->kind == LM_PATH || parameter->kind == LM_PATHS)) {
            status =
                lm_fail_hint(error, LM_USAGE, "a file goes as the body, or comes as the answer",
                             "a request cannot name a file, as \"%s\" does", parameter->name);
        }
    }
    return status;
}

/* Moves a text that is meant for the service out of the operation's arguments. */
static void take_own(lm_buffer *out, lm_request *request, const char *name)
{
    const json_t *value = json_object_get(request->arguments, name);
    if (json_is_string(value)) {
        lm_buffer_add_text(out, json_string_value(value));
    }
    if (json_is_string(value) && !lm_parameter_named(request->operation, name)) {
        json_object_del(request->arguments, name);
    }
}

static lm_status plan_page(lm_request *request, lm_error *error)
{
    const json_t *limit = json_object_get(request->arguments, "limit");
    long long size = limit ? json_integer_value(limit) : LM_USUAL_PAGE;
    if (json_is_string(limit)) {
        char *end;
        size = strtoll(json_string_value(limit), &end, 10);
        size = *end ? 0 : size;
    }
    if (size < 1 || size > LM_PAGE_LIMIT) {
        return lm_fail(error, LM_USAGE, "limit must be from 1 to %d", LM_PAGE_LIMIT);
    }
    request->page_size = (size_t)size;
    json_object_del(request->arguments, "limit");
    if (!lm_parameter_named(request->operation, "limit")) {
        take_own(&request->after, request, "after");
        return LM_OK;
    }
    /* One more than is wanted shows whether there is another page. */
    return json_object_set_new(request->arguments, "limit", json_integer(size + 1)) == 0
               ? LM_OK
               : lm_fail_memory(error);
}

static lm_status plan_download(lm_request *request, lm_error *error)
{
    lm_buffer ending = {0};
    if (request->route->shape == LM_FILE) {
        take_own(&ending, request, "format");
        lm_buffer_add_text(&ending, ending.size ? "" : request->route->schema);
    } else if (!lm_request_query(&ending, request, "download")) {
        lm_buffer_free(&ending);
        return LM_OK;
    }
    const char *text = lm_buffer_text(&ending);
    lm_status status = LM_OK;
    if (!lm_parameter_flagged(request->operation, LM_DOWNLOAD)) {
        status = lm_fail(error, LM_USAGE, "%s makes no file", request->operation->name);
    } else if (!*text || ending.size > ENDING_LIMIT ||
               text[strspn(text, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ")]) {
        status = lm_fail(error, LM_USAGE, "'%.20s' is not a format", text);
    } else {
        lm_buffer name = {0};
        bool is_folder = request->route->shape == LM_COMMAND && strcmp(text, "folder") == 0;
        lm_buffer_printf(&name, "%s%s%s", request->operation->name, is_folder ? "" : ".",
                         is_folder ? "" : text);
        status = lm_request_path(&request->download_path, request, lm_buffer_text(&name), error);
        lm_buffer_free(&name);
    }
    lm_buffer_free(&ending);
    return status;
}

lm_status lm_request_read_arguments(lm_request *request, lm_error *error)
{
    request->arguments = json_object();
    lm_status status = request->arguments ? gather(request, error) : lm_fail_memory(error);
    if (status == LM_OK) {
        status = check_paths(request, error);
    }
    if (status == LM_OK && request->route->shape == LM_PAGED) {
        status = plan_page(request, error);
    }
    if (status == LM_OK &&
        (request->route->shape == LM_FILE || request->route->shape == LM_COMMAND)) {
        status = plan_download(request, error);
    }
    if (status == LM_OK && request->upload_path.size > 0) {
        take_own(&request->encoding, request, "encoding");
    }
    return status;
}
