/* A row of a table, made into an entry for each module or ID in it. */
#include <string.h>

#include "list/header.h"
#include "list/state.h"
#include "list/words.h"

/* The items of one block of the row. */
typedef struct block_reading {
    lm_list *list;
    const lm_row *row;
    size_t block;
    lm_list_item *items; /* of the whole row */
    size_t item_count;
    long long counts[LM_SERIAL_KINDS]; /* of IDs, with ranges spelt out */
    bool has_serial;
    lm_list_entry entry;
    lm_column at_fault;
} block_reading;

/* Goes through the IDs of one kind in a block. */
typedef struct cursor {
    size_t item;
    long long index; /* in its range */
    char serial[LM_SERIAL_SIZE];
    lm_cell cell;
} cursor;

static const lm_layout_column *column_of(const block_reading *reading, const lm_list_item *item)
{
    return lm_layout_at(&reading->list->layout, item->place);
}

/* LM_OWN, LM_CUSTOMERS, or LM_SERIAL_KINDS for an item of another block. */
static int kind_of(const block_reading *reading, const lm_list_item *item)
{
    const lm_layout_column *column = column_of(reading, item);
    if (column->block % LM_ALL_BLOCKS != reading->block) {
        return LM_SERIAL_KINDS;
    }
    return column->heading.column == LM_COLUMN_CUSTOMER_SERIAL || item->is_twin ? LM_CUSTOMERS
                                                                                : LM_OWN;
}

static void count_items(block_reading *reading)
{
    memset(reading->counts, 0, sizeof reading->counts);
    for (size_t i = 0; i < reading->item_count; i++) {
        int kind = kind_of(reading, &reading->items[i]);
        if (kind < LM_SERIAL_KINDS) {
            reading->counts[kind] += reading->items[i].range.count;
            reading->has_serial |= reading->items[i].range.scheme != NULL;
        }
    }
}

/*
 * A quantity makes a range of a column headed "From" that has no "To". It also makes one of just
 * two serials that are exactly so far apart.
 */
static lm_status apply_quantity(block_reading *reading, int kind, long long quantity,
                                lm_error *error)
{
    const lm_decoder *decoder = reading->list->options.decoder;
    lm_list_item *ends[2] = {NULL, NULL};
    for (lm_list_item *item = reading->items; item < reading->items + reading->item_count; item++) {
        if (kind_of(reading, item) == kind && item->range.scheme && !item->has_end) {
            ends[ends[0] != NULL] = item;
        }
    }
    if (ends[1] && reading->counts[kind] == 2 && quantity > 2 && ends[0]->place != ends[1]->place &&
        lm_range_distance(&ends[0]->range, &ends[1]->range) == quantity) {
        lm_list_warn(reading->list, LM_WARNING_OF_VALUE, reading->entry.origin,
                     "two serials were read as a range, since the quantity is its length");
        ends[1]->range.count = 0;
        return lm_range_extend(&ends[0]->range, decoder, quantity, error);
    }
    if (!ends[0] || reading->counts[kind] != 1 || !column_of(reading, ends[0])->lacks_end) {
        return LM_OK;
    }
    if (quantity == 0) {
        return lm_fail_hint(error, LM_AMBIGUOUS,
                            "name the column with the ends or the quantities, as in --columns C=to "
                            "or --columns C=quantity",
                            "the range from %s has no end", ends[0]->range.first);
    }
    return lm_range_extend(&ends[0]->range, decoder, quantity, error);
}

static const lm_list_item *advance(cursor *at, block_reading *reading, int kind)
{
    while (at->item < reading->item_count && (kind_of(reading, &reading->items[at->item]) != kind ||
                                              at->index == reading->items[at->item].range.count)) {
        at->item++;
        at->index = 0;
    }
    reading->entry.cells[kind] = &at->cell;
    reading->entry.schemes[kind] = NULL;
    if (at->item == reading->item_count) {
        at->cell = (lm_cell){.text = ""};
        return NULL;
    }
    const lm_list_item *item = &reading->items[at->item];
    at->cell = reading->row->cells[item->place];
    at->cell.text = item->range.scheme ? lm_range_spell(at->serial, &item->range, at->index)
                                       : reading->list->texts.data + item->text;
    at->index++;
    reading->entry.schemes[kind] = item->range.fits_others ? NULL : item->range.scheme;
    return item;
}

