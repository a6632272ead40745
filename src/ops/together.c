#include "ops/together.h"

#include <stdlib.h>
#include <string.h>

bool lm_share_prepare(lm_share *share, const lm_call *call, const lm_request_key *key,
                      lm_error *error)
{
    const lm_operation *operation = call->operation;
    *share = (lm_share){.key = key, .error = error};
    lm_token_digest(share->token_digest, key->secret);
    lm_error unwanted;
    /* The statement does not look for a stored key with parameters. See claim_request(). */
    bool has_parameters = key->key && *key->header == '"' && strchr(key->header, ';');
    return !has_parameters &&
           lm_arguments_check(operation, call->arguments, true, &unwanted) == LM_OK &&
           operation->sharing->write(&share->value, call) && !share->value.failed;
}

void lm_share_free(lm_share *share)
{
    lm_buffer_free(&share->value);
    lm_buffer_free(&share->actor);
    lm_buffer_free(&share->result);
}

static lm_status run_calls(lm_rows **results, const lm_sharing *sharing, lm_session *session,
                           lm_share *const *shares, size_t count, lm_error *error)
{
    lm_shared_calls calls = {0};
    for (lm_role role = sharing->role; role < LM_LOCAL; role++) {
        lm_db_array_add(&calls.roles, lm_role_name(role));
    }
    for (size_t i = 0; i < count; i++) {
        const lm_request_key *key = shares[i]->key;
        lm_db_array_add(&calls.digests, shares[i]->token_digest);
        lm_db_array_add(&calls.values, shares[i]->value.data);
        lm_db_array_add(&calls.keys, key->key ? key->key : "");
        lm_db_array_add(&calls.fingerprints, key->key ? key->fingerprint : "");
    }
    lm_buffer *arrays[] = {&calls.roles, &calls.digests, &calls.values, &calls.keys,
                           &calls.fingerprints};
    lm_status status = LM_OK;
    for (size_t i = 0; i < LM_COUNT(arrays) && status == LM_OK; i++) {
        status = lm_buffer_status(arrays[i], error);
    }
    if (status == LM_OK) {
        status = sharing->run(results, session, &calls, error);
    }
    for (size_t i = 0; i < LM_COUNT(arrays); i++) {
        lm_buffer_free(arrays[i]);
    }
    return status;
}

static void give_result(lm_share *share, const char *actor, const char *result)
{
    if (result) {
        lm_buffer_add_text(&share->actor, actor);
        lm_buffer_add_text(&share->result, result);
        lm_buffer_status(&share->result, share->error);
    }
}

void lm_operation_run_together(const lm_operation *operation, lm_session *session,
                               lm_share *const *shares, size_t count)
{
    lm_db *db;
    lm_error error;
    lm_rows *rows = NULL;
    if (lm_session_db(&db, session, &error) != LM_OK ||
        (run_calls(&rows, operation->sharing, session, shares, count, &error) != LM_OK &&
         lm_db_in_doubt(db))) {
        for (size_t i = 0; i < count; i++) {
            *shares[i]->error = error;
        }
    }
    for (size_t i = 0; i < lm_rows_count(rows); i++) {
        size_t place = strtoul(lm_rows_text(rows, i, 0), NULL, 10);
        give_result(shares[place - 1], lm_rows_text(rows, i, 1), lm_rows_text(rows, i, 2));
    }
    lm_rows_free(rows);
}
