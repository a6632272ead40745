/* Turns a scheme's JSON into an lm_scheme, refusing any that could not be decoded again. */
#include <stdio.h>
#include <string.h>

#include "base/date.h"
#include "base/json_file.h"
#include "serial/scheme.h"

enum {
    NUMBER_WIDTH_LIMIT = 10,  /* 36^10 still fits the 53 bits of a JSON number */
    SHORTEST_YEAR_CYCLE = 10, /* bounds how many dates one serial can mean */
};

static const lm_json_key scheme_keys[] = {
    {"title", LM_JSON_TEXT},
    {"written", LM_JSON_TEXT},
    {"layout", LM_JSON_LIST | LM_JSON_REQUIRED},
    {"fields", LM_JSON_OBJECT},
    {0},
};
static const lm_json_key literal_keys[] = {{"literal", LM_JSON_TEXT}, {0}};
static const lm_json_key field_part_keys[] = {
    {"field", LM_JSON_TEXT},
    {"width", LM_JSON_INTEGER | LM_JSON_REQUIRED},
    {"optional", LM_JSON_BOOLEAN},
    {0},
};
static const lm_json_key date_keys[] = {
    {"date", LM_JSON_TEXT},       {"width", LM_JSON_INTEGER | LM_JSON_REQUIRED},
    {"alphabet", LM_JSON_TEXT},   {"first", LM_JSON_INTEGER},
    {"repeats", LM_JSON_BOOLEAN}, {0},
};
static const lm_json_key sequence_keys[] = {
    {"sequence", LM_JSON_TEXT},
    {"width", LM_JSON_INTEGER | LM_JSON_REQUIRED},
    {0},
};

/* FIELD=VALUE gives these a meaning of their own, in lots, filters and spreadsheet columns. */
static const char *const reserved_names[] = {
    "box",    "comment",  "customer", "customer_serial",
    "date",   "day",      "factory",  "held",
    "hold",   "id",       "kind",     "lot",
    "model",  "month",    "pallet",   "sequence",
    "serial", "shipment", "state",    "week",
    "year",   "zbd",
};

/* Takes the next `width` places of the serial. */
static lm_status claim(lm_scheme *scheme, long long width, long long limit, const char *where,
                       lm_error *error)
{
    if (width < 1 || width > limit) {
        return lm_fail(error, LM_INVALID, "%s: the width must be from 1 to %lld", where, limit);
    }
    if (scheme->short_length != scheme->length) {
        return lm_fail(error, LM_INVALID, "%s: only the last part can be optional", where);
    }
    if (scheme->length + (size_t)width > LM_SERIAL_LIMIT) {
        return lm_fail(error, LM_INVALID, "%s: a serial has at most %d characters", where,
                       LM_SERIAL_LIMIT);
    }
    scheme->length += (size_t)width;
    scheme->short_length = scheme->length;
    return LM_OK;
}

static lm_status load_literal(lm_scheme *scheme, json_t *part, const char *where, lm_error *error)
{
    const char *text = lm_json_text(part, "literal", "");
    size_t width = strlen(text);
    if (strspn(text, LM_SERIAL_CHARACTERS) != width) {
        return lm_fail_hint(error, LM_INVALID, "hyphens for people to read go in \"written\"",
                            "%s.literal: '%s' must be capitals and digits", where, text);
    }
    size_t offset = scheme->length;
    lm_status status = claim(scheme, (long long)width, LM_SERIAL_LIMIT, where, error);
    for (size_t i = 0; status == LM_OK && i < width; i++) {
        scheme->literals[offset + i] = text[i];
        scheme->accepts[offset + i] = lm_charset_of(text[i]);
    }
    return status;
}

static lm_status check_field_name(const char *name, const char *where, lm_error *error)
{
    if (!*name || name[strspn(name, "abcdefghijklmnopqrstuvwxyz0123456789_")]) {
        return lm_fail(error, LM_INVALID, "%s.field: '%s' must be small letters, digits and _",
                       where, name);
    }
    for (size_t i = 0; i < LM_COUNT(reserved_names); i++) {
        if (strcmp(name, reserved_names[i]) == 0) {
            return lm_fail_hint(error, LM_INVALID, "choose another, such as one ending in _code",
                                "%s.field: Lotmark itself uses the name '%s'", where, name);
        }
    }
    return LM_OK;
}

