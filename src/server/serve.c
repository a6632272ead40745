/* `serve`: starting the service, keeping house while it runs, and stopping it cleanly. */
#include <malloc.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/file.h"
#include "base/json_writer.h"
#include "ops/call.h"
#include "server/courier.h"
#include "server/limits.h"
#include "server/listen.h"
#include "server/request.h"

#define USUAL_ADDRESS "127.0.0.1:8128"

enum {
    PEM_LIMIT = 1 << 20,
    TICK_NANOSECONDS = 250 * 1000 * 1000,
    HOUSEKEEPING_SECONDS = 6 * 60 * 60,
    STOP_SECONDS = 30,
    STOP_TICK_NANOSECONDS = 10 * 1000 * 1000,
    MALLOC_ARENAS = 4, /* with a thread for each connection, glibc's default wastes memory */
};

typedef struct running {
    lm_service service;
    struct MHD_Daemon *daemon;
    lm_buffer certificate;
    lm_buffer key;
    lm_buffer url;
} running;

/* Each segment is unescaped after the path is split, so that an ID may hold a slash. */
static size_t leave_escaped(void *context, struct MHD_Connection *connection, char *text)
{
    (void)context;
    (void)connection;
    return strlen(text);
}

static lm_status read_tls_files(running *self, const lm_call *call, lm_error *error)
{
    const char *certificate = lm_call_text(call, "cert");
    const char *key = lm_call_text(call, "key");
    if (!certificate != !key) {
        return lm_fail(error, LM_USAGE, "--cert and --key go together");
    }
    lm_status status = key ? lm_file_read(&self->key, key, PEM_LIMIT, error) : LM_OK;
    return key && status == LM_OK ? lm_file_read(&self->certificate, certificate, PEM_LIMIT, error)
                                  : status;
}

static lm_status start_daemon(running *self, int listener, bool tls, lm_error *error)
{
    lm_service *service = &self->service;
    struct MHD_OptionItem tls_options[] = {
        {tls ? MHD_OPTION_HTTPS_MEM_CERT : MHD_OPTION_END, 0,
         (void *)lm_buffer_text(&self->certificate)},
        {MHD_OPTION_HTTPS_MEM_KEY, 0, (void *)lm_buffer_text(&self->key)},
        {MHD_OPTION_HTTPS_PRIORITIES, 0, "NORMAL:-VERS-TLS1.0:-VERS-TLS1.1"},
        {MHD_OPTION_END, 0, NULL},
    };
    /* clang-format off */
    self->daemon = MHD_start_daemon(
        MHD_USE_THREAD_PER_CONNECTION | MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_ITC |
            (tls ? MHD_USE_TLS : 0),
        0, NULL, NULL, lm_on_request, service,
        MHD_OPTION_LISTEN_SOCKET, listener,
        MHD_OPTION_CONNECTION_LIMIT, (unsigned)(LM_CONNECTIONS_LIMIT + LM_SURPLUS_CONNECTIONS),
        MHD_OPTION_CONNECTION_TIMEOUT, (unsigned)LM_IDLE_SECONDS,
        MHD_OPTION_CONNECTION_MEMORY_LIMIT, (size_t)(LM_HEADERS_LIMIT + LM_ANSWER_HEADERS_ROOM),
        MHD_OPTION_NOTIFY_CONNECTION, lm_on_connection, service,
        MHD_OPTION_URI_LOG_CALLBACK, lm_on_request_line, service,
        MHD_OPTION_NOTIFY_COMPLETED, lm_on_completed, service,
        MHD_OPTION_UNESCAPE_CALLBACK, leave_escaped, NULL,
        MHD_OPTION_ARRAY, tls_options,
        MHD_OPTION_END);
    /* clang-format on */
    if (!self->daemon) {
        return tls ? lm_fail(error, LM_INVALID, "--cert and --key are not a matching pair in PEM")
                   : lm_fail(error, LM_INTERNAL, "libmicrohttpd could not start");
    }
    return LM_OK;
}

