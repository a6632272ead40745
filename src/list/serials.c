/*
 * A text is first rewritten in capitals, digits and five signs. A serial is then a run of words
 * that is well-formed when they are joined, since people write serials with spaces and hyphens too.
 */
#include "list/serials.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "base/utf8.h"
#include "list/words.h"
#include "serial/misfit.h"
#include "serial/scan_text.h"

#define WORD_CHARACTERS "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"

enum {
    SPACE = ' ',
    DASH = '-',
    RANGE_MARK = '~',
    SEPARATOR = ',',
    OTHER = '?',

    SLIP_LENGTH = 2, /* a mistyped serial has at most this many characters more or less */
    SLIP_DIGITS = 4, /* and at least this many digits */
};

typedef enum link {
    LINK_LIST,  /* the next serial is one more */
    LINK_RANGE, /* it ends a range */
    LINK_DASH,  /* likewise, but a hyphen may also be part of a serial */
    LINK_OTHER,
} link;

static const struct {
    const char *text;
    char sign;
} signs[] = {
    {"...", RANGE_MARK},  {"..", RANGE_MARK}, {"…", RANGE_MARK},    {"->", RANGE_MARK},
    {"~", RANGE_MARK},    {"～", RANGE_MARK}, {"〜", RANGE_MARK},   {"→", RANGE_MARK},
    {"至", RANGE_MARK},   {"到", RANGE_MARK}, {" to ", RANGE_MARK}, {" thru ", RANGE_MARK},
    {"-", DASH},          {"‐", DASH},        {"‑", DASH},          {"–", DASH},
    {"—", DASH},          {"−", DASH},        {"－", DASH},         {"\n", SEPARATOR},
    {"\r", SEPARATOR},    {"\t", SEPARATOR},  {"\x04", SEPARATOR},  {"、", SEPARATOR},
    {" and ", SEPARATOR},
};

/* Adds what the start of `text` stands for, and returns how many bytes that is. */
static size_t rewrite_next(lm_buffer *out, const char *text)
{
    for (size_t i = 0; !isalnum((unsigned char)*text) && i < LM_COUNT(signs); i++) {
        if (strncasecmp(text, signs[i].text, strlen(signs[i].text)) == 0) {
            lm_buffer_add_char(out, signs[i].sign);
            return strlen(signs[i].text);
        }
    }
    if (lm_skip_aim_prefix(text) != text) {
        lm_buffer_add_char(out, SPACE);
        return (size_t)(lm_skip_aim_prefix(text) - text);
    }
    uint32_t code;
    size_t size = lm_utf8_next(text, strnlen(text, sizeof code), &code);
    char character[sizeof code + 1] = {0};
    char folded[sizeof character];
    lm_fold(folded, sizeof folded, memcpy(character, text, size ? size : 1));
    if (isalnum((unsigned char)*folded)) {
        lm_buffer_add_char(out, *folded);
    } else {
        /* An apostrophe keeps a spreadsheet from making a number. The stars are Code 39's. */
        bool is_space = strchr("'\"*", *folded);
        lm_buffer_add_char(out, is_space ? SPACE : strchr(",;|/&", *folded) ? SEPARATOR : OTHER);
    }
    return size ? size : 1;
}

static bool fit(lm_serial_range *range, const lm_catalog *catalog, const char *folded)
{
    size_t length = strlen(folded);
    *range = (lm_serial_range){.count = 1};
    for (size_t i = 0; i < catalog->scheme_count; i++) {
        const lm_scheme *scheme = &catalog->schemes[i];
        if ((length == scheme->length || length == scheme->short_length) &&
            lm_misfit_count(scheme, folded) == 0) {
            range->fits_others = range->scheme != NULL;
            range->scheme = scheme;
            memcpy(range->first, folded, length + 1);
        }
    }
    return range->scheme != NULL;
}

/* Takes the fewest words that make a serial, and its optional tail. NULL if none do. */
static const char *take_serial(lm_serial_range *range, const lm_catalog *catalog, const char *text)
{
    char joined[LM_SERIAL_SIZE];
    const char *end = NULL;
    size_t size = 0;
    for (size_t word; (word = strspn(text, WORD_CHARACTERS)) && size + word < sizeof joined;) {
        memcpy(joined + size, text, word);
        joined[size += word] = '\0';
        text += word;
        lm_serial_range longer;
        if (fit(&longer, catalog, joined) && (!end || longer.scheme == range->scheme)) {
            *range = longer;
            end = text;
        }
        text += strspn(text, (const char[]){SPACE, DASH, '\0'});
    }
    return end;
}

