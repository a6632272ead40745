/* `import`: its options, its steps and its result. import.h says how the work is divided. */
#include "ops/import/import.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/utf8.h"
#include "ops/lists.h"
#include "ops/table.h"

enum {
    LOTS_LISTED = 100
};

static lm_status read_options(lm_import *import, lm_error *error)
{
    lm_call *call = import->call;
    const char *year = lm_call_text(call, "year");
    const char *order = lm_call_text(call, "date_order");
    import->id_prefixes[LM_COLUMN_BOX] = lm_call_text(call, "box_prefix");
    import->id_prefixes[LM_COLUMN_PALLET] = lm_call_text(call, "pallet_prefix");
    lm_status status =
        year ? lm_import_parse_years(&import->first_year, &import->last_year, year, error) : LM_OK;
    if (status == LM_OK && order) {
        status = lm_date_order_parse(&import->date_order, order, error);
    }
    lm_buffer today = {0};
    if (status == LM_OK) {
        status = lm_db_value(call->db, &today, "SELECT current_date", LM_NO_PARAMETERS, error);
    }
    if (status == LM_OK) {
        status = lm_date_parse(&import->today, today.data, error);
    }
    if (status == LM_OK) {
        lm_decode_options options = {.model = lm_call_text(call, "model"), .as_of = today.data};
        status = lm_decoder_init(&import->decoder, call->catalog, &options, error);
    }
    lm_buffer_free(&today);
    return status;
}

static lm_status take_entry(void *import, lm_list_entry *entry, lm_error *error)
{
    return lm_import_add_entry(import, entry, error);
}

static lm_status reject_row(void *import, lm_origin origin, lm_column column, const char *input,
                            lm_error *problem)
{
    lm_import_reject(import, origin, column, input, problem);
    return LM_OK;
}

static lm_status read_file(lm_import *import, lm_error *error)
{
    lm_call *call = import->call;
    bool fills = lm_call_flag(call, "fill_down");
    bool leaves = lm_call_flag(call, "no_fill_down");
    if (fills && leaves) {
        return lm_fail(error, LM_USAGE, "give --fill-down or --no-fill-down, not both");
    }
    lm_list_options options = lm_list_options_of(call->session, call->arguments);
    options.purpose = LM_LIST_OF_MODULES;
    options.decoder = &import->decoder;
    options.fill = fills ? LM_FILL_DOWN : leaves ? LM_FILL_NOTHING : LM_FILL_ASK;
    options.take = take_entry;
    options.reject = reject_row;
    options.context = import;
    lm_status status = lm_list_open(&import->list, lm_call_text(call, "file"), &options, error);
    if (status == LM_OK) {
        status = lm_list_read(import->list, error);
    }
    return status == LM_OK && import->bad_count == 0 ? lm_list_check_blanks(import->list, error)
                                                     : status;
}

static lm_status refuse_file(const lm_import *import, lm_error *error)
{
    size_t bad = import->bad_count;
    bool all_open = import->open_count == bad;
    lm_status status = all_open ? LM_AMBIGUOUS : LM_INVALID;
    lm_error_set(error, status, "%s: %zu of %zu rows %s %s, so nothing was imported",
                 lm_list_name(import->list), bad, lm_list_rows(import->list),
                 bad == 1 ? "is" : "are", all_open ? "not clear" : "bad");
    lm_error blanks;
    if (lm_list_check_blanks(import->list, &blanks) != LM_OK) {
        lm_error_hint(error, "%s", blanks.hint);
    } else if (import->unshown_count > 0) {
        lm_error_hint(error,
                      "%zu of them are not listed, because they need the same as those above",
                      import->unshown_count);
    }
    return status;
}

static json_t *describe(const lm_import *import, const char *file)
{
    json_int_t counts[LM_COLUMN_COUNT] = {0};
    json_t *lots = json_array();
    for (uint32_t number = 1; number <= import->items.count; number++) {
        const lm_import_item *item = lm_import_item_at(import, number);
        counts[item->kind] += item->count > 0;
        if (item->kind == LM_COLUMN_LOT && item->count > 0 && item->name &&
            json_array_size(lots) < LOTS_LISTED) {
            json_array_append_new(lots, json_string(lm_import_text(import, item->name)));
        }
    }
    json_t *result =
        json_pack("{ss ss sb sI sI sI sI sI sI sI so}", "kind", "import", "file", file, "dry_run",
                  lm_call_flag(import->call, "dry_run"), "count", (json_int_t)import->new_count,
                  "unchanged", (json_int_t)(import->listed_count - import->new_count), "held",
                  (json_int_t)import->held_count, "lots", counts[LM_COLUMN_LOT], "boxes",
                  counts[LM_COLUMN_BOX], "pallets", counts[LM_COLUMN_PALLET], "shipments",
                  counts[LM_COLUMN_SHIPMENT], "lot_ids", lots);
    if (json_object_update_new(result, lm_list_describe(import->list)) != 0) {
        json_decref(result);
        return NULL;
    }
    return result;
}