/* A database that is away is no reason not to start; one of another version is. */
static lm_status greet(lm_buffer *json, lm_session *session, lm_error *error)
{
    lm_db *db;
    lm_buffer tokens = {0};
    lm_status status = lm_session_db(&db, session, error);
    if (status == LM_OK) {
        status = lm_db_value(db, &tokens, "SELECT count(*) FROM token WHERE revoked_at IS NULL",
                             LM_NO_PARAMETERS, error);
    }
    lm_json_begin_object(json, NULL);
    lm_json_write_text(json, "kind", "start");
    lm_json_write_raw(json, "tokens", tokens.size ? tokens.data : "null");
    lm_json_write_text(json, "message", status == LM_OK ? NULL : error->message);
    lm_buffer_free(&tokens);
    return status == LM_UNREACHABLE && session->options.database ? LM_OK : status;
}

static lm_status start(running *self, lm_call *call, lm_error *error)
{
    lm_service *service = &self->service;
    lm_session *session = call->session;
    bool tls = lm_call_text(call, "key") != NULL;
    const char *address = lm_call_text(call, "listen");
    int listener = -1;
    lm_buffer greeting = {0};
    lm_buffer_add_text(&self->url, tls ? "https://" : "http://");
    service->watch.speaks_plainly = !tls;

    lm_status status = lm_workers_start(&service->workers, session, error);
    if (status == LM_OK) {
        status = lm_openapi_write(&service->description, error);
    }
    if (status == LM_OK) {
        status = read_tls_files(self, call, error);
    }
    if (status == LM_OK) {
        status = lm_listen(&listener, &self->url, address ? address : USUAL_ADDRESS,
                           !tls && !lm_call_flag(call, "plain_http"), error);
    }
    if (status == LM_OK) {
        status = greet(&greeting, session, error);
    }
    if (status == LM_OK) {
        status = lm_pool_new(&service->pool, session, error);
    }
    if (status == LM_OK) {
        status = lm_convoys_start(&service->convoys, service->pool, error);
    }
    if (status == LM_OK) {
        status = start_daemon(self, listener, tls, error);
    } else if (listener >= 0) {
        close(listener);
    }
    if (status == LM_OK) {
        lm_json_write_text(&greeting, "url", self->url.data);
        lm_json_end_object(&greeting);
        status = greeting.failed ? lm_fail_memory(error)
                                 : lm_log_start(service->log, greeting.data, error);
    }
    if (status != LM_OK && self->daemon) {
        MHD_stop_daemon(self->daemon);
    }
    lm_buffer_free(&greeting);
    return status;
}

static void *keep_house(void *context)
{
    lm_service *service = context;
    lm_session *session = service->call->session;
    for (double due = 0; !service->stopping;
         nanosleep(&(struct timespec){0, TICK_NANOSECONDS}, NULL)) {
        lm_db *db;
        if (lm_clock_now() >= due) {
            due = lm_clock_now() + HOUSEKEEPING_SECONDS;
            if (lm_session_db(&db, session, NULL) == LM_OK) {
                lm_db_script(db, "SELECT forget_old_requests()", NULL);
            }
        }
    }
    return NULL;
}

static bool is_told_to_stop(lm_service *service, const sigset_t *signals)
{
    lm_watch_enforce(&service->watch);
    int signal = sigtimedwait(signals, NULL, &(struct timespec){0, TICK_NANOSECONDS});
    return signal == SIGTERM || signal == SIGINT || !lm_workers_are_alive(service->workers);
}

/* A thread that works beside the requests until the service is stopping. */
typedef struct background {
    pthread_t thread;
    bool running;
} background;

static background start_in_background(void *(*work)(void *), lm_service *service)
{
    background job;
    job.running = pthread_create(&job.thread, NULL, work, service) == 0;
    return job;
}

static bool is_running(background *job)
{
    job->running = job->running && pthread_tryjoin_np(job->thread, NULL) != 0;
    return job->running;
}

/*
 * A thread that waits for a lock or a printer cannot be called back, and MHD_stop_daemon() would
 * wait for it without end. Nor can what it uses be freed. So at a stop the library ends the
 * process, as the signal asked; that is as safe as any crash.
 */