/* Whether something that is no serial, in a list that has no headings, may be just words. */
static bool may_be_text(const block_reading *reading, const char *text)
{
    const lm_list *list = reading->list;
    if (list->header.cells || !list->file_has_serials || lm_looks_like_id(text)) {
        return false;
    }
    bool is_one_word = true;
    for (const char *at = text; *at; at++) {
        is_one_word = is_one_word && *at != ' ' && !(*at & 0x80);
    }
    return !is_one_word || reading->row->count > 1 || (list->sheet && !list->layout.has_serials);
}

static lm_status give_entries(block_reading *reading, long long count, lm_error *error)
{
    lm_list *list = reading->list;
    lm_list_entry *entry = &reading->entry;
    cursor cursors[LM_SERIAL_KINDS] = {0};
    lm_status status = LM_OK;
    if (count > (long long)(list->options.limit - list->entries)) {
        return lm_fail_hint(error, LM_LIMIT, "split it into several files",
                            "%s lists more than the limit of %zu modules or IDs",
                            lm_list_name(list), list->options.limit);
    }
    for (long long i = 0; i < count && status == LM_OK; i++) {
        const lm_list_item *own = advance(&cursors[LM_OWN], reading, LM_OWN);
        const lm_list_item *other = advance(&cursors[LM_CUSTOMERS], reading, LM_CUSTOMERS);
        const lm_list_item *item = own ? own : other;
        entry->id = entry->cells[own ? LM_OWN : LM_CUSTOMERS]->text;
        entry->origin.column = item ? (unsigned)item->place + 1 : entry->origin.column;
        entry->is_serial = item && item->range.scheme;
        entry->is_among_serials = !entry->is_serial && (reading->has_serial || list->header.cells);
        entry->may_be_text = item && !entry->is_serial && may_be_text(reading, entry->id);
        list->entries++;
        /* "1,00C200025J10001" has the number of its row, whatever box may be called 1. */
        if (!entry->may_be_text || !reading->has_serial || !lm_is_small_number(entry->id)) {
            status = list->options.take(list->options.context, entry, error);
        }
    }
    return status;
}

/* Whether the block is hidden or struck out. */
static lm_status check_hidden(bool *is_hidden, block_reading *reading, lm_error *error)
{
    unsigned any = 0;
    unsigned all = LM_CELL_STRUCK;
    for (lm_list_item *item = reading->items; item < reading->items + reading->item_count; item++) {
        if (kind_of(reading, item) < LM_SERIAL_KINDS) {
            any |= reading->row->cells[item->place].marks;
            all &= reading->row->cells[item->place].marks;
        }
    }
    lm_list *list = reading->list;
    if (any & LM_CELL_IN_HIDDEN_COLUMN) {
        lm_list_warn(list, LM_WARNING_OF_VALUE,
                     (lm_origin){reading->entry.origin.row, reading->entry.origin.table, 0},
                     "IDs were read from a hidden column; --columns LETTER=ignore leaves one out");
    }
    *is_hidden = reading->row->is_hidden || (any & LM_CELL_STRUCK);
    if (*is_hidden && list->hidden_rows++ == 0) {
        list->first_hidden = (lm_origin){reading->entry.origin.row, reading->entry.origin.table, 0};
    }
    bool is_partly = (any & LM_CELL_PARTLY_STRUCK) || (any & LM_CELL_STRUCK) != all;
    if (*is_hidden && list->options.skips_hidden && !reading->row->is_hidden && is_partly) {
        return lm_fail_hint(error, LM_INVALID, "delete the serials that are struck out",
                            "only some of the row's serials are struck out");
    }
    return LM_OK;
}