static lm_status load_field_part(lm_scheme *scheme, json_t *part, const char *where,
                                 lm_error *error)
{
    const char *name = lm_json_text(part, "field", "");
    lm_status status = check_field_name(name, where, error);
    if (status != LM_OK) {
        return status;
    }
    const lm_field *earlier = lm_scheme_field(scheme, name);
    bool optional = json_is_true(json_object_get(part, "optional"));
    if (!earlier && scheme->field_count == LM_FIELDS_LIMIT) {
        return lm_fail(error, LM_INVALID, "%s: a scheme has at most %d fields", where,
                       LM_FIELDS_LIMIT);
    }
    if (earlier && optional) {
        return lm_fail(error, LM_INVALID, "%s: an optional field must be in one piece", where);
    }
    lm_field *field =
        &scheme->fields[earlier ? (size_t)(earlier - scheme->fields) : scheme->field_count];
    if (!earlier && asprintf(&field->full_name, "%s.%s", scheme->name, name) < 0) {
        return lm_fail_memory(error);
    }
    scheme->field_count += !earlier;
    field->name = name;
    field->optional = optional;

    size_t offset = scheme->length;
    long long room = LM_FIELD_WIDTH_LIMIT - (long long)field->width;
    status = claim(scheme, lm_json_integer(part, "width", 0), room, where, error);
    for (size_t i = offset; i < scheme->length; i++) {
        field->offsets[field->width++] = (unsigned char)i;
    }
    if (optional) {
        scheme->short_length = offset;
    }
    return status;
}

static lm_status load_alphabet(lm_number *number, const char *text, const char *where,
                               lm_error *error)
{
    static const char *const named[][2] = {
        {"decimal", "0123456789"},
        {"hex", "0123456789ABCDEF"},
        {"base31", "0123456789BCDFGHJKLMNPQRSTVWXYZ"},
        {"base36", LM_SERIAL_CHARACTERS},
    };
    for (size_t i = 0; i < LM_COUNT(named); i++) {
        if (strcmp(text, named[i][0]) == 0) {
            text = named[i][1];
        }
    }
    size_t base = strlen(text);
    if (base < 2 || strspn(text, LM_SERIAL_CHARACTERS) != base ||
        (size_t)__builtin_popcountll(lm_charset_parse(text)) != base) {
        return lm_fail_hint(error, LM_INVALID,
                            "use decimal, hex, base31 or base36, or spell out its capitals and "
                            "digits in order, each once",
                            "%s: '%s' is not an alphabet", where, text);
    }
    number->alphabet = text;
    number->count = 1;
    for (size_t i = 0; i < number->width; i++) {
        number->count *= (long long)base;
    }
    return LM_OK;
}

static lm_status load_number(lm_scheme *scheme, lm_number_kind kind, json_t *part,
                             const char *alphabet, const char *where, lm_error *error)
{
    lm_number *number = &scheme->numbers[kind];
    if (number->width) {
        return lm_fail(error, LM_INVALID, "%s: the layout has a %s already", where,
                       lm_number_name(kind));
    }
    number->offset = scheme->length;
    lm_status status =
        claim(scheme, lm_json_integer(part, "width", 0), NUMBER_WIDTH_LIMIT, where, error);
    number->width = scheme->length - number->offset;
    if (status == LM_OK) {
        status = load_alphabet(number, alphabet, where, error);
    }
    if (status != LM_OK) {
        return status;
    }
    bool from_one = kind != LM_YEAR && kind != LM_SEQUENCE && number->alphabet[0] != '0';
    number->zero = from_one ? 1 : 0;
    for (const char *digit = number->alphabet; *digit; digit++) {
        long long value = number->zero + (digit - number->alphabet);
        for (size_t i = 0; i < number->width; i++) {
            if (number->width > 1 || lm_number_in_range(kind, value)) {
                scheme->accepts[number->offset + i] |= lm_charset_of(*digit);
            }
        }
    }
    return LM_OK;
}

static lm_status load_year_cycle(lm_number *year, json_t *part, const char *where, lm_error *error)
{
    bool has_first = json_object_get(part, "first") != NULL;
    year->zero = lm_json_integer(part, "first", 0);
    year->repeats = !has_first || json_is_true(json_object_get(part, "repeats"));
    if (has_first ? year->zero < LM_FIRST_YEAR || year->zero > LM_LAST_YEAR
                  : strcmp(year->alphabet, "0123456789") != 0) {
        return lm_fail(error, LM_INVALID,
                       "%s.first: give the year (%d to %d) of the alphabet's first character",
                       where, LM_FIRST_YEAR, LM_LAST_YEAR);
    }
    if (year->repeats && year->count < SHORTEST_YEAR_CYCLE) {
        return lm_fail(error, LM_INVALID, "%s.repeats: years can repeat after %d at the soonest",
                       where, SHORTEST_YEAR_CYCLE);
    }
    return LM_OK;
}

static lm_status load_date(lm_scheme *scheme, json_t *part, const char *where, lm_error *error)
{
    const char *name = lm_json_text(part, "date", "");
    lm_number_kind kind = LM_YEAR;
    while (kind < LM_SEQUENCE && strcmp(name, lm_number_name(kind)) != 0) {
        kind++;
    }
    if (kind == LM_SEQUENCE) {
        return lm_fail(error, LM_INVALID, "%s.date: '%s' is not year, month, week or day", where,
                       name);
    }
    lm_status status =
        load_number(scheme, kind, part, lm_json_text(part, "alphabet", "decimal"), where, error);
    if (status != LM_OK) {
        return status;
    }
    lm_number *number = &scheme->numbers[kind];
    if (kind == LM_YEAR) {
        return load_year_cycle(number, part, where, error);
    }
    if (json_object_get(part, "first") || json_object_get(part, "repeats")) {
        return lm_fail(error, LM_INVALID, "%s: only a year has \"first\" and \"repeats\"", where);
    }
    if (lm_number_in_range(kind, number->zero + number->count)) {
        return lm_fail_hint(error, LM_INVALID, "give a longer \"alphabet\" or a greater \"width\"",
                            "%s: it cannot spell %s %lld", where, name,
                            number->zero + number->count);
    }
    return LM_OK;
}

