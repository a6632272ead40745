/* What needs no token, because it holds none of the plant's data. */
#include <string.h>

#include "base/embedded.h"
#include "server/courier.h"
#include "server/request.h"

extern const lm_embedded_file lm_web_files[];

static lm_status write_health(lm_buffer *out, lm_service *service, lm_error *error)
{
    lm_session *session;
    lm_status status = lm_pool_take(&session, service->pool, LM_LANE_CONTROL, error);
    if (status != LM_OK) {
        return status;
    }
    lm_db *db;
    status = lm_session_db(&db, session, error);
    if (status == LM_OK) {
        status = lm_db_script(db, "SELECT 1", error);
    }
    lm_pool_give(service->pool, LM_LANE_CONTROL, session);
    lm_buffer_add_text(out, "{\"status\":\"ok\",\"version\":\"" LM_VERSION_TEXT "\"}\n");
    return status == LM_OK ? LM_OK : (error->code = LM_UNREACHABLE);
}

static void write_backup_metrics(lm_buffer *out, lm_service *service)
{
    lm_session *session;
    if (service->database_away ||
        lm_pool_take(&session, service->pool, LM_LANE_QUICK, NULL) != LM_OK) {
        return;
    }
    lm_db *db;
    if (lm_session_db(&db, session, NULL) == LM_OK) {
        lm_metrics_write_backup(out, db);
    }
    lm_pool_give(service->pool, LM_LANE_QUICK, session);
}

static const lm_embedded_file *find_page(const char *path)
{
    const char *name = strcmp(path, "/") == 0 ? "index.html" : path + (*path == '/');
    const lm_embedded_file *file = lm_web_files;
    while (file->name && strcmp(file->name, name) != 0) {
        file++;
    }
    return file->name ? file : NULL;
}

enum MHD_Result lm_request_answer_public(lm_request *request, const char *method, const char *path)
{
    lm_service *service = request->service;
    lm_error *error = &request->outcome.error;
    const lm_embedded_file *page = find_page(path);
    const char *type = "application/json";
    lm_overflow body = {0};
    if (strcmp(method, "GET") != 0 && strcmp(method, "HEAD") != 0) {
        lm_error_set(error, LM_USAGE, "only the routes under /v1 take %.20s", method);
        lm_error_point(error, "GET, HEAD", 0);
        request->status = MHD_HTTP_METHOD_NOT_ALLOWED;
    } else if (page) {
        return lm_respond_text(request, MHD_HTTP_OK, lm_media_type(page->name), page->data,
                               page->size);
    } else if (strcmp(path, "/healthz") == 0) {
        request->outcome.retry = write_health(&body.memory, service, error) != LM_OK;
    } else if (strcmp(path, "/openapi.json") == 0) {
        return lm_respond_text(request, MHD_HTTP_OK, type, service->description.data,
                               service->description.size);
    } else if (strcmp(path, "/metrics") == 0) {
        lm_metrics_write(&body.memory, service->metrics, lm_watch_count(&service->watch));
        lm_courier_write_metrics(&body.memory, service);
        write_backup_metrics(&body.memory, service);
        type = "text/plain; version=0.0.4; charset=utf-8";
    } else {
        lm_error_set(error, LM_NOT_FOUND, "there is no page %.200s", path);
    }
    if (error->code != LM_OK) {
        lm_overflow_free(&body);
        return lm_respond_problem(request, NULL);
    }
    return lm_respond(request, MHD_HTTP_OK, type, &body);
}
