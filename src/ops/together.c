#include "ops/together.h"

bool lm_share_prepare(lm_share *share, const lm_call *call, const lm_request_key *key,
                      lm_error *error)
{
    const lm_operation *operation = call->operation;
    *share = (lm_share){.key = key, .error = error};
    lm_token_digest(share->token_digest, key->secret);
    lm_error unwanted;
    return lm_arguments_check(operation, call->arguments, true, &unwanted) == LM_OK &&
           operation->sharing->write(&share->value, call) && !share->value.failed;
}

void lm_share_free(lm_share *share)
{
    lm_buffer_free(&share->value);
    lm_buffer_free(&share->actor);
    lm_buffer_free(&share->result);
}

/* Lists in `admitted` the shares whose tokens allow them, and returns how many they are. */
static size_t admit(lm_share **admitted, lm_role needed, lm_session *session,
                    lm_share *const *shares, size_t count)
{
    lm_buffer digests = {0};
    for (size_t i = 0; i < count; i++) {
        lm_db_array_add(&digests, shares[i]->token_digest);
    }
    lm_rows *holders;
    lm_token_holders(&holders, session, &digests, NULL);
    size_t total = 0;
    for (size_t i = 0; i < lm_rows_count(holders); i++) {
        lm_role role;
        if (lm_token_holder(&shares[i]->actor, &role, holders, i, NULL) == LM_OK &&
            role >= needed) {
            admitted[total++] = shares[i];
        }
    }
    lm_rows_free(holders);
    lm_buffer_free(&digests);
    return total;
}

static lm_status run_calls(lm_rows **results, const lm_operation *operation, lm_session *session,
                           lm_share *const *shares, size_t count, lm_error *error)
{
    lm_shared_calls calls = {0};
    for (size_t i = 0; i < count; i++) {
        const lm_request_key *key = shares[i]->key;
        lm_db_array_add(&calls.values, shares[i]->value.data);
        lm_db_array_add(&calls.actors, shares[i]->actor.data);
        lm_db_array_add(&calls.keys, key->key ? key->key : "");
        lm_db_array_add(&calls.fingerprints, key->key ? key->fingerprint : "");
    }
    lm_buffer *arrays[] = {&calls.values, &calls.actors, &calls.keys, &calls.fingerprints};
    lm_status status = LM_OK;
    for (size_t i = 0; i < LM_COUNT(arrays) && status == LM_OK; i++) {
        status = lm_buffer_status(arrays[i], error);
    }
    if (status == LM_OK) {
        status = operation->sharing->run(results, session, &calls, error);
    }
    for (size_t i = 0; i < LM_COUNT(arrays); i++) {
        lm_buffer_free(arrays[i]);
    }
    return status;
}

void lm_operation_run_together(const lm_operation *operation, lm_session *session,
                               lm_share *const *shares, size_t count)
{
    lm_share *admitted[LM_MOST_TOGETHER];
    count = admit(admitted, operation->sharing->role, session, shares, count);
    bool writes = operation->needs & LM_WRITES;
    lm_error error;
    if (count == 0 || (writes && lm_db_begin(session->db, &error) != LM_OK)) {
        return;
    }
    lm_rows *results = NULL;
    lm_status status = run_calls(&results, operation, session, admitted, count, &error);
    if (status == LM_OK && writes) {
        status = lm_db_commit(session->db, &error);
    }
    lm_db_rollback(session->db);

    for (size_t i = 0; i < lm_rows_count(results); i++) {
        const char *result = lm_rows_text(results, i, 0);
        if (result && status == LM_OK) {
            lm_buffer_add_text(&admitted[i]->result, result);
            lm_buffer_status(&admitted[i]->result, admitted[i]->error);
        } else if (result) {
            *admitted[i]->error = error;
        }
    }
    lm_rows_free(results);
}
