/* `lookup`. */
#include "base/json_writer.h"
#include "ops/call.h"
#include "ops/decode.h"
#include "ops/picture_ids.h"
#include "ops/table.h"
#include "ops/together.h"
#include "serial/keyboard.h"

/* Says what can be told of an ID that is not stored: what it would mean, and what is like it. */
static lm_status report_unknown(lm_call *call, const char *text, const char *key, lm_error *error)
{
    lm_decoder decoder;
    lm_rows *near = NULL;
    const lm_catalog *catalog;
    lm_status status = lm_session_catalog(&catalog, call->session, error);
    if (status == LM_OK) {
        status = lm_decoder_init(&decoder, catalog, NULL, error);
    }
    if (status == LM_OK) {
        status =
            lm_db_query(call->db, &near, "SELECT unnest(near_ids($1))", LM_PARAMETERS(key), error);
    }
    if (status != LM_OK) {
        return status;
    }
    lm_buffer extra = {0};
    lm_buffer names = {0};
    lm_json_begin_list(&extra, "near");
    for (size_t i = 0; i < lm_rows_count(near); i++) {
        lm_json_write_text(&extra, NULL, lm_rows_text(near, i, 0));
        lm_buffer_join(&names, " or ", lm_rows_text(near, i, 0));
    }
    lm_json_end_list(&extra);

    lm_error misfit;
    lm_error failure;
    if (lm_decode_to_json(&extra, "decoded", &decoder, text, &misfit) == LM_OK) {
        lm_error_set(&failure, LM_NOT_FOUND, "%s is well-formed, but was not issued here", key);
    } else if (misfit.position > 0) {
        lm_error_set(&failure, LM_NOT_FOUND, "%s is not in this database, and is no serial: %s",
                     key, misfit.message);
        lm_error_point(&failure, misfit.subject, misfit.position);
        lm_error_hint(&failure, "%s", misfit.hint);
    } else {
        lm_error_set(&failure, LM_NOT_FOUND, "%s is not in this database", key);
    }
    if (names.size > 0) {
        lm_error_hint(&failure, "did you mean %s?", names.data);
    }
    lm_keyboard_explain(&decoder, text, &failure);
    lm_call_fail_item(call, text, &failure, extra.failed ? NULL : extra.data);
    lm_buffer_free(&names);
    lm_buffer_free(&extra);
    lm_rows_free(near);
    return LM_OK;
}

static lm_status look_up_one(lm_call *call, const lm_given_ids *given, const char *text,
                             lm_error *error)
{
    char key[LM_ID_SIZE];
    if (lm_id_key(key, text, error) != LM_OK) {
        lm_call_fail_item(call, text, error, NULL);
        return LM_OK;
    }
    lm_buffer json = {0};
    lm_status status =
        lm_db_value(call->db, &json, "SELECT look_up($1)", LM_PARAMETERS(key), error);
    if (status == LM_OK) {
        status = json.size ? lm_given_ids_emit(given, call, &json, error)
                           : report_unknown(call, text, key, error);
    }
    lm_buffer_free(&json);
    return status;
}

static lm_status look_up(lm_call *call, lm_error *error)
{
    lm_given_ids given = {0};
    lm_status status = lm_given_ids_read(&given, call, NULL, error);
    for (size_t i = 0; i < json_array_size(given.ids) && status == LM_OK; i++) {
        status = look_up_one(call, &given, json_string_value(json_array_get(given.ids, i)), error);
    }
    lm_given_ids_free(&given);
    /* IDs from standard input come one call at a time, and the picture counts once. */
    json_object_del(call->arguments, "from");
    return status;
}

static bool share_lookup(lm_buffer *out, const lm_call *call)
{
    const json_t *ids = lm_call_json(call, "ids");
    char key[LM_ID_SIZE];
    lm_error error;
    if (json_array_size(ids) != 1 ||
        lm_id_key(key, json_string_value(json_array_get(ids, 0)), &error) != LM_OK) {
        return false;
    }
    lm_buffer_add_text(out, key);
    return true;
}

static lm_status look_up_modules(lm_rows **results, lm_session *session,
                                 const lm_shared_calls *calls, lm_error *error)
{
    return lm_db_query(session->db, results, "SELECT * FROM look_up_together($1, $2, $3)",
                       LM_PARAMETERS(calls->digests.data, calls->roles.data, calls->values.data),
                       error);
}

const lm_operation lm_op_lookup = {
    .name = "lookup",
    .summary = "Show what an ID is, where it is, and its history",
    .example = "lookup 00C200025J10042",
    .parameters =
        (const lm_parameter[]){
            {"ids", LM_IDS, LM_POSITIONAL, "ID",
             "either serial of a module, or a lot, box, pallet or shipment", 0},
            {"from", LM_PATH, LM_UPLOAD, "PICTURE",
             "look up what a photo shows; other barcodes are ignored", 0},
            {0},
        },
    .role = LM_VIEWER,
    .needs = LM_USES_DB | LM_ITEMWISE,
    .run = look_up,
    .sharing = &(const lm_sharing){LM_VIEWER, share_lookup, look_up_modules},
};
