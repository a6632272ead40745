/* One request, from its headers to its answer. */
#ifndef LM_SERVER_REQUEST_H
#define LM_SERVER_REQUEST_H

#include <limits.h>

#include <microhttpd.h>

#include "server/job.h"
#include "server/service.h"

typedef struct lm_request {
    lm_service *service;
    struct MHD_Connection *connection;
    lm_watched *watched;
    lm_buffer line; /* "METHOD PATH", for the log */
    double started;

    const lm_route *route; /* NULL outside /v1 */
    const lm_operation *operation;
    lm_buffer segment; /* of the path, for the route's parameter */
    lm_buffer methods; /* that the path takes, if the request's is not among them */
    const char *token; /* or NULL */
    lm_sender sender;

    uint64_t expected; /* the largest size of its body that has been allowed */
    size_t received;
    lm_overflow body;      /* unless it is an upload */
    FILE *upload;          /* while it is coming */
    lm_buffer upload_path; /* in `folder` */
    char folder[PATH_MAX]; /* for its files; "" until it needs one */

    json_t *arguments;
    lm_buffer download_path; /* in `folder` */
    lm_buffer encoding;      /* of the upload, if the request gave it */
    lm_buffer after;         /* of a page that the operation cannot start by itself */
    size_t page_size;

    lm_overflow output; /* a line for each result ("R...") and failed item ("F...") */
    lm_outcome outcome; /* with an error's code other than LM_OK, the request has failed */
    unsigned status;    /* of the answer; set beforehand to overrule the error's own */
} lm_request;

/* request.c: libmicrohttpd's callbacks. `context` is the lm_service. */
void lm_on_connection(void *context, struct MHD_Connection *connection, void **watched,
                      enum MHD_ConnectionNotificationCode what);
void *lm_on_request_line(void *context, const char *uri, struct MHD_Connection *connection);
enum MHD_Result lm_on_request(void *context, struct MHD_Connection *connection, const char *path,
                              const char *method, const char *version, const char *bytes,
                              size_t *size, void **state);
void lm_on_completed(void *context, struct MHD_Connection *connection, void **state,
                     enum MHD_RequestTerminationCode how);

/* NULL when there is no such header. */
const char *lm_request_header(const lm_request *request, const char *name);

/* Adds the client's address. */
void lm_request_peer(lm_buffer *out, const lm_request *request);

/* Makes `folder` if need be, and adds the path of `name` in it to `out`. */
lm_status lm_request_path(lm_buffer *out, lm_request *request, const char *name, lm_error *error);

/* input.c: builds `arguments` from the path, the query and the body. No path gets through. */
lm_status lm_request_read_arguments(lm_request *request, lm_error *error);

/* Adds the query's value for `name`, unescaped. False when there is none. */
bool lm_request_query(lm_buffer *out, const lm_request *request, const char *name);

/* Undoes %XX in place. False when that gives a NUL. */
bool lm_unescape(lm_buffer *text);

/* Whether its arguments come in so much text that they are read only when their turn has come. */
bool lm_request_is_large(const lm_request *request);

/* admission.c: each of these that refuses the request returns false, and says why in `outcome`. */

/* Finds the token and the route. False only for a refusal that must come with the body unread. */
bool lm_request_admit(lm_request *request, const char *method, const char *path);

/* Counts it among its token's requests. */
bool lm_request_take_place(lm_request *request);

/* Whether its body may have this size. */
bool lm_request_check_size(lm_request *request, uint64_t size);

/* Counts these bytes among its token's files. */
bool lm_request_keep_files(lm_request *request, uint64_t bytes);

/* A file is the body of a route that takes one, unless the request says that it sends JSON. */
bool lm_request_brings_a_file(const lm_request *request);

/* execute.c: these leave any failure in `outcome`. */
lm_status lm_request_authenticate(lm_request *request);
void lm_request_execute(lm_request *request);

/* schedule.c. The lane is the operation's; a quick one that needs a worker moves to the heavy. */
lm_lane lm_request_lane(const lm_request *request);
bool lm_request_needs_worker(const lm_request *request);
lm_status lm_request_borrow(lm_session **out, lm_request *request, lm_lane lane, lm_error *error);

/* Runs the job on the borrowed session or, given what lm_job_write() wrote, in a worker. */
void lm_request_run(lm_request *request, lm_session *session, const lm_job *job,
                    const lm_buffer *written);

/* answer.c: answers with the output or the error, in the route's shape. */
enum MHD_Result lm_request_answer(lm_request *request);

/* public.c: answers a request outside /v1, which needs no token. */
enum MHD_Result lm_request_answer_public(lm_request *request, const char *method, const char *path);

/* respond.c. The first takes `body` over. `extra` is NULL, or JSON members to add. */
enum MHD_Result lm_respond(lm_request *request, unsigned status, const char *type,
                           lm_overflow *body);
enum MHD_Result lm_respond_text(lm_request *request, unsigned status, const char *type,
                                const char *text, size_t size);
enum MHD_Result lm_respond_file(lm_request *request, const char *path);
enum MHD_Result lm_respond_problem(lm_request *request, const char *extra);

/* Adds the lines of `output` that start with `kind`, as a JSON list. */
void lm_respond_add_list(lm_overflow *body, lm_overflow *output, char kind);

/* The media type of a file with this name. */
const char *lm_media_type(const char *name);

/* openapi.c */
lm_status lm_openapi_write(lm_buffer *out, lm_error *error);

#endif
