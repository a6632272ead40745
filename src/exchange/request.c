#include "exchange/request.h"

#include <ctype.h>
#include <stdarg.h>
#include <string.h>
#include <strings.h>

#include "base/json_file.h"
#include "base/utf8.h"

#define NAME_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_"

enum {
    CREDENTIALS_LIMIT = 8,
    HEADERS_LIMIT = CREDENTIALS_LIMIT + 8,
    MILLISECONDS = 1000,
};

void lm_rebuff_set(lm_rebuff *why, const char *code, const char *format, ...)
{
    snprintf(why->code, sizeof why->code, "%s", code);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(why->message, sizeof why->message, format, arguments);
    va_end(arguments);
    lm_utf8_repair(why->message);
}

/* Whether `text` holds the last word of any line, as the token is of "Authorization: Bearer T". */
static bool repeats_credential(const char *text, const char *headers)
{
    for (const char *end; headers && (end = strchr(headers, '\n')); headers = end + 1) {
        const char *word = (const char *)memrchr(headers, ' ', end - headers) + 1;
        if (memmem(text, strlen(text), word, end - word)) {
            return true;
        }
    }
    return false;
}

static bool repeats_query(const char *text, const char *url)
{
    const char *query = strchr(url, '?');
    return query && query[1] && strstr(text, query + 1);
}

void lm_rebuff_add_problem(lm_rebuff *why, const lm_receiver *to, const json_t *problem)
{
    const char *said = lm_json_text(problem, "detail", lm_json_text(problem, "title", NULL));
    if (!said || repeats_credential(said, to->headers) || repeats_query(said, to->url)) {
        return;
    }
    size_t length = strlen(why->message);
    snprintf(why->message + length, sizeof why->message - length, ": %s", said);
    for (char *at = why->message; *at; at++) {
        *at = iscntrl((unsigned char)*at) ? ' ' : *at;
    }
    lm_utf8_repair(why->message);
}

static void explain_status(lm_rebuff *why, const lm_receiver *to, const lm_http_answer *answer)
{
    char code[sizeof why->code];
    snprintf(code, sizeof code, "http_%ld", answer->status);
    lm_rebuff_set(why, code, "the receiver answered %ld%s", answer->status,
                  answer->status / 100 == 3 ? ", and redirects are not followed" : "");
    why->retry_after = answer->retry_after;
    json_t *problem = json_loads(lm_buffer_text(&answer->body), 0, NULL);
    lm_rebuff_add_problem(why, to, problem);
    json_decref(problem);
}

/* The status of a POST says all, and a long page behind it must not make it fail for ever. */
static bool ignore_body(void *context, const char *bytes, size_t size)
{
    (void)context;
    (void)bytes;
    (void)size;
    return true;
}

bool lm_receiver_ask(lm_http_answer *answer, const lm_receiver *to, const char *url,
                     const char *headers, const char *body, lm_rebuff *why)
{
    lm_buffer lines = {0};
    lm_buffer_printf(&lines, "%s%s%s", body ? "Content-Type: application/json\nExpect:\n" : "",
                     headers, to->headers ? to->headers : "");
    const char *list[HEADERS_LIMIT + 1] = {0};
    char *rest = lines.data;
    for (size_t i = 0; i < HEADERS_LIMIT && rest && *rest; i++) {
        list[i] = strsep(&rest, "\n");
    }
    lm_http_request request = {.url = url,
                               .headers = list,
                               .body = body,
                               .timeout_ms = to->timeout_seconds * MILLISECONDS,
                               .receive = body ? ignore_body : NULL};
    lm_error error;
    lm_status status = lm_buffer_status(&lines, &error);
    if (status == LM_OK) {
        status = lm_http_send(to->http, &request, answer, &error);
    }
    lm_buffer_free(&lines);
    why->status = answer->status;
    /* A refusal stands though it was cut off, as when a receiver hangs up on a document. */
    if (answer->status / 100 > 2) {
        explain_status(why, to, answer);
    } else if (status != LM_OK || answer->status / 100 != 2) {
        lm_rebuff_set(why, "unreachable", "%s", status ? error.message : "no final answer came");
    }
    return status == LM_OK && answer->status / 100 == 2;
}

static bool is_reserved(const char *line)
{
    static const char *const starts[] = {
        "content-", "webhook-", "host:", "transfer-encoding:", "connection:", "expect:",
    };
    for (size_t i = 0; i < LM_COUNT(starts); i++) {
        if (strncasecmp(line, starts[i], strlen(starts[i])) == 0) {
            return true;
        }
    }
    return false;
}

static lm_status add_credential(lm_buffer *headers, const char *line, size_t size, lm_error *error)
{
    size_t name_size = strspn(line, NAME_CHARACTERS);
    bool good = name_size > 0 && name_size + 1 < size && line[name_size] == ':';
    for (size_t i = 0; good && i < size; i++) {
        good = line[i] >= ' ' && line[i] <= '~';
    }
    if (!good) {
        return lm_fail_hint(error, LM_INVALID, "such as Authorization: Bearer TOKEN",
                            "credentials are lines of NAME: VALUE, in printable ASCII");
    }
    if (is_reserved(line)) {
        return lm_fail(error, LM_INVALID, "Lotmark sets the header %.*s itself", (int)name_size,
                       line);
    }
    size_t start = name_size + 1 + strspn(line + name_size + 1, " ");
    lm_buffer_printf(headers, "%.*s: %.*s\n", (int)name_size, line, (int)(size - start),
                     line + start);
    return lm_buffer_status(headers, error);
}

lm_status lm_credentials_add(lm_buffer *headers, const char *lines, lm_error *error)
{
    lm_status status = LM_OK;
    for (size_t count = 1; status == LM_OK && *(lines += strspn(lines, " \t\r\n")); count++) {
        size_t size = strcspn(lines, "\r\n");
        while (isblank((unsigned char)lines[size - 1])) {
            size--;
        }
        status = count <= CREDENTIALS_LIMIT
                     ? add_credential(headers, lines, size, error)
                     : lm_fail(error, LM_LIMIT, "the limit is %d headers", CREDENTIALS_LIMIT);
        lines += size;
    }
    return status;
}
