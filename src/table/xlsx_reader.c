/* Rows from the sheets of a workbook. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/suggest.h"
#include "table/merges.h"
#include "table/number_format.h"
#include "table/workbook.h"

typedef struct sheet_reading {
    const lm_workbook *workbook;
    lm_row_builder *builder;
    lm_merges *merges;  /* or NULL */
    size_t next_column; /* a row or cell without a reference follows the one before it */

    bool hidden_columns[LM_TABLE_COLUMN_LIMIT];

    /* The cell that is open. */
    char type[sizeof "inlineStr"];
    size_t style;
    bool has_formula;
    lm_string_builder value;
    lm_buffer shown; /* the value under its number format */
} sheet_reading;

/* A row or a column is hidden by its flag, or by a size that shows nothing. */
static bool is_hidden(const char **attributes, const char *size_name)
{
    const char *size = lm_xml_attribute(attributes, size_name);
    return lm_xml_flag(attributes, "hidden", false) ||
           (*size == '0' && strtol(size, NULL, 10) == 0);
}

static void note_columns(sheet_reading *reading, const char **attributes)
{
    size_t first = strtoul(lm_xml_attribute(attributes, "min"), NULL, 10);
    size_t last = strtoul(lm_xml_attribute(attributes, "max"), NULL, 10);
    last = last < LM_TABLE_COLUMN_LIMIT ? last : LM_TABLE_COLUMN_LIMIT;
    if (first >= 1 && first <= last && is_hidden(attributes, "width")) {
        memset(reading->hidden_columns + first - 1, true, last - first + 1);
    }
}

static lm_status on_start(void *context, const char *name, const char **attributes, lm_error *error)
{
    (void)error;
    sheet_reading *reading = context;
    if (strcmp(name, "c") == 0) {
        reading->next_column =
            lm_column_of(lm_xml_attribute(attributes, "r"), reading->next_column);
        reading->style = strtoul(lm_xml_attribute(attributes, "s"), NULL, 10);
        const char *type = lm_xml_attribute(attributes, "t");
        size_t length = strnlen(type, sizeof reading->type - 1);
        memcpy(reading->type, type, length);
        reading->type[length] = '\0';
        reading->has_formula = false;
        lm_string_clear(&reading->value);
    } else if (strcmp(name, "row") == 0) {
        lm_row *row = &reading->builder->row;
        size_t number = strtoul(lm_xml_attribute(attributes, "r"), NULL, 10);
        row->number = number > 0 ? number : row->number + 1;
        row->is_hidden = is_hidden(attributes, "ht");
        reading->next_column = 0;
    } else if (strcmp(name, "col") == 0) {
        note_columns(reading, attributes);
    } else if (strcmp(name, "f") == 0) {
        reading->has_formula = true;
    } else {
        lm_string_start(&reading->value, name, attributes);
    }
    return LM_OK;
}

static lm_status on_text(void *context, const char *text, size_t size, lm_error *error)
{
    sheet_reading *reading = context;
    return lm_string_text(&reading->value, reading->workbook->package, text, size, error);
}

/* Fills in the text and the kind of a cell that holds `value`. False if its text is missing. */
static bool read_value(lm_cell *cell, sheet_reading *reading, lm_cell_style style,
                       const char *value)
{
    const lm_workbook *workbook = reading->workbook;
    const char *type = reading->type;
    const char *format = lm_dictionary_key(&workbook->formats, style.format);
    bool is_number = !*type || strcmp(type, "n") == 0;
    bool lacks_result =
        workbook->is_uncalculated ? !*value || strcmp(value, "0") == 0 : !*value && is_number;
    if (reading->has_formula && lacks_result) {
        *cell = (lm_cell){.text = "a formula without its result", .kind = LM_CELL_ERROR};
    } else if (is_number && format && !style.is_date) {
        cell->kind = lm_format_number(&reading->shown, format, value);
        cell->text = lm_buffer_text(&reading->shown);
    } else if (is_number) {
        cell->kind = style.is_date ? LM_CELL_DATE : LM_CELL_NUMBER;
    } else if (strcmp(type, "e") == 0) {
        cell->kind = LM_CELL_ERROR;
    } else if (*value && strcmp(type, "b") == 0) {
        cell->text = strcmp(value, "0") == 0 ? "FALSE" : "TRUE";
    } else if (*value && strcmp(type, "s") == 0) {
        char *end;
        *cell = lm_workbook_string(workbook, strtoul(value, &end, 10));
        if (!cell->text || *end) {
            return false;
        }
    }
    if (!is_number && format && cell->kind == LM_CELL_TEXT) {
        lm_format_text(&reading->shown, format, cell->text);
        cell->text = lm_buffer_text(&reading->shown);
    }
    return true;
}

