/*
 * Reading a list as people lay it out, for `import` and for every command that takes IDs.
 *
 * It gives an entry for each module, however many a row or a cell holds. Every cell that looks like
 * an ID is accounted for: it is in an entry, or a warning or a rejection names it or its column.
 *
 *   list.c        finds the tables among the rows, with header.c and layout.c
 *   rows.c        makes a row into entries; items.c and other_cells.c read its cells
 *   other_rows.c  titles, totals and notes
 *   blanks.c      ditto marks, placeholders and cells that were merged
 *   quantities.c  checks quantities and totals
 *   report.c      warnings, rejections and the result
 */
#ifndef LM_LIST_LIST_H
#define LM_LIST_LIST_H

#include <jansson.h>

#include "list/headings.h"
#include "serial/serial.h"
#include "table/reader.h"

/* A module's two serials. */
enum {
    LM_OWN,
    LM_CUSTOMERS,
    LM_SERIAL_KINDS,
};

enum {
    LM_ORIGIN_TABLE_BITS = 17
};

/* Where something stands in the file. An import keeps one for each module, so it is small. */
typedef struct lm_origin {
    uint32_t row;
    unsigned table : LM_ORIGIN_TABLE_BITS; /* the list's own number for a sheet and a layout */
    unsigned column : 32 - LM_ORIGIN_TABLE_BITS; /* from 1; 0 for the whole row */
} lm_origin;

/* Valid only while it is being taken. */
typedef struct lm_list_entry {
    const lm_cell *cells[LM_COLUMN_COUNT]; /* never NULL; a cell of serials has just one */
    /* For a serial that is well-formed in just one scheme, and then folded; otherwise NULL. */
    const lm_scheme *schemes[LM_SERIAL_KINDS];
    lm_origin origin;
    bool dates_from_1904;

    /* In a list of IDs. */
    const char *id;      /* "" when the row lacks it */
    uint32_t header_row; /* 0 without headings */
    long long quantity;  /* that the row gives for a lot or a container, or 0 */
    bool is_serial;
    bool is_among_serials; /* it is none, but stands where the list has them */
    bool may_be_text;      /* it may as well be a title or a note */
} lm_list_entry;

typedef enum lm_list_purpose {
    LM_LIST_OF_MODULES, /* every column counts, and each row needs a serial */
    LM_LIST_OF_IDS,     /* only the IDs count, and they may be of lots and containers */
} lm_list_purpose;

typedef enum lm_fill {
    LM_FILL_ASK,
    LM_FILL_DOWN,
    LM_FILL_NOTHING,
} lm_fill;

/* What it points to must outlive the list. */
typedef struct lm_list_options {
    lm_list_purpose purpose;
    const lm_decoder *decoder;
    lm_table_options table; /* but for its expected words */
    const char *columns;    /* "B=serial,Status=ignore", or NULL */
    lm_fill fill;           /* for the empty cells below a value */
    bool skips_hidden;      /* leave out rows that are hidden or struck out */
    bool is_acted_on;       /* so a row that may mean less than its container is refused */
    size_t limit;           /* of entries */

    /* Any status but LM_OK from these two ends the reading. `problem` says where it is. */
    lm_status (*take)(void *context, lm_list_entry *entry, lm_error *error);
    lm_status (*reject)(void *context, lm_origin origin, lm_column column, const char *input,
                        lm_error *problem);
    void *context;
} lm_list_options;

typedef struct lm_list lm_list;

/* `path` is "-" for standard input. Close `*out` even after a failure. */
lm_status lm_list_open(lm_list **out, const char *path, const lm_list_options *options,
                       lm_error *error);
lm_status lm_list_read(lm_list *list, lm_error *error);
void lm_list_close(lm_list *list);

/* After the reading: LM_AMBIGUOUS if the empty cells look like merged ones, and `fill` is to ask.
 */
lm_status lm_list_check_blanks(lm_list *list, lm_error *error);

/* The path, or "standard input". */
const char *lm_list_name(const lm_list *list);

/* The rows of data that were read. */
size_t lm_list_rows(const lm_list *list);

/* Whether the table of `origin` has such a column. */
bool lm_list_has_column(const lm_list *list, lm_origin origin, lm_column column);

typedef struct lm_list_position {
    char row[160];             /* "row 5", or "row 5 of sheet May" */
    char cell[200];            /* the same with ", column B (box)", if there is such a column */
    lm_column_letters letters; /* "" if there is none */
    const char *sheet;         /* or NULL */
} lm_list_position;

/* Where the row of `origin` has `column`. LM_COLUMN_IGNORE stands for the origin's own cell. */
lm_list_position lm_list_locate(const lm_list *list, lm_origin origin, lm_column column);

/* Of each kind, the first few warnings are given and the rest are counted. */
typedef enum lm_warning_kind {
    LM_WARNING_OF_FILE,
    LM_WARNING_OF_TEXT,  /* a title or a note was skipped */
    LM_WARNING_OF_ID,    /* a cell that looks like an ID was not used */
    LM_WARNING_OF_VALUE, /* these are given once, however many rows have the cause */
    LM_WARNING_KINDS,
} lm_warning_kind;

/* `origin` is {0} for the whole file. */
void lm_list_warn(lm_list *list, lm_warning_kind kind, lm_origin origin, const char *format, ...)
    LM_PRINTF(4);

/* A new object with "rows", "columns", "ignored", "sheets", "encoding" and "warnings"; or NULL. */
json_t *lm_list_describe(const lm_list *list);

/* Refuses a cell that holds a formula's error, or that a spreadsheet has made a number or a date.
 */
lm_status lm_list_check_cell(const lm_cell *cell, lm_column column, lm_error *error);

#endif
