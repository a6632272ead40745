/* The plan against the database: what is stored already, and what contradicts it. */
#include <stdlib.h>
#include <string.h>

#include "ops/import/import.h"
#include "store/copy.h"

enum {
    COMPARED_AT_ONCE = 50000 /* modules; it bounds the size of the answer */
};

static long long number_in(const lm_rows *rows, size_t row, size_t column)
{
    return strtoll(lm_rows_text(rows, row, column), NULL, 10);
}

/* From the columns "message" and "hint", which are the third and the fourth. */
static void read_problem(lm_error *problem, const lm_rows *rows, size_t row)
{
    lm_error_set(problem, LM_REFUSED, "%s", lm_rows_text(rows, row, 2));
    lm_error_hint(problem, "%s", lm_rows_text(rows, row, 3));
}

static lm_status read_counters(lm_import *import, lm_error *error)
{
    lm_buffer prefixes = {0};
    for (uint32_t number = 1; number <= import->prefixes.count; number++) {
        lm_db_array_add(&prefixes, lm_dictionary_key(&import->prefixes, number));
    }
    lm_rows *rows = NULL;
    lm_status status = lm_buffer_status(&prefixes, error);
    if (status == LM_OK) {
        status = lm_db_query(import->call->db, &rows, "SELECT * FROM import_counters($1)",
                             LM_PARAMETERS(lm_db_array_text(&prefixes)), error);
    }
    for (size_t i = 0; i < lm_rows_count(rows); i++) {
        lm_import_prefix_at(import, (uint32_t)number_in(rows, i, 0))->stored_highest =
            number_in(rows, i, 1);
    }
    lm_rows_free(rows);
    lm_buffer_free(&prefixes);
    return status;
}

/* No stored serial is past its counter, so most rows of most files need no look-up. */
static bool may_be_stored(const lm_import *import, const lm_import_module *module)
{
    const lm_import_batch *batch = lm_import_batch_at(import, module->batch);
    for (int kind = 0; kind < LM_SERIAL_KINDS && batch->prefixes[kind]; kind++) {
        if (module->sequences[kind] <=
            lm_import_prefix_at(import, batch->prefixes[kind])->stored_highest) {
            return true;
        }
    }
    return false;
}

static void copy_row(lm_copy *copy, const lm_import *import, size_t index)
{
    const lm_import_module *module = &import->modules[index];
    const lm_import_batch *batch = lm_import_batch_at(import, module->batch);
    char serial[LM_SERIAL_SIZE];
    char date[LM_DATE_SIZE];
    lm_copy_number(copy, index);
    lm_copy_text(copy, lm_import_spell(serial, import, module, LM_OWN));
    lm_copy_text(copy, lm_import_spell(serial, import, module, LM_CUSTOMERS));
    lm_copy_text(copy, batch->model->name);
    lm_copy_text(copy, lm_date_format(batch->date, date));
    lm_copy_text(copy, batch->factory);
    lm_copy_text(copy, lm_import_item_key(import, batch->lot));
    lm_copy_text(copy, lm_import_state_name(module->state));
    lm_copy_number(copy, module->held);
    lm_copy_text(copy, lm_import_item_key(import, module->box));
    lm_copy_text(copy, lm_import_item_key(import, lm_import_pallet_of(import, module)));
    lm_copy_text(copy, lm_import_item_key(import, module->shipment));
    uint32_t customer =
        module->shipment ? lm_import_item_at(import, module->shipment)->customer : 0;
    lm_copy_text(copy, lm_import_text(import, customer));
    lm_copy_end_row(copy);
}

