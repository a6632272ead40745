#ifndef LM_OPS_TOKEN_H
#define LM_OPS_TOKEN_H

#include "base/secret.h"
#include "ops/session.h"

/* What the database keeps of a token. Returns `out`. */
const char *lm_token_digest(char out[LM_DIGEST_SIZE], const char *token);

/* Adds the name of the token's holder to `name`. LM_FORBIDDEN if it is unknown or revoked. */
lm_status lm_token_check(lm_buffer *name, lm_role *role, lm_session *session, const char *token,
                         lm_error *error);

#endif
