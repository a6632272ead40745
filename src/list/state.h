/* The inside of an lm_list, and what its files offer each other. */
#ifndef LM_LIST_STATE_H
#define LM_LIST_STATE_H

#include "list/layout.h"
#include "list/serials.h"

enum {
    LM_SAMPLE_ROWS = 50 /* a table is judged by this many of its first rows */
};

/* One ID or range of the row that is being read. */
typedef struct lm_list_item {
    lm_serial_range range; /* its scheme is NULL for anything but serials */
    size_t text;           /* of those others: where it is in `texts` */
    size_t place;
    bool is_twin; /* a customer serial, though its column has the other serial too */
    bool has_end; /* a column of ends has given it one */
} lm_list_item;

/* A sheet and a block of a layout, which an lm_origin names by number. */
typedef struct lm_list_table {
    uint32_t sheet; /* its name, in `sheet_names`; 0 in a text file */
    int places[LM_COLUMN_COUNT];
} lm_list_table;

/* The value that a column had in the row above. */
typedef struct lm_above {
    lm_buffer text;
    lm_cell cell; /* its text is that, or NULL */
    size_t run;   /* of rows that had it written out, one after another */
} lm_above;

/* The signs that a column was merged down its rows before the file was saved as text. */
typedef struct lm_merge_signs {
    size_t lone;     /* values in one row, with empty cells below */
    size_t single;   /* values in one row, with another value below */
    size_t repeated; /* values in several rows */
    lm_origin first; /* the first such empty cell */
} lm_merge_signs;

/* Rows that one quantity counts. */
typedef struct lm_quantity_group {
    lm_buffer box;
    long long stated; /* 0 until a row gives it */
    long long listed;
    size_t rows;
    lm_origin origin; /* of the quantity */
} lm_quantity_group;

/* All that a total may be counting. */
typedef enum lm_measure {
    LM_MODULES,
    LM_VISIBLE_MODULES,
    LM_BOXES,
    LM_PALLETS,
    LM_MEASURES,
} lm_measure;

typedef struct lm_tally {
    long long counts[LM_MEASURES];
} lm_tally;

struct lm_list {
    lm_list_options options;
    lm_headings headings;
    lm_table *table;
    lm_buffer serial_in_text; /* "row 2", where the first stands among other text */

    /* The table that is being read. */
    size_t sheet_number;
    uint32_t sheet;
    lm_row held[LM_SAMPLE_ROWS]; /* copies, until the layout is known */
    size_t held_count;
    lm_layout layout;
    lm_row header;                     /* its cells are NULL without one */
    size_t text_width;                 /* the cells in a row of a text file, or 0 */
    uint32_t origins[LM_BLOCKS_LIMIT]; /* the number of each block in `tables` */
    lm_origin box_label; /* a row such as "Carton: C2", until a row of data follows it */
    lm_buffer box_label_text;

    /* The row that is being read. */
    lm_buffer items; /* of lm_list_item */
    lm_buffer texts;
    lm_buffer ranges; /* of lm_serial_range, for one cell */

    lm_above above[LM_BLOCKS_LIMIT][LM_COLUMN_COUNT];
    lm_merge_signs merge_signs[LM_COLUMN_COUNT];
    lm_quantity_group groups[LM_BLOCKS_LIMIT];
    lm_buffer pallet;
    lm_tally tally;
    lm_buffer subtotals;      /* of lm_tally: where each total and each table began */
    lm_buffer open_totals;    /* those that may be of the whole file */
    lm_dictionary containers; /* that rows have stood for */

    size_t rows;
    size_t entries;
    size_t hidden_rows;
    lm_origin first_hidden;
    lm_dictionary sheet_names;
    lm_dictionary tables; /* of lm_list_table */
    uint32_t first_table; /* that has IDs */
    json_t *columns;
    json_t *ignored;
    json_t *sheets;
    json_t *warnings;
    size_t warning_counts[LM_WARNING_KINDS];
    lm_dictionary given_warnings;

    bool file_has_serials;
    bool has_layout;
    bool is_past_total;
    bool is_counted; /* no row has been rejected, so quantities and totals should agree */
};

static inline lm_origin lm_list_origin(const lm_list *list, const lm_row *row, size_t block,
                                       int place)
{
    return (lm_origin){(uint32_t)row->number, list->origins[block % LM_BLOCKS_LIMIT],
                       (unsigned)(place + 1)};
}

static inline lm_list_item *lm_list_items(const lm_list *list, size_t *count)
{
    *count = list->items.size / sizeof(lm_list_item);
    return (lm_list_item *)(void *)list->items.data;
}

/* items.c */

/* What is wrong with a row. */
typedef struct lm_row_fault {
    int place; /* or LM_NO_PLACE */
    lm_error problem;
} lm_row_fault;

/* Fills `items` from the columns of IDs. Any failure is in `fault`. */
lm_status lm_list_read_items(lm_list *list, const lm_row *row, lm_row_fault *fault);

/* Pairs the two serials of each module, where they stand in turn in the same columns. */
lm_status lm_list_pair_items(lm_list *list, lm_error *error);

/* other_cells.c */

/* Looks for serials and ranges in the cells that gave no item. */
lm_status lm_list_check_other_cells(lm_list *list, const lm_row *row, lm_row_fault *fault);

/* rows.c */

/* Reads a row of the table. `*is_header` tells that it begins another table instead. */
lm_status lm_list_read_row(lm_list *list, const lm_row *row, bool *is_header, lm_error *error);

/* other_rows.c */

/* For a row without a serial: whether it is a total, a note or the headings again. */
bool lm_list_skips_row(lm_list *list, const lm_row *row);

/* For a row above the table, or in a sheet without one. */
lm_status lm_list_skip_title(lm_list *list, const lm_row *row, lm_error *error);

/* blanks.c */

/* Replaces ditto marks and words for "none", and fills empty cells if it is told to. */
lm_status lm_list_fill_blanks(lm_list *list, size_t block, lm_list_entry *entry,
                              lm_column *at_fault, lm_error *error);

/* quantities.c */

/* The entry's quantity, or 0 if it has none that can be read. */
long long lm_list_quantity(lm_list *list, const lm_list_entry *entry);

/* Counts `count` modules that were listed as `entry`, and checks them against its quantity. */
lm_status lm_list_count(lm_list *list, size_t block, const lm_list_entry *entry, long long count,
                        bool is_hidden, lm_error *error);

/* Notes that a total may count from here. */
lm_status lm_list_start_subtotal(lm_list *list, lm_error *error);

void lm_list_note_total(lm_list *list, const lm_row *row);

/* At the end of the file. */
lm_status lm_list_check_totals(lm_list *list, lm_error *error);

/* report.c */

/* Gives each block of the layout its number. For a sheet without a layout, there is one. */
lm_status lm_list_number_tables(lm_list *list, lm_error *error);

/* Adds the layout's sheet and columns to the result. */
void lm_list_note_layout(lm_list *list);

/* Hands `problem` to the caller. Returns the caller's status, with `error` filled. */
lm_status lm_list_reject(lm_list *list, lm_origin origin, lm_column column, const char *input,
                         lm_error *problem, lm_error *error);

/* The warnings about the whole file. */
void lm_list_warn_of_file(lm_list *list);

#endif
