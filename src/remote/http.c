#include "remote/http.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include <curl/curl.h>

#include "base/home.h"
#include "remote/url.h"

#define THIS_MACHINE "localhost,127.0.0.1,::1"

enum {
    /* It includes the look-up, which takes five seconds while the first name server is down. */
    CONNECT_TIMEOUT_MS = 10000,
    KEEPALIVE_SECONDS = 10,
    KEPT_BODY_LIMIT = 256 << 20,
};

struct lm_http {
    CURL *curl;
    char *ca_file;
    size_t body_limit;
    const atomic_bool *stop;
};

typedef struct transfer {
    const lm_http *http;
    const lm_http_request *request;
    lm_http_answer *answer;
    off_t upload_size;
    off_t upload_offset;
    const char *fault; /* why a callback gave up, which libcurl's message would not say */
} transfer;

lm_status lm_http_new(lm_http **out, const char *ca_file, lm_error *error)
{
    /* Thread-safe and counted, since libcurl 7.84. */
    if (curl_global_init(CURL_GLOBAL_DEFAULT) != CURLE_OK) {
        *out = NULL;
        return lm_fail(error, LM_INTERNAL, "libcurl could not start");
    }
    lm_http *http = calloc(1, sizeof *http);
    if (!http) {
        curl_global_cleanup();
    } else if (!(http->curl = curl_easy_init()) ||
               (ca_file && !(http->ca_file = strdup(ca_file)))) {
        lm_http_free(http);
        http = NULL;
    }
    if (http) {
        http->body_limit = KEPT_BODY_LIMIT;
    }
    *out = http;
    return http ? LM_OK : lm_fail_memory(error);
}

void lm_http_free(lm_http *http)
{
    if (http) {
        curl_easy_cleanup(http->curl);
        curl_global_cleanup();
        free(http->ca_file);
        free(http);
    }
}

void lm_http_limit(lm_http *http, size_t body_limit, const atomic_bool *stop)
{
    http->body_limit = body_limit;
    http->stop = stop;
}

void lm_http_answer_free(lm_http_answer *answer)
{
    lm_buffer_free(&answer->body);
    lm_buffer_free(&answer->location);
    *answer = (lm_http_answer){0};
}

void lm_url_add_escaped(lm_buffer *url, const char *text)
{
    lm_url_add_escaped_bytes(url, text, strlen(text));
}

static size_t take_body(char *bytes, size_t one, size_t size, void *context)
{
    transfer *work = context;
    const lm_http_request *request = work->request;
    lm_http_answer *answer = work->answer;
    curl_easy_getinfo(work->http->curl, CURLINFO_RESPONSE_CODE, &answer->status);
    size *= one;
    if (request->receive && answer->status / 100 == 2) {
        return request->receive(request->context, bytes, size) ? size : CURL_WRITEFUNC_ERROR;
    }
    lm_buffer_add(&answer->body, bytes, size);
    if (answer->body.failed || answer->body.size > work->http->body_limit) {
        work->fault = "the answer is too large";
        return CURL_WRITEFUNC_ERROR;
    }
    return size;
}

/* libcurl's own reader takes a failure for the file's end, and then waits with the server. */
static size_t give_upload(char *room, size_t one, size_t size, void *context)
{
    transfer *work = context;
    size_t left = (size_t)(work->upload_size - work->upload_offset);
    size_t wanted = size * one < left ? size * one : left;
    ssize_t got = pread(fileno(work->request->upload), room, wanted, work->upload_offset);
    if (got < 0 || (got == 0 && wanted > 0)) {
        work->fault = "the file to send could not be read to its end";
        return CURL_READFUNC_ABORT;
    }
    work->upload_offset += got;
    return (size_t)got;
}

/* For sending it again. libcurl counts only from the start. */
static int seek_upload(void *context, curl_off_t offset, int origin)
{
    transfer *work = context;
    work->upload_offset = offset;
    return origin == SEEK_SET ? CURL_SEEKFUNC_OK : CURL_SEEKFUNC_FAIL;
}

