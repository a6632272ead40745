/* Finding the headings among the first rows of a table. */
#ifndef LM_LIST_HEADER_H
#define LM_LIST_HEADER_H

#include "list/list.h"

/* The headings are in `count` rows from `first`. */
typedef struct lm_header_rows {
    size_t first;
    size_t count; /* 0 when there are none */
} lm_header_rows;

lm_header_rows lm_header_find(const lm_list_options *options, const lm_headings *headings,
                              const lm_row *rows, size_t count);

/* Makes one row of those, with the most telling heading of each column. Free `header->cells`. */
lm_status lm_header_merge(lm_row *header, const lm_headings *headings, const lm_row *rows,
                          lm_header_rows found, lm_error *error);

/* Whether a row below the data of one table is the headings of another. */
bool lm_header_starts_table(const lm_list_options *options, const lm_headings *headings,
                            const lm_row *row);

#endif
