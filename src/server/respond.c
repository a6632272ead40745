/* Sending an answer, with the headers that every answer has. */
#include <fcntl.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/json_writer.h"
#include "server/request.h"

static const char *const fixed_headers[][2] = {
    {"Content-Security-Policy",
     "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
     "img-src 'self' blob:; media-src blob:; worker-src 'self'; base-uri 'none'; "
     "form-action 'none'; frame-ancestors 'none'"},
    {"X-Content-Type-Options", "nosniff"},
    {"Referrer-Policy", "no-referrer"},
    {"Cache-Control", "no-store"},
};

const char *lm_media_type(const char *name)
{
    static const char *const types[][2] = {
        {"html", "text/html; charset=utf-8"},
        {"css", "text/css; charset=utf-8"},
        {"js", "text/javascript; charset=utf-8"},
        {"csv", "text/csv; charset=utf-8"},
        {"zpl", "text/plain; charset=utf-8"},
        {"svg", "image/svg+xml"},
        {"png", "image/png"},
        {"pdf", "application/pdf"},
        {"json", "application/json"},
        {"jsonld", "application/ld+json"},
        {"xlsx", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"},
    };
    const char *dot = strrchr(name, '.');
    for (size_t i = 0; i < LM_COUNT(types); i++) {
        if (strcasecmp(types[i][0], dot ? dot + 1 : name) == 0) {
            return types[i][1];
        }
    }
    return "application/octet-stream";
}

static enum MHD_Result send_response(lm_request *request, unsigned status, const char *type,
                                     struct MHD_Response *response)
{
    if (!response) {
        return MHD_NO;
    }
    for (size_t i = 0; i < LM_COUNT(fixed_headers); i++) {
        MHD_add_response_header(response, fixed_headers[i][0], fixed_headers[i][1]);
    }
    MHD_add_response_header(response, MHD_HTTP_HEADER_CONTENT_TYPE, type);
    if (request->outcome.repeated) {
        MHD_add_response_header(response, "Idempotent-Replayed", "true");
    }
    if (status == MHD_HTTP_UNAUTHORIZED) {
        MHD_add_response_header(response, MHD_HTTP_HEADER_WWW_AUTHENTICATE,
                                "Bearer realm=\"lotmark\"");
    } else if (status == MHD_HTTP_METHOD_NOT_ALLOWED) {
        MHD_add_response_header(response, MHD_HTTP_HEADER_ALLOW, lm_buffer_text(&request->methods));
    } else if (request->outcome.retry) {
        MHD_add_response_header(response, MHD_HTTP_HEADER_RETRY_AFTER, "1");
        MHD_add_response_header(response, MHD_HTTP_HEADER_CONNECTION, "close");
    }
    request->status = status;
    lm_overflow_free(&request->output);
    if (!*request->outcome.actor) { /* a stranger who reads slowly must not keep a token's place */
        lm_watch_release(&request->service->watch, request->watched);
    }
    enum MHD_Result result = MHD_queue_response(request->connection, status, response);
    MHD_destroy_response(response);
    return result;
}

/* The response takes the descriptor over. */
static struct MHD_Response *response_from(lm_request *request, int descriptor)
{
    struct stat facts = {0};
    struct MHD_Response *response = NULL;
    if (descriptor >= 0 &&
        (fstat(descriptor, &facts) != 0 ||
         !(response = MHD_create_response_from_fd64(facts.st_size, descriptor)))) {
        close(descriptor);
    }
    lm_watch_note_files(&request->service->watch, request->watched,
                        request->received + (uint64_t)facts.st_size);
    return response;
}

enum MHD_Result lm_respond_text(lm_request *request, unsigned status, const char *type,
                                const char *text, size_t size)
{
    return send_response(
        request, status, type,
        MHD_create_response_from_buffer(size, (void *)text, MHD_RESPMEM_MUST_COPY));
}

enum MHD_Result lm_respond(lm_request *request, unsigned status, const char *type,
                           lm_overflow *body)
{
    enum MHD_Result result = MHD_NO; /* a cut connection, which a client takes as "not known" */
    if (lm_overflow_finish(body, &request->outcome.error) != LM_OK) {
        request->status = MHD_HTTP_INSUFFICIENT_STORAGE;
    } else if (body->file) {
        int descriptor = fcntl(fileno(body->file), F_DUPFD_CLOEXEC, 0);
        result = send_response(request, status, type, response_from(request, descriptor));
    } else {
        result = lm_respond_text(request, status, type, lm_buffer_text(&body->memory),
                                 body->memory.size);
    }
    lm_overflow_free(body);
    return result;
}

/* The name is the service's own: an operation's, and an ending of letters. */
enum MHD_Result lm_respond_file(lm_request *request, const char *path)
{
    struct MHD_Response *response = response_from(request, open(path, O_RDONLY | O_CLOEXEC));
    lm_buffer disposition = {0};
    lm_buffer_printf(&disposition, "attachment; filename=\"%s\"", strrchr(path, '/') + 1);
    if (response) {
        MHD_add_response_header(response, "Content-Disposition", lm_buffer_text(&disposition));
    }
    lm_buffer_free(&disposition);
    return send_response(request, MHD_HTTP_OK, lm_media_type(path), response);
}

typedef struct list_writer {
    lm_overflow *body;
    char kind;
    bool any;
} list_writer;

static void add_if_of_kind(void *context, const char *line)
{
    list_writer *writer = context;
    if (*line == writer->kind) {
        lm_overflow_add_text(writer->body, writer->any ? "," : "");
        lm_overflow_add_text(writer->body, line + 1);
        writer->any = true;
    }
}

void lm_respond_add_list(lm_overflow *body, lm_overflow *output, char kind)
{
    lm_overflow_add_text(body, "[");
    lm_overflow_each_line(output, add_if_of_kind, &(list_writer){body, kind, false});
    lm_overflow_add_text(body, "]");
}

static unsigned status_of(lm_status code)
{
    static const unsigned statuses[] = {
        [LM_INVALID] = MHD_HTTP_UNPROCESSABLE_CONTENT,
        [LM_NOT_FOUND] = MHD_HTTP_NOT_FOUND,
        [LM_REFUSED] = MHD_HTTP_CONFLICT,
        [LM_AMBIGUOUS] = MHD_HTTP_CONFLICT,
        [LM_LIMIT] = MHD_HTTP_CONTENT_TOO_LARGE,
        [LM_USAGE] = MHD_HTTP_BAD_REQUEST,
        [LM_UNREACHABLE] = MHD_HTTP_SERVICE_UNAVAILABLE,
        [LM_NO_MEMORY] = MHD_HTTP_SERVICE_UNAVAILABLE,
        [LM_INTERNAL] = MHD_HTTP_INTERNAL_SERVER_ERROR,
        [LM_FORBIDDEN] = MHD_HTTP_FORBIDDEN,
    };
    return statuses[code];
}

/* RFC 9457, with the members that the program's own errors have. */
enum MHD_Result lm_respond_problem(lm_request *request, const char *extra)
{
    lm_error error = request->outcome.error;
    unsigned status = request->status ? request->status : status_of(error.code);
    if (status == MHD_HTTP_FORBIDDEN && !*request->outcome.actor) {
        status = MHD_HTTP_UNAUTHORIZED;
    }
    if (!*request->outcome.actor && status >= MHD_HTTP_INTERNAL_SERVER_ERROR &&
        strstr(error.message, "database")) {
        /* Where the database is, and why it is away, are for the log and for those with a token. */
        lm_error_set(&error, error.code, "the service cannot reach its database");
    }
    lm_overflow body = {0};
    lm_buffer *json = &body.memory;
    lm_json_begin_object(json, NULL);
    lm_json_write_text(json, "type", "about:blank");
    lm_json_write_text(json, "title", MHD_get_reason_phrase_for(status));
    lm_json_write_integer(json, "status", status);
    lm_json_write_text(json, "detail", error.message);
    lm_json_write_error(json, &error);
    lm_json_write_boolean(json, "retry", request->outcome.retry);
    if (extra && *extra) {
        lm_json_write_raw(json, NULL, extra);
    } else if (request->output.file || request->output.memory.size > 0) {
        lm_overflow_add_text(&body, ",\"results\":");
        lm_respond_add_list(&body, &request->output, 'R');
        lm_overflow_add_text(&body, ",\"failures\":");
        lm_respond_add_list(&body, &request->output, 'F');
    }
    lm_overflow_add_text(&body, "}\n");
    return lm_respond(request, status, "application/problem+json", &body);
}
