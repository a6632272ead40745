/* Sending one command to a Lotmark service, by its route POST /v1/commands/{command}. */
#ifndef LM_REMOTE_SERVICE_H
#define LM_REMOTE_SERVICE_H

#include <jansson.h>

#include "remote/http.h"

typedef struct lm_service_command {
    const char *server; /* its URL */
    const char *token;
    const char *station; /* where, for the history */
    const char *name;    /* "lot create" */
    const json_t *arguments;
    const char *key;      /* the Idempotency-Key, or NULL */
    FILE *upload;         /* or NULL */
    const char *filename; /* of the upload */
    const char *download; /* NULL, or the ending of the file that is wanted, or "folder" */
    long timeout_ms;      /* 0 for none */
    /* Takes each line of the answer: {"result": ...}, {"failure": ...} or {"file": ..., "data":
     * ...}. */
    lm_status (*take)(void *context, json_t *line, lm_error *error);
    void *context;
} lm_service_command;

/* LM_USAGE unless `server` is a whole URL. libcurl would guess plain HTTP, and send the token. */
lm_status lm_service_check_url(const char *server, lm_error *error);

/*
 * Returns what the command came to on the service. `*answered` is false when that is not known,
 * because no whole answer came or the service could not reach its database; sending it again with
 * the same key is then safe.
 */
lm_status lm_service_send(lm_http *http, const lm_service_command *command, bool *answered,
                          lm_error *error);

#endif
