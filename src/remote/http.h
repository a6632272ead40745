/*
 * An HTTP client that keeps its connection between requests, for one thread at a time.
 *
 * It speaks only HTTP and HTTPS, checks certificates, and follows no redirect. It uses the proxy
 * that the environment names, but never for this machine.
 *
 * When a kept connection closes before any answer, libcurl silently sends the request again, also a
 * POST. So every request must be safe to repeat.
 */
#ifndef LM_REMOTE_HTTP_H
#define LM_REMOTE_HTTP_H

#include <stdatomic.h>
#include <stdio.h>

#include "base/buffer.h"

typedef struct lm_http lm_http;

typedef struct lm_http_request {
    const char *url;
    const char *const *headers; /* "Name: value"; ends with NULL */
    const char *body;           /* to POST; or */
    FILE *upload;               /* a regular file to POST, from its start; with neither, it GETs */
    long timeout_ms;            /* for all of it; 0 waits as long as the server is alive */
    /* Takes the body of a 2xx answer as it comes. Without it, or for any other, `body` keeps it. */
    bool (*receive)(void *context, const char *bytes, size_t size);
    void *context;
} lm_http_request;

/* Start from {0}. */
typedef struct lm_http_answer {
    long status;
    bool was_sent;         /* false when none of the request left this machine */
    long long retry_after; /* the seconds that the Retry-After header asks for, or 0 */
    lm_buffer body;
    lm_buffer location; /* the Location header, if there was one */
} lm_http_answer;

/* Only the authorities in `ca_file` are trusted or, when that is NULL, the system's. */
lm_status lm_http_new(lm_http **out, const char *ca_file, lm_error *error);
void lm_http_free(lm_http *http);

/*
 * For a server that is not ours: a request fails when its answer is past `body_limit` bytes, and
 * within a second of `*stop` becoming true. `stop` may be NULL.
 */
void lm_http_limit(lm_http *http, size_t body_limit, const atomic_bool *stop);

/* LM_OK means that an answer came whole, whatever its status. Free `answer` either way. */
lm_status lm_http_send(lm_http *http, const lm_http_request *request, lm_http_answer *answer,
                       lm_error *error);
void lm_http_answer_free(lm_http_answer *answer);

/* Adds `text` with %XX for all but letters, digits and -._~ */
void lm_url_add_escaped(lm_buffer *url, const char *text);

#endif
