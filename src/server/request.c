/* Receiving a request: its connection, its body, and what is left to do after the answer. */
#include "server/request.h"

#include <netdb.h>
#include <stdlib.h>
#include <string.h>

#include "base/clock.h"
#include "base/file.h"
#include "base/hash.h"
#include "base/json_writer.h"
#include "base/utf8.h"
#include "server/limits.h"

enum {
    FILENAME_LIMIT = 200,
    LOGGED_LINE_LIMIT = 200,
};

static lm_watched *watched_of(struct MHD_Connection *connection)
{
    return MHD_get_connection_info(connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
}

/* Returns `out`. */
static const char *name_host(char out[NI_MAXHOST], struct MHD_Connection *connection)
{
    const struct sockaddr *address =
        MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CLIENT_ADDRESS)->client_addr;
    socklen_t size =
        address->sa_family == AF_INET6 ? sizeof(struct sockaddr_in6) : sizeof(struct sockaddr_in);
    if (getnameinfo(address, size, out, NI_MAXHOST, NULL, 0, NI_NUMERICHOST) != 0) {
        snprintf(out, NI_MAXHOST, "unknown");
    }
    return out;
}

void lm_on_connection(void *context, struct MHD_Connection *connection, void **watched,
                      enum MHD_ConnectionNotificationCode what)
{
    lm_service *service = context;
    if (what == MHD_CONNECTION_NOTIFY_STARTED) {
        int socket =
            MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
        char host[NI_MAXHOST];
        name_host(host, connection);
        *watched =
            lm_watch_add(&service->watch, socket, lm_hash(LM_HASH_START, host, strlen(host)));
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
    char host[NI_MAXHOST];
    lm_buffer_add_text(out, name_host(host, request->connection));
}

lm_status lm_request_path(lm_buffer *out, lm_request *request, const char *name, lm_error *error)
{
    lm_status status = *request->folder ? LM_OK : lm_make_temporary_folder(request->folder, error);
    lm_buffer_printf(out, "%s/%s", request->folder, name);
    return status == LM_OK ? lm_buffer_status(out, error) : status;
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
    if (request->outcome.error.code != LM_OK ||
        !lm_request_check_size(request, request->received)) {
        return;
    }
    if (!lm_request_brings_a_file(request)) {
        lm_overflow_add(&request->body, bytes, size);
    } else if ((request->upload || open_upload(request, &request->outcome.error) == LM_OK) &&
               fwrite(bytes, 1, size, request->upload) != size) {
        lm_error_system(&request->outcome.error, "store", "the upload");
    }
}

static lm_request *begin(lm_service *service, struct MHD_Connection *connection, const char *method,
                         const char *path)
{
    lm_request *request = calloc(1, sizeof *request);
    if (request) {
        service->active++;
        request->service = service;
        request->connection = connection;
        request->watched = watched_of(connection);
        request->started = lm_clock_now();
        lm_buffer_printf(&request->line, "%.20s %.*s", method, LOGGED_LINE_LIMIT, path);
    }
    return request;
}

static enum MHD_Result conclude(lm_request *request, const char *method, const char *path)
{
    bool is_empty_file =
        request->received == 0 && lm_request_brings_a_file(request) &&
        MHD_lookup_connection_value(request->connection, MHD_GET_ARGUMENT_KIND, "filename");
    if (is_empty_file && request->outcome.error.code == LM_OK) {
        open_upload(request, &request->outcome.error);
    }
    if (request->upload && fclose(request->upload) != 0 && request->outcome.error.code == LM_OK) {
        lm_error_system(&request->outcome.error, "store", "the upload");
    }
    request->upload = NULL;
    if (request->outcome.error.code == LM_OK && !request->route) {
        return lm_request_answer_public(request, method, path);
    }
    if (request->outcome.error.code == LM_OK && lm_request_take_place(request)) {
        lm_request_execute(request);
    }
    lm_overflow_free(&request->body);
    json_decref(request->arguments);
    request->arguments = NULL;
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
        if (!lm_request_admit(request, method, path)) {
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
        if (request->outcome.error.code == LM_OK && earned > 0) {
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
    lm_json_write_text(&json, "by", *request->outcome.actor ? request->outcome.actor : NULL);
    if (request->status >= MHD_HTTP_INTERNAL_SERVER_ERROR) {
        lm_json_write_text(&json, "message", request->outcome.error.message);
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
    lm_watch_release(&service->watch, watched_of(connection));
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
    lm_buffer *buffers[] = {&request->line,     &request->segment,       &request->upload_path,
                            &request->encoding, &request->download_path, &request->after,
                            &request->methods};
    for (size_t i = 0; i < LM_COUNT(buffers); i++) {
        lm_buffer_free(buffers[i]);
    }
    lm_overflow_free(&request->body);
    lm_overflow_free(&request->output);
    json_decref(request->arguments);
    free(request);
    *state = NULL;
    service->active--;
}
