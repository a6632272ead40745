/*
 * What a cell's number format does to its meaning (ECMA-376 part 1, 18.8.31). It can make a number
 * a date, and it can make it a name: "CTN-"0000 shows 1 as CTN-0001.
 */
#ifndef LM_TABLE_NUMBER_FORMAT_H
#define LM_TABLE_NUMBER_FORMAT_H

#include "base/buffer.h"
#include "table/reader.h"

/* Whether a letter for a part of a date or time stands outside "text", [colour] and escapes. */
bool lm_format_is_date(const char *code);

/*
 * Adds to `out` what a number shows as under a format that is no date, and returns the kind of cell
 * that this makes. A format that only rounds it, groups its digits or gives its unit leaves it as
 * it is stored.
 */
lm_cell_kind lm_format_number(lm_buffer *out, const char *code, const char *number);

/* Adds to `out` what a text shows as. */
void lm_format_text(lm_buffer *out, const char *code, const char *text);

#endif
