/* Whether a request is taken at all: the limits on its size, and on what its token has under way.
 */
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/hash.h"
#include "server/limits.h"
#include "server/request.h"

#define BEARER "Bearer "

enum {
    /* A body this small is read before any refusal, so that the connection can be kept. */
    SMALL_BODY = 64 << 10,
    VALUE_OVERHEAD = 64, /* what libmicrohttpd keeps for each header, cookie and argument */
};

static bool has_type(const lm_request *request, const char *wanted)
{
    const char *type = lm_request_header(request, MHD_HTTP_HEADER_CONTENT_TYPE);
    return type && strncasecmp(type, wanted, strlen(wanted)) == 0;
}

bool lm_request_brings_a_file(const lm_request *request)
{
    return request->route && request->operation && strcmp(request->route->method, "GET") != 0 &&
           lm_parameter_flagged(request->operation, LM_UPLOAD) &&
           !has_type(request, "application/json");
}

static void refuse_for_now(lm_request *request, const char *what)
{
    lm_error *error = &request->outcome.error;
    lm_error_set(error, LM_UNREACHABLE, "this token has its share of %s; try again", what);
    lm_error_hint(error, "send fewer at once, or give each program a token of its own");
    request->status = MHD_HTTP_TOO_MANY_REQUESTS;
    request->outcome.retry = true;
}

bool lm_request_keep_files(lm_request *request, uint64_t bytes)
{
    lm_watch *watch = &request->service->watch;
    if (lm_watch_note_files(watch, request->watched, bytes) + bytes <= LM_TOKEN_FILES_LIMIT) {
        return true;
    }
    lm_watch_note_files(watch, request->watched, 0);
    refuse_for_now(request, "uploads and of answers that it has not read");
    return false;
}

bool lm_request_check_size(lm_request *request, uint64_t size)
{
    size_t limit = lm_request_brings_a_file(request) ? LM_UPLOAD_LIMIT : LM_JSON_BODY_LIMIT;
    if (size > limit) {
        lm_error_set(&request->outcome.error, LM_LIMIT,
                     "the body is larger than the limit of %zu MiB", limit >> 20);
        return false;
    }
    if (size <= SMALL_BODY || size <= request->expected) {
        return true;
    }
    request->expected = size;
    return !lm_request_brings_a_file(request) || lm_request_keep_files(request, size);
}

/*
 * libmicrohttpd builds the answer's headers in what the request's have left of one block. With too
 * little left, a request would be carried out and never answered.
 */
static bool leaves_room_to_answer(struct MHD_Connection *connection)
{
    const char *cookies =
        MHD_lookup_connection_value(connection, MHD_HEADER_KIND, MHD_HTTP_HEADER_COOKIE);
    size_t size =
        MHD_get_connection_info(connection, MHD_CONNECTION_INFO_REQUEST_HEADER_SIZE)->header_size;
    size += cookies ? strlen(cookies) : 0; /* it parses a copy */
    int values = MHD_get_connection_values(
        connection, MHD_HEADER_KIND | MHD_COOKIE_KIND | MHD_GET_ARGUMENT_KIND, NULL, NULL);
    return size + (size_t)values * VALUE_OVERHEAD <= LM_HEADERS_LIMIT;
}

static void find_route(lm_request *request, const char *method, const char *path)
{
    lm_error *error = &request->outcome.error;
    lm_buffer *allowed = &request->methods;
    for (const lm_route *route = lm_routes; route->path && !request->route; route++) {
        if (lm_route_matches(route, path, &request->segment)) {
            request->route = strcmp(route->method, method) == 0 ? route : NULL;
            lm_buffer_join(allowed, ", ", route->method);
        }
    }
    if (request->route) {
        request->operation = request->route->operation
                                 ? request->route->operation
                                 : lm_command_named(lm_buffer_text(&request->segment));
    }
    if (!request->route && allowed->size > 0) {
        lm_error_set(error, LM_USAGE, "%.200s does not take %.20s", path, method);
        lm_error_hint(error, "it takes %s", allowed->data);
        request->status = MHD_HTTP_METHOD_NOT_ALLOWED;
    } else if (!request->operation) {
        lm_error_set(error, LM_NOT_FOUND, "there is no route %.200s", path);
        lm_error_hint(error, "/openapi.json describes the routes");
    }
}

static void read_token(lm_request *request)
{
    const char *header = lm_request_header(request, MHD_HTTP_HEADER_AUTHORIZATION);
    if (header && strncasecmp(header, BEARER, strlen(BEARER)) == 0) {
        request->token = header + strlen(BEARER) + strspn(header + strlen(BEARER), " ");
        request->sender = lm_hash(LM_HASH_START, request->token, strlen(request->token)) | 1;
    }
}

bool lm_request_take_place(lm_request *request)
{
    if (!request->token || lm_watch_admit(&request->service->watch, request->watched,
                                          request->sender, lm_request_lane(request))) {
        return true;
    }
    refuse_for_now(request, "the service's connections");
    return false;
}

bool lm_request_admit(lm_request *request, const char *method, const char *path)
{
    lm_error *error = &request->outcome.error;
    read_token(request);
    if (request->service->stopping) {
        lm_error_set(error, LM_UNREACHABLE, "the service is stopping");
        request->outcome.retry = true;
    } else if (!leaves_room_to_answer(request->connection)) {
        lm_error_set(error, LM_LIMIT, "the URL and headers are past the limit of %d KiB",
                     LM_HEADERS_LIMIT >> 10);
        lm_error_hint(error, "send the arguments as a JSON body");
        request->status = MHD_HTTP_REQUEST_HEADER_FIELDS_TOO_LARGE;
    } else if (has_type(request, "multipart/")) {
        lm_error_set(error, LM_USAGE, "the body is a multipart form, which no route takes");
        lm_error_hint(error, "send the file itself, as curl's --data-binary @FILE does");
        request->status = MHD_HTTP_UNSUPPORTED_MEDIA_TYPE;
    } else if (strncmp(path, "/v1/", strlen("/v1/")) == 0) {
        find_route(request, method, path);
    }
    const char *length = lm_request_header(request, MHD_HTTP_HEADER_CONTENT_LENGTH);
    bool unmeasured = lm_request_header(request, MHD_HTTP_HEADER_TRANSFER_ENCODING) != NULL;
    unsigned long long size = length ? strtoull(length, NULL, 10) : 0;
    if (!unmeasured && size <= SMALL_BODY) {
        return true;
    }
    return error->code == LM_OK && lm_request_take_place(request) &&
           lm_request_check_size(request, size) && lm_request_authenticate(request) == LM_OK;
}
