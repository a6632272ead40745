/* What the first cells of a column look like. */
#ifndef LM_LIST_PROFILE_H
#define LM_LIST_PROFILE_H

#include "serial/serial.h"
#include "table/reader.h"

/* Each number is one of cells. */
typedef struct lm_profile {
    size_t filled;
    size_t serials;      /* that hold serials and nothing else */
    size_t issuable;     /* of those; see lm_scheme_that_issues() */
    size_t near_serials; /* that resemble one, or have one among other text */
    size_t like_ids;
    size_t small_numbers;
    size_t counting; /* that are the number of their row, from 1 */
    size_t range_marks;
    size_t models;
    size_t dates;
    const lm_scheme *scheme; /* of the first serial */
    const char *example;     /* the first cell; "" if there is none */
} lm_profile;

/* With `only_beside_serials`, rows without a serial do not count. */
void lm_profile_columns(lm_profile *profiles, size_t width, const lm_decoder *decoder,
                        const lm_row *rows, size_t count, bool only_beside_serials);

/* Reads a cell that holds serials and nothing else, as far as its first. NULL if it does not. */
const lm_scheme *lm_cell_serial(char first[LM_SERIAL_SIZE], const lm_decoder *decoder,
                                const lm_cell *cell);

bool lm_row_has_serial(const lm_decoder *decoder, const lm_row *row);

/* The same for one that may stand among other text. It must be one that a model could be issued. */
bool lm_row_mentions_serial(const lm_decoder *decoder, const lm_row *row);

/* Whether `scheme` is that of some model's second serial. */
bool lm_scheme_is_customers(const lm_catalog *catalog, const lm_scheme *scheme);

#endif
