/*
 * Most runs of bytes are legal in more than one code page, but as a rule they are ordinary text in
 * only one. Each legal reading is given points for what is unusual in it, and the best is taken
 * only if it leads by a clear margin. A pair of bytes counts once however often it occurs: a name
 * repeated on every row is no more evidence than the name alone.
 */
#include "base/code_page.h"

#include <ctype.h>
#include <iconv.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/buffer.h"
#include "base/utf8.h"

enum {
    RARE = 2, /* occurs in real text, a few times in a hundred characters */
    ODD = 4,  /* all but never occurs */
    CLEAR_MARGIN = 4,
    UTF8_GROWTH = 3,        /* bytes of UTF-8 for one byte of a code page, at most */
    DAMAGED_UTF8_RATIO = 3, /* good characters for each bad byte in UTF-8 that is merely damaged */
    UTF16_SAMPLE = 4096,
    EXCERPT_BEFORE = 12,
    EXCERPT_SIZE = 48,
};

/* A byte above ASCII, the byte after it, and their neighbours (0 where there is none). */
typedef struct byte_pair {
    unsigned char before;
    unsigned char first;
    unsigned char second;
    unsigned char after;
} byte_pair;

typedef struct code_page {
    const char *name;
    size_t width; /* of a character that is not ASCII */
    int (*points)(byte_pair pair);
} code_page;

typedef struct reading {
    char *text; /* NULL when the bytes are not legal in this code page */
    int points;
    int pairs;
    bool has_expected_word;
} reading;

static bool is_latin(unsigned char byte)
{
    return byte < 0x80 && isalpha(byte);
}

/* A lone Chinese character inside a Latin word is what "Müller" turns into. */
static int points_inside_word(byte_pair pair)
{
    int letters = is_latin(pair.before) + is_latin(pair.second) + is_latin(pair.after);
    return letters >= 2 && pair.before < 0x80 && pair.after < 0x80 ? ODD : 0;
}

/* Big5 has punctuation and the 5,401 frequent characters first, and the others from C940. */
static int big5_points(byte_pair pair)
{
    unsigned code = (unsigned)pair.first << 8 | pair.second;
    bool frequent = pair.first == 0xA1 || (code >= 0xA440 && code <= 0xC67E);
    bool full_width = code >= 0xA2AF && code <= 0xA343;
    int points = frequent || full_width ? 0 : code >= 0xC940 ? RARE : ODD;
    return points + points_inside_word(pair);
}

/* GBK has the 3,755 frequent characters in rows B0-D7, and kana, Greek and the like in A4-A9. */
static int gbk_points(byte_pair pair)
{
    bool frequent_row =
        pair.first == 0xA1 || pair.first == 0xA3 || (pair.first >= 0xB0 && pair.first <= 0xD7);
    bool foreign_row = pair.first >= 0xA4 && pair.first <= 0xA9;
    int points = frequent_row && pair.second >= 0xA1 ? 0 : foreign_row ? ODD : RARE;
    return points + points_inside_word(pair);
}

static bool is_accented(unsigned char byte)
{
    return byte >= 0xC0 && byte != 0xD7 && byte != 0xF7;
}

/* Quotes, dashes and the no-break space, which stand next to anything. */
static bool is_punctuation(unsigned char byte)
{
    return (byte >= 0x91 && byte <= 0x97) || byte == 0x84 || byte == 0xA0;
}

/* Western text has its accents and signs singly among ASCII, where Chinese comes in runs. */
static int western_points(byte_pair pair)
{
    if (is_punctuation(pair.first) || is_punctuation(pair.second)) {
        return 0;
    }
    if (pair.second >= 0x80) {
        bool in_word = is_latin(pair.before) || is_latin(pair.after);
        return in_word && is_accented(pair.first) && is_accented(pair.second) ? RARE : ODD;
    }
    if (is_accented(pair.first)) {
        return is_latin(pair.before) || is_latin(pair.second) ? 0 : RARE;
    }
    return pair.second >= '@' ? RARE : 0;
}

static const code_page code_pages[] = {
    {"big5", 2, big5_points},
    {"gbk", 2, gbk_points},
    {"windows-1252", 1, western_points},
};

