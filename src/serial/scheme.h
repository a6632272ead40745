/* A scheme: which characters of a serial mean what. It is data; no code knows any one scheme. */
#ifndef LM_SERIAL_SCHEME_H
#define LM_SERIAL_SCHEME_H

#include "base/date.h"
#include "serial/field.h"

enum {
    LM_SERIAL_LIMIT = 40,
    LM_SERIAL_SIZE = LM_SERIAL_LIMIT + 1,
    LM_FIELDS_LIMIT = 16,
};

typedef enum lm_number_kind {
    LM_YEAR,
    LM_MONTH,
    LM_WEEK,
    LM_DAY,
    LM_SEQUENCE,
    LM_NUMBER_KINDS,
} lm_number_kind;

/* A part of the date, or the sequence: digits in the base and alphabet of the scheme's choice. */
typedef struct lm_number {
    size_t offset;
    size_t width; /* 0 when the scheme has no such part */
    const char *alphabet;
    long long zero;  /* what the alphabet's first character, in every place, stands for */
    long long count; /* how many values the digits can spell */
    bool repeats;    /* a year that comes round again after `count` */
} lm_number;

typedef struct lm_scheme {
    const char *name;
    const char *title;
    const char *written; /* where people put hyphens, or NULL */
    size_t length;
    size_t short_length;                 /* without the optional tail */
    lm_charset accepts[LM_SERIAL_LIMIT]; /* what is well-formed at each place */
    char literals[LM_SERIAL_SIZE];       /* the fixed characters; '\0' at other places */
    lm_number numbers[LM_NUMBER_KINDS];
    lm_field fields[LM_FIELDS_LIMIT];
    size_t field_count;
} lm_scheme;

/* Fills a zeroed `scheme`, which then points into `definition`. Clear it even after a failure. */
lm_status lm_scheme_load(lm_scheme *scheme, const char *name, json_t *definition, json_t *tables,
                         lm_error *error);
void lm_scheme_clear(lm_scheme *scheme);

/* The field with that name or full name, or NULL. */
const lm_field *lm_scheme_field(const lm_scheme *scheme, const char *name);

/* Adds the label of a field that goes by `name`. Its full name makes it "Revision (dell-ppid)". */
void lm_scheme_add_label(lm_buffer *out, const lm_scheme *scheme, const lm_field *field,
                         const char *name);

/* Whether some text could be well-formed in both. */
bool lm_schemes_overlap(const lm_scheme *a, const lm_scheme *b);

/* The first day that a serial with this date stands for. */
lm_date lm_scheme_period_start(const lm_scheme *scheme, lm_date date);

/* "year", "month", "week", "day" or "sequence". */
const char *lm_number_name(lm_number_kind kind);

/* Whether a month, week or day can have this value. */
bool lm_number_in_range(lm_number_kind kind, long long value);

/* The value of `number` in a well-formed `serial`. For a year, the first that fits. */
long long lm_number_read(const lm_number *number, const char *serial);

/* Writes `value` into its place in `serial`. False when the digits cannot spell it. */
bool lm_number_write(const lm_number *number, long long value, char *serial);

#endif
