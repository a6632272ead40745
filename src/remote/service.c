#include "remote/service.h"

#include <stdlib.h>
#include <string.h>

#include "base/json_file.h"
#include "remote/url.h"

enum {
    HEADERS_LIMIT = 4,
    LINE_LIMIT = 256 << 20,
};

typedef struct reading {
    const lm_service_command *command;
    lm_buffer partial; /* the line that has not ended yet */
    bool done;
    lm_status status;
    lm_error *error;
} reading;

static lm_status take_line(reading *state, const char *text, size_t size)
{
    json_t *line = json_loadb(text, size, JSON_ALLOW_NUL, NULL);
    lm_status status = LM_OK;
    if (!json_is_object(line)) {
        status = lm_fail(state->error, LM_UNREACHABLE,
                         "%s does not answer as a Lotmark service does", state->command->server);
    } else if (json_object_get(line, "done")) {
        state->done = true;
    } else {
        status = state->command->take(state->command->context, line, state->error);
    }
    json_decref(line);
    return status;
}

static bool receive(void *context, const char *bytes, size_t size)
{
    reading *state = context;
    for (const char *end; state->status == LM_OK && (end = memchr(bytes, '\n', size));) {
        lm_buffer_add(&state->partial, bytes, (size_t)(end - bytes));
        state->status = take_line(state, lm_buffer_text(&state->partial), state->partial.size);
        lm_buffer_truncate(&state->partial, 0);
        size -= (size_t)(end + 1 - bytes);
        bytes = end + 1;
    }
    lm_buffer_add(&state->partial, bytes, size);
    return state->status == LM_OK && !state->partial.failed && state->partial.size < LINE_LIMIT;
}

/* A command that failed may have had results and failures first. They come in the problem. */
static lm_status take_problem(const lm_service_command *command, const lm_http_answer *answer,
                              bool *answered, lm_error *error)
{
    json_t *problem =
        json_loadb(lm_buffer_text(&answer->body), answer->body.size, JSON_ALLOW_NUL, NULL);
    if (!json_object_get(problem, "code")) {
        json_decref(problem);
        return lm_fail(error, LM_UNREACHABLE, "%s answered with the HTTP status %ld",
                       command->server, answer->status);
    }
    static const char *const kinds[][2] = {{"results", "result"}, {"failures", "failure"}};
    for (size_t kind = 0; kind < LM_COUNT(kinds); kind++) {
        const json_t *list = json_object_get(problem, kinds[kind][0]);
        for (size_t i = 0; i < json_array_size(list); i++) {
            json_t *line = json_pack("{sO}", kinds[kind][1], json_array_get(list, i));
            command->take(command->context, line, error);
            json_decref(line);
        }
    }
    *answered = !json_is_true(json_object_get(problem, "retry"));
    lm_status status = lm_json_read_error(problem, error);
    json_decref(problem);
    return status;
}

static void add_query(lm_buffer *url, const char *name, const char *value)
{
    if (value) {
        lm_buffer_printf(url, "%c%s=", strchr(lm_buffer_text(url), '?') ? '&' : '?', name);
        lm_url_add_escaped(url, value);
    }
}

static void make_url(lm_buffer *url, const lm_service_command *command, const char *arguments)
{
    size_t length = strlen(command->server);
    lm_buffer_add(url, command->server, length - (length && command->server[length - 1] == '/'));
    lm_buffer_add_text(url, "/v1/commands/");
    for (const char *at = command->name; *at; at++) {
        lm_buffer_add_char(url, (char)(*at == ' ' ? '.' : *at));
    }
    add_query(url, "download", command->download);
    if (command->upload) {
        add_query(url, "filename", command->filename);
        add_query(url, "arguments", arguments);
    }
}

static void make_headers(lm_buffer lines[HEADERS_LIMIT], const lm_service_command *command)
{
    lm_buffer_printf(&lines[0], "Authorization: Bearer %s", command->token);
    lm_buffer_printf(&lines[1], "Content-Type: application/%s",
                     command->upload ? "octet-stream" : "json");
    lm_buffer_add_text(&lines[2], "Lotmark-Station: ");
    lm_url_add_escaped(&lines[2], command->station);
    if (command->key) {
        lm_buffer_printf(&lines[3], "Idempotency-Key: %s", command->key);
    }
}

lm_status lm_service_check_url(const char *server, lm_error *error)
{
    lm_error cause;
    if (lm_url_check(server, &cause) == LM_OK) {
        return LM_OK;
    }
    return lm_fail_hint(error, LM_USAGE, "write it as https://HOST:PORT",
                        "--server or LOTMARK_SERVER: %s", cause.message);
}

lm_status lm_service_send(lm_http *http, const lm_service_command *command, bool *answered,
                          lm_error *error)
{
    *answered = false;
    char *arguments = json_dumps(command->arguments, JSON_COMPACT);
    if (!arguments) {
        *answered = true;
        return lm_fail(error, LM_INVALID, "an argument is not UTF-8 text");
    }
    lm_buffer url = {0};
    lm_buffer lines[HEADERS_LIMIT] = {{0}};
    make_url(&url, command, arguments);
    make_headers(lines, command);
    const char *const headers[] = {lines[0].data, lines[1].data, lines[2].data, lines[3].data,
                                   NULL};

    reading state = {.command = command, .error = error};
    lm_http_request request = {url.data, headers, arguments, command->upload, command->timeout_ms,
                               receive,  &state};
    lm_http_answer answer = {0};
    lm_error cause;
    lm_status status = lm_http_send(http, &request, &answer, &cause);
    if (state.status != LM_OK) {
        status = state.status;
    } else if (status != LM_OK) {
        lm_error_set(error, status, "cannot reach the service at %s: %s", command->server,
                     cause.message);
    } else if (answer.status / 100 != 2) {
        status = take_problem(command, &answer, answered, error);
    } else if (!(*answered = state.done)) {
        status = lm_fail(error, LM_UNREACHABLE, "the answer from %s was cut off", command->server);
    }
    lm_http_answer_free(&answer);
    lm_buffer_free(&state.partial);
    for (size_t i = 0; i < HEADERS_LIMIT; i++) {
        lm_buffer_free(&lines[i]);
    }
    lm_buffer_free(&url);
    free(arguments);
    return status;
}