static lm_status end_cell(sheet_reading *reading, lm_error *error)
{
    lm_string_unescape(&reading->value);
    lm_buffer_truncate(&reading->shown, 0);
    lm_cell_style style = lm_workbook_style(reading->workbook, reading->style);
    lm_cell cell = {lm_buffer_text(&reading->value.text), LM_CELL_TEXT,
                    lm_string_marks(&reading->value)};
    if (!read_value(&cell, reading, style, cell.text)) {
        return lm_package_damaged(reading->workbook->package, "a cell's text is missing", error);
    }
    cell.marks |= reading->has_formula ? LM_CELL_FORMULA : 0;
    cell.marks |= style.is_struck ? LM_CELL_STRUCK : 0;
    if (reading->next_column < LM_TABLE_COLUMN_LIMIT &&
        reading->hidden_columns[reading->next_column]) {
        cell.marks |= LM_CELL_IN_HIDDEN_COLUMN;
    }
    lm_status status = lm_buffer_status(&reading->shown, error);
    return status == LM_OK ? lm_row_set(reading->builder, reading->next_column++, cell,
                                        strlen(cell.text), error)
                           : status;
}

static lm_status on_end(void *context, const char *name, lm_error *error)
{
    sheet_reading *reading = context;
    if (strcmp(name, "c") == 0) {
        return end_cell(reading, error);
    }
    if (strcmp(name, "row") == 0) {
        lm_status status =
            reading->merges ? lm_merges_apply(reading->merges, reading->builder, error) : LM_OK;
        return status == LM_OK ? lm_row_finish(reading->builder, error) : status;
    }
    lm_string_end(&reading->value, name);
    return LM_OK;
}

static lm_status read_sheet(const lm_workbook *workbook, size_t index, lm_row_builder *builder,
                            lm_error *error)
{
    static const lm_xml_handlers handlers = {on_start, on_end, on_text};
    const lm_sheet *sheet = &workbook->sheets[index];
    builder->row = (lm_row){.sheet = sheet->name,
                            .sheet_number = index + 1,
                            .dates_from_1904 = workbook->dates_from_1904};
    sheet_reading reading = {.workbook = workbook, .builder = builder};
    lm_status status = lm_merges_load(&reading.merges, workbook->package, sheet->part, error);
    if (status == LM_OK) {
        status = lm_package_parse(workbook->package, sheet->part, &handlers, &reading, error);
    }
    lm_merges_free(reading.merges);
    lm_buffer_free(&reading.value.text);
    lm_buffer_free(&reading.shown);
    return status;
}

/* A sheet named "2" comes before the second sheet. */
static lm_status read_named_sheet(const lm_workbook *workbook, const lm_table *table,
                                  lm_row_builder *builder, lm_error *error)
{
    const char *wanted = table->options.sheet;
    lm_suggestion suggestion = {.typed = wanted};
    for (size_t i = 0; i < workbook->sheet_count; i++) {
        if (strcasecmp(workbook->sheets[i].name, wanted) == 0) {
            return read_sheet(workbook, i, builder, error);
        }
        lm_suggestion_offer(&suggestion, workbook->sheets[i].name);
    }
    char *end;
    size_t number = strtoul(wanted, &end, 10);
    if (!*end && number >= 1 && number <= workbook->sheet_count) {
        return read_sheet(workbook, number - 1, builder, error);
    }
    lm_error_set(error, LM_NOT_FOUND, "%s has no sheet '%s'", table->name, wanted);
    lm_suggestion_hint(&suggestion, error);
    return LM_NOT_FOUND;
}

lm_status lm_xlsx_read(lm_table *table, lm_row_builder *builder, lm_error *error)
{
    lm_workbook workbook;
    lm_buffer_truncate(&table->hidden_sheets, 0);
    lm_status status = lm_workbook_open(&workbook, table, error);
    if (status == LM_OK && table->options.sheet) {
        status = read_named_sheet(&workbook, table, builder, error);
    }
    for (size_t i = 0; status == LM_OK && !table->options.sheet && i < workbook.sheet_count; i++) {
        if (workbook.sheets[i].hidden) {
            lm_buffer_join(&table->hidden_sheets, ", ", "'");
            lm_buffer_printf(&table->hidden_sheets, "%s'", workbook.sheets[i].name);
        } else {
            status = read_sheet(&workbook, i, builder, error);
        }
    }
    lm_workbook_close(&workbook);
    return status;
}
