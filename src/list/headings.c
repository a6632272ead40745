#include "list/headings.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/suggest.h"
#include "list/heading_words.h"
#include "serial/scan_text.h"

enum {
    HEADING_DIGITS = 2, /* "SN12" may be a heading, and "SN0012" is a value */
};

const char *lm_column_name(lm_column column)
{
    return lm_heading_words[column].name;
}

bool lm_column_holds_serials(lm_column column)
{
    return column == LM_COLUMN_SERIAL || column == LM_COLUMN_CUSTOMER_SERIAL;
}

/* Folds a heading and drops its punctuation: "Serial No.:" is SERIALNO. */
static bool heading_key(char key[LM_ID_SIZE], const char *text)
{
    if (!lm_fold(key, LM_ID_SIZE, text)) {
        return false;
    }
    char *to = key;
    for (const char *from = key; *from; from++) {
        if (!ispunct((unsigned char)*from)) {
            *to++ = *from;
        }
    }
    *to = '\0';
    return to > key;
}

static bool is_named(lm_column column, const char *name)
{
    char given[LM_ID_SIZE];
    char known[LM_ID_SIZE];
    return heading_key(given, name) && heading_key(known, lm_heading_words[column].name) &&
           strcmp(given, known) == 0;
}

lm_column lm_column_named(const char *name)
{
    lm_column column = 0;
    while (column < LM_COLUMN_IGNORE && !is_named(column, name)) {
        column++;
    }
    return column;
}

static lm_status add_choice(lm_headings *headings, char *choice, lm_error *error)
{
    char key[LM_ID_SIZE];
    char *name = strrchr(choice, '=');
    if (name) {
        *name++ = '\0';
    }
    if (!name || !heading_key(key, choice)) {
        return lm_fail_hint(error, LM_USAGE, "write it as --columns 'B=serial,Carton=box'",
                            "--columns: '%s' needs a heading or letter, = and a meaning", choice);
    }
    lm_heading heading = {lm_column_named(name), LM_HEADING_CHOSEN, LM_NO_END};
    if (lm_same_folded(name, "from") || lm_same_folded(name, "to")) {
        heading.column = LM_COLUMN_SERIAL;
        heading.end = lm_same_folded(name, "to") ? LM_RANGE_TO : LM_RANGE_FROM;
    } else if (!is_named(heading.column, name)) {
        lm_suggestion suggestion = {.typed = name};
        lm_suggestion_offer(&suggestion, "from");
        lm_suggestion_offer(&suggestion, "to");
        for (size_t i = 0; i < LM_COUNT(lm_heading_words); i++) {
            lm_suggestion_offer(&suggestion, lm_heading_words[i].name);
        }
        lm_error_set(error, LM_USAGE, "--columns: a column cannot be '%s'", name);
        lm_suggestion_hint(&suggestion, error);
        return LM_USAGE;
    }
    uint32_t number;
    return lm_dictionary_add(&number, &headings->chosen, key, &heading, error);
}

static lm_status add_choices(lm_headings *headings, const char *choices, lm_error *error)
{
    char *copy = strdup(choices);
    lm_status status = copy ? LM_OK : lm_fail_memory(error);
    for (char *rest = copy; rest && status == LM_OK;) {
        status = add_choice(headings, strsep(&rest, ","), error);
    }
    free(copy);
    return status;
}

static lm_status add_known(lm_headings *headings, const char *const *words, size_t most,
                           lm_heading heading, lm_error *error)
{
    lm_status status = LM_OK;
    for (size_t i = 0; i < most && words[i] && status == LM_OK; i++) {
        char key[LM_ID_SIZE];
        uint32_t number;
        heading_key(key, words[i]);
        status = lm_dictionary_add(&number, &headings->known, key, &heading, error);
        /* One character could turn up by chance under the wrong code page. */
        if (status == LM_OK) {
            headings->words[number - 1] = strlen(words[i]) > strlen("箱") ? words[i] : "";
        }
    }
    return status;
}

lm_status lm_headings_load(lm_headings *headings, const char *choices, lm_error *error)
{
    *headings = (lm_headings){
        .known.entry_size = sizeof(lm_heading),
        .chosen.entry_size = sizeof(lm_heading),
        .words = calloc(LM_COUNT(lm_heading_words) *
                            (1 + LM_CLEAR_WORDS + LM_VAGUE_WORDS + LM_PARTIAL_WORDS),
                        sizeof(char *)),
    };
    lm_status status = headings->words ? LM_OK : lm_fail_memory(error);
    for (lm_column i = 0; i <= LM_COLUMN_IGNORE && status == LM_OK; i++) {
        lm_heading clear = {i, LM_HEADING_CLEAR, LM_NO_END};
        lm_heading vague = {i, LM_HEADING_VAGUE, LM_NO_END};
        lm_heading partial = {i, LM_HEADING_PARTIAL, LM_NO_END};
        status = add_known(headings, lm_heading_words[i].vague, LM_VAGUE_WORDS, vague, error);
        if (status == LM_OK) {
            status =
                add_known(headings, lm_heading_words[i].partial, LM_PARTIAL_WORDS, partial, error);
        }
        if (status == LM_OK) {
            status = add_known(headings, lm_heading_words[i].clear, LM_CLEAR_WORDS, clear, error);
        }
        if (status == LM_OK) {
            status = add_known(headings, &lm_heading_words[i].name, 1, clear, error);
        }
    }
    return status == LM_OK && choices ? add_choices(headings, choices, error) : status;
}

