/* `lookup`. */
#include <string.h>

#include "base/json_writer.h"
#include "ops/call.h"
#include "ops/decode.h"
#include "ops/near_ids.h"
#include "ops/picture_ids.h"
#include "ops/table.h"
#include "ops/together.h"
#include "serial/keyboard.h"

enum {
    /* A long list goes to the database in parts, which bounds the memory that it takes. */
    IDS_AT_ONCE = 25000,
    RESULTS_AT_ONCE = 100,
};

/* One part of the list. */
typedef struct part {
    lm_call *call;
    const lm_given_ids *given;
    size_t start;
    size_t end;
    lm_dictionary unknown; /* an lm_near_ids under each key that is not stored */
    lm_buffer lost_hint;   /* empty unless a restore is unconfirmed */
} part;

static const char *text_at(const part *self, size_t index)
{
    return json_string_value(json_array_get(self->given->ids, index));
}

static lm_status make_decoder(lm_decoder *decoder, lm_call *call, lm_error *error)
{
    const lm_catalog *catalog;
    lm_status status = lm_session_catalog(&catalog, call->session, error);
    return status == LM_OK ? lm_decoder_init(decoder, catalog, NULL, error) : status;
}

/* Says what can be told of an ID that is not stored: what it would mean, and what is like it. */
static lm_status report_unknown(const part *self, const char *text, const char *key,
                                const lm_near_ids *near, lm_error *error)
{
    lm_decoder decoder;
    lm_status status = make_decoder(&decoder, self->call, error);
    if (status != LM_OK) {
        return status;
    }
    lm_buffer extra = {0};
    lm_buffer names = {0};
    lm_json_begin_list(&extra, "near");
    const char *name = near->names.data;
    for (int i = 0; i < near->count; i++, name += strlen(name) + 1) {
        lm_json_write_text(&extra, NULL, name);
        lm_buffer_join(&names, " or ", name);
    }
    lm_json_end_list(&extra);
    if (near->is_skipped) {
        lm_json_write_boolean(&extra, "near_skipped", true);
    }

    lm_error misfit;
    lm_error failure;
    bool decodes = lm_decode_to_json(&extra, "decoded", &decoder, text, &misfit) == LM_OK;
    bool may_be_lost = self->lost_hint.size > 0;
    if (near->differ_in_tail) {
        lm_error_set(&failure, LM_NOT_FOUND, "%s is stored only with another tail, as %s", key,
                     lm_buffer_text(&names));
    } else if (decodes && may_be_lost) {
        lm_error_set(&failure, LM_NOT_FOUND,
                     "%s is not in this database; it may have been lost in the restore", key);
    } else if (decodes) {
        lm_error_set(&failure, LM_NOT_FOUND, "%s is well-formed, but was not issued here", key);
    } else if (misfit.position > 0) {
        lm_error_set(&failure, LM_NOT_FOUND, "%s is not in this database, and is no serial: %s",
                     key, misfit.message);
        lm_error_point(&failure, misfit.subject, misfit.position);
        lm_error_hint(&failure, "%s", misfit.hint);
    } else {
        lm_error_set(&failure, LM_NOT_FOUND, "%s is not in this database", key);
    }
    if (near->differ_in_tail) {
        lm_error_hint(&failure, "read the whole serial from the label");
    } else if (may_be_lost) {
        lm_error_hint(&failure, "%s", self->lost_hint.data);
    } else if (names.size > 0) {
        lm_error_hint(&failure, "did you mean %s?", names.data);
    } else if (near->is_skipped && !failure.hint[0]) {
        lm_error_hint(&failure, "look it up alone to see the IDs that are like it");
    }
    lm_keyboard_explain(&decoder, text, &failure);
    lm_call_fail_item(self->call, text, &failure, extra.failed ? NULL : extra.data);
    lm_buffer_free(&names);
    lm_buffer_free(&extra);
    return LM_OK;
}

/* Runs `sql` on the keys of these IDs, less those known to be unknown. No key gives no rows. */
static lm_status query_keys(lm_rows **rows, const part *self, size_t start, size_t end,
                            const char *sql, lm_error *error)
{
    lm_buffer keys = {0};
    for (size_t i = start; i < end; i++) {
        char key[LM_ID_SIZE];
        if (lm_id_key(key, text_at(self, i), error) == LM_OK &&
            !lm_dictionary_find(&self->unknown, key)) {
            lm_db_array_add(&keys, key);
        }
    }
    *rows = NULL;
    lm_status status = lm_buffer_status(&keys, error);
    if (status == LM_OK && keys.size > 0) {
        status = lm_db_query(self->call->db, rows, sql, LM_PARAMETERS(keys.data), error);
    }
    lm_buffer_free(&keys);
    return status;
}

