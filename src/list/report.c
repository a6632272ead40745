/* Saying where things are, what was wrong, and how the file was read. */
#include <stdarg.h>
#include <string.h>

#include "base/utf8.h"
#include "list/state.h"

/* How many warnings of each kind are given, and what the rest are called. */
static const struct {
    size_t limit;
    const char *rest;
} warning_kinds[] = {
    [LM_WARNING_OF_FILE] = {50, "warnings about the file"},
    [LM_WARNING_OF_TEXT] = {10, "titles or notes were skipped"},
    [LM_WARNING_OF_ID] = {50, "cells or rows that may hold IDs were not used"},
    [LM_WARNING_OF_VALUE] = {50, "warnings about values"},
};

static const lm_list_table *table_of(const lm_list *list, lm_origin origin)
{
    return lm_dictionary_entry(&list->tables, origin.table);
}

lm_status lm_list_number_tables(lm_list *list, lm_error *error)
{
    lm_status status = LM_OK;
    for (size_t block = 0; block < (list->has_layout ? list->layout.block_count : 1); block++) {
        lm_list_table table = {.sheet = list->sheet};
        lm_buffer key = {0};
        lm_buffer_printf(&key, "%u", list->sheet);
        for (lm_column column = 0; column < LM_COLUMN_COUNT; column++) {
            table.places[column] =
                list->has_layout ? list->layout.places[block][column] : LM_NO_PLACE;
            lm_buffer_printf(&key, " %d", table.places[column]);
        }
        if (status == LM_OK && (status = lm_buffer_status(&key, error)) == LM_OK) {
            status =
                lm_dictionary_add(&list->origins[block], &list->tables, key.data, &table, error);
        }
        lm_buffer_free(&key);
    }
    if (status == LM_OK && list->tables.count >> LM_ORIGIN_TABLE_BITS) {
        return lm_fail(error, LM_LIMIT, "%s has more than the limit of %d different tables",
                       lm_list_name(list), (1 << LM_ORIGIN_TABLE_BITS) - 1);
    }
    return status;
}

bool lm_list_has_column(const lm_list *list, lm_origin origin, lm_column column)
{
    return table_of(list, origin)->places[column] != LM_NO_PLACE;
}

lm_list_position lm_list_locate(const lm_list *list, lm_origin origin, lm_column column)
{
    const lm_list_table *table = table_of(list, origin);
    lm_list_position position = {.sheet = lm_dictionary_key(&list->sheet_names, table->sheet)};
    snprintf(position.row, sizeof position.row, "row %u%s%s", origin.row,
             position.sheet ? " of sheet " : "", position.sheet ? position.sheet : "");
    /* A fault may lie in what the file has no column for, such as the model that a serial implies.
     */
    bool is_own_cell =
        column == LM_COLUMN_IGNORE || column == LM_COLUMN_SERIAL ||
        (column == LM_COLUMN_CUSTOMER_SERIAL && table->places[column] == LM_NO_PLACE);
    int place = is_own_cell ? (int)origin.column - 1 : table->places[column];
    for (lm_column known = 0; column == LM_COLUMN_IGNORE && known < LM_COLUMN_COUNT; known++) {
        column = table->places[known] == place ? known : column;
    }
    if (place != LM_NO_PLACE) {
        position.letters = lm_table_column_letters((size_t)place);
    }
    bool is_named = place != LM_NO_PLACE && column != LM_COLUMN_IGNORE;
    snprintf(position.cell, sizeof position.cell, "%s%s%s%s%s%s", position.row,
             place != LM_NO_PLACE ? ", column " : "", position.letters.text, is_named ? " (" : "",
             is_named ? lm_column_name(column) : "", is_named ? ")" : "");
    return position;
}

lm_status lm_list_reject(lm_list *list, lm_origin origin, lm_column column, const char *input,
                         lm_error *problem, lm_error *error)
{
    lm_status status =
        problem->code == LM_NO_MEMORY
            ? LM_NO_MEMORY
            : list->options.reject(list->options.context, origin, column, input, problem);
    if (status != LM_OK && error) {
        *error = *problem;
    }
    return status;
}

void lm_list_warn(lm_list *list, lm_warning_kind kind, lm_origin origin, const char *format, ...)
{
    lm_error line = {0};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line.message, sizeof line.message, format, arguments);
    va_end(arguments);
    if (kind != LM_WARNING_OF_ID && lm_dictionary_find(&list->given_warnings, line.message)) {
        return;
    }
    if (list->warning_counts[kind]++ >= warning_kinds[kind].limit) {
        return;
    }
    uint32_t number;
    lm_dictionary_add(&number, &list->given_warnings, line.message, "", NULL);
    if (origin.table) {
        lm_list_position position = lm_list_locate(list, origin, LM_COLUMN_IGNORE);
        lm_error_prefix(&line, "%s", kind == LM_WARNING_OF_ID ? position.cell : position.row);
    }
    /* A quotation may have been cut inside a character, or have line ends. */
    lm_line_repair(line.message);
    json_array_append_new(list->warnings, json_string(line.message));
}

static void add_once(json_t *texts, const char *text)
{
    for (size_t i = 0; i < json_array_size(texts); i++) {
        if (strcmp(json_string_value(json_array_get(texts, i)), text) == 0) {
            return;
        }
    }
    json_array_append_new(texts, json_string(text));
}

