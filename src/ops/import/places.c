/* The lot, box, pallet and shipment of a row, and whether the rows agree about them. */
#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "base/suggest.h"
#include "ops/import/import.h"
#include "ops/names.h"
#include "ops/spelling.h"

enum {
    SPELLINGS_LIMIT = 8,
    /* Begins the key of an item that has no name yet. No cell can hold it. */
    UNNAMED = '\1',
};

typedef struct meaning {
    const char *spellings[SPELLINGS_LIMIT];
} meaning;

static const meaning states[] = {
    [LM_STATE_ISSUED] = {{"issued", "new", "loose", "已發號", "已发号"}},
    [LM_STATE_PACKED] = {{"packed", "boxed", "已裝箱", "已装箱", "已包裝", "已包装"}},
    [LM_STATE_SHIPPED] = {{"shipped", "delivered", "已出貨", "已出货", "已發貨", "已发货"}},
    [LM_STATE_RETURNED] = {{"returned", "RMA", "退貨", "退货", "已退貨", "已退货"}},
    [LM_STATE_SCRAPPED] = {{"scrapped", "scrap", "報廢", "报废", "已報廢", "已报废"}},
};

static const meaning answers[] = {
    [false] = {{"no", "false", "n", "f", "0", "否"}},
    [true] = {{"yes", "true", "y", "t", "1", "是", "x", "held"}},
};

const char *lm_import_state_name(lm_import_state state)
{
    return states[state].spellings[0];
}

static lm_status read_word(size_t *index, lm_import_row *row, lm_column column,
                           const meaning *meanings, size_t count, lm_error *error)
{
    const char *text = row->cells[column]->text;
    row->at_fault = column;
    for (size_t spelling = 0; spelling < SPELLINGS_LIMIT; spelling++) {
        for (*index = 0; *index < count; ++*index) {
            const char *known = meanings[*index].spellings[spelling];
            if (known && strcasecmp(text, known) == 0) {
                return LM_OK;
            }
        }
    }
    lm_suggestion suggestion = {.typed = text};
    for (size_t i = 0; i < count; i++) {
        lm_suggestion_offer(&suggestion, meanings[i].spellings[0]);
    }
    lm_error_set(error, LM_INVALID, "'%.60s' is not a value of %s", text, lm_column_name(column));
    lm_error_hint(error, "choose from %s; or leave the column out with --columns HEADING=ignore",
                  suggestion.names);
    return LM_INVALID;
}

const char *lm_import_item_key(const lm_import *import, uint32_t number)
{
    const char *key = lm_dictionary_key(&import->items, number);
    return key && *key != UNNAMED ? key : NULL;
}

/* "" is kept as 0. */
static lm_status add_text(uint32_t *number, lm_import *import, const char *text, lm_error *error)
{
    *number = 0;
    return *text ? lm_dictionary_add(number, &import->texts, text, "", error) : LM_OK;
}

static lm_status add_named(uint32_t *number, lm_import *import, const char *name,
                           lm_import_item *item, lm_error *error)
{
    char key[LM_ID_SIZE];
    lm_status status =
        lm_name_key(key, name, lm_column_name(item->kind), import->call->catalog, error);
    if (status == LM_OK) {
        status = add_text(&item->name, import, name, error);
    }
    return status == LM_OK ? lm_dictionary_add(number, &import->items, key, item, error) : status;
}

lm_status lm_import_check_spelling(lm_import *import, lm_origin origin, lm_column kind,
                                   const char *name, const char *known, const char *where,
                                   lm_error *error)
{
    lm_likeness likeness = strcmp(name, known) ? lm_spelling_compare(name, known) : LM_SPELT_ALIKE;
    if (likeness == LM_SPELT_LOOSELY) {
        lm_list_warn(import->list, LM_WARNING_OF_VALUE, origin, "%s %s was taken for %s, %s",
                     lm_column_name(kind), name, known, where);
    }
    if (likeness <= LM_SPELT_LOOSELY) {
        return LM_OK;
    }
    return lm_fail_hint(error, LM_REFUSED,
                        "if they are two, write one with another sign, such as / or a dot; if they "
                        "are one, write them alike",
                        "%s %s would be one with %s, %s, since spaces and hyphens do not count in "
                        "an ID",
                        lm_column_name(kind), name, known, where);
}

