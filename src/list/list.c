/* The first rows of each table are held back until its layout is known. */
#include <stdlib.h>
#include <string.h>

#include "list/header.h"
#include "list/profile.h"
#include "list/state.h"
#include "list/words.h"

static void release_held(lm_list *list, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        free((void *)list->held[i].cells);
    }
    list->held_count -= count;
    memmove(list->held, list->held + count, list->held_count * sizeof *list->held);
}

static void end_table(lm_list *list)
{
    lm_layout_free(&list->layout);
    free((void *)list->header.cells);
    list->header = (lm_row){0};
    list->has_layout = false;
    list->is_past_total = false;
    list->text_width = 0;
}

/* Sheets with the same columns are one table that goes on; others may be anything. */
static lm_status check_sheet(lm_list *list, lm_error *error)
{
    if (!list->first_table) {
        list->first_table = list->origins[0];
    }
    const lm_list_table *first = lm_dictionary_entry(&list->tables, list->first_table);
    bool is_plain = !list->header.cells && !list->layout.has_serials;
    if (first->sheet == list->sheet || is_plain ||
        memcmp(first->places, list->layout.places[0], sizeof first->places) == 0) {
        return LM_OK;
    }
    return lm_fail_hint(error, LM_AMBIGUOUS, "say which to read with --sheet NAME",
                        "%s: sheets '%s' and '%s' both list %s, in different columns",
                        lm_list_name(list), lm_dictionary_key(&list->sheet_names, first->sheet),
                        lm_dictionary_key(&list->sheet_names, list->sheet),
                        list->layout.has_serials ? "modules" : "IDs");
}

/* Whether the table's rows are read. One of containers is not, in a file that names modules. */
static bool is_wanted(const lm_list *list)
{
    const lm_layout *layout = &list->layout;
    return layout->id_column == LM_COLUMN_SERIAL ||
           (layout->id_column != LM_COLUMN_IGNORE && !list->file_has_serials);
}

/* A row never stands for its lot while the file names a module, if only in a remark. */
static lm_status check_widening(const lm_list *list, lm_error *error)
{
    lm_column kind = list->layout.id_column;
    int place = list->layout.places[0][kind];
    if (kind == LM_COLUMN_SERIAL || list->serial_in_text.size == 0 ||
        list->layout.columns[place].heading.firmness == LM_HEADING_CHOSEN) {
        return LM_OK;
    }
    lm_error_set(error, LM_AMBIGUOUS, "%s has no column of serials, but %s names a module",
                 lm_list_name(list), list->serial_in_text.data);
    lm_error_hint(
        error, "put each serial in a cell of its own; or, for the whole %s, give --columns %s=%s",
        lm_column_name(kind), lm_table_column_letters((size_t)place).text, lm_column_name(kind));
    return LM_AMBIGUOUS;
}

static lm_status find_layout(lm_list *list, lm_header_rows header, size_t end, lm_error *error)
{
    size_t first = header.first + header.count;
    lm_status status = header.count > 0 ? lm_header_merge(&list->header, &list->headings,
                                                          list->held, header, error)
                                        : LM_OK;
    lm_layout_sample sample = {.options = &list->options,
                               .headings = &list->headings,
                               .file = lm_list_name(list),
                               .header = header.count > 0 ? &list->header : NULL,
                               .rows = list->held + first,
                               .count = end - first};
    if (status == LM_OK) {
        status = lm_layout_find(&list->layout, &sample, error);
    }
    if (status != LM_OK && list->sheet) {
        lm_error_prefix(error, "sheet %s", lm_dictionary_key(&list->sheet_names, list->sheet));
    }
    list->has_layout = status == LM_OK && is_wanted(list);
    status = list->has_layout ? check_widening(list, error) : status;
    list->text_width = list->header.width;
    for (size_t i = first; !sample.header && i < end; i++) {
        size_t width = list->held[i].width;
        list->text_width = width > list->text_width ? width : list->text_width;
    }
    return status == LM_OK ? lm_list_number_tables(list, error) : status;
}

