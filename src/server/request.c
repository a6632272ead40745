/* Receiving a request: finding its route, and taking its body within the limits. */
#include "server/request.h"

#include <netdb.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/clock.h"
#include "base/file.h"
#include "base/json_writer.h"
#include "base/utf8.h"
#include "server/limits.h"

enum {
    /* A body this small is read before any refusal, so that the connection can be kept. */
    SMALL_BODY = 64 << 10,
    FILENAME_LIMIT = 200,
    LOGGED_LINE_LIMIT = 200,
    VALUE_OVERHEAD = 64, /* what libmicrohttpd keeps for each header, cookie and argument */
};

static lm_watched *watched_of(struct MHD_Connection *connection)
{
    return MHD_get_connection_info(connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
}

void lm_on_connection(void *context, struct MHD_Connection *connection, void **watched,
                      enum MHD_ConnectionNotificationCode what)
{
    lm_service *service = context;
    if (what == MHD_CONNECTION_NOTIFY_STARTED) {
        int socket =
            MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
        *watched = lm_watch_add(&service->watch, socket);
    } else {
        lm_watch_remove(&service->watch, *watched);
    }
}

void *lm_on_request_line(void *context, const char *uri, struct MHD_Connection *connection)
{
    (void)uri;
    lm_service *service = context;
    lm_watch_allow(&service->watch, watched_of(connection), LM_REQUEST_SECONDS, true);
    return NULL;
}

const char *lm_request_header(const lm_request *request, const char *name)
{
    return MHD_lookup_connection_value(request->connection, MHD_HEADER_KIND, name);
}

void lm_request_peer(lm_buffer *out, const lm_request *request)
{
    const struct sockaddr *address =
        MHD_get_connection_info(request->connection, MHD_CONNECTION_INFO_CLIENT_ADDRESS)
            ->client_addr;
    socklen_t size =
        address->sa_family == AF_INET6 ? sizeof(struct sockaddr_in6) : sizeof(struct sockaddr_in);
    char host[NI_MAXHOST] = "unknown";
    getnameinfo(address, size, host, sizeof host, NULL, 0, NI_NUMERICHOST);
    lm_buffer_add_text(out, host);
}

lm_status lm_request_path(lm_buffer *out, lm_request *request, const char *name, lm_error *error)
{
    lm_status status = *request->folder ? LM_OK : lm_make_temporary_folder(request->folder, error);
    lm_buffer_printf(out, "%s/%s", request->folder, name);
    return status == LM_OK ? lm_buffer_status(out, error) : status;
}

static void find_route(lm_request *request, const char *method, const char *path)
{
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
        lm_error_set(&request->error, LM_USAGE, "%.200s does not take %.20s", path, method);
        lm_error_hint(&request->error, "it takes %s", allowed->data);
        request->status = MHD_HTTP_METHOD_NOT_ALLOWED;
    } else if (!request->operation) {
        lm_error_set(&request->error, LM_NOT_FOUND, "there is no route %.200s", path);
        lm_error_hint(&request->error, "/openapi.json describes the routes");
    }
}

static bool has_type(const lm_request *request, const char *wanted)
{
    const char *type = lm_request_header(request, MHD_HTTP_HEADER_CONTENT_TYPE);
    return type && strncasecmp(type, wanted, strlen(wanted)) == 0;
}

/* A file is the body of a route that takes one, unless the request says that it sends JSON. */
static bool brings_a_file(const lm_request *request)
{
    return request->route && request->operation && strcmp(request->route->method, "GET") != 0 &&
           lm_parameter_flagged(request->operation, LM_UPLOAD) &&
           !has_type(request, "application/json");
}

static size_t body_limit(const lm_request *request)
{
    return brings_a_file(request) ? LM_UPLOAD_LIMIT : LM_JSON_BODY_LIMIT;
}

static void refuse_size(lm_request *request)
{
    lm_error_set(&request->error, LM_LIMIT, "the body is larger than the limit of %zu MiB",
                 body_limit(request) >> 20);
}

/* The name only shows in messages and in the history. It cannot lead out of the folder. */
static lm_status open_upload(lm_request *request, lm_error *error)
{
    lm_buffer name = {0};
    lm_request_query(&name, request, "filename");
    const char *text = lm_buffer_text(&name);
    bool usable = name.size > 0 && name.size <= FILENAME_LIMIT && *text != '.' &&
                  !strchr(text, '/') && lm_utf8_valid(text, name.size);
    lm_status status =
        lm_request_path(&request->upload_path, request, usable ? text : "upload", error);
    lm_buffer_free(&name);
    if (status == LM_OK && !(request->upload = fopen(request->upload_path.data, "wbxe"))) {
        return lm_fail_system(error, "store", "the upload");
    }
    return status;
}

