/* Shaping what an operation gave into the answer of its route. */
#include <dirent.h>
#include <stdlib.h>
#include <string.h>

#include "base/json_writer.h"
#include "base/secret.h"
#include "server/request.h"

#define JSON_TYPE "application/json"

enum {
    FILE_CHUNK = 48 << 10
};

static void keep_first(void *context, const char *line)
{
    lm_buffer *first = context;
    if (first->size == 0) {
        lm_buffer_add_text(first, line);
    }
}

static void count_line(void *count, const char *line)
{
    (void)line;
    ++*(size_t *)count;
}

/* Whether the ID in the path was a range, of which one answer could show only a part. */
static bool has_several_items(lm_request *request)
{
    const lm_parameter *in_path = lm_route_parameter(request->route);
    size_t count = 0;
    if (in_path && in_path->kind == LM_IDS) {
        lm_overflow_each_line(&request->output, count_line, &count);
    }
    return count > 1;
}

/* The error is in `inner`. What else `object` says goes into the problem. */
static enum MHD_Result answer_with_problem(lm_request *request, json_t *object, const json_t *inner)
{
    static const char *const told[] = {"error", "input", "code", "message", "hint"};
    lm_json_read_error(inner, &request->outcome.error);
    for (size_t i = 0; i < LM_COUNT(told); i++) {
        json_object_del(object, told[i]);
    }
    char *extra = json_dumps(object, JSON_COMPACT | JSON_EMBED);
    lm_overflow_free(&request->output);
    enum MHD_Result result = lm_respond_problem(request, extra);
    free(extra);
    json_decref(object);
    return result;
}

static enum MHD_Result answer_one(lm_request *request)
{
    static const char refused_scan[] = "R{\"verdict\":\"refused\"";
    if (has_several_items(request)) {
        lm_error_set(&request->outcome.error, LM_USAGE, "this route takes one ID");
        lm_error_hint(&request->outcome.error, "send several to POST /v1/lookups or /v1/decodings");
        lm_overflow_free(&request->output);
        return lm_respond_problem(request, NULL);
    }
    lm_buffer first = {0};
    lm_overflow_each_line(&request->output, keep_first, &first);
    const char *line = first.size ? first.data : "Rnull";
    enum MHD_Result result;
    if (*line == 'F' || strncmp(line, refused_scan, strlen(refused_scan)) == 0) {
        json_t *object = json_loads(line + 1, JSON_ALLOW_NUL, NULL);
        result = answer_with_problem(request, object,
                                     *line == 'F' ? json_object_get(object, "error") : object);
    } else {
        unsigned status = request->route->shape == LM_CREATED ? MHD_HTTP_CREATED : MHD_HTTP_OK;
        lm_overflow body = {0};
        lm_overflow_add_text(&body, line + 1);
        result = lm_respond(request, status, JSON_TYPE, &body);
    }
    lm_buffer_free(&first);
    return result;
}

static enum MHD_Result answer_many(lm_request *request)
{
    lm_overflow body = {0};
    lm_overflow_add_text(&body, "{\"items\":");
    lm_respond_add_list(&body, &request->output, 'R');
    lm_overflow_add_text(&body, ",\"failures\":");
    lm_respond_add_list(&body, &request->output, 'F');
    lm_overflow_add_text(&body, "}");
    return lm_respond(request, MHD_HTTP_OK, JSON_TYPE, &body);
}

typedef struct page {
    lm_overflow body;
    const char *after; /* NULL once it has gone by */
    size_t room;
    size_t count;
    lm_buffer last;
    bool has_more;
} page;

/* What `after` and `next` say of a result. */
static void name_result(lm_buffer *out, const char *json)
{
    static const char *const keys[] = {"id", "name", "key"};
    json_t *result = json_loads(json, JSON_ALLOW_NUL, NULL);
    lm_buffer_truncate(out, 0);
    for (size_t i = 0; i < LM_COUNT(keys) && out->size == 0; i++) {
        const json_t *value = json_object_get(result, keys[i]);
        if (json_is_integer(value)) {
            lm_buffer_printf(out, "%lld", json_integer_value(value));
        } else if (json_is_string(value)) {
            lm_buffer_add_text(out, json_string_value(value));
        }
    }
    json_decref(result);
}

