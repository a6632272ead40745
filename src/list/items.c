/* The IDs in the cells of one row. */
#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "list/profile.h"
#include "list/scans.h"
#include "list/state.h"
#include "list/words.h"
#include "serial/carton.h"
#include "serial/scan_text.h"

enum {
    EXCEL_DIGITS = 15 /* of a longer number, Excel keeps only so many */
};

static const char decimal_digits[] = "0123456789";

/* 1.9E+82 or 1,23457E+14: how a spreadsheet saves 19E81, or a long number. */
static bool is_scientific(const char *text)
{
    if (!isdigit((unsigned char)*text++)) {
        return false;
    }
    if (*text == '.' || *text == ',') {
        text += 1 + strspn(text + 1, decimal_digits);
    }
    return (*text == 'E' || *text == 'e') && text[1] == '+' && text[2] &&
           text[2 + strspn(text + 2, decimal_digits)] == '\0';
}

lm_status lm_list_check_cell(const lm_cell *cell, lm_column column, lm_error *error)
{
    if (cell->kind == LM_CELL_ERROR || strcmp(cell->text, "#N/A") == 0 ||
        (*cell->text == '#' && cell->text[strlen(cell->text) - 1] == '!')) {
        return lm_fail_hint(error, LM_INVALID,
                            "open the file in a spreadsheet, repair the cell if it still shows "
                            "that, and save it again",
                            "the cell holds %.100s", cell->text);
    }
    /* A serial is never safe as a number: without a leading zero it may be another valid one. */
    bool lost_digits = cell->kind == LM_CELL_NUMBER &&
                       ((lm_column_holds_serials(column) && !lm_is_small_number(cell->text)) ||
                        strpbrk(cell->text, "Ee") || strlen(cell->text) > EXCEL_DIGITS);
    if (lost_digits || cell->kind == LM_CELL_DATE || is_scientific(cell->text)) {
        return lm_fail_hint(
            error, LM_INVALID,
            "format the column as Text and enter it again from the original; the "
            "number cannot be undone",
            "a spreadsheet has turned this %s into %s %.60s", lm_column_name(column),
            cell->kind == LM_CELL_DATE ? "a date, day number" : "the number", cell->text);
    }
    return LM_OK;
}

/* Leaves the ranges of `text` in `list->ranges`. */
static lm_status parse(lm_list *list, const char *text, lm_error *error)
{
    lm_buffer_truncate(&list->ranges, 0);
    return lm_serials_parse(&list->ranges, list->options.decoder, text, error);
}

static void add_ranges(lm_list *list, size_t place)
{
    for (size_t at = 0; at < list->ranges.size; at += sizeof(lm_serial_range)) {
        lm_list_item item = {.place = place};
        memcpy(&item.range, list->ranges.data + at, sizeof item.range);
        lm_buffer_add(&list->items, &item, sizeof item);
    }
}

/* Takes the parts of a cell that is not all serials. Each is a serial, or is taken as it is. */
static lm_status add_parts(lm_list *list, const char *text, size_t place, lm_error *error)
{
    size_t at = list->texts.size;
    lm_buffer_add(&list->texts, text, strlen(text) + 1);
    lm_status status = lm_buffer_status(&list->texts, error);
    for (char *rest = list->texts.data + at; status == LM_OK && rest;) {
        const char *part = lm_take_scan(&rest);
        status = *part ? parse(list, part, error) : LM_NOT_FOUND;
        if (status == LM_OK) {
            add_ranges(list, place);
        } else if (status == LM_NOT_FOUND || lm_carton_is_payload(part)) {
            lm_list_item item = {.range.count = 1, .text = part - list->texts.data, .place = place};
            lm_buffer_add(&list->items, &item, *part ? sizeof item : 0);
            status = LM_OK;
        }
    }
    return status;
}

/* The item that the cell at `place` ends: the nearest of its kind, on the left if there is one. */
static lm_list_item *range_start(const lm_list *list, size_t place)
{
    const lm_layout_column *end = lm_layout_at(&list->layout, place);
    size_t count;
    lm_list_item *items = lm_list_items(list, &count);
    lm_list_item *found = NULL;
    bool is_alone = false; /* in its cell */
    for (lm_list_item *item = items; item < items + count; item++) {
        const lm_layout_column *start = lm_layout_at(&list->layout, item->place);
        if (start->heading.column == end->heading.column && start->block == end->block &&
            (item->place < place ||
             (start->heading.end == LM_RANGE_FROM && (!found || found->place == item->place)))) {
            is_alone = !found || found->place != item->place;
            found = item;
        }
    }
    return is_alone && found->range.count == 1 && !found->has_end ? found : NULL;
}