static lm_status load_sequence(lm_scheme *scheme, json_t *part, const char *where, lm_error *error)
{
    return load_number(scheme, LM_SEQUENCE, part, lm_json_text(part, "sequence", ""), where, error);
}

static lm_status load_part(lm_scheme *scheme, json_t *part, const char *where, lm_error *error)
{
    static const struct {
        const lm_json_key *keys; /* the first one tells the kind of part */
        lm_status (*load)(lm_scheme *, json_t *, const char *, lm_error *);
    } kinds[] = {
        {literal_keys, load_literal},
        {field_part_keys, load_field_part},
        {date_keys, load_date},
        {sequence_keys, load_sequence},
    };
    for (size_t i = 0; i < LM_COUNT(kinds); i++) {
        if (json_object_get(part, kinds[i].keys[0].name)) {
            lm_status status = lm_json_check(part, where, kinds[i].keys, error);
            return status == LM_OK ? kinds[i].load(scheme, part, where, error) : status;
        }
    }
    return lm_fail(error, LM_INVALID,
                   "%s: must be an object with \"literal\", \"field\", \"date\" or \"sequence\"",
                   where);
}

static lm_status load_fields(lm_scheme *scheme, json_t *definitions, json_t *tables,
                             lm_error *error)
{
    const char *name;
    json_t *definition;
    json_object_foreach (definitions, name, definition) {
        if (!lm_scheme_field(scheme, name) && strcmp(name, "comment") != 0) {
            return lm_fail(error, LM_INVALID, "schemes.%s.fields.%s: the layout has no such field",
                           scheme->name, name);
        }
    }
    lm_status status = LM_OK;
    for (size_t i = 0; i < scheme->field_count && status == LM_OK; i++) {
        lm_field *field = &scheme->fields[i];
        char where[LM_KEY_PATH_SIZE];
        snprintf(where, sizeof where, "schemes.%s.fields.%s", scheme->name, field->name);
        definition = json_object_get(definitions, field->name);
        status = lm_field_load(field, definition, tables, where, error);
        for (size_t place = 0; place < field->width; place++) {
            scheme->accepts[field->offsets[place]] = field->read[place];
        }
    }
    return status;
}

static lm_status check_whole(const lm_scheme *scheme, lm_error *error)
{
    const lm_number *numbers = scheme->numbers;
    bool by_week = numbers[LM_WEEK].width && !numbers[LM_MONTH].width && !numbers[LM_DAY].width;
    bool by_month = numbers[LM_MONTH].width && !numbers[LM_WEEK].width;
    if (!numbers[LM_YEAR].width || !(by_week || by_month)) {
        return lm_fail(error, LM_INVALID,
                       "schemes.%s.layout: the date must be a year with a month, with a month "
                       "and a day, or with a week",
                       scheme->name);
    }
    if (!numbers[LM_SEQUENCE].width) {
        return lm_fail(error, LM_INVALID, "schemes.%s.layout: it has no sequence", scheme->name);
    }
    size_t places = 0;
    for (const char *at = scheme->written; at && *at; at++) {
        places += *at != '-';
    }
    if (scheme->written && (places != scheme->length || strstr(scheme->written, "--"))) {
        return lm_fail(error, LM_INVALID,
                       "schemes.%s.written: must be %zu characters, with single hyphens between",
                       scheme->name, scheme->length);
    }
    return LM_OK;
}

lm_status lm_scheme_load(lm_scheme *scheme, const char *name, json_t *definition, json_t *tables,
                         lm_error *error)
{
    char where[LM_KEY_PATH_SIZE];
    snprintf(where, sizeof where, "schemes.%s", name);
    lm_status status = lm_json_check(definition, where, scheme_keys, error);
    scheme->name = name;
    scheme->title = lm_json_text(definition, "title", name);
    scheme->written = lm_json_text(definition, "written", NULL);

    const json_t *layout = json_object_get(definition, "layout");
    for (size_t i = 0; i < json_array_size(layout) && status == LM_OK; i++) {
        snprintf(where, sizeof where, "schemes.%s.layout[%zu]", name, i);
        status = load_part(scheme, json_array_get(layout, i), where, error);
    }
    if (status == LM_OK) {
        status = load_fields(scheme, json_object_get(definition, "fields"), tables, error);
    }
    return status == LM_OK ? check_whole(scheme, error) : status;
}