static void add_to_page(void *context, const char *line)
{
    page *state = context;
    if (state->after) {
        name_result(&state->last, line + 1);
        state->after =
            strcmp(lm_buffer_text(&state->last), state->after) == 0 ? NULL : state->after;
    } else if (state->count == state->room) {
        state->has_more = true;
    } else {
        lm_overflow_add_text(&state->body, state->count++ ? "," : "");
        lm_overflow_add_text(&state->body, line + 1);
        if (state->count == state->room) {
            name_result(&state->last, line + 1);
        }
    }
}

static enum MHD_Result answer_page(lm_request *request)
{
    page state = {.after = request->after.data, .room = request->page_size};
    lm_overflow_add_text(&state.body, "{\"items\":[");
    lm_overflow_each_line(&request->output, add_to_page, &state);
    lm_buffer end = {0};
    lm_json_end_list(&end);
    lm_json_write_text(&end, "next", state.has_more ? state.last.data : NULL);
    lm_json_end_object(&end);
    lm_overflow_add(&state.body, end.data, end.size);
    lm_buffer_free(&end);
    lm_buffer_free(&state.last);
    if (!state.after) {
        return lm_respond(request, MHD_HTTP_OK, JSON_TYPE, &state.body);
    }
    lm_overflow_free(&state.body);
    lm_overflow_free(&request->output);
    lm_error_set(&request->outcome.error, LM_NOT_FOUND, "%.80s is not in the list; start it again",
                 state.after);
    return lm_respond_problem(request, NULL);
}

static void add_file_lines(lm_overflow *body, const char *path)
{
    FILE *file = fopen(path, "rbe");
    char chunk[FILE_CHUNK];
    lm_buffer line = {0};
    for (size_t size = sizeof chunk; file && size == sizeof chunk;) {
        size = fread(chunk, 1, sizeof chunk, file);
        lm_buffer_truncate(&line, 0);
        lm_json_begin_object(&line, NULL);
        lm_json_write_text(&line, "file", strrchr(path, '/') + 1);
        lm_json_write_raw(&line, "data", "\"");
        lm_base64_add(&line, chunk, size);
        lm_buffer_add_text(&line, "\"}\n");
        lm_overflow_add(body, line.data, line.size);
    }
    body->failed = body->failed || !file || ferror(file) || line.failed;
    lm_buffer_free(&line);
    if (file) {
        fclose(file);
    }
}

static void add_download(lm_overflow *body, const char *path)
{
    DIR *folder = opendir(path);
    if (!folder) {
        add_file_lines(body, path);
        return;
    }
    for (const struct dirent *entry; (entry = readdir(folder));) {
        char inner[PATH_MAX];
        snprintf(inner, sizeof inner, "%s/%s", path, entry->d_name);
        if (*entry->d_name != '.') {
            add_file_lines(body, inner);
        }
    }
    closedir(folder);
}

static void add_event(void *context, const char *line)
{
    lm_overflow_add_text(context, *line == 'R' ? "{\"result\":" : "{\"failure\":");
    lm_overflow_add_text(context, line + 1);
    lm_overflow_add_text(context, "}\n");
}

static enum MHD_Result answer_command(lm_request *request)
{
    lm_overflow body = {0};
    if (request->download_path.size > 0) {
        add_download(&body, request->download_path.data);
    }
    lm_overflow_each_line(&request->output, add_event, &body);
    lm_overflow_add_text(&body, "{\"done\":true}\n");
    return lm_respond(request, MHD_HTTP_OK, "application/x-ndjson", &body);
}

enum MHD_Result lm_request_answer(lm_request *request)
{
    if (lm_overflow_finish(&request->output, &request->outcome.error) != LM_OK) {
        lm_overflow_free(&request->output);
    }
    if (request->outcome.error.code != LM_OK) {
        return lm_respond_problem(request, NULL);
    }
    switch (request->route->shape) {
    case LM_MANY:
        return answer_many(request);
    case LM_PAGED:
        return answer_page(request);
    case LM_FILE:
        return lm_respond_file(request, request->download_path.data);
    case LM_COMMAND:
        return answer_command(request);
    default:
        return answer_one(request);
    }
}
