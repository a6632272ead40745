/* What libcurl does unless it is told otherwise, against a server of the test's own. */
#include <arpa/inet.h>
#include <dlfcn.h>
#include <netdb.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdlib.h>
#include <time.h>

#include "remote/http.h"
#include "support/scratch.h"

#define NO_CONTENT "HTTP/1.1 204 No Content\r\n\r\n"
#define HANG_UP ""

enum {
    DEAD_NAME_SERVER_MICROSECONDS = 5100 * 1000,
    PATIENCE_SECONDS = 20, /* reached only by a test that fails */
};

static sem_t name_server_is_back;
static atomic_bool look_up_hangs;
static atomic_bool look_up_gave_up;

/* Stands in for the C library's: each name is this machine, after a while. */
__attribute__((visibility("default"))) int getaddrinfo(const char *name, const char *service,
                                                       const struct addrinfo *req,
                                                       struct addrinfo **pai)
{
    (void)name;
    if (look_up_hangs) {
        sem_timedwait(&name_server_is_back, &(struct timespec){time(NULL) + PATIENCE_SECONDS, 0});
        look_up_gave_up = true;
        return EAI_AGAIN;
    }
    usleep(DEAD_NAME_SERVER_MICROSECONDS);
    __typeof__(getaddrinfo) *real = dlsym(RTLD_NEXT, "getaddrinfo");
    return real("127.0.0.1", service, req, pai);
}

typedef struct bench {
    const char *const *answers; /* one for each request; ends with NULL */
    const char *request_end;
    int listener;
    pthread_t thread;
    lm_buffer heard;
    int port;
    char url[64];
    lm_http *http;
    lm_http_answer answer;
    lm_error error;
} bench;

static bool hear_request(bench *self, int connection)
{
    size_t start = self->heard.size;
    while (!strstr(lm_buffer_text(&self->heard) + start, self->request_end)) {
        char byte;
        if (read(connection, &byte, 1) != 1) {
            return false;
        }
        lm_buffer_add_char(&self->heard, byte);
    }
    return true;
}

static void *serve(void *context)
{
    bench *self = context;
    const char *const *next = self->answers;
    for (int connection; *next && (connection = accept(self->listener, NULL, NULL)) >= 0;) {
        for (bool is_open = true; is_open && *next && hear_request(self, connection); next++) {
            is_open = **next && send(connection, *next, strlen(*next), MSG_NOSIGNAL) > 0;
        }
        if (!*next) {
            shutdown(self->listener, SHUT_RDWR);
        }
        close(connection);
    }
    return NULL;
}