/* libcurl calls this once it is connected, through any proxy and TLS, and about to send. */
/* NOLINTNEXTLINE(readability-non-const-parameter): the type is libcurl's */
static int note_sending(void *answer, char *far_address, char *near_address, int far_port,
                        int near_port)
{
    (void)far_address;
    (void)near_address;
    (void)far_port;
    (void)near_port;
    ((lm_http_answer *)answer)->was_sent = true;
    return CURL_PREREQFUNC_OK;
}

/* libcurl calls this at least once a second, also while nothing comes. */
static int must_stop(void *http, curl_off_t expected, curl_off_t received, curl_off_t to_send,
                     curl_off_t sent)
{
    (void)expected;
    (void)received;
    (void)to_send;
    (void)sent;
    return *((const lm_http *)http)->stop;
}

static void set_patience(const lm_http *http, const lm_http_request *request)
{
    CURL *curl = http->curl;
    curl_easy_setopt(curl, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(curl, CURLOPT_CONNECTTIMEOUT_MS, (long)CONNECT_TIMEOUT_MS);
    curl_easy_setopt(curl, CURLOPT_TIMEOUT_MS, request->timeout_ms);
    /* Or a time-out and a stop would wait for a look-up that hangs. Its thread ends by itself. */
    curl_easy_setopt(curl, CURLOPT_QUICK_EXIT, 1L);
    curl_easy_setopt(curl, CURLOPT_TCP_KEEPALIVE, 1L);
    curl_easy_setopt(curl, CURLOPT_TCP_KEEPIDLE, (long)KEEPALIVE_SECONDS);
    curl_easy_setopt(curl, CURLOPT_TCP_KEEPINTVL, (long)KEEPALIVE_SECONDS);
    if (http->stop) {
        curl_easy_setopt(curl, CURLOPT_NOPROGRESS, 0L);
        curl_easy_setopt(curl, CURLOPT_XFERINFOFUNCTION, must_stop);
        curl_easy_setopt(curl, CURLOPT_XFERINFODATA, http);
    }
}

/* The option replaces the variable's list, in which a star means "all" only if it stands alone. */
static bool set_proxy_exceptions(CURL *curl)
{
    const char *given = lm_setting(lm_setting(NULL, "no_proxy"), "NO_PROXY");
    if (given && strcmp(given, "*") == 0) {
        return curl_easy_setopt(curl, CURLOPT_NOPROXY, given) == CURLE_OK;
    }
    lm_buffer hosts = {0};
    lm_buffer_printf(&hosts, THIS_MACHINE ",%s", given ? given : "");
    bool set = !hosts.failed && curl_easy_setopt(curl, CURLOPT_NOPROXY, hosts.data) == CURLE_OK;
    lm_buffer_free(&hosts);
    return set;
}

static bool set_authorities(CURL *curl, const char *ca_file)
{
    /* Otherwise a service would go on for a day with what the file held before. */
    curl_easy_setopt(curl, CURLOPT_CA_CACHE_TIMEOUT, 0L);
    if (!ca_file) {
        return true;
    }
    /* Some builds have a folder of authorities as well as a file. */
    curl_easy_setopt(curl, CURLOPT_CAPATH, NULL);
    return curl_easy_setopt(curl, CURLOPT_CAINFO, ca_file) == CURLE_OK;
}

/* These copy a text, so they can fail, and each default is the less careful choice. */
static lm_status set_destination(const lm_http *http, const char *url, lm_error *error)
{
    CURL *curl = http->curl;
    bool set = curl_easy_setopt(curl, CURLOPT_PROTOCOLS_STR, "http,https") == CURLE_OK &&
               curl_easy_setopt(curl, CURLOPT_URL, url) == CURLE_OK && set_proxy_exceptions(curl) &&
               set_authorities(curl, http->ca_file);
    return set ? LM_OK : lm_fail(error, LM_INTERNAL, "libcurl could not prepare the request");
}

static lm_status set_body(transfer *work, lm_error *error)
{
    CURL *curl = work->http->curl;
    const lm_http_request *request = work->request;
    if (request->upload) {
        struct stat facts;
        if (fstat(fileno(request->upload), &facts) != 0) {
            return lm_fail_system(error, "read", "the file to send");
        }
        work->upload_size = facts.st_size;
        curl_easy_setopt(curl, CURLOPT_POST, 1L);
        curl_easy_setopt(curl, CURLOPT_POSTFIELDSIZE_LARGE, (curl_off_t)facts.st_size);
        curl_easy_setopt(curl, CURLOPT_READFUNCTION, give_upload);
        curl_easy_setopt(curl, CURLOPT_READDATA, work);
        curl_easy_setopt(curl, CURLOPT_SEEKFUNCTION, seek_upload);
        curl_easy_setopt(curl, CURLOPT_SEEKDATA, work);
    } else if (request->body) {
        curl_easy_setopt(curl, CURLOPT_POSTFIELDS, request->body);
    }
    return LM_OK;
}

static lm_status list_headers(struct curl_slist **list, const char *const *headers, lm_error *error)
{
    for (; headers && *headers; headers++) {
        if (strpbrk(*headers, "\r\n")) {
            return lm_fail(error, LM_INVALID, "the header %.*s must be one line",
                           (int)strcspn(*headers, ":"), *headers);
        }
        struct curl_slist *longer = curl_slist_append(*list, *headers);
        if (!longer) {
            return lm_fail_memory(error);
        }
        *list = longer;
    }
    return LM_OK;
}

static void read_headers(lm_http_answer *answer, CURL *curl)
{
    curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &answer->status);
    curl_off_t seconds = 0;
    curl_easy_getinfo(curl, CURLINFO_RETRY_AFTER, &seconds);
    answer->retry_after = seconds > 0 ? seconds : 0; /* a date may be in the past */
    struct curl_header *location;
    if (curl_easy_header(curl, "Location", 0, CURLH_HEADER, -1, &location) == CURLHE_OK) {
        lm_buffer_add_text(&answer->location, location->value);
    }
}