static void weigh(reading *result, const code_page *page, const unsigned char *bytes, size_t size)
{
    unsigned char seen[(1 << 16) / CHAR_BIT] = {0};
    unsigned char before = 0;
    for (size_t at = 0; at < size;) {
        byte_pair pair = {before, bytes[at], at + 1 < size ? bytes[at + 1] : 0,
                          at + 2 < size ? bytes[at + 2] : 0};
        before = pair.first;
        if (pair.first < 0x80) {
            at++;
            continue;
        }
        unsigned code = (unsigned)pair.first << 8 | pair.second;
        if (!(seen[code / CHAR_BIT] & 1U << code % CHAR_BIT)) {
            seen[code / CHAR_BIT] |= 1U << code % CHAR_BIT;
            result->points += page->points(pair);
            result->pairs++;
        }
        at += page->width;
    }
}

static bool has_word(const char *text, const char *const *words)
{
    for (; words && *words; words++) {
        /* An ASCII word reads the same in every code page, so it shows nothing. */
        if ((unsigned char)**words >= 0x80 && strstr(text, *words)) {
            return true;
        }
    }
    return false;
}

static lm_status read_as(reading *result, const code_page *page, const char *sample, size_t size,
                         const char *const *words, lm_error *error)
{
    iconv_t converter = iconv_open("UTF-8", page->name);
    if ((intptr_t)converter == -1) {
        return lm_fail(error, LM_INTERNAL, "this system's iconv cannot read %s", page->name);
    }
    size_t room = size * UTF8_GROWTH;
    char *text = calloc(room + 1, 1);
    if (!text) {
        iconv_close(converter);
        return lm_fail_memory(error);
    }
    char *from = (char *)sample;
    char *to = text;
    size_t left = size;
    if (iconv(converter, &from, &left, &to, &room) == (size_t)-1) {
        free(text);
    } else {
        result->text = text;
        result->has_expected_word = has_word(text, words);
        weigh(result, page, (const unsigned char *)sample, size);
    }
    iconv_close(converter);
    return LM_OK;
}

static bool beats(const reading *one, const reading *other)
{
    if (!other->text) {
        return true;
    }
    if (one->has_expected_word != other->has_expected_word) {
        return one->has_expected_word;
    }
    return one->points + CLEAR_MARGIN <= other->points;
}

/* Japanese, Korean or Russian is often legal in one of our code pages, but is gibberish there. */
static bool is_gibberish(const reading *one)
{
    return !one->has_expected_word && one->pairs > 2 && one->points >= RARE * one->pairs;
}

static const reading *clear_winner(const reading *readings)
{
    for (size_t i = 0; i < LM_COUNT(code_pages); i++) {
        bool wins = readings[i].text && !is_gibberish(&readings[i]);
        for (size_t other = 0; wins && other < LM_COUNT(code_pages); other++) {
            wins = other == i || beats(&readings[i], &readings[other]);
        }
        if (wins) {
            return &readings[i];
        }
    }
    return NULL;
}

/* Writes the part of the first line of `text` where it stops being ASCII. */
static void write_excerpt(char out[LM_EXCERPT_SIZE], const char *text)
{
    size_t start = 0;
    while (text[start] && (unsigned char)text[start] < 0x80) {
        start++;
    }
    text += start > EXCERPT_BEFORE ? start - EXCERPT_BEFORE : 0;
    size_t size = strcspn(text, "\r\n");
    if (size > EXCERPT_SIZE) {
        size = EXCERPT_SIZE;
        while (((unsigned char)text[size] & 0xC0) == 0x80) {
            size--;
        }
    }
    snprintf(out, LM_EXCERPT_SIZE, "%.*s", (int)size, text);
}

static void add_candidate(lm_buffer *shown, lm_buffer *options, const char *name, const char *text)
{
    if (text) {
        char excerpt[LM_EXCERPT_SIZE];
        write_excerpt(excerpt, text);
        lm_buffer_join(shown, ", ", "\"");
        lm_buffer_printf(shown, "%s\" in %s", excerpt, name);
        lm_buffer_join(options, " or ", "--encoding ");
        lm_buffer_add_text(options, name);
    }
}

/* `as_utf8` is NULL unless that is a reading too. */
static lm_status unsettled(const reading *readings, const char *as_utf8, lm_error *error)
{
    lm_buffer shown = {0};
    lm_buffer options = {0};
    add_candidate(&shown, &options, "utf-8", as_utf8);
    for (size_t i = 0; i < LM_COUNT(code_pages); i++) {
        add_candidate(&shown, &options, code_pages[i].name, readings[i].text);
    }
    lm_error_set(error, LM_AMBIGUOUS, "the encoding is not clear: it reads %s",
                 shown.size > 0 ? lm_buffer_text(&shown) : "as none of those that are detected");
    lm_error_hint(error,
                  "name the right one, as in %s, or save the file as UTF-8 with a byte-order mark",
                  options.size > 0 ? lm_buffer_text(&options) : "--encoding shift_jis");
    lm_buffer_free(&shown);
    lm_buffer_free(&options);
    return LM_AMBIGUOUS;
}