/* Rows that each name the same lot are rather a list of modules that lack their serials. */
static lm_status check_container(block_reading *reading, lm_error *error)
{
    lm_list *list = reading->list;
    const char *name = reading->entry.cells[list->layout.id_column]->text;
    uint32_t known = list->containers.count;
    uint32_t number;
    lm_status status = lm_dictionary_add(&number, &list->containers, name, "", error);
    if (status == LM_OK && number <= known && list->layout.width > 1 && list->options.is_acted_on) {
        return lm_fail_hint(error, LM_AMBIGUOUS,
                            "give each module's serial; or, to mean all of it, list it once",
                            "%s %.60s is in several rows, which may stand for single modules",
                            lm_column_name(list->layout.id_column), name);
    }
    return status;
}

/* A failure here is the row's. */
static lm_status prepare_block(block_reading *reading, bool *is_hidden, lm_error *error)
{
    lm_list *list = reading->list;
    lm_list_entry *entry = &reading->entry;
    long long quantity = lm_list_quantity(list, entry);
    lm_status status = check_hidden(is_hidden, reading, error);
    for (int kind = 0; kind < LM_SERIAL_KINDS && status == LM_OK; kind++) {
        status = apply_quantity(reading, kind, quantity, error);
    }
    count_items(reading);
    const long long *counts = reading->counts;
    if (status == LM_OK && counts[LM_OWN] && counts[LM_CUSTOMERS] &&
        counts[LM_OWN] != counts[LM_CUSTOMERS]) {
        return lm_fail_hint(error, LM_INVALID, "give each module both of its serials, or only one",
                            "the row has %lld serials and %lld customer serials", counts[LM_OWN],
                            counts[LM_CUSTOMERS]);
    }
    if (status == LM_OK && list->options.purpose == LM_LIST_OF_MODULES) {
        status = lm_list_fill_blanks(list, reading->block, entry, &reading->at_fault, error);
    }
    entry->quantity = reading->has_serial || counts[LM_OWN] != 1 ? 0 : quantity;
    return status == LM_OK && list->layout.id_column != LM_COLUMN_SERIAL && counts[LM_OWN] > 0
               ? check_container(reading, error)
               : status;
}

/* Whether a block without IDs has a cell of its own, or for the first block any cell, that is used.
 */
static bool has_data(const block_reading *reading)
{
    const lm_layout *layout = &reading->list->layout;
    for (lm_column column = 0; column < LM_COLUMN_COUNT; column++) {
        const char *text = reading->entry.cells[column]->text;
        int place = layout->places[reading->block][column];
        if (*text && !lm_says_none(text) &&
            (layout->columns[place].block == reading->block || reading->item_count == 0)) {
            return true;
        }
    }
    return false;
}

static lm_status read_block(lm_list *list, const lm_row *row, size_t block, lm_error *error)
{
    const int *places = list->layout.places[block];
    int id_place = places[list->layout.id_column];
    block_reading reading = {
        .list = list,
        .row = row,
        .block = block,
        .items = (lm_list_item *)(void *)list->items.data,
        .item_count = list->items.size / sizeof(lm_list_item),
        .entry = {.origin = lm_list_origin(list, row, block,
                                           id_place < 0 ? places[LM_CUSTOMERS] : id_place),
                  .dates_from_1904 = row->dates_from_1904,
                  .header_row = (uint32_t)list->header.number},
        .at_fault = list->layout.id_column};
    for (lm_column column = 0; column < LM_COLUMN_COUNT; column++) {
        reading.entry.cells[column] = lm_row_cell(row, places[column]);
    }
    count_items(&reading);
    if (reading.counts[LM_OWN] + reading.counts[LM_CUSTOMERS] == 0 && !has_data(&reading)) {
        return LM_OK;
    }
    bool is_hidden;
    lm_error problem;
    lm_status status = prepare_block(&reading, &is_hidden, &problem);
    long long count = reading.counts[reading.counts[LM_OWN] ? LM_OWN : LM_CUSTOMERS];
    if (status != LM_OK) {
        list->is_counted = false;
        return lm_list_reject(list, reading.entry.origin, reading.at_fault,
                              reading.entry.cells[reading.at_fault]->text, &problem, error);
    }
    status = lm_list_count(list, block, &reading.entry, count, is_hidden, error);
    /* A row without an ID is one entry, for the caller to refuse. */
    return status != LM_OK || (is_hidden && list->options.skips_hidden)
               ? status
               : give_entries(&reading, count ? count : 1, error);
}