static lm_status perform(transfer *work, const struct curl_slist *headers, lm_error *error)
{
    CURL *curl = work->http->curl;
    char reason[CURL_ERROR_SIZE] = "";
    curl_easy_setopt(curl, CURLOPT_USERAGENT, "lotmark/" LM_VERSION_TEXT);
    curl_easy_setopt(curl, CURLOPT_HTTPHEADER, headers);
    curl_easy_setopt(curl, CURLOPT_PREREQFUNCTION, note_sending);
    curl_easy_setopt(curl, CURLOPT_PREREQDATA, work->answer);
    curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, take_body);
    curl_easy_setopt(curl, CURLOPT_WRITEDATA, work);
    curl_easy_setopt(curl, CURLOPT_ERRORBUFFER, reason);
    CURLcode result = curl_easy_perform(curl);
    curl_easy_setopt(curl, CURLOPT_ERRORBUFFER, NULL);
    read_headers(work->answer, curl);
    if (result == CURLE_OK) {
        return LM_OK;
    }
    const char *said = *reason ? reason : curl_easy_strerror(result);
    return lm_fail(error, LM_UNREACHABLE, "%s", work->fault ? work->fault : said);
}

lm_status lm_http_send(lm_http *http, const lm_http_request *request, lm_http_answer *answer,
                       lm_error *error)
{
    transfer work = {.http = http, .request = request, .answer = answer};
    struct curl_slist *headers = NULL;
    set_patience(http, request);
    lm_status status = list_headers(&headers, request->headers, error);
    if (status == LM_OK) {
        status = set_destination(http, request->url, error);
    }
    if (status == LM_OK) {
        status = set_body(&work, error);
    }
    if (status == LM_OK) {
        status = perform(&work, headers, error);
    }
    curl_easy_reset(http->curl); /* forgets the pointers it was given, and keeps the connection */
    curl_slist_free_all(headers);
    return status;
}