/* An import without headings starts at its first serial, or at a slip of one. */
static size_t count_titles(const lm_list *list, size_t end)
{
    const lm_decoder *decoder = list->options.decoder;
    int place = list->layout.places[0][LM_COLUMN_SERIAL];
    size_t count = 0;
    while (list->options.purpose == LM_LIST_OF_MODULES && count < end &&
           !lm_row_mentions_serial(decoder, &list->held[count]) &&
           !lm_looks_like_id(lm_row_cell(&list->held[count], place)->text)) {
        count++;
    }
    return count;
}

/* The held rows up to the headings of another table, or all of them. */
static size_t table_end(const lm_list *list, size_t first)
{
    size_t end = first;
    while (
        end < list->held_count &&
        (end == 0 || !lm_header_starts_table(&list->options, &list->headings, &list->held[end]))) {
        end++;
    }
    return end;
}

/* Reads the held rows as far as they are one table. */
static lm_status read_held_table(lm_list *list, lm_error *error)
{
    lm_header_rows header =
        lm_header_find(&list->options, &list->headings, list->held, list->held_count);
    size_t first = header.first + header.count;
    size_t end = table_end(list, first);
    /* Serials above the only headings may be a table, or a title's examples. */
    bool is_title = header.count == 0 && end < list->held_count && !list->first_table;
    lm_status status =
        is_title ? lm_list_number_tables(list, error) : find_layout(list, header, end, error);
    size_t titles = !list->has_layout ? end : header.count ? header.first : count_titles(list, end);
    if (status == LM_OK && list->has_layout && (status = check_sheet(list, error)) == LM_OK) {
        status = lm_list_start_subtotal(list, error);
    }
    for (size_t i = 0; i < titles && status == LM_OK; i++) {
        status = lm_list_skip_title(list, &list->held[i], error);
    }
    if (status == LM_OK && list->has_layout) {
        lm_list_note_layout(list);
    }
    bool is_header;
    for (size_t i = first > titles ? first : titles; i < end && status == LM_OK; i++) {
        status = lm_list_read_row(list, &list->held[i], &is_header, error);
    }
    release_held(list, end);
    if (list->held_count > 0 || !list->has_layout) {
        end_table(list);
    }
    return status;
}

static lm_status read_all_held(lm_list *list, lm_error *error)
{
    lm_status status = LM_OK;
    while (status == LM_OK && list->held_count > 0) {
        status = read_held_table(list, error);
    }
    return status;
}

/* Headings that come late among the held rows have too few rows below them to be judged by. */
static lm_status make_room(lm_list *list, lm_error *error)
{
    lm_header_rows header =
        lm_header_find(&list->options, &list->headings, list->held, list->held_count);
    if (header.count == 0 || header.first < LM_SAMPLE_ROWS / 2) {
        return read_held_table(list, error);
    }
    lm_status status = lm_list_number_tables(list, error);
    for (size_t i = 0; i < header.first && status == LM_OK; i++) {
        status = lm_list_skip_title(list, &list->held[i], error);
    }
    release_held(list, header.first);
    return status;
}

static lm_status begin_sheet(lm_list *list, const lm_row *row, lm_error *error)
{
    lm_status status = read_all_held(list, error);
    end_table(list);
    list->sheet_number = row->sheet_number;
    return status == LM_OK && row->sheet
               ? lm_dictionary_add(&list->sheet, &list->sheet_names, row->sheet, "", error)
               : status;
}

static lm_status visit_row(void *context, const lm_row *row, lm_error *error)
{
    lm_list *list = context;
    lm_status status =
        row->sheet_number != list->sheet_number ? begin_sheet(list, row, error) : LM_OK;
    bool is_header = false;
    if (status == LM_OK && list->has_layout) {
        status = lm_list_read_row(list, row, &is_header, error);
    }
    if (status != LM_OK || (list->has_layout && !is_header)) {
        return status;
    }
    end_table(list);
    status = lm_row_copy(&list->held[list->held_count], row, error);
    list->held_count += status == LM_OK;
    return status == LM_OK && list->held_count == LM_SAMPLE_ROWS ? make_room(list, error) : status;
}