/* Finds the item that the row names in the column of `wanted`, or adds it as `wanted`. */
static lm_status find_item(uint32_t *number, lm_import *import, lm_import_row *row,
                           lm_import_item *wanted, lm_error *error)
{
    const char *prefix = import->id_prefixes[wanted->kind];
    lm_status status = lm_import_clean_cell(&import->name, prefix, row, wanted->kind, error);
    if (status != LM_OK) {
        return status;
    }
    const char *name = import->name.data;
    char key[LM_ID_SIZE];
    wanted->origin = row->origin;
    *number = lm_fold_scan(key, name, NULL) == LM_OK ? lm_dictionary_find(&import->items, key) : 0;
    if (!*number) {
        return add_named(number, import, name, wanted, error);
    }
    const lm_import_item *known = lm_import_item_at(import, *number);
    if (known->kind != wanted->kind) {
        return lm_fail_hint(error, LM_REFUSED,
                            "an ID stands for one thing only; --box-prefix and --pallet-prefix "
                            "put something before those of the file",
                            "%s is the ID of a %s in %s", name, lm_column_name(known->kind),
                            lm_import_where(import, known->origin).row);
    }
    if (strcmp(name, lm_import_text(import, known->name)) == 0) {
        return LM_OK;
    }
    char where[sizeof "which is in " + sizeof(lm_list_position)];
    snprintf(where, sizeof where, "which is in %s", lm_import_where(import, known->origin).row);
    return lm_import_check_spelling(import, row->origin, known->kind, name,
                                    lm_import_text(import, known->name), where, error);
}

/* "box B1 has pallet P2 here, and P1 in row 4". NULL is none. */
static lm_status disagree(const lm_import *import, const lm_import_item *known, const char *what,
                          const char *here, const char *there, lm_error *error)
{
    return lm_fail(error, LM_REFUSED, "%s %s has %s %s here, and %s in %s",
                   lm_column_name(known->kind), lm_import_text(import, known->name),
                   here ? what : "no", here ? here : what, there ? there : "none",
                   lm_import_where(import, known->origin).row);
}

/* A shipment without an ID goes by its customer. */
static const char *name_of(const lm_import *import, uint32_t number)
{
    if (!number) {
        return NULL;
    }
    const lm_import_item *item = lm_import_item_at(import, number);
    return lm_import_text(import, item->name ? item->name : item->customer);
}

static bool same_customer(const lm_import *import, uint32_t one, uint32_t other)
{
    return one == other ||
           strcasecmp(lm_import_text(import, one), lm_import_text(import, other)) == 0;
}

static lm_status check_agreement(const lm_import *import, const lm_import_item *known,
                                 const lm_import_item *wanted, lm_error *error)
{
    if (wanted->model && known->model && known->model != wanted->model) {
        return disagree(import, known, "model", wanted->model->name, known->model->name, error);
    }
    if (known->zbd != wanted->zbd) {
        return disagree(import, known, "grade", wanted->zbd ? "ZBD" : "ordinary",
                        known->zbd ? "ZBD" : "ordinary", error);
    }
    if (known->pallet != wanted->pallet) {
        return disagree(import, known, "pallet", name_of(import, wanted->pallet),
                        name_of(import, known->pallet), error);
    }
    if (known->shipment != wanted->shipment) {
        return disagree(import, known, "shipment", name_of(import, wanted->shipment),
                        name_of(import, known->shipment), error);
    }
    if (!same_customer(import, known->customer, wanted->customer)) {
        return disagree(import, known, "customer", lm_import_text(import, wanted->customer),
                        lm_import_text(import, known->customer), error);
    }
    if (known->reference != wanted->reference) {
        return disagree(import, known, "reference", lm_import_text(import, wanted->reference),
                        lm_import_text(import, known->reference), error);
    }
    if (known->shipped_on != wanted->shipped_on) {
        return disagree(import, known, "date", lm_import_text(import, wanted->shipped_on),
                        lm_import_text(import, known->shipped_on), error);
    }
    return LM_OK;
}