uint32_t lm_heading_choice(const lm_headings *headings, const char *text)
{
    char key[LM_ID_SIZE];
    return heading_key(key, text) ? lm_dictionary_find(&headings->chosen, key) : 0;
}

static const lm_heading unknown = {LM_COLUMN_IGNORE, LM_HEADING_UNKNOWN, LM_NO_END};

/* These are keys. */
static const char *const endings[] = {"",        "NO",   "NR",   "NUM",  "NUMBER",
                                      "NUMBERS", "ID",   "CODE", "NAME", "編號",
                                      "编号",    "號碼", "号码", "號",   "号"};

/* Copies `key` less `word`, if it ends with that or, unless `only_at_end`, starts with it. */
static bool take_off(char rest[LM_ID_SIZE], const char *key, const char *word, bool only_at_end)
{
    size_t length = strlen(key);
    if (strlen(word) > length) {
        return false;
    }
    size_t kept = length - strlen(word);
    bool at_end = strcmp(key + kept, word) == 0;
    if (!at_end && (only_at_end || strncmp(key, word, strlen(word)) != 0)) {
        return false;
    }
    snprintf(rest, LM_ID_SIZE, "%.*s", (int)kept, at_end ? key : key + strlen(word));
    return true;
}

static bool is_ending(const char *key)
{
    size_t i = 0;
    while (i < LM_COUNT(endings) && strcmp(key, endings[i]) != 0) {
        i++;
    }
    return i < LM_COUNT(endings);
}

/* Looks up a key as it is, or less an ending. */
static lm_heading find_word(const lm_headings *headings, const char *key)
{
    char word[LM_ID_SIZE];
    for (size_t i = 0; i < LM_COUNT(endings); i++) {
        uint32_t number =
            take_off(word, key, endings[i], true) ? lm_dictionary_find(&headings->known, word) : 0;
        if (number == 0) {
            continue;
        }
        lm_heading heading = *(lm_heading *)lm_dictionary_entry(&headings->known, number);
        /* A date code is a year and a week, and a customer's ID is not its name. */
        if (i > 0 && heading.column == LM_COLUMN_DATE) {
            return unknown;
        }
        if (i > 0 && heading.column == LM_COLUMN_CUSTOMER && strcmp(endings[i], "NAME") != 0) {
            bool is_english = isalpha((unsigned char)*endings[i]);
            heading.firmness = is_english ? LM_HEADING_VAGUE : LM_HEADING_PARTIAL;
        }
        return heading;
    }
    /* The barcode or the serial of a box is its ID. */
    static const char *const box_endings[] = {"BARCODE", "LABEL", "SN",   "SERIAL",
                                              "條碼",    "条码",  "序號", "序号"};
    for (size_t i = 0; i < LM_COUNT(box_endings); i++) {
        uint32_t number = take_off(word, key, box_endings[i], true)
                              ? lm_dictionary_find(&headings->known, word)
                              : 0;
        const lm_heading *known = number ? lm_dictionary_entry(&headings->known, number) : &unknown;
        if (known->column == LM_COLUMN_BOX || known->column == LM_COLUMN_PALLET) {
            return (lm_heading){known->column, LM_HEADING_VAGUE, LM_NO_END};
        }
    }
    return unknown;
}

/* "Defect S/N" or "不良品序號". */
static bool mentions_serials(const char *key)
{
    static const char *const words[] = {"SERIAL", "BARCODE", "序號", "序号",
                                        "序列",   "條碼",    "条码", "流水"};
    char rest[LM_ID_SIZE];
    for (size_t i = 0; i < LM_COUNT(words); i++) {
        if (strstr(key, words[i])) {
            return true;
        }
    }
    return take_off(rest, key, "SN", false) && !take_off(rest, key, "ASN", true);
}

