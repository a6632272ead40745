/* What the commands that look after the database share. */
#ifndef LM_OPS_DATABASE_H
#define LM_OPS_DATABASE_H

#include "ops/operation.h"

/*
 * For backup_status() in SQL. A request does not open the backup folder, where a network disk that
 * hangs would keep one of the service's connections for good.
 */
#define LM_BACKUP_STATUS_PARAMETERS(session)                                                       \
    LM_PARAMETERS((session)->options.database ? "false" : "true",                                  \
                  (session)->role == LM_LOCAL ? "true" : "false")

/* Adds a JSON object: what the session's open database holds, and the state of its backup. */
lm_status lm_add_database_summary(lm_buffer *json, const lm_session *session, lm_error *error);

/* Asks the service in `options`, and adds its database's "name", and the token's "user" and "role".
 */
lm_status lm_describe_service(json_t *result, const lm_session_options *options, lm_error *error);

#endif