static void take_bytes(lm_request *request, const char *bytes, size_t size)
{
    request->received += size;
    if (request->error.code == LM_OK && request->received > body_limit(request)) {
        refuse_size(request);
    }
    if (request->error.code != LM_OK) {
        return;
    }
    if (!brings_a_file(request)) {
        lm_buffer_add(&request->body, bytes, size);
    } else if ((request->upload || open_upload(request, &request->error) == LM_OK) &&
               fwrite(bytes, 1, size, request->upload) != size) {
        lm_error_system(&request->error, "store", "the upload");
    }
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

/* Returns false when the request is to be refused now, with its body unread. */
static bool admit(lm_request *request, const char *method, const char *path)
{
    if (lm_watched_is_surplus(watched_of(request->connection)) || request->service->stopping) {
        lm_error_set(&request->error, LM_UNREACHABLE,
                     request->service->stopping ? "the service is stopping"
                                                : "the service has its limit of %d connections",
                     LM_CONNECTIONS_LIMIT);
        request->retry = true;
    } else if (!leaves_room_to_answer(request->connection)) {
        lm_error_set(&request->error, LM_LIMIT, "the URL and headers are past the limit of %d KiB",
                     LM_HEADERS_LIMIT >> 10);
        lm_error_hint(&request->error, "send the arguments as a JSON body");
        request->status = MHD_HTTP_REQUEST_HEADER_FIELDS_TOO_LARGE;
    } else if (has_type(request, "multipart/")) {
        lm_error_set(&request->error, LM_USAGE,
                     "the body is a multipart form, which no route takes");
        lm_error_hint(&request->error, "send the file itself, as curl's --data-binary @FILE does");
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
    if (request->error.code == LM_OK && size > body_limit(request)) {
        refuse_size(request);
    } else if (request->error.code == LM_OK) {
        lm_request_authenticate(request);
    }
    return request->error.code == LM_OK;
}

static lm_request *begin(lm_service *service, struct MHD_Connection *connection, const char *method,
                         const char *path)
{
    lm_request *request = calloc(1, sizeof *request);
    if (request) {
        service->active++;
        request->service = service;
        request->connection = connection;
        request->started = lm_clock_now();
        lm_buffer_printf(&request->line, "%.20s %.*s", method, LOGGED_LINE_LIMIT, path);
    }
    return request;
}

static enum MHD_Result conclude(lm_request *request, const char *method, const char *path)
{
    bool is_empty_file =
        request->received == 0 && brings_a_file(request) &&
        MHD_lookup_connection_value(request->connection, MHD_GET_ARGUMENT_KIND, "filename");
    if (is_empty_file && request->error.code == LM_OK) {
        open_upload(request, &request->error);
    }
    if (request->upload && fclose(request->upload) != 0 && request->error.code == LM_OK) {
        lm_error_system(&request->error, "store", "the upload");
    }
    request->upload = NULL;
    if (request->error.code == LM_OK && !request->route) {
        return lm_request_answer_public(request, method, path);
    }
    if (request->error.code == LM_OK) {
        lm_request_execute(request);
    }
    return lm_request_answer(request);
}

enum MHD_Result lm_on_request(void *context, struct MHD_Connection *connection, const char *path,
                              const char *method, const char *version, const char *bytes,
                              size_t *size, void **state)
{
    (void)version;
    lm_service *service = context;
    lm_watched *watched = watched_of(connection);
    lm_request *request = *state;
    if (!request) {
        if (!(request = *state = begin(service, connection, method, path))) {
            return MHD_NO;
        }
        lm_watch_allow(&service->watch, watched, 0, false);
        if (!admit(request, method, path)) {
            return lm_respond_problem(request, NULL);
        }
        lm_watch_allow(&service->watch, watched, LM_REQUEST_SECONDS, true);
        return MHD_YES;
    }
    if (*size > 0) {
        take_bytes(request, bytes, *size);
        *size = 0;
        double earned = request->started + LM_REQUEST_SECONDS - lm_clock_now() +
                        (double)request->received / LM_SLOWEST_BYTES_A_SECOND;
        if (request->error.code == LM_OK && earned > 0) {
            lm_watch_allow(&service->watch, watched, earned, true);
        }
        return MHD_YES;
    }
    lm_watch_allow(&service->watch, watched, 0, false);
    return conclude(request, method, path);
}

static void log_request(const lm_request *request, double seconds)
{
    lm_buffer peer = {0};
    lm_buffer json = {0};
    lm_request_peer(&peer, request);
    lm_json_begin_object(&json, NULL);
    lm_json_write_text(&json, "kind", "request");
    lm_json_write_text(&json, "request", request->line.data);
    lm_json_write_integer(&json, "status", request->status);
    lm_json_write_integer(&json, "microseconds", (long long)(seconds * 1e6));
    lm_json_write_text(&json, "peer", peer.data);
    lm_json_write_text(&json, "by", request->actor.data);
    if (request->status >= MHD_HTTP_INTERNAL_SERVER_ERROR) {
        lm_json_write_text(&json, "message", request->error.message);
    }
    lm_json_end_object(&json);
    if (!json.failed) {
        lm_log_add(request->service->log, json.data);
    }
    lm_buffer_free(&json);
    lm_buffer_free(&peer);
}

void lm_on_completed(void *context, struct MHD_Connection *connection, void **state,
                     enum MHD_RequestTerminationCode how)
{
    (void)how;
    lm_service *service = context;
    lm_request *request = *state;
    lm_watch_allow(&service->watch, watched_of(connection), LM_IDLE_SECONDS, false);
    if (!request) {
        return;
    }
    double seconds = lm_clock_now() - request->started;
    lm_metrics_count(service->metrics, request->route, request->status, seconds);
    log_request(request, seconds);

    if (request->upload) {
        fclose(request->upload);
    }
    if (*request->folder) {
        lm_remove_tree(request->folder);
    }
    lm_buffer *buffers[] = {
        &request->line,        &request->segment,  &request->actor,         &request->body,
        &request->upload_path, &request->encoding, &request->download_path, &request->after,
        &request->methods,     &request->key};
    for (size_t i = 0; i < LM_COUNT(buffers); i++) {
        lm_buffer_free(buffers[i]);
    }
    lm_overflow_free(&request->output);
    json_decref(request->arguments);
    free(request);
    *state = NULL;
    service->active--;
}
