/*
 * Reading the rows of a spreadsheet or list as people save it: xlsx, or text separated by comma,
 * semicolon, tab or nothing. The kind is told from the content, never from the file's name.
 *
 * A cell that is merged down a column has its value in each of its rows.
 * Rows are streamed. Only the shared strings of an xlsx file are held in memory.
 */
#ifndef LM_TABLE_READER_H
#define LM_TABLE_READER_H

#include <stdbool.h>
#include <stddef.h>

#include "base/encoding.h"

enum {
    LM_TABLE_FILE_LIMIT_MIB = 4096,
    LM_TABLE_ROW_LIMIT = 1 << 18,  /* bytes of text in one row */
    LM_TABLE_COLUMN_LIMIT = 16384, /* as in Excel */
};

typedef enum lm_cell_kind {
    LM_CELL_TEXT,   /* every cell of a text file is this, and a number that shows as a name */
    LM_CELL_NUMBER, /* the text is the stored number, with the leading zeros its format shows */
    LM_CELL_DATE,   /* a number shown as a date or time; the text is the number */
    LM_CELL_ERROR,  /* #N/A and the like, or a formula that was never calculated */
} lm_cell_kind;

/* What a workbook tells of a cell beside its value. */
enum {
    LM_CELL_FORMULA = 1 << 0,
    LM_CELL_STRUCK = 1 << 1,        /* some or all of its text is struck out */
    LM_CELL_PARTLY_STRUCK = 1 << 2, /* and some is not */
    LM_CELL_IN_HIDDEN_COLUMN = 1 << 3,
    LM_CELL_REPEATED = 1 << 4, /* it is merged with the cell above */
};

typedef struct lm_cell {
    const char *text; /* UTF-8 without the spaces around it; "" when empty, never NULL */
    lm_cell_kind kind;
    unsigned marks;
} lm_cell;

/* Valid only while it is being visited. */
typedef struct lm_row {
    const lm_cell *cells; /* from column A to the last that is not empty */
    size_t count;
    size_t width;  /* in a text file, its cells with the empty ones at the end; 0 in a workbook */
    size_t number; /* as a spreadsheet shows it, from 1 in each sheet */
    size_t sheet_number;  /* from 1 */
    const char *sheet;    /* its name, or NULL for a text file */
    bool dates_from_1904; /* how this workbook counts days; see table/dates.h */
    bool is_hidden;       /* by hand or by a filter */
} lm_row;

typedef struct lm_table_options {
    const char *encoding;              /* of a text file, or NULL to detect it */
    const char *const *expected_words; /* see lm_text_stream_expect(); or NULL */
    const char *sheet;                 /* a name or a number, or NULL for all that are not hidden */
    const lm_buffer *first_bytes;      /* what was read from standard input already; or NULL */
} lm_table_options;

/* Any status but LM_OK ends the reading, and becomes its result. */
typedef lm_status lm_row_visitor(void *context, const lm_row *row, lm_error *error);

typedef struct lm_table lm_table;

/* `path` is "-" for standard input. It, and what `options` points to, must outlive the table. */
lm_status lm_table_open(lm_table **out, const char *path, const lm_table_options *options,
                        lm_error *error);

/* Visits every row that is not empty, in order. It may be called again, even for a pipe. */
lm_status lm_table_read(lm_table *table, lm_row_visitor *visit, void *context, lm_error *error);

/* The path, or "standard input". */
const char *lm_table_file_name(const lm_table *table);

/* What a reading to the end has found out. */
const lm_encoding_guess *lm_table_encoding_guess(const lm_table *table);
const char *lm_table_hidden_sheets(const lm_table *table); /* "'Old', 'Notes'"; "" for none */

/* The cell at `place` (from 0), which is empty for a NULL row or a place outside the row. */
const lm_cell *lm_row_cell(const lm_row *row, int place);

/* The text of its first cell that is not empty. */
const char *lm_row_first_text(const lm_row *row);

/* Copies all but the sheet's name. The caller frees `copy->cells`. */
lm_status lm_row_copy(lm_row *copy, const lm_row *row, lm_error *error);

void lm_table_close(lm_table *table);

typedef struct lm_column_letters {
    char text[4];
} lm_column_letters;

/* "A" for column 0, "AA" for column 26. */
lm_column_letters lm_table_column_letters(size_t column);

#endif
