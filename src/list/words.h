/* What people write in a list beside its IDs. Each function takes the text of one cell. */
#ifndef LM_LIST_WORDS_H
#define LM_LIST_WORDS_H

#include <stdbool.h>

/* "-", "n/a" or 無: there is none. */
bool lm_says_none(const char *text);

/* A ditto mark, or 同上: it is as in the row above. */
bool lm_says_ditto(const char *text);

/* "TBD" or 待定: it is not known yet. */
bool lm_says_unknown(const char *text);

/* "~" or "to", in a cell between the ends of a range. */
bool lm_says_until(const char *text);

/* "Prepared by:", "Page 2" or 以下空白. */
bool lm_is_note(const char *text);

/* Has letters and digits, or many digits, and is no date and no sentence. */
bool lm_looks_like_id(const char *text);

/* Only digits, and few enough to count the rows. */
bool lm_is_small_number(const char *text);

/* What follows a word such as "Total" or 合計 in `text`; NULL when there is none. */
const char *lm_after_total(const char *text);

/* `text` after what people and scanners put before a serial: "1.", "S/N:" or the time. */
const char *lm_after_label(const char *text);

/* "NG Qty" or 報廢數量. */
bool lm_mentions_quantity(const char *heading);

/* Whether `text` is nothing but signs and words such as "qty" or "pcs". */
bool lm_is_about_pieces(const char *text);

typedef enum lm_unit {
    LM_UNIT_OTHER, /* no whole number at all, or one of something else, such as kg */
    LM_UNIT_NONE,
    LM_UNIT_PIECES,
} lm_unit;

/* Reads "7", "1,400", "7.0", "7 pcs" or "Qty: 7片". */
lm_unit lm_read_count(long long *count, const char *text);

#endif