/* Adds a column's letters to those under its name: "B", or "B C D". */
static void add_letters(json_t *columns, const char *name, size_t place)
{
    const char *before = json_string_value(json_object_get(columns, name));
    json_object_set_new(columns, name,
                        json_sprintf("%s%s%s", before ? before : "", before ? " " : "",
                                     lm_table_column_letters(place).text));
}

static bool is_used(const lm_list *list, size_t place)
{
    const lm_layout *layout = &list->layout;
    const lm_layout_column *column = &layout->columns[place];
    lm_column kind = column->heading.column;
    if (lm_layout_holds_ids(layout, kind)) {
        return column->takes_any_text || column->has_serials;
    }
    return kind != LM_COLUMN_IGNORE &&
           layout->places[column->block % LM_ALL_BLOCKS][kind] == (int)place &&
           (kind == LM_COLUMN_QUANTITY || list->options.purpose == LM_LIST_OF_MODULES);
}

static void note_unused(lm_list *list, size_t place)
{
    const lm_heading *heading = &list->layout.columns[place].heading;
    const char *text = lm_row_cell(&list->header, (int)place)->text;
    lm_column_letters letters = lm_table_column_letters(place);
    if (*text) {
        add_once(list->ignored, text);
    }
    if (heading->firmness == LM_HEADING_PARTIAL && heading->column != LM_COLUMN_IGNORE &&
        list->options.purpose == LM_LIST_OF_MODULES &&
        list->layout.places[0][heading->column] == LM_NO_PLACE) {
        lm_list_warn(list, LM_WARNING_OF_FILE, (lm_origin){0},
                     "column %s was not used, since only a part of '%.60s' means the %s; if it is "
                     "that, give --columns %s=%s",
                     letters.text, text, lm_column_name(heading->column), letters.text,
                     lm_column_name(heading->column));
    }
}

void lm_list_note_layout(lm_list *list)
{
    const lm_layout *layout = &list->layout;
    json_t *columns = json_object();
    for (size_t place = 0; place < layout->width; place++) {
        const lm_heading *heading = &layout->columns[place].heading;
        if (is_used(list, place)) {
            add_letters(columns,
                        heading->end == LM_RANGE_TO ? "to" : lm_column_name(heading->column),
                        place);
        } else {
            note_unused(list, place);
        }
    }
    if (list->sheet) {
        add_once(list->sheets, lm_dictionary_key(&list->sheet_names, list->sheet));
    }
    if (json_object_size(list->columns) == 0) {
        json_object_update(list->columns, columns);
    } else if (!json_equal(list->columns, columns) && list->header.cells) {
        lm_list_warn(list, LM_WARNING_OF_VALUE, lm_list_origin(list, &list->header, 0, LM_NO_PLACE),
                     "the headings change here, and the rows below were read by the new ones");
    }
    json_decref(columns);
    if (layout->id_column != LM_COLUMN_SERIAL && json_array_size(list->ignored) > 0) {
        lm_list_warn(list, LM_WARNING_OF_FILE, (lm_origin){0},
                     "the list has no serials, so each row stands for a whole %s",
                     lm_column_name(layout->id_column));
    }
}

void lm_list_warn_of_file(lm_list *list)
{
    const lm_origin file = {0};
    const lm_encoding_guess *guess = lm_table_encoding_guess(list->table);
    if (guess->name) {
        lm_error warning;
        lm_encoding_guess_explain(&warning, guess);
        lm_list_warn(list, LM_WARNING_OF_FILE, file, "%s", warning.message);
    }
    if (list->hidden_rows > 0) {
        bool is_one = list->hidden_rows == 1;
        lm_list_warn(
            list, LM_WARNING_OF_FILE, file, "%zu hidden or struck-out %s, %s %s, %s %s",
            list->hidden_rows, is_one ? "row" : "rows", is_one ? "which is" : "from",
            lm_list_locate(list, list->first_hidden, LM_COLUMN_IGNORE).row, is_one ? "was" : "were",
            list->options.skips_hidden ? "left out" : "read too; --skip-hidden leaves them out");
    }
    if (*lm_table_hidden_sheets(list->table)) {
        lm_list_warn(list, LM_WARNING_OF_FILE, file,
                     "hidden sheets were not read: %s; --sheet NAME reads one",
                     lm_table_hidden_sheets(list->table));
    }
}

json_t *lm_list_describe(const lm_list *list)
{
    json_t *warnings = json_copy(list->warnings);
    for (lm_warning_kind kind = 0; kind < LM_WARNING_KINDS; kind++) {
        size_t count = list->warning_counts[kind];
        if (count > warning_kinds[kind].limit) {
            json_array_append_new(warnings,
                                  json_sprintf("%zu more %s", count - warning_kinds[kind].limit,
                                               warning_kinds[kind].rest));
        }
    }
    return json_pack("{sI sO sO sO ss? so}", "rows", (json_int_t)list->rows, "columns",
                     list->columns, "ignored", list->ignored, "sheets", list->sheets, "encoding",
                     lm_table_encoding_guess(list->table)->name, "warnings", warnings);
}
