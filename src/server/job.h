/* A request's operation, ready to run in the service's own process or in a worker. */
#ifndef LM_SERVER_JOB_H
#define LM_SERVER_JOB_H

#include "ops/once.h"
#include "server/overflow.h"
#include "server/pool.h"

enum {
    LM_ACTOR_SIZE = 256
};

typedef struct lm_job {
    const lm_operation *operation;
    lm_lane lane;
    json_t *arguments;
    lm_request_key key; /* its `secret` is the token */
    const char *station;
    const char *folder;   /* of the request's files, or "" */
    const char *upload;   /* its path, or NULL */
    const char *encoding; /* of the upload, or NULL */
} lm_job;

/* It holds no pointer, so that a worker can leave it in shared memory. */
typedef struct lm_outcome {
    lm_error error;            /* its code is LM_OK after a success */
    char actor[LM_ACTOR_SIZE]; /* the token's name; "" if the token is not known to be good */
    lm_role role;
    bool repeated; /* the answer is that of an earlier request */
    bool retry;    /* nothing was settled, so it may be sent again */
} lm_outcome;

/* Starts `outcome` afresh. `operation` may be NULL, and then any role will do. */
lm_status lm_job_authenticate(lm_outcome *outcome, lm_session *session, const char *token,
                              const lm_operation *operation);

/* Follows that, on the same session. `output` gets a line for each result and failed item. */
void lm_job_run(lm_outcome *outcome, lm_session *session, const lm_job *job, lm_overflow *output);

/* Adds the job as JSON. */
lm_status lm_job_write(lm_buffer *out, const lm_job *job, lm_error *error);

/* The job that `written` describes. It refers to that object. */
lm_job lm_job_read(const json_t *written);

#endif