static _Noreturn void give_up_waiting(lm_service *service)
{
    char json[64];
    snprintf(json, sizeof json, "{\"kind\":\"stop\",\"message\":\"cut off after %d s\"}",
             STOP_SECONDS);
    lm_log_add(service->log, json);
    lm_log_finish(service->log);
    _exit(EXIT_FAILURE);
}

/* It takes no new connection, and lets the requests that are under way finish. */
static void run_until_stopped(running *self, const sigset_t *signals)
{
    lm_service *service = &self->service;
    background housekeeper = start_in_background(keep_house, service);
    background courier = start_in_background(lm_courier_run, service);
    for (bool told = false; !told;) {
        told = is_told_to_stop(service, signals);
    }
    service->stopping = true;
    int listener = MHD_quiesce_daemon(self->daemon);
    shutdown(listener, SHUT_RDWR);
    double deadline = lm_clock_now() + STOP_SECONDS;
    while (service->active > 0 || is_running(&housekeeper) || is_running(&courier)) {
        if (lm_clock_now() > deadline) {
            give_up_waiting(service);
        }
        lm_watch_enforce(&service->watch);
        nanosleep(&(struct timespec){0, STOP_TICK_NANOSECONDS}, NULL);
    }
    MHD_stop_daemon(self->daemon);
    close(listener);
    lm_log_add(service->log, "{\"kind\":\"stop\"}");
    if (!lm_log_finish(service->log)) {
        _exit(EXIT_FAILURE); /* for the same reason */
    }
}

static lm_status serve(lm_call *call, lm_error *error)
{
    /* Every thread inherits this mask, so the signals come to this one alone. */
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGTERM);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGPIPE);
    pthread_sigmask(SIG_BLOCK, &signals, NULL);
    mallopt(M_ARENA_MAX, MALLOC_ARENAS);

    running self = {.service = {.call = call,
                                .templates = lm_call_text(call, "templates"),
                                .metrics = lm_metrics_new(),
                                .watch = LM_WATCH_START,
                                .parsing = PTHREAD_MUTEX_INITIALIZER,
                                .log = lm_log_new(call)}};
    lm_status status = self.service.metrics && self.service.log ? start(&self, call, error)
                                                                : lm_fail_memory(error);
    if (status == LM_OK) {
        run_until_stopped(&self, &signals);
    }
    if (status == LM_OK && !lm_workers_are_alive(self.service.workers)) {
        status = lm_fail(error, LM_INTERNAL, "the process that starts the workers has ended");
    }
    lm_workers_free(self.service.workers);
    lm_buffer_free(&self.service.description);
    lm_log_free(self.service.log);
    lm_convoys_free(self.service.convoys);
    lm_pool_free(self.service.pool);
    free(self.service.metrics);
    lm_buffer_free(&self.url);
    lm_buffer_free(&self.key);
    lm_buffer_free(&self.certificate);
    return status;
}

const lm_operation lm_op_serve = {
    .name = "serve",
    .summary = "Run the HTTP service and its web pages",
    .details = "It logs a line for each request, and stops cleanly on SIGTERM or Ctrl+C.",
    .example = "serve --listen 0.0.0.0:8128 --cert plant.crt --key plant.key",
    .parameters =
        (const lm_parameter[]){
            {"listen", LM_TEXT, 0, "HOST:PORT", "where to listen (" USUAL_ADDRESS ")", 0},
            {"cert", LM_PATH, 0, "FILE", "the TLS certificate and its chain, in PEM", 0},
            {"key", LM_PATH, 0, "FILE", "its private key, in PEM", 0},
            {"plain_http", LM_FLAG, 0, NULL, "allow HTTP without TLS beyond loopback", 0},
            {"templates", LM_PATH, 0, "DIR", "offer each DIR/NAME.json as the template NAME", 0},
            {0},
        },
    .role = LM_LOCAL,
    .needs = LM_USES_CATALOG | LM_MANAGES_DB | LM_KEEPS_RUNNING,
    .run = serve,
};