static lm_status end_range(lm_list *list, const char *text, size_t place, lm_error *error)
{
    lm_list_item *start = range_start(list, place);
    if (!start) {
        return lm_fail_hint(error, LM_INVALID, "give each range one first and one last serial",
                            "the range to %.60s has no clear start", text);
    }
    start->has_end = true;
    if (start->range.scheme) {
        return lm_range_end_at(&start->range, list->options.decoder, text, error);
    }
    if (list->layout.has_serials) {
        return lm_fail(error, LM_INVALID,
                       "the range to %.60s starts at '%.60s', which is no serial", text,
                       list->texts.data + start->text);
    }
    char first[LM_ID_SIZE];
    snprintf(first, sizeof first, "%s", list->texts.data + start->text);
    start->text = list->texts.size;
    lm_buffer_printf(&list->texts, "%s..%s", first, text);
    lm_buffer_add_char(&list->texts, '\0');
    return lm_buffer_status(&list->texts, error);
}

static lm_status read_cell(lm_list *list, const lm_row *row, size_t place, lm_error *error)
{
    const lm_layout_column *column = lm_layout_at(&list->layout, place);
    const lm_cell *cell = &row->cells[place];
    lm_status status = parse(list, cell->text, error);
    if (status == LM_NOT_FOUND && !column->takes_any_text &&
        !lm_resembles_serial(list->options.decoder->catalog, cell->text) &&
        !(lm_looks_like_id(cell->text) && !lm_row_has_serial(list->options.decoder, row))) {
        return LM_OK;
    }
    bool is_serials = status == LM_OK;
    if (!is_serials || cell->kind != LM_CELL_TEXT) {
        status = lm_list_check_cell(cell, column->heading.column, error);
    }
    if (status != LM_OK || column->heading.end == LM_RANGE_TO) {
        return status == LM_OK ? end_range(list, cell->text, place, error) : status;
    }
    if (is_serials) {
        add_ranges(list, place);
        return LM_OK;
    }
    return add_parts(list, cell->text, place, error);
}

static lm_status read_cells(lm_list *list, const lm_row *row, bool of_ends, lm_row_fault *fault)
{
    lm_status status = LM_OK;
    for (size_t place = 0; place < row->count && status == LM_OK; place++) {
        const lm_heading *heading = &lm_layout_at(&list->layout, place)->heading;
        const char *text = row->cells[place].text;
        if (*text && (heading->end == LM_RANGE_TO) == of_ends &&
            lm_layout_holds_ids(&list->layout, heading->column) && !lm_says_none(text)) {
            fault->place = (int)place;
            status = read_cell(list, row, place, &fault->problem);
        }
    }
    return status == LM_OK ? lm_buffer_status(&list->items, &fault->problem) : status;
}

lm_status lm_list_read_items(lm_list *list, const lm_row *row, lm_row_fault *fault)
{
    lm_buffer_truncate(&list->items, 0);
    lm_buffer_truncate(&list->texts, 0);
    fault->place = LM_NO_PLACE;
    lm_status status = read_cells(list, row, false, fault);
    return status == LM_OK ? read_cells(list, row, true, fault) : status;
}

lm_status lm_list_pair_items(lm_list *list, lm_error *error)
{
    const lm_catalog *catalog = list->options.decoder->catalog;
    size_t count;
    lm_list_item *items = lm_list_items(list, &count);
    size_t customers = 0;
    bool alternates = count % 2 == 0;
    bool was_customers = false;
    for (size_t i = 0; count > 1 && i < count; i++) {
        if (!items[i].range.scheme ||
            lm_layout_at(&list->layout, items[i].place)->heading.column != LM_COLUMN_SERIAL) {
            return LM_OK;
        }
        bool is_customers = lm_scheme_is_customers(catalog, items[i].range.scheme);
        customers += is_customers;
        alternates = alternates && (i % 2 == 0 || is_customers != was_customers);
        was_customers = is_customers;
    }
    if (customers == 0 || customers == count) {
        return LM_OK;
    }
    for (size_t i = 0; alternates && i < count; i++) {
        items[i].is_twin = lm_scheme_is_customers(catalog, items[i].range.scheme);
    }
    if (alternates) {
        return LM_OK;
    }
    return lm_fail_hint(error, LM_INVALID, "give each module a row of its own",
                        "the row mixes serials and customer serials, and it is not clear which "
                        "belong to one module");
}
