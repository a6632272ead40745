#include "cli/id_table.h"

#include <stdio.h>
#include <string.h>

#include "base/spool.h"
#include "serial/scan_text.h"
#include "table/reader.h"

/* A row's ID comes from the first of these that has one. Those after the serials are used only
 * in a table without serials, so that a row never stands for its whole box by accident. */
static const lm_column id_columns[] = {
    LM_COLUMN_SERIAL, LM_COLUMN_CUSTOMER_SERIAL, LM_COLUMN_BOX, LM_COLUMN_PALLET,
    LM_COLUMN_LOT,    LM_COLUMN_SHIPMENT,
};

typedef struct table_reading {
    const lm_headings *headings;
    size_t places[LM_COLUMN_COUNT]; /* from 1; 0 where there is no such column */
    bool has_headings;
    id_handler handle;
    void *context;
} table_reading;

bool id_table_starts(const lm_headings *headings, const char *line)
{
    /* "Lot:,WO-1001" is a note above the table, not its headings. */
    bool has_digits = strpbrk(line, "0123456789") != NULL;
    for (size_t length; *line; line += length + (line[length] != '\0')) {
        char cell[LM_ID_SIZE];
        length = strcspn(line, "\t,;");
        snprintf(cell, sizeof cell, "%.*s", (int)length, line);
        lm_column column = lm_heading_find(headings, cell).column;
        for (size_t i = 0; i < LM_COUNT(id_columns); i++) {
            if (column == id_columns[i] && (lm_column_holds_serials(column) || !has_digits)) {
                return true;
            }
        }
    }
    return false;
}

static void read_headings(table_reading *reading, const lm_row *row)
{
    lm_firmness firmest[LM_COLUMN_COUNT] = {0};
    for (size_t i = 0; i < row->count; i++) {
        lm_heading heading = lm_heading_find(reading->headings, row->cells[i].text);
        if (heading.column < LM_COLUMN_COUNT && heading.firmness > firmest[heading.column]) {
            firmest[heading.column] = heading.firmness;
            reading->places[heading.column] = i + 1;
        }
    }
    reading->has_headings = true;
}

static lm_status visit_row(void *context, const lm_row *row, lm_error *error)
{
    table_reading *reading = context;
    if (!reading->has_headings) {
        read_headings(reading, row);
        return LM_OK;
    }
    bool has_column = false;
    for (size_t i = 0; i < LM_COUNT(id_columns); i++) {
        size_t place = reading->places[id_columns[i]];
        if (has_column && !lm_column_holds_serials(id_columns[i])) {
            break;
        }
        has_column = has_column || place > 0;
        if (place > 0 && place <= row->count && *row->cells[place - 1].text) {
            return reading->handle(reading->context, row->cells[place - 1].text, error);
        }
    }
    return lm_fail(error, LM_INVALID, "standard input: row %zu below the headings has no ID",
                   row->number - 1);
}

static lm_status copy_lines(FILE *copy, const char *first, lm_line_reader *lines, lm_error *error)
{
    lm_status status = LM_OK;
    for (lm_line line = {.text = first}; status == LM_OK && line.text;) {
        fprintf(copy, "%s\n", line.text);
        status = lm_line_reader_next(lines, &line, error);
    }
    if (status == LM_OK && (fflush(copy) != 0 || ferror(copy))) {
        return lm_fail_system(error, "keep a copy of", "standard input");
    }
    return status;
}

lm_status id_table_read(const lm_headings *headings, const char *first, lm_line_reader *lines,
                        id_handler handle, void *context, lm_error *error)
{
    FILE *copy;
    lm_status status = lm_spool_open_stream(&copy, error);
    if (status != LM_OK) {
        return status;
    }
    char path[sizeof "/proc/self/fd/2147483647"];
    snprintf(path, sizeof path, "/proc/self/fd/%d", fileno(copy));
    lm_table_options options = {.encoding = "utf-8"};
    lm_table *table = NULL;
    status = copy_lines(copy, first, lines, error);
    if (status == LM_OK) {
        status = lm_table_open(&table, path, &options, error);
    }
    if (status == LM_OK) {
        table_reading reading = {.headings = headings, .handle = handle, .context = context};
        status = lm_table_read(table, visit_row, &reading, error);
    }
    lm_table_close(table);
    fclose(copy);
    return status;
}