/* An unquoted separator would shift the cells after it. */
static lm_status check_width(const lm_list *list, const lm_row *row, lm_row_fault *fault)
{
    size_t count;
    const lm_list_item *items = lm_list_items(list, &count);
    bool ends_in_id = count > 0 && items[count - 1].place + 1 == row->count;
    if (list->options.purpose == LM_LIST_OF_IDS || list->text_width == 0 ||
        row->count <= list->text_width || ends_in_id) {
        return LM_OK;
    }
    fault->place = LM_NO_PLACE;
    return lm_fail_hint(
        &fault->problem, LM_INVALID, "put text that has the separator in it between double quotes",
        "it has %zu cells, and the table has %zu columns", row->count, list->text_width);
}

static bool has_serial(const lm_list *list)
{
    size_t count;
    const lm_list_item *items = lm_list_items(list, &count);
    while (count > 0 && !items[count - 1].range.scheme) {
        count--;
    }
    return count > 0;
}

/* A serial that is merged down several rows, one for each of its defects, is one module. */
static bool continues_merged(const lm_list *list, const lm_row *row)
{
    size_t count;
    const lm_list_item *items = lm_list_items(list, &count);
    while (count > 0 && (row->cells[items[count - 1].place].marks & LM_CELL_REPEATED)) {
        count--;
    }
    return count == 0 && list->layout.places[0][LM_COLUMN_BOX] == LM_NO_PLACE;
}

/* "Carton: C2" between the rows gives them a box that no column has. */
static lm_status check_box_label(lm_list *list, lm_error *error)
{
    lm_origin origin = list->box_label;
    list->box_label.row = 0;
    if (origin.row == 0) {
        return LM_OK;
    }
    lm_error problem;
    lm_error_set(&problem, LM_INVALID, "'%s' stands between the rows, and is in no column",
                 lm_buffer_text(&list->box_label_text));
    lm_error_hint(&problem, "give it a column of its own, or delete the row");
    list->rows++;
    return lm_list_reject(list, origin, LM_COLUMN_IGNORE, list->box_label_text.data, &problem,
                          error);
}

lm_status lm_list_read_row(lm_list *list, const lm_row *row, bool *is_header, lm_error *error)
{
    lm_row_fault fault;
    lm_status status = lm_list_read_items(list, row, &fault);
    bool is_data = has_serial(list);
    *is_header = !is_data && lm_header_starts_table(&list->options, &list->headings, row);
    if (*is_header || (is_data ? continues_merged(list, row) : lm_list_skips_row(list, row))) {
        return LM_OK;
    }
    list->rows++;
    list->is_past_total = false;
    if (status == LM_OK && (status = lm_list_check_other_cells(list, row, &fault)) == LM_OK) {
        status = check_width(list, row, &fault);
    }
    if (status == LM_OK && list->options.purpose == LM_LIST_OF_MODULES &&
        list->layout.block_count == 1) {
        fault.place = LM_NO_PLACE;
        status = lm_list_pair_items(list, &fault.problem);
    }
    if (status != LM_OK) {
        const lm_layout_column *column = lm_layout_at(&list->layout, (size_t)fault.place);
        list->is_counted = false;
        return lm_list_reject(
            list, lm_list_origin(list, row, column->block, fault.place), LM_COLUMN_IGNORE,
            lm_row_cell(row, fault.place < 0 ? (int)row->count - 1 : fault.place)->text,
            &fault.problem, error);
    }
    status = check_box_label(list, error);
    for (size_t block = 0; block < list->layout.block_count && status == LM_OK; block++) {
        status = read_block(list, row, block, error);
    }
    return status;
}
