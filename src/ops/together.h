/*
 * Running the calls of several requests together, in one statement and with one commit. That is
 * only ever a short cut: a call that is in any way unusual is left to run alone, and is explained
 * then.
 */
#ifndef LM_OPS_TOGETHER_H
#define LM_OPS_TOGETHER_H

#include "ops/once.h"
#include "ops/token.h"

enum {
    /* A scan is a subtransaction, and PostgreSQL slows down past 64 of them. */
    LM_MOST_TOGETHER = 32
};

/* SQL arrays: the roles that will do, and then an element for each call. */
typedef struct lm_shared_calls {
    lm_buffer roles;
    lm_buffer digests; /* of their tokens */
    lm_buffer values;
    lm_buffer keys; /* "" for a request that has none */
    lm_buffer fingerprints;
} lm_shared_calls;

/* What an operation provides for it. */
typedef struct lm_sharing {
    lm_role role; /* that each of the calls needs */

    /* Writes the element of `values` for a call, which has no session. False if it must run alone.
     */
    bool (*write)(lm_buffer *out, const lm_call *call);

    /* One statement, whose rows are a call's place from 1, its token's name and its one result. */
    lm_status (*run)(lm_rows **results, lm_session *session, const lm_shared_calls *calls,
                     lm_error *error);
} lm_sharing;

/* One request's part. */
typedef struct lm_share {
    const lm_request_key *key;
    char token_digest[LM_DIGEST_SIZE];
    lm_buffer value;

    lm_buffer actor;  /* the token's name */
    lm_buffer result; /* empty if there is none */
    lm_error *error;  /* set only if the database is away, or was lost during the call */
} lm_share;

/* False if the call must run alone. `key->secret` is its token. Free the share in either case. */
bool lm_share_prepare(lm_share *share, const lm_call *call, const lm_request_key *key,
                      lm_error *error);
void lm_share_free(lm_share *share);

/* A call that comes back with neither a result nor an error has had no effect. */
void lm_operation_run_together(const lm_operation *operation, lm_session *session,
                               lm_share *const *shares, size_t count);

#endif
