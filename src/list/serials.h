/* The serials in a text: one, several, or ranges such as A..B, A~B and A-B. */
#ifndef LM_LIST_SERIALS_H
#define LM_LIST_SERIALS_H

#include "serial/serial.h"

/* Serials that differ only in their sequence, which counts up from `first`. */
typedef struct lm_serial_range {
    char first[LM_SERIAL_SIZE]; /* folded */
    const lm_scheme *scheme;    /* one in which it is well-formed */
    bool fits_others;           /* it is well-formed in another too */
    long long count;
} lm_serial_range;

/*
 * Adds an lm_serial_range to `ranges` for each serial or range in `text`. It is LM_NOT_FOUND when
 * there is none, and then leaves `error` alone. It is LM_INVALID when a range is wrong or something
 * else stands beside the serials; those that were found are added even so.
 */
lm_status lm_serials_parse(lm_buffer *ranges, const lm_decoder *decoder, const char *text,
                           lm_error *error);

/* Makes one serial a range that ends at `last`: a serial, or the last digits of its sequence. */
lm_status lm_range_end_at(lm_serial_range *range, const lm_decoder *decoder, const char *last,
                          lm_error *error);

/* Makes one serial a range of `count`. */
lm_status lm_range_extend(lm_serial_range *range, const lm_decoder *decoder, long long count,
                          lm_error *error);

/* How many serials there are from the first of `from` to that of `to`; 0 if that is no range. */
long long lm_range_distance(const lm_serial_range *from, const lm_serial_range *to);

/* Writes the serial at `index`, from 0, and returns `out`. */
const char *lm_range_spell(char out[LM_SERIAL_SIZE], const lm_serial_range *range, long long index);

/* Whether `text` has about the length of a serial, and so may be one with a slip in it. */
bool lm_resembles_serial(const lm_catalog *catalog, const char *text);

/*
 * The scheme in which some model could be issued `key`, or NULL. A document's number is often
 * well-formed in some scheme by chance, and all but never passes this.
 */
const lm_scheme *lm_scheme_that_issues(const lm_catalog *catalog, const char *key);

#endif