/* Takes what stands between two words. A line may break after a range's mark, not before it. */
static link take_link(const char **text)
{
    link found = LINK_LIST;
    bool is_separated = false;
    for (; **text && !strchr(WORD_CHARACTERS, **text); ++*text) {
        bool is_mark = **text == RANGE_MARK || **text == DASH;
        if (**text == OTHER || (is_mark && is_separated) || found == LINK_OTHER) {
            found = LINK_OTHER;
        } else if (is_mark) {
            found = **text == RANGE_MARK || found == LINK_RANGE ? LINK_RANGE : LINK_DASH;
        }
        is_separated |= **text == SEPARATOR;
    }
    return found;
}

static const lm_number *sequence_of(const lm_serial_range *range)
{
    return &range->scheme->numbers[LM_SEQUENCE];
}

/* The places and the base of the sequence depend on the scheme, so a range needs just one. */
static lm_status settle_scheme(lm_serial_range *range, const lm_decoder *decoder, lm_error *error)
{
    lm_serial serial;
    lm_status status =
        range->fits_others ? lm_decoder_read(decoder, range->first, &serial, error) : LM_OK;
    if (range->fits_others && status == LM_OK) {
        range->scheme = serial.scheme;
    }
    return status;
}

long long lm_range_distance(const lm_serial_range *from, const lm_serial_range *to)
{
    if (strlen(from->first) != strlen(to->first) || lm_misfit_count(from->scheme, to->first) > 0) {
        return 0;
    }
    char spelt[LM_SERIAL_SIZE];
    long long steps = lm_number_read(sequence_of(from), to->first) -
                      lm_number_read(sequence_of(from), from->first);
    return steps >= 0 && strcmp(lm_range_spell(spelt, from, steps), to->first) == 0 ? steps + 1 : 0;
}

lm_status lm_range_end_at(lm_serial_range *range, const lm_decoder *decoder, const char *last,
                          lm_error *error)
{
    char folded[LM_ID_SIZE];
    lm_status status = settle_scheme(range, decoder, error);
    if (status != LM_OK || (status = lm_fold_scan(folded, last, error)) != LM_OK) {
        return status;
    }
    const lm_number *sequence = sequence_of(range);
    size_t length = strlen(folded);
    lm_serial_range end = *range;
    if (length <= sequence->width) {
        memcpy(end.first + sequence->offset + sequence->width - length, folded, length);
    } else if (!fit(&end, decoder->catalog, folded)) {
        return lm_fail(error, LM_INVALID, "the range from %s ends at '%.60s', which is no serial",
                       range->first, last);
    }
    long long count = lm_range_distance(range, &end);
    if (count == 0 && end.scheme == range->scheme && lm_range_distance(&end, range) > 0) {
        return lm_fail_hint(error, LM_INVALID, "give the lower serial first",
                            "the range from %s to %s runs backwards", range->first, end.first);
    }
    if (count == 0) {
        return lm_fail_hint(error, LM_INVALID, "give a range for each day and line",
                            "%s to %s is no range: they differ in more than their sequence number",
                            range->first, end.first);
    }
    range->count = count;
    return LM_OK;
}

lm_status lm_range_extend(lm_serial_range *range, const lm_decoder *decoder, long long count,
                          lm_error *error)
{
    lm_status status = settle_scheme(range, decoder, error);
    const lm_number *sequence = sequence_of(range);
    long long room = sequence->zero + sequence->count - lm_number_read(sequence, range->first);
    if (status == LM_OK && (count < 1 || count > room)) {
        return lm_fail(error, LM_INVALID, "there is no range of %lld serials from %s", count,
                       range->first);
    }
    range->count = count;
    return status;
}

const char *lm_range_spell(char out[LM_SERIAL_SIZE], const lm_serial_range *range, long long index)
{
    memcpy(out, range->first, LM_SERIAL_SIZE);
    if (index > 0) {
        lm_number_write(sequence_of(range), lm_number_read(sequence_of(range), out) + index, out);
    }
    return out;
}

/* After a hyphen, the end must have the sequence's full width: in A-1 the 1 may mean anything. */
static lm_status take_range_end(lm_serial_range *range, const lm_decoder *decoder, link mark,
                                const char **text, lm_error *error)
{
    lm_serial_range last;
    const char *end = take_serial(&last, decoder->catalog, *text);
    size_t length = strspn(*text, WORD_CHARACTERS);
    char word[LM_ID_SIZE];
    snprintf(word, sizeof word, "%.*s", (int)length, *text);
    *text = end ? end : *text + length;
    if (!end && (length == 0 || (mark == LINK_DASH && length < sequence_of(range)->width))) {
        return lm_fail_hint(error, LM_INVALID, "write a range as FIRST..LAST, with both serials",
                            "the range from %s has no clear end", range->first);
    }
    return lm_range_end_at(range, decoder, end ? last.first : word, error);
}

