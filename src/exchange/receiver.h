/* Handing a document to a webhook or to an EPCIS repository. This knows nothing of the database. */
#ifndef LM_EXCHANGE_RECEIVER_H
#define LM_EXCHANGE_RECEIVER_H

#include "remote/http.h"

typedef struct lm_receiver {
    lm_http *http;
    const char *url;
    const char *secret;  /* of a webhook */
    const char *headers; /* from lm_credentials_add(), or NULL */
    int timeout_seconds;
} lm_receiver;

/* Why a receiver does not have a document. Neither text holds a credential. */
typedef struct lm_rebuff {
    long status;           /* of the answer, or 0 */
    long long retry_after; /* the seconds for which it asked to be left alone, or 0 */
    char code[24];         /* for /metrics: "unreachable", "http_503", "rejected" and so on */
    char message[512];
} lm_rebuff;

typedef enum lm_job_state {
    LM_JOB_STORED,
    LM_JOB_RUNNING, /* ask again soon */
    LM_JOB_UNKNOWN, /* ask again after a pause */
    LM_JOB_LOST,    /* send the document again */
} lm_job_state;

/* True when the webhook took it. `id` is the same for each attempt at one document. */
bool lm_webhook_send(const lm_receiver *to, const char *id, const char *document, lm_rebuff *why);

/* Adds a new secret, in the form that Standard Webhooks gives. */
void lm_webhook_add_secret(lm_buffer *out);

/* Adds the value of the header webhook-signature. */
void lm_webhook_add_signature(lm_buffer *out, const char *secret, const char *id, long long time,
                              const char *body);

/* True when the repository started a job, whose URL is added to `job`. Nothing is stored yet. */
bool lm_capture_start(lm_buffer *job, const lm_receiver *to, const char *document, lm_rebuff *why);

/* Asks about a job once. It fills in `why` unless the document is stored. */
lm_job_state lm_capture_ask(const lm_receiver *to, const char *job, lm_rebuff *why);

/* Checks lines of "Name: value" and adds them to `headers`. An error quotes none of them. */
lm_status lm_credentials_add(lm_buffer *headers, const char *lines, lm_error *error);

#endif
