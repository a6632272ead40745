/* The inside of an lm_serial, which needs no freeing and so can live on the stack. */
#ifndef LM_SERIAL_SERIAL_H
#define LM_SERIAL_SERIAL_H

#include <lotmark/serial.h>

#include "base/date.h"
#include "serial/catalog.h"

enum {
    LM_DAYS_PRINTED_AHEAD = 31, /* labels may carry a date this far in the future */
    LM_DATES_LIMIT = (LM_LAST_YEAR - LM_FIRST_YEAR) / 10 + 2,
    LM_WARNINGS_LIMIT = LM_FIELDS_LIMIT + 2,
    LM_WARNING_SIZE = 160,
    LM_SEQUENCE_MARK = '#',
};

struct lm_serial {
    char text[LM_SERIAL_SIZE];
    const lm_scheme *scheme;
    const lm_model *model;                     /* or NULL */
    char codes[LM_FIELDS_LIMIT][LM_CODE_SIZE]; /* in the scheme's order; "" for an absent tail */
    long long numbers[LM_NUMBER_KINDS];
    lm_date dates[LM_DATES_LIMIT]; /* for a week or a month, its first day */
    char date_texts[LM_DATES_LIMIT][LM_DATE_SIZE];
    size_t date_count;
    char warnings[LM_WARNINGS_LIMIT][LM_WARNING_SIZE];
    size_t warning_count;
};

/* lm_decode_options with its names looked up, to decode many serials alike. */
typedef struct lm_decoder {
    const lm_catalog *catalog;
    const lm_model *model;   /* or NULL */
    const lm_scheme *scheme; /* or NULL */
    lm_date latest;          /* no possible date is later */
} lm_decoder;

/* `options` may be NULL. */
lm_status lm_decoder_init(lm_decoder *decoder, const lm_catalog *catalog,
                          const lm_decode_options *options, lm_error *error);
lm_status lm_decoder_read(const lm_decoder *decoder, const char *text, lm_serial *out,
                          lm_error *error);

/* The meaning of the field at `index`, or NULL when its code is in no table. */
const char *lm_serial_value_at(const lm_serial *serial, size_t index);

/* Whether the scheme tells the zero-bright-dot grade at all. */
bool lm_serial_has_grade(const lm_serial *serial);

/* The serial with LM_SEQUENCE_MARK for each digit of its sequence. */
void lm_serial_prefix(const lm_serial *serial, char out[LM_SERIAL_SIZE]);

/* What its counter belongs to: that less the optional tail, since a reader may leave the tail off.
 */
void lm_serial_counter_prefix(const lm_serial *serial, char out[LM_SERIAL_SIZE]);

/* Writes the object that `decode --json` prints. */
void lm_serial_write_json(lm_buffer *out, const char *key, const lm_serial *serial);

/* Gives a serial to the public API's caller, on the heap. */
lm_status lm_serial_duplicate(lm_serial **out, const lm_serial *serial, lm_error *error);

#endif