/* Stops the reading with LM_REFUSED at the first serial. */
static lm_status look_for_serial(void *context, const lm_row *row, lm_error *error)
{
    (void)error;
    lm_list *list = context;
    const lm_decoder *decoder = list->options.decoder;
    char first[LM_SERIAL_SIZE];
    for (size_t i = 0; i < row->count && !list->file_has_serials; i++) {
        list->file_has_serials = lm_cell_serial(first, decoder, &row->cells[i]) &&
                                 lm_scheme_that_issues(decoder->catalog, first);
    }
    if (list->serial_in_text.size == 0 && lm_row_mentions_serial(decoder, row)) {
        lm_buffer_printf(&list->serial_in_text, "row %zu", row->number);
    }
    return list->file_has_serials ? LM_REFUSED : LM_OK;
}

static lm_status finish(lm_list *list, lm_error *error)
{
    lm_status status = read_all_held(list, error);
    bool skipped_all = list->rows == 0 && list->warning_counts[LM_WARNING_OF_ID] > 0;
    if (status == LM_OK && (!list->first_table || skipped_all) &&
        list->options.purpose == LM_LIST_OF_MODULES) {
        return lm_fail_hint(
            error, LM_INVALID,
            "head the column \"serial\", or name it with --columns 'HEADING=serial'",
            "%s has no column of serials", lm_list_name(list));
    }
    if (status == LM_OK) {
        status = lm_list_check_totals(list, error);
    }
    lm_list_warn_of_file(list);
    return status;
}

lm_status lm_list_read(lm_list *list, lm_error *error)
{
    lm_status status = LM_OK;
    if (list->options.purpose == LM_LIST_OF_IDS) {
        status = lm_table_read(list->table, look_for_serial, list, error);
    }
    if (status == LM_OK || list->file_has_serials) {
        status = lm_table_read(list->table, visit_row, list, error);
    }
    return status == LM_OK ? finish(list, error) : status;
}

lm_status lm_list_open(lm_list **out, const char *path, const lm_list_options *options,
                       lm_error *error)
{
    lm_list *list = *out = calloc(1, sizeof *list);
    if (!list) {
        return lm_fail_memory(error);
    }
    list->options = *options;
    list->is_counted = true;
    list->tables.entry_size = sizeof(lm_list_table);
    list->columns = json_object();
    list->ignored = json_array();
    list->sheets = json_array();
    list->warnings = json_array();
    lm_status status = lm_headings_load(&list->headings, options->columns, error);
    list->options.table.expected_words = list->headings.words;
    return status == LM_OK ? lm_table_open(&list->table, path, &list->options.table, error)
                           : status;
}

const char *lm_list_name(const lm_list *list)
{
    return lm_table_file_name(list->table);
}

size_t lm_list_rows(const lm_list *list)
{
    return list->rows;
}

void lm_list_close(lm_list *list)
{
    if (!list) {
        return;
    }
    release_held(list, list->held_count);
    end_table(list);
    for (size_t block = 0; block < LM_BLOCKS_LIMIT; block++) {
        for (lm_column column = 0; column < LM_COLUMN_COUNT; column++) {
            lm_buffer_free(&list->above[block][column].text);
        }
        lm_buffer_free(&list->groups[block].box);
    }
    lm_buffer *buffers[] = {&list->serial_in_text, &list->box_label_text, &list->items,
                            &list->texts,          &list->ranges,         &list->pallet,
                            &list->subtotals,      &list->open_totals};
    for (size_t i = 0; i < LM_COUNT(buffers); i++) {
        lm_buffer_free(buffers[i]);
    }
    lm_dictionary_free(&list->containers);
    lm_dictionary_free(&list->sheet_names);
    lm_dictionary_free(&list->tables);
    lm_dictionary_free(&list->given_warnings);
    json_decref(list->columns);
    json_decref(list->ignored);
    json_decref(list->sheets);
    json_decref(list->warnings);
    lm_table_close(list->table);
    lm_headings_free(&list->headings);
    free(list);
}
