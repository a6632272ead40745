#include "serial/scheme.h"

#include <stdlib.h>
#include <string.h>

void lm_scheme_clear(lm_scheme *scheme)
{
    for (size_t i = 0; i < scheme->field_count; i++) {
        json_decref(scheme->fields[i].codes);
        free(scheme->fields[i].full_name);
    }
}

const lm_field *lm_scheme_field(const lm_scheme *scheme, const char *name)
{
    for (size_t i = 0; i < scheme->field_count; i++) {
        const lm_field *field = &scheme->fields[i];
        if (strcmp(field->name, name) == 0 || lm_field_has_full_name(field, name)) {
            return field;
        }
    }
    return NULL;
}

void lm_scheme_add_label(lm_buffer *out, const lm_scheme *scheme, const lm_field *field,
                         const char *name)
{
    lm_buffer_add_text(out, field->label);
    if (strcmp(name, field->name) != 0) {
        lm_buffer_printf(out, " (%s)", scheme->name);
    }
}

static bool overlap_at(const lm_scheme *a, const lm_scheme *b, size_t length)
{
    if (length != b->length && length != b->short_length) {
        return false;
    }
    for (size_t i = 0; i < length; i++) {
        if (!(a->accepts[i] & b->accepts[i])) {
            return false;
        }
    }
    return true;
}

bool lm_schemes_overlap(const lm_scheme *a, const lm_scheme *b)
{
    return overlap_at(a, b, a->length) || overlap_at(a, b, a->short_length);
}

const char *lm_number_name(lm_number_kind kind)
{
    static const char *const names[] = {"year", "month", "week", "day", "sequence"};
    return names[kind];
}

bool lm_number_in_range(lm_number_kind kind, long long value)
{
    static const int largest[LM_NUMBER_KINDS] = {[LM_MONTH] = 12, [LM_WEEK] = 53, [LM_DAY] = 31};
    return !largest[kind] || (value >= 1 && value <= largest[kind]);
}

long long lm_number_read(const lm_number *number, const char *serial)
{
    long long base = (long long)strlen(number->alphabet);
    long long value = 0;
    for (size_t i = 0; i < number->width; i++) {
        const char *digit = strchr(number->alphabet, serial[number->offset + i]);
        value = value * base + (digit - number->alphabet);
    }
    return number->zero + value;
}

bool lm_number_write(const lm_number *number, long long value, char *serial)
{
    value -= number->zero;
    if (value < 0 || (value >= number->count && !number->repeats)) {
        return false;
    }
    long long base = (long long)strlen(number->alphabet);
    for (size_t i = number->width; i-- > 0; value /= base) {
        serial[number->offset + i] = number->alphabet[value % base];
    }
    return true;
}

lm_date lm_scheme_period_start(const lm_scheme *scheme, lm_date date)
{
    if (scheme->numbers[LM_WEEK].width) {
        int year;
        int week = lm_date_week(date, &year);
        lm_date_from_week(&date, year, week);
    } else if (!scheme->numbers[LM_DAY].width) {
        date.day = 1;
    }
    return date;
}