/* Compares the next modules that may be stored, and moves `*next` past them. */
static lm_status compare_some(lm_import *import, size_t *next, lm_error *error)
{
    lm_copy copy;
    lm_status status = lm_copy_begin(&copy, import->call->db,
                                     "TRUNCATE import_row; COPY import_row FROM STDIN", error);
    if (status != LM_OK) {
        return status;
    }
    for (size_t sent = 0; sent < COMPARED_AT_ONCE && *next < import->module_count; ++*next) {
        if (!import->modules[*next].is_bad && may_be_stored(import, &import->modules[*next])) {
            copy_row(&copy, import, *next);
            sent++;
        }
    }
    lm_rows *rows = NULL;
    status = lm_copy_end(&copy, error);
    if (status == LM_OK) {
        status = lm_db_query(import->call->db, &rows, "SELECT * FROM import_compare_rows()",
                             LM_NO_PARAMETERS, error);
    }
    for (size_t i = 0; i < lm_rows_count(rows); i++) {
        lm_import_module *module = &import->modules[number_in(rows, i, 0)];
        module->is_stored = true;
        if (lm_rows_text(rows, i, 1)) {
            lm_error problem;
            read_problem(&problem, rows, i);
            lm_import_reject_module(import, module, lm_column_named(lm_rows_text(rows, i, 1)),
                                    &problem);
        }
    }
    lm_rows_free(rows);
    return status;
}

static void copy_item(lm_copy *copy, const lm_import *import, uint32_t number)
{
    const lm_import_item *item = lm_import_item_at(import, number);
    bool is_box = item->kind == LM_COLUMN_BOX;
    lm_copy_number(copy, number);
    lm_copy_text(copy, lm_column_name(item->kind));
    lm_copy_text(copy, lm_import_item_key(import, number));
    lm_copy_text(copy, lm_import_text(import, item->name));
    lm_copy_number(copy, item->count);
    lm_copy_text(copy, item->model ? item->model->name : NULL);
    lm_copy_id(copy, is_box && item->model ? (unsigned)item->model->box_capacity : 0);
    lm_copy_number(copy, item->zbd);
    lm_copy_id(copy, item->pallet);
    lm_copy_id(copy, item->shipment);
    lm_copy_text(copy, lm_import_text(import, item->customer));
    lm_copy_text(copy, lm_import_text(import, item->reference));
    lm_copy_text(copy, lm_import_text(import, item->shipped_on));
    lm_copy_end_row(copy);
}

/* Sends the lots and containers that gain modules, which storing will need as well. */
static lm_status compare_items(lm_import *import, lm_error *error)
{
    lm_copy copy;
    lm_status status = lm_copy_begin(&copy, import->call->db, "COPY import_item FROM STDIN", error);
    if (status != LM_OK) {
        return status;
    }
    for (uint32_t number = 1; number <= import->items.count; number++) {
        if (lm_import_item_at(import, number)->count > 0) {
            copy_item(&copy, import, number);
        }
    }
    lm_rows *rows = NULL;
    status = lm_copy_end(&copy, error);
    if (status == LM_OK) {
        status = lm_db_query(import->call->db, &rows, "SELECT * FROM import_compare_items()",
                             LM_NO_PARAMETERS, error);
    }
    for (size_t i = 0; i < lm_rows_count(rows); i++) {
        lm_import_item *item = lm_import_item_at(import, (uint32_t)number_in(rows, i, 0));
        item->id = number_in(rows, i, 1);
        const char *name = lm_import_text(import, item->name);
        lm_error problem;
        if (lm_rows_text(rows, i, 2)) {
            read_problem(&problem, rows, i);
        } else if (lm_import_check_spelling(import, item->origin, item->kind, name,
                                            lm_rows_text(rows, i, 4), "which is stored",
                                            &problem) == LM_OK) {
            continue;
        }
        lm_import_reject(import, item->origin, item->kind, name, &problem);
    }
    lm_rows_free(rows);
    return status;
}

lm_status lm_import_compare(lm_import *import, lm_error *error)
{
    lm_status status = lm_db_script(import->call->db, "SELECT import_begin()", error);
    if (status == LM_OK) {
        status = read_counters(import, error);
    }
    for (size_t next = 0; status == LM_OK && next < import->module_count;) {
        lm_call_progress(import->call, "Comparing with the database", next, import->module_count);
        status = compare_some(import, &next, error);
    }
    if (status != LM_OK) {
        return status;
    }
    lm_import_count_new(import);
    status = compare_items(import, error);
    return status == LM_OK ? lm_import_compare_tails(import, error) : status;
}
