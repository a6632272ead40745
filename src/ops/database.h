/* What the commands that look after the database share. */
#ifndef LM_OPS_DATABASE_H
#define LM_OPS_DATABASE_H

#include "ops/operation.h"

/* Asks the service in `options`, and adds its database's "name", and the token's "user" and "role".
 */
lm_status lm_describe_service(json_t *result, const lm_session_options *options, lm_error *error);

#endif
