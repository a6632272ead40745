/* `list read`, which also reads the "-" of every command that needs all of its IDs at once. */
#include "ops/lists.h"

#include <stdlib.h>
#include <string.h>

#include "base/json_writer.h"
#include "ops/table.h"

enum {
    ENTRIES_LIMIT = 20000000
};

/* An ID that only the database can judge. */
typedef struct doubt {
    size_t index; /* among the IDs */
    lm_origin origin;
    bool is_dropped;
} doubt;

typedef struct reading {
    lm_call *call;
    lm_list *list;
    lm_buffer ids; /* each with its NUL */
    size_t count;
    lm_buffer doubts;
    /* The arguments of check_list(). */
    lm_buffer serials;
    lm_buffer twins;
    lm_buffer keys;
    lm_buffer facts;
} reading;

lm_list_options lm_list_options_of(const lm_session *session, const json_t *arguments)
{
    return (lm_list_options){
        .purpose = LM_LIST_OF_IDS,
        .table.encoding = session->options.encoding,
        .table.sheet = lm_json_text(arguments, "sheet", NULL),
        .columns = lm_json_text(arguments, "columns", NULL),
        .skips_hidden = json_is_true(json_object_get(arguments, "skip_hidden")),
        .limit = ENTRIES_LIMIT,
    };
}

lm_status lm_list_require_id(const lm_list *list, const lm_list_entry *entry, lm_error *error)
{
    if (*entry->id) {
        return LM_OK;
    }
    return lm_fail_hint(error, LM_INVALID, "fill it in, or delete the row",
                        "%s: row %u below the headings has no ID (%s)", lm_list_name(list),
                        entry->origin.row - entry->header_row,
                        lm_list_locate(list, entry->origin, LM_COLUMN_IGNORE).cell);
}

static lm_status refuse(const reading *self, lm_origin origin, lm_column column, lm_error *problem)
{
    lm_error_prefix(problem, "%s: %s", lm_list_name(self->list),
                    lm_list_locate(self->list, origin, column).cell);
    return problem->code;
}

static lm_status reject_row(void *context, lm_origin origin, lm_column column, const char *input,
                            lm_error *problem)
{
    (void)input;
    return refuse(context, origin, column, problem);
}

static lm_status take_entry(void *context, lm_list_entry *entry, lm_error *error)
{
    reading *self = context;
    char key[LM_ID_SIZE];
    char twin[LM_ID_SIZE];
    const char *other = entry->cells[LM_COLUMN_CUSTOMER_SERIAL]->text;
    lm_status status = lm_list_require_id(self->list, entry, error);
    if (status != LM_OK) {
        return status;
    }
    if (lm_id_key(key, entry->id, error) != LM_OK ||
        lm_id_key(twin, *other ? other : entry->id, error) != LM_OK) {
        return refuse(self, entry->origin, LM_COLUMN_IGNORE, error);
    }
    if (entry->is_serial) {
        lm_db_array_add(&self->serials, key);
        lm_db_array_add(&self->twins, twin);
    } else {
        char facts[LM_ID_SIZE];
        snprintf(facts, sizeof facts, "(%lld,%d,%d)", entry->quantity, entry->is_among_serials,
                 entry->may_be_text);
        lm_db_array_add(&self->keys, key);
        lm_db_array_add(&self->facts, facts);
        lm_buffer_add(&self->doubts, &(doubt){self->count, entry->origin, false}, sizeof(doubt));
    }
    lm_buffer_add(&self->ids, entry->id, strlen(entry->id) + 1);
    self->count++;
    return LM_OK;
}

