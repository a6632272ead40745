#ifndef LM_OPS_TOKEN_H
#define LM_OPS_TOKEN_H

#include "base/secret.h"
#include "ops/session.h"

/* Adds the name of the token's holder to `name`. LM_FORBIDDEN if it is unknown or revoked. */
lm_status lm_token_check(lm_buffer *name, lm_role *role, lm_session *session, const char *token,
                         lm_error *error);

/* The same for many at once: `digests` is an SQL array, and `*holders` gets a row for each. */
const char *lm_token_digest(char out[LM_DIGEST_SIZE], const char *token);
lm_status lm_token_holders(lm_rows **holders, lm_session *session, const lm_buffer *digests,
                           lm_error *error);
lm_status lm_token_holder(lm_buffer *name, lm_role *role, const lm_rows *holders, size_t row,
                          lm_error *error);

#endif