/* The transaction begins only after the reading, so that a slow file holds up no station. */
static lm_status check_and_store(lm_import *import, lm_error *error)
{
    lm_call *call = import->call;
    lm_import_find_repeats(import);
    lm_status status = lm_session_begin(call->session, error);
    call->db = call->session->db;
    if (status == LM_OK) {
        status = lm_import_compare(import, error);
    }
    if (status == LM_OK && import->bad_count > 0) {
        return refuse_file(import, error);
    }
    char file[NAME_MAX + 1];
    const char *slash = strrchr(lm_list_name(import->list), '/');
    snprintf(file, sizeof file, "%s", slash ? slash + 1 : lm_list_name(import->list));
    lm_line_repair(file);
    if (status == LM_OK && import->new_count > 0 && !lm_call_flag(call, "dry_run")) {
        status = lm_import_store(import, file, error);
        if (status == LM_OK) {
            status = lm_db_commit(call->db, error);
        }
    }
    return status == LM_OK ? lm_call_emit_json(call, describe(import, file), error) : status;
}

static void release(lm_import *import)
{
    lm_list_close(import->list);
    free(import->modules);
    lm_dictionary_free(&import->prefixes);
    lm_dictionary_free(&import->batches);
    lm_dictionary_free(&import->items);
    lm_dictionary_free(&import->texts);
    lm_dictionary_free(&import->questions);
    lm_buffer_free(&import->scratch);
    lm_buffer_free(&import->name);
}

static lm_status run_import(lm_call *call, lm_error *error)
{
    lm_import import = {
        .call = call,
        .prefixes.entry_size = sizeof(lm_import_prefix),
        .batches.entry_size = sizeof(lm_import_batch),
        .items.entry_size = sizeof(lm_import_item),
        .questions.entry_size = sizeof(size_t),
    };
    lm_status status = read_options(&import, error);
    if (status == LM_OK) {
        status = read_file(&import, error);
    }
    if (status == LM_OK) {
        status = check_and_store(&import, error);
    }
    release(&import);
    return status;
}

const lm_operation lm_op_import = {
    .name = "import",
    .summary = "Add modules from a spreadsheet or a list",
    .details =
        "It reads CSV, TSV, xlsx or a plain list. The columns, in any order and under their usual\n"
        "English or Chinese headings, are serial, customer_serial, model, date, year, lot, "
        "factory,\n"
        "state, held, box, pallet, shipment, customer, ref, shipped_on and quantity; only one "
        "serial\n"
        "is needed. A row may hold several serials, or a range of them.\n"
        "If any row is bad, nothing is imported. A row that is stored already changes nothing.",
    .example = "import history.xlsx --model M230HGE-L20 --year 2012-2015 --dry-run",
    .parameters =
        (const lm_parameter[]){
            {"file", LM_PATH, LM_POSITIONAL | LM_REQUIRED | LM_UPLOAD, "FILE",
             "- is standard input", 0},
            {"model", LM_TEXT, 0, "MODEL", "the model of every row", 0},
            {"dry_run", LM_FLAG, 0, NULL, "check everything, and store nothing", 0},
            {"year", LM_TEXT, 0, "YEAR[-YEAR]", "when rows without a date were made", 0},
            {"date_order", LM_TEXT, 0, "ORDER", "dmy, mdy or ymd, for dates like 05/06/12", 0},
            LM_LIST_PARAMETERS,
            {"fill_down", LM_FLAG, 0, NULL, "an empty cell repeats the value above it", 0},
            {"no_fill_down", LM_FLAG, 0, NULL, "an empty cell is meant to be empty", 0},
            {"box_prefix", LM_TEXT, 0, "TEXT", "put this before each box's ID", 0},
            {"pallet_prefix", LM_TEXT, 0, "TEXT", "put this before each pallet's ID", 0},
            {0},
        },
    .role = LM_SUPERVISOR,
    .needs = LM_USES_CATALOG | LM_USES_DB | LM_OWN_TRANSACTIONS,
    .run = run_import,
};
