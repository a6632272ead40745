/* Exactly once: a write that is repeated with its key gives the first answer, and does nothing. */
#ifndef LM_OPS_ONCE_H
#define LM_OPS_ONCE_H

#include "ops/operation.h"

/* How an answer of one result is stored, as a pattern for SQL's format(). */
#define LM_STORED_RESULT "R%s\nK\n"

typedef struct lm_request_key {
    const char *key;
    const char *header;      /* the key as it was written */
    const char *fingerprint; /* the same only for the same operation, arguments and upload */
    const char *secret;      /* the caller's token, under which a secret answer is kept */
    bool repeated;           /* set when the answer given was the first request's */
} lm_request_key;

/* lm_operation_run() for a session that is serving a request. Reads ignore the key. */
lm_status lm_operation_run_once(const lm_operation *operation, lm_session *session,
                                json_t *arguments, lm_request_key *key, const lm_sink *sink,
                                lm_error *error);

#endif
