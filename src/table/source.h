/* What the readers of the two formats have in common: the open file, and the row being built. */
#ifndef LM_TABLE_SOURCE_H
#define LM_TABLE_SOURCE_H

#include <sys/types.h>

#include "base/buffer.h"
#include "table/reader.h"

struct lm_table {
    const char *name;
    lm_table_options options;
    int descriptor; /* of a regular file */
    off_t size;
    bool is_zip;
    lm_encoding_guess guess;
    lm_buffer hidden_sheets;
};

typedef struct lm_row_builder {
    const char *file_name;
    lm_row_visitor *visit;
    void *context;
    lm_row row; /* the format's reader keeps all but `cells` and `count` up to date */
    lm_cell cells[LM_TABLE_COLUMN_LIMIT];
    size_t text_size;
    char text[LM_TABLE_ROW_LIMIT];
} lm_row_builder;

/* Sets a cell of the row (`column` is from 0) to `size` bytes, without the spaces around them. */
lm_status lm_row_set(lm_row_builder *builder, size_t column, lm_cell cell, size_t size,
                     lm_error *error);

/* Hands the row to the visitor, unless it is empty, and starts a new one. */
lm_status lm_row_finish(lm_row_builder *builder, lm_error *error);

/* The column (from 0) of a reference such as "B7", or `fallback` if it has no letters. */
size_t lm_column_of(const char *reference, size_t fallback);

lm_status lm_csv_read(lm_table *table, lm_row_builder *builder, lm_error *error);
lm_status lm_xlsx_read(lm_table *table, lm_row_builder *builder, lm_error *error);

/* The refusal of a file that is `what` ("an OpenDocument spreadsheet") rather than a table. */
lm_status lm_table_refuse_format(const lm_table *table, const char *what, lm_error *error);

#endif