/* Damaged UTF-8 counts too, so that its bad line is reported and the rest is not misread. */
static bool is_utf8(const char *sample, size_t size)
{
    size_t good = 0;
    size_t bad = 0;
    for (size_t at = 0; at < size;) {
        uint32_t character;
        size_t length = lm_utf8_next(sample + at, size - at, &character);
        good += length > 1;
        bad += length == 0;
        at += length ? length : 1;
    }
    return good >= bad * DAMAGED_UTF8_RATIO;
}

/*
 * A short name in GBK is now and then valid UTF-8 by chance. It shows there as two-byte letters of
 * different alphabets side by side, each of which is a frequent character in GBK.
 */
static bool is_utf8_by_chance(const unsigned char *bytes, size_t size)
{
    bool mixes_alphabets = false;
    for (size_t at = 0; at + 1 < size; at += bytes[at] < 0x80 ? 1 : 2) {
        if (bytes[at] < 0x80) {
            continue;
        }
        if (gbk_points((byte_pair){.first = bytes[at], .second = bytes[at + 1]}) > 0) {
            return false;
        }
        mixes_alphabets |=
            at + 2 < size && bytes[at + 2] >= 0x80 && abs(bytes[at + 2] - bytes[at]) > 1;
    }
    return mixes_alphabets;
}

lm_status lm_code_page_detect(lm_encoding_guess *guess, const char *sample, size_t size,
                              const char *const *words, lm_error *error)
{
    *guess = (lm_encoding_guess){0};
    bool may_be_utf8 = is_utf8(sample, size);
    if (size == 0 || (may_be_utf8 && !is_utf8_by_chance((const unsigned char *)sample, size))) {
        return LM_OK;
    }
    reading readings[LM_COUNT(code_pages)] = {0};
    lm_status status = LM_OK;
    for (size_t i = 0; i < LM_COUNT(code_pages) && status == LM_OK; i++) {
        status = read_as(&readings[i], &code_pages[i], sample, size, words, error);
    }
    const reading *winner = status != LM_OK || may_be_utf8 ? NULL : clear_winner(readings);
    if (winner) {
        guess->name = code_pages[winner - readings].name;
        write_excerpt(guess->excerpt, winner->text);
    } else if (status == LM_OK) {
        status = unsettled(readings, may_be_utf8 ? sample : NULL, error);
    }
    for (size_t i = 0; i < LM_COUNT(code_pages); i++) {
        free(readings[i].text);
    }
    return status;
}

void lm_encoding_guess_explain(lm_error *warning, const lm_encoding_guess *guess)
{
    lm_error_set(warning, LM_OK,
                 "the encoding was guessed to be %s, in which the file reads \"%s\"; if that is "
                 "wrong, name the right one with --encoding",
                 guess->name, guess->excerpt);
}

/* In UTF-16 every ASCII character has a zero byte, always on the same side. */
static const char *utf16_without_mark(const char *bytes, size_t size)
{
    size_t units = (size < UTF16_SAMPLE ? size : UTF16_SAMPLE) / 2;
    size_t little = 0;
    size_t big = 0;
    for (size_t i = 0; i < units; i++) {
        little += bytes[2 * i] != 0 && bytes[2 * i + 1] == 0;
        big += bytes[2 * i] == 0 && bytes[2 * i + 1] != 0;
    }
    if (little * 3 > units && little > big * 2) {
        return "utf-16le";
    }
    return big * 3 > units && big > little * 2 ? "utf-16be" : NULL;
}

const char *lm_unicode_detect(const char *bytes, size_t size, size_t *mark_size)
{
    static const struct {
        const char *bytes;
        size_t size;
        const char *name;
    } marks[] = {
        {"\xEF\xBB\xBF", 3, "utf-8"},    {"\xFF\xFE\0\0", 4, "utf-32le"},
        {"\0\0\xFE\xFF", 4, "utf-32be"}, {"\xFF\xFE", 2, "utf-16le"},
        {"\xFE\xFF", 2, "utf-16be"},
    };
    for (size_t i = 0; i < LM_COUNT(marks); i++) {
        if (size >= marks[i].size && memcmp(bytes, marks[i].bytes, marks[i].size) == 0) {
            *mark_size = marks[i].size;
            return marks[i].name;
        }
    }
    *mark_size = 0;
    return utf16_without_mark(bytes, size);
}