/* "Start S/N", "Serial to" or "From". */
static lm_heading find_range_end(const lm_headings *headings, const char *key)
{
    /* clang-format off */
    static const char *const words[][20] = {
        [LM_RANGE_FROM] = {"FROM", "STARTING", "START", "FIRST", "BEGINNING", "BEGIN", "起始", "開始",
                           "开始", "起", "自", "從", "从", "首", "頭", "头", "始"},
        [LM_RANGE_TO] = {"TO", "ENDING", "END", "LAST", "THROUGH", "THRU", "結束", "结束", "截止",
                         "終止", "终止", "迄", "止", "至", "到", "訖", "讫", "尾", "末"},
    };
    /* clang-format on */
    char rest[LM_ID_SIZE];
    for (lm_range_end end = LM_RANGE_FROM; end <= LM_RANGE_TO; end++) {
        for (const char *const *word = words[end]; *word; word++) {
            if (!take_off(rest, key, *word, false)) {
                continue;
            }
            lm_heading heading = find_word(headings, rest);
            if (is_ending(rest)) {
                return (lm_heading){LM_COLUMN_IGNORE, LM_HEADING_PARTIAL, end};
            }
            if (lm_column_holds_serials(heading.column) || heading.column == LM_COLUMN_BOX ||
                heading.column == LM_COLUMN_PALLET) {
                heading.end = end;
                return heading;
            }
        }
    }
    return unknown;
}

/* Looks up the `size` bytes at `text`. */
static lm_heading find_part(const lm_headings *headings, const char *text, size_t size)
{
    char part[LM_ID_SIZE] = {0};
    char key[LM_ID_SIZE];
    if (size >= sizeof part || !heading_key(key, memcpy(part, text, size))) {
        return unknown;
    }
    lm_heading heading = find_word(headings, key);
    return heading.firmness ? heading : find_range_end(headings, key);
}

static bool opens_remark(const char *text)
{
    return *text == '(' || *text == '[' || strncmp(text, "（", strlen("（")) == 0;
}

/* Where a second language or a remark begins: "箱號 Carton", "Date (yyyy-mm-dd)". */
static size_t second_part(const char *text)
{
    bool starts_in_ascii = (unsigned char)*text < 0x80;
    size_t at = 0;
    while (text[at] && !opens_remark(text + at) &&
           ((unsigned char)text[at] < 0x80) == starts_in_ascii) {
        at++;
    }
    /* The space of "箱號 (Carton)" is not yet the second part. */
    size_t spaces = strspn(text + at, " \r\n");
    return opens_remark(text + at + spaces) ? at + spaces : at;
}

/* "出貨日期 Date" is the ship date: one half may be the more general. */
static bool is_kind_of(lm_column column, lm_column general)
{
    return column == general || (column == LM_COLUMN_SHIPPED_ON && general == LM_COLUMN_DATE) ||
           (column == LM_COLUMN_CUSTOMER_SERIAL && general == LM_COLUMN_SERIAL);
}

/* A half counts only if the other half means the same, or is a remark that means nothing else. */
static lm_heading join_halves(lm_heading first, lm_heading second, bool is_remark)
{
    lm_range_end end = first.end ? first.end : second.end;
    bool second_is_silent = second.column == LM_COLUMN_IGNORE &&
                            (second.end || (is_remark && second.firmness == LM_HEADING_UNKNOWN));
    lm_heading joined = first.column == LM_COLUMN_IGNORE ? second : first;
    if (is_kind_of(first.column, second.column) || is_kind_of(second.column, first.column)) {
        joined = is_kind_of(first.column, second.column) ? first : second;
        joined.firmness = first.firmness > second.firmness ? first.firmness : second.firmness;
    } else if (!second_is_silent) {
        joined.firmness = joined.column == LM_COLUMN_IGNORE ? joined.firmness : LM_HEADING_PARTIAL;
    }
    joined.end = end;
    return joined;
}

/* "S/N 2" is S/N. */
static void drop_digits(char *key)
{
    char *to = key;
    for (const char *from = key; *from; from++) {
        *to = *from;
        to += !isdigit((unsigned char)*from);
    }
    *to = '\0';
}

lm_heading lm_heading_find(const lm_headings *headings, const char *text)
{
    char key[LM_ID_SIZE];
    if (!heading_key(key, text)) {
        return unknown;
    }
    uint32_t choice = lm_dictionary_find(&headings->chosen, key);
    if (choice) {
        return *(lm_heading *)lm_dictionary_entry(&headings->chosen, choice);
    }
    size_t size = strlen(text);
    size_t split = second_part(text);
    lm_heading heading = find_part(headings, text, size);
    if (!heading.firmness && split < size) {
        heading = join_halves(find_part(headings, text, split),
                              find_part(headings, text + split, size - split),
                              opens_remark(text + split));
    }
    size_t length = strlen(key);
    drop_digits(key);
    if (heading.firmness <= LM_HEADING_PARTIAL && length - strlen(key) <= HEADING_DIGITS &&
        mentions_serials(key)) {
        return (lm_heading){LM_COLUMN_SERIAL, LM_HEADING_PARTIAL, heading.end};
    }
    return heading;
}

bool lm_headings_are_alike(const char *one, const char *other)
{
    char keys[2][LM_ID_SIZE];
    heading_key(keys[0], one);
    heading_key(keys[1], other);
    drop_digits(keys[0]);
    drop_digits(keys[1]);
    return strcmp(keys[0], keys[1]) == 0;
}

void lm_headings_free(lm_headings *headings)
{
    lm_dictionary_free(&headings->known);
    lm_dictionary_free(&headings->chosen);
    free((void *)headings->words);
}