static void start(bench *self, const char *request_end, const char *const *answers)
{
    *self = (bench){answers, request_end, .listener = socket(AF_INET, SOCK_STREAM, 0)};
    struct sockaddr_in place = {AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof place;
    assert_int_equal(bind(self->listener, (struct sockaddr *)&place, size), 0);
    assert_int_equal(listen(self->listener, 1), 0);
    assert_int_equal(getsockname(self->listener, (struct sockaddr *)&place, &size), 0);
    self->port = ntohs(place.sin_port);
    snprintf(self->url, sizeof self->url, "http://127.0.0.1:%d", self->port);
    assert_ok(lm_http_new(&self->http, NULL, &self->error), &self->error);
    assert_int_equal(pthread_create(&self->thread, NULL, serve, self), 0);
}

static lm_status ask(bench *self, lm_http_request request)
{
    lm_http_answer_free(&self->answer);
    request.url = self->url;
    request.timeout_ms = request.timeout_ms ? request.timeout_ms : PATIENCE_SECONDS * 1000;
    return lm_http_send(self->http, &request, &self->answer, &self->error);
}

/* Checks that the server heard `text` so many times. */
static void finish(bench *self, const char *text, int times)
{
    lm_http_free(self->http);
    shutdown(self->listener, SHUT_RDWR);
    pthread_join(self->thread, NULL);
    close(self->listener);
    for (const char *at = lm_buffer_text(&self->heard); (at = strstr(at, text)); at++) {
        times--;
    }
    lm_buffer_free(&self->heard);
    lm_http_answer_free(&self->answer);
    assert_int_equal(times, 0);
}

static void a_file_is_sent_again_whole_when_a_kept_connection_closes(UNUSED_STATE)
{
    bench test;
    start(&test, "}", (const char *[]){NO_CONTENT, HANG_UP, NO_CONTENT, NULL});
    FILE *file = fdopen(scratch_with("{file}", strlen("{file}")).descriptor, "r");
    assert_ok(ask(&test, (lm_http_request){.body = "{}"}), &test.error);
    assert_ok(ask(&test, (lm_http_request){.upload = file}), &test.error);
    fclose(file);
    finish(&test, "\r\n\r\n{file}", 2);
}

static void a_request_counts_as_sent_though_its_repeat_finds_nobody(UNUSED_STATE)
{
    bench test;
    start(&test, "}", (const char *[]){NO_CONTENT, HANG_UP, NULL});
    lm_http_request scan = {.body = "{scan}"};
    assert_ok(ask(&test, (lm_http_request){.body = "{}"}), &test.error);
    assert_int_equal(ask(&test, scan), LM_UNREACHABLE);
    assert_true(test.answer.was_sent);
    assert_int_equal(ask(&test, scan), LM_UNREACHABLE);
    assert_false(test.answer.was_sent);
    finish(&test, "{scan}", 1);
}

static void a_request_is_not_sent_when_a_proxy_refuses_the_tunnel(UNUSED_STATE)
{
    bench test;
    start(&test, "\r\n\r\n", (const char *[]){"HTTP/1.1 502 Bad Gateway\r\n\r\n", NULL});
    setenv("https_proxy", test.url, 1);
    snprintf(test.url, sizeof test.url, "https://plant.test:%d", test.port);
    const char *const headers[] = {"Authorization: Bearer hush", NULL};
    lm_status status = ask(&test, (lm_http_request){.headers = headers, .body = "hush"});
    unsetenv("https_proxy");
    assert_int_equal(status, LM_UNREACHABLE);
    assert_contains(test.error.message, "502");
    assert_false(test.answer.was_sent);
    finish(&test, "hush", 0);
}

static void a_file_that_cannot_be_read_fails_the_request(UNUSED_STATE)
{
    bench test;
    start(&test, "}", (const char *[]){NO_CONTENT, NULL});
    scratch_file file = scratch_with("{file}", strlen("{file}"));
    FILE *unreadable = fopen(file.path, "ae");
    assert_int_equal(ask(&test, (lm_http_request){.upload = unreadable}), LM_UNREACHABLE);
    assert_contains(test.error.message, "could not be read");
    fclose(unreadable);
    close(file.descriptor);
    finish(&test, "{file}", 0);
}

static void an_answer_past_the_limit_is_called_so(UNUSED_STATE)
{
    bench test;
    start(&test, "}", (const char *[]){"HTTP/1.1 200 OK\r\nContent-Length: 3\r\n\r\nabc", NULL});
    lm_http_limit(test.http, 2, NULL);
    assert_int_equal(ask(&test, (lm_http_request){.body = "{}"}), LM_UNREACHABLE);
    assert_contains(test.error.message, "too large");
    finish(&test, "{}", 1);
}

static void a_dead_first_name_server_is_outlasted(UNUSED_STATE)
{
    bench test;
    start(&test, "}", (const char *[]){NO_CONTENT, NULL});
    snprintf(test.url, sizeof test.url, "http://plant.test:%d", test.port);
    assert_ok(ask(&test, (lm_http_request){.body = "{}"}), &test.error);
    finish(&test, "{}", 1);
}

static void a_time_out_does_not_wait_for_a_look_up(UNUSED_STATE)
{
    bench test;
    start(&test, "}", (const char *[]){NULL});
    snprintf(test.url, sizeof test.url, "http://plant.test:%d", test.port);
    look_up_hangs = true;
    assert_int_equal(ask(&test, (lm_http_request){.timeout_ms = 50}), LM_UNREACHABLE);
    assert_false(test.answer.was_sent);
    finish(&test, "GET", 0);
    assert_false(look_up_gave_up);
    sem_post(&name_server_is_back);
}

int main(void)
{
    static const char *const proxy_settings[] = {
        "http_proxy", "https_proxy", "HTTPS_PROXY", "all_proxy",
        "ALL_PROXY",  "no_proxy",    "NO_PROXY",
    };
    for (size_t i = 0; i < LM_COUNT(proxy_settings); i++) {
        unsetenv(proxy_settings[i]);
    }
    sem_init(&name_server_is_back, 0, 0);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_file_is_sent_again_whole_when_a_kept_connection_closes),
        cmocka_unit_test(a_request_counts_as_sent_though_its_repeat_finds_nobody),
        cmocka_unit_test(a_request_is_not_sent_when_a_proxy_refuses_the_tunnel),
        cmocka_unit_test(a_file_that_cannot_be_read_fails_the_request),
        cmocka_unit_test(an_answer_past_the_limit_is_called_so),
        cmocka_unit_test(a_dead_first_name_server_is_outlasted),
        cmocka_unit_test(a_time_out_does_not_wait_for_a_look_up),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