static lm_status parse(lm_buffer *ranges, const lm_decoder *decoder, const char *text,
                       const char *original, lm_error *error)
{
    lm_status status = LM_OK;
    lm_serial_range range = {0};
    bool has_serial = false;
    bool has_other = take_link(&text) != LINK_LIST;
    while (*text && status == LM_OK) {
        const char *end = take_serial(&range, decoder->catalog, text);
        text = end ? end : text + strspn(text, WORD_CHARACTERS);
        link next = take_link(&text);
        if (end && (next == LINK_RANGE || next == LINK_DASH)) {
            status = take_range_end(&range, decoder, next, &text, error);
            next = take_link(&text);
        }
        if (end) {
            lm_buffer_add(ranges, &range, sizeof range);
        }
        has_serial |= end != NULL;
        has_other |= !end || next != LINK_LIST;
    }
    if (status == LM_OK && has_serial && has_other) {
        return lm_fail_hint(error, LM_INVALID, "keep only serials in the cell",
                            "'%.100s' has other text beside the serial %s", original, range.first);
    }
    return has_serial ? status : LM_NOT_FOUND;
}

static size_t shortest_length(const lm_catalog *catalog)
{
    size_t shortest = LM_SERIAL_LIMIT;
    for (size_t i = 0; i < catalog->scheme_count; i++) {
        size_t length = catalog->schemes[i].short_length;
        shortest = length < shortest ? length : shortest;
    }
    return shortest;
}

lm_status lm_serials_parse(lm_buffer *ranges, const lm_decoder *decoder, const char *text,
                           lm_error *error)
{
    size_t size = strlen(text);
    if (size < shortest_length(decoder->catalog)) {
        return LM_NOT_FOUND;
    }
    /* Nearly every cell of serials is just one. */
    char folded[LM_ID_SIZE];
    lm_serial_range only;
    if (!strchr(text, '\n') && lm_fold_scan(folded, text, NULL) == LM_OK &&
        fit(&only, decoder->catalog, folded)) {
        lm_buffer_add(ranges, &only, sizeof only);
        return lm_buffer_status(ranges, error);
    }
    lm_buffer plain = {0};
    for (const char *rest = lm_after_label(text); *rest;) {
        rest += rewrite_next(&plain, rest);
    }
    lm_status status = parse(ranges, decoder, lm_buffer_text(&plain), text, error);
    bool is_starved = plain.failed || ranges->failed;
    lm_buffer_free(&plain);
    return is_starved ? lm_fail_memory(error) : status;
}

bool lm_resembles_serial(const lm_catalog *catalog, const char *text)
{
    char folded[LM_ID_SIZE];
    if (lm_fold_scan(folded, text, NULL) != LM_OK || folded[strspn(folded, WORD_CHARACTERS)]) {
        return false;
    }
    size_t length = strlen(folded);
    size_t digits = 0;
    for (const char *at = folded; *at; at++) {
        digits += isdigit((unsigned char)*at) != 0;
    }
    for (size_t i = 0; digits >= SLIP_DIGITS && i < catalog->scheme_count; i++) {
        const lm_scheme *scheme = &catalog->schemes[i];
        if (length + SLIP_LENGTH >= scheme->short_length &&
            length <= scheme->length + SLIP_LENGTH) {
            return true;
        }
    }
    return false;
}

const lm_scheme *lm_scheme_that_issues(const lm_catalog *catalog, const char *key)
{
    for (size_t i = 0; i < catalog->scheme_count; i++) {
        const lm_scheme *scheme = &catalog->schemes[i];
        lm_decoder decoder;
        lm_serial serial;
        if (lm_misfit_count(scheme, key) > 0 ||
            lm_decoder_init(&decoder, catalog, &(lm_decode_options){.scheme = scheme->name},
                            NULL) != LM_OK ||
            lm_decoder_read(&decoder, key, &serial, NULL) != LM_OK || serial.warning_count > 0) {
            continue;
        }
        for (size_t model = 0; model < catalog->model_count; model++) {
            if (lm_model_reads(&catalog->models[model], scheme)) {
                return scheme;
            }
        }
    }
    return NULL;
}