/* Each row of the answer is a doubt to drop, or the cause of a refusal. */
static lm_status check_with_database(reading *self, lm_error *error)
{
    lm_buffer *all[] = {&self->ids,   &self->doubts, &self->serials,
                        &self->twins, &self->keys,   &self->facts};
    for (size_t i = 0; i < LM_COUNT(all); i++) {
        if (all[i]->failed) {
            return lm_fail_memory(error);
        }
    }
    lm_rows *rows;
    lm_status status =
        lm_db_query(self->call->db, &rows, "SELECT * FROM check_list($1, $2, $3, $4, $5)",
                    LM_PARAMETERS(lm_db_array_text(&self->serials), lm_db_array_text(&self->twins),
                                  lm_db_array_text(&self->keys), lm_db_array_text(&self->facts),
                                  lm_call_flag(self->call, "strict") ? "true" : "false"),
                    error);
    for (size_t i = 0; i < lm_rows_count(rows) && status == LM_OK; i++) {
        doubt *one =
            (doubt *)(void *)self->doubts.data + strtol(lm_rows_text(rows, i, 0), NULL, 10);
        if (lm_rows_text(rows, i, 1)) {
            lm_error_set(error, LM_AMBIGUOUS, "%s", lm_rows_text(rows, i, 1));
            lm_error_hint(error, "%s", lm_rows_text(rows, i, 2));
            status = refuse(self, one->origin, LM_COLUMN_IGNORE, error);
        }
        one->is_dropped = true;
    }
    lm_rows_free(rows);
    return status;
}

static lm_status give_result(reading *self, lm_error *error)
{
    lm_buffer json = {0};
    lm_json_begin_object(&json, NULL);
    lm_json_write_text(&json, "kind", "list");
    lm_json_begin_list(&json, "ids");
    const doubt *next = (const void *)self->doubts.data;
    size_t doubts = self->doubts.size / sizeof *next;
    size_t kept = 0;
    const char *id = self->ids.data;
    for (size_t i = 0; i < self->count; i++, id += strlen(id) + 1) {
        const doubt *one = doubts > 0 && next->index == i ? (doubts--, next++) : NULL;
        if (one && one->is_dropped) {
            lm_list_warn(self->list, LM_WARNING_OF_TEXT, one->origin,
                         "'%.100s' is no ID, and was skipped", id);
        } else {
            lm_json_write_text(&json, NULL, id);
            kept++;
        }
    }
    lm_json_end_list(&json);
    json_t *description = lm_list_describe(self->list);
    char *members = json_dumps(description, JSON_COMPACT | JSON_EMBED);
    json.failed |= !members;
    lm_json_write_raw(&json, NULL, members ? members : "");
    lm_json_end_object(&json);
    free(members);
    json_decref(description);
    if (kept > 0) {
        return lm_call_emit_buffer(self->call, &json, error);
    }
    lm_buffer_free(&json);
    bool is_piped = strcmp(lm_call_text(self->call, "file"), "-") == 0;
    return lm_fail(error, LM_INVALID, "there is no ID %s %s", is_piped ? "on" : "in",
                   lm_list_name(self->list));
}

static lm_status read_list(lm_call *call, lm_error *error)
{
    reading self = {.call = call};
    lm_decoder decoder;
    lm_list_options options = lm_list_options_of(call->session, call->arguments);
    options.decoder = &decoder;
    options.is_acted_on = true;
    options.take = take_entry;
    options.reject = reject_row;
    options.context = &self;
    lm_status status = lm_decoder_init(&decoder, call->catalog, NULL, error);
    if (status == LM_OK) {
        status = lm_list_open(&self.list, lm_call_text(call, "file"), &options, error);
    }
    if (status == LM_OK) {
        status = lm_list_read(self.list, error);
    }
    if (status == LM_OK) {
        status = check_with_database(&self, error);
    }
    if (status == LM_OK) {
        status = give_result(&self, error);
    }
    lm_list_close(self.list);
    lm_buffer *all[] = {&self.ids,   &self.doubts, &self.serials,
                        &self.twins, &self.keys,   &self.facts};
    for (size_t i = 0; i < LM_COUNT(all); i++) {
        lm_buffer_free(all[i]);
    }
    return status;
}

const lm_operation lm_op_list_read = {
    .name = "list read",
    .summary = "Show the IDs that a list or a spreadsheet holds",
    .details = "It reads CSV, TSV, xlsx or a plain list, exactly as a command reads its \"-\".",
    .example = "list read defects.xlsx",
    .parameters =
        (const lm_parameter[]){
            {"file", LM_PATH, LM_POSITIONAL | LM_REQUIRED | LM_UPLOAD, "FILE",
             "- is standard input", 0},
            LM_LIST_PARAMETERS,
            {"strict", LM_FLAG, 0, NULL, "be as strict as scrap, return, ship and unpack are", 0},
            {0},
        },
    .role = LM_VIEWER,
    .needs = LM_USES_CATALOG | LM_USES_DB | LM_HEAVY,
    .run = read_list,
};