/* After a restore, an unknown ID may be right, and one like it is another real item. */
static lm_status find_near(part *self, lm_error *error)
{
    lm_db *db = self->call->db;
    lm_decoder decoder;
    lm_status status = lm_db_value(db, &self->lost_hint, "SELECT coalesce(lost_id_hint(), '')",
                                   LM_NO_PARAMETERS, error);
    if (status == LM_OK && self->lost_hint.size == 0) {
        status = lm_near_ids_find(&self->unknown, db, error);
    }
    if (status == LM_OK) {
        status = make_decoder(&decoder, self->call, error);
    }
    return status == LM_OK ? lm_near_ids_find_tails(&self->unknown, &decoder, db, error) : status;
}

static lm_status find_unknown(part *self, lm_error *error)
{
    lm_rows *rows;
    lm_status status = query_keys(&rows, self, self->start, self->end,
                                  "SELECT key FROM unnest($1::text[]) key "
                                  "WHERE NOT EXISTS (SELECT FROM find_item(key) OFFSET 0)",
                                  error);
    for (size_t i = 0; i < lm_rows_count(rows) && status == LM_OK; i++) {
        uint32_t number;
        status = lm_dictionary_add(&number, &self->unknown, lm_rows_text(rows, i, 0),
                                   &(lm_near_ids){0}, error);
    }
    lm_rows_free(rows);
    return status == LM_OK && self->unknown.count > 0 ? find_near(self, error) : status;
}

static lm_status report_ids(const part *self, size_t start, size_t end, lm_error *error)
{
    lm_rows *rows;
    lm_status status =
        query_keys(&rows, self, start, end, "SELECT look_up(unnest($1::text[]))", error);
    lm_buffer json = {0};
    for (size_t i = start, row = 0; i < end && status == LM_OK; i++) {
        const char *text = text_at(self, i);
        char key[LM_ID_SIZE];
        if (lm_id_key(key, text, error) != LM_OK) {
            lm_call_fail_item(self->call, text, error, NULL);
            continue;
        }
        uint32_t number = lm_dictionary_find(&self->unknown, key);
        const char *found = number ? NULL : lm_rows_text(rows, row++, 0);
        if (found) {
            lm_buffer_truncate(&json, 0);
            lm_buffer_add_text(&json, found);
            status = lm_given_ids_emit(self->given, self->call, &json, error);
        } else {
            const lm_near_ids *near =
                number ? lm_dictionary_entry(&self->unknown, number) : &(lm_near_ids){0};
            status = report_unknown(self, text, key, near, error);
        }
    }
    lm_buffer_free(&json);
    lm_rows_free(rows);
    return status;
}

static size_t end_of(size_t start, size_t most, size_t end)
{
    return end - start > most ? start + most : end;
}

static lm_status look_up_part(part *self, lm_error *error)
{
    lm_status status = find_unknown(self, error);
    for (size_t at = self->start; at < self->end && status == LM_OK; at += RESULTS_AT_ONCE) {
        status = report_ids(self, at, end_of(at, RESULTS_AT_ONCE, self->end), error);
    }
    for (uint32_t number = 1; number <= self->unknown.count; number++) {
        lm_near_ids *near = lm_dictionary_entry(&self->unknown, number);
        lm_buffer_free(&near->names);
    }
    lm_dictionary_free(&self->unknown);
    lm_buffer_free(&self->lost_hint);
    return status;
}

static lm_status look_up(lm_call *call, lm_error *error)
{
    lm_given_ids given = {0};
    lm_status status = lm_given_ids_read(&given, call, NULL, error);
    size_t count = json_array_size(given.ids);
    for (size_t at = 0; at < count && status == LM_OK; at += IDS_AT_ONCE) {
        part next = {call, &given, at, end_of(at, IDS_AT_ONCE, count),
                     .unknown.entry_size = sizeof(lm_near_ids)};
        status = look_up_part(&next, error);
    }
    lm_given_ids_free(&given);
    /* IDs from standard input come in several calls, and the picture counts once. */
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