/* `*number` is 0 when the row leaves the column empty. */
static lm_status take_item(uint32_t *number, lm_import *import, lm_import_row *row,
                           lm_import_item wanted, lm_error *error)
{
    *number = 0;
    if (!*row->cells[wanted.kind]->text) {
        return LM_OK;
    }
    lm_status status = find_item(number, import, row, &wanted, error);
    return status == LM_OK
               ? check_agreement(import, lm_import_item_at(import, *number), &wanted, error)
               : status;
}

lm_status lm_import_find_lot(uint32_t *number, lm_import *import, lm_import_row *row,
                             const lm_model *model, lm_error *error)
{
    lm_import_item lot = {.kind = LM_COLUMN_LOT, .origin = row->origin, .model = model};
    if (*row->cells[LM_COLUMN_LOT]->text) {
        return take_item(number, import, row, lot, error);
    }
    char key[LM_ID_SIZE];
    snprintf(key, sizeof key, "%clot %td", UNNAMED, model - import->call->catalog->models);
    return lm_dictionary_add(number, &import->items, key, &lot, error);
}

/* Spaces that only look alike, or are doubled, would make one customer into two. */
static lm_status read_text(uint32_t *number, lm_import *import, lm_import_row *row,
                           lm_column column, lm_error *error)
{
    static const char no_break_space[] = "\u00A0";
    lm_status status = lm_import_clean_cell(&import->name, NULL, row, column, error);
    if (status != LM_OK) {
        return status;
    }
    char *end = import->name.data;
    for (const char *at = end; *at; at++) {
        bool is_no_break = strncmp(at, no_break_space, strlen(no_break_space)) == 0;
        if (*at != ' ' && !is_no_break) {
            *end++ = *at;
        } else if (end > import->name.data && end[-1] != ' ') {
            *end++ = ' ';
        }
        at += is_no_break;
    }
    *end = '\0';
    if (column == LM_COLUMN_CUSTOMER && end == import->name.data) {
        return lm_fail(error, LM_INVALID, "the cell has only characters that cannot be seen");
    }
    return add_text(number, import, import->name.data, error);
}

/* Rows with no shipment ID share a shipment if they share the customer, reference and date. */
static lm_status find_shipment(uint32_t *number, lm_import *import, lm_import_row *row,
                               lm_date made, lm_error *error)
{
    lm_import_item shipment = {.kind = LM_COLUMN_SHIPMENT, .origin = row->origin};
    char date[LM_DATE_SIZE];
    lm_status status = read_text(&shipment.customer, import, row, LM_COLUMN_CUSTOMER, error);
    if (status == LM_OK) {
        status = read_text(&shipment.reference, import, row, LM_COLUMN_REF, error);
    }
    if (status == LM_OK) {
        status = lm_import_date_shipped(date, import, row, made, error);
    }
    if (status == LM_OK) {
        status = add_text(&shipment.shipped_on, import, date, error);
    }
    if (status != LM_OK) {
        return status;
    }
    if (*row->cells[LM_COLUMN_SHIPMENT]->text) {
        return take_item(number, import, row, shipment, error);
    }
    lm_buffer *key = &import->scratch;
    lm_buffer_truncate(key, 0);
    lm_buffer_printf(key, "%cshipment %u %s ", UNNAMED, shipment.reference, date);
    for (const char *at = lm_import_text(import, shipment.customer); *at; at++) {
        lm_buffer_add_char(key, (char)tolower((unsigned char)*at));
    }
    return key->failed ? lm_fail_memory(error)
                       : lm_dictionary_add(number, &import->items, key->data, &shipment, error);
}

/* An empty cell is one row's fault. A missing column is a question about the whole file. */
static lm_status lack_of(const lm_list *list, const lm_import_row *row, lm_column column)
{
    return lm_list_has_column(list, row->origin, column) ? LM_INVALID : LM_AMBIGUOUS;
}

/* Checks that the cells that are filled make sense together, and with the state if it is given. */
static lm_status read_state(lm_import_module *module, const lm_list *list, lm_import_row *row,
                            lm_error *error)
{
    bool has_box = *row->cells[LM_COLUMN_BOX]->text;
    bool has_customer = *row->cells[LM_COLUMN_CUSTOMER]->text;
    if (*row->cells[LM_COLUMN_PALLET]->text && !has_box) {
        row->at_fault = LM_COLUMN_PALLET;
        return lm_fail_hint(error, lack_of(list, row, LM_COLUMN_BOX),
                            "name its box, or give --columns HEADING=ignore",
                            "the module is on a pallet but in no box");
    }
    size_t implied = has_customer ? LM_STATE_SHIPPED : has_box ? LM_STATE_PACKED : LM_STATE_ISSUED;
    size_t state = implied;
    if (*row->cells[LM_COLUMN_STATE]->text) {
        lm_status status = read_word(&state, row, LM_COLUMN_STATE, states, LM_COUNT(states), error);
        if (status != LM_OK) {
            return status;
        }
    }
    if (!has_customer && (state == LM_STATE_SHIPPED || *row->cells[LM_COLUMN_SHIPMENT]->text ||
                          *row->cells[LM_COLUMN_SHIPPED_ON]->text)) {
        row->at_fault = LM_COLUMN_CUSTOMER;
        return lm_fail_hint(error, lack_of(list, row, LM_COLUMN_CUSTOMER),
                            "name the customer; for goods that you received, leave the shipment's "
                            "columns out with --columns HEADING=ignore",
                            "the module is shipped, but to no customer");
    }
    if (state != implied && !(state == LM_STATE_SCRAPPED && !has_customer) &&
        !(state == LM_STATE_RETURNED && implied == LM_STATE_ISSUED)) {
        return lm_fail_hint(error, LM_INVALID, "a row says where the module is now",
                            "the state is %s, but the module is %s", lm_import_state_name(state),
                            has_customer ? "with a customer"
                            : has_box    ? "in a box"
                                         : "in no box");
    }
    module->state = (unsigned char)state;
    return LM_OK;
}

lm_status lm_import_place(lm_import_module *module, lm_import *import, lm_import_row *row,
                          lm_error *error)
{
    const lm_import_batch *batch = lm_import_batch_at(import, module->batch);
    lm_status status = read_state(module, import->list, row, error);
    if (status == LM_OK && *row->cells[LM_COLUMN_HELD]->text) {
        size_t answer;
        status = read_word(&answer, row, LM_COLUMN_HELD, answers, LM_COUNT(answers), error);
        module->held = answer == true;
    }
    if (status == LM_OK && module->state == LM_STATE_SHIPPED) {
        status = find_shipment(&module->shipment, import, row, batch->date, error);
    }
    lm_import_item pallet = {.kind = LM_COLUMN_PALLET, .shipment = module->shipment};
    lm_import_item box = {.kind = LM_COLUMN_BOX,
                          .model = batch->model,
                          .zbd = batch->zbd,
                          .shipment = module->shipment};
    if (status == LM_OK) {
        status = take_item(&box.pallet, import, row, pallet, error);
    }
    return status == LM_OK ? take_item(&module->box, import, row, box, error) : status;
}
