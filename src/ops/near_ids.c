/*
 * near_ids() in sql/functions tries a thousand spellings of an ID in the indexes, which is quickest
 * for a few IDs. For many, the stored IDs are instead read once, in order, and matched against them
 * all. Each stretch that can match none is skipped. If that still leaves too many to read, as it
 * does for slips from all over a large database, only the first few IDs get suggestions.
 */
#include "ops/near_ids.h"

#include <string.h>

#include "base/edit_trie.h"
#include "base/utf8.h"
#include "ops/call.h"
#include "ops/short_serials.h"

enum {
    FEW = 32,
    MOST_NAMES = 3,
    LONGEST_TYPED = 64,
    /* Stored IDs are read a page at a time. Pages grow for as long as nothing is skipped. */
    SMALLEST_PAGE = 128,
    LARGEST_PAGE = 8192,
    MOST_READ = 60000,
};

/* The likeliest last. */
enum {
    NO_SLIP,
    WRONG_CHARACTER, /* or one left out, or added */
    WRONG_ORDER,
    LOOK_ALIKE,
};

typedef struct spelling {
    uint32_t characters[LM_EDIT_TRIE_LENGTH_LIMIT];
    size_t length;
} spelling;

typedef struct search {
    lm_dictionary *unknown;
    lm_edit_trie *trie;
    spelling stored; /* the ID that is being matched */
    const char *name;
} search;

static void spell(spelling *out, const char *key)
{
    out->length = 0;
    for (size_t left = strlen(key); left > 0 && out->length < LM_COUNT(out->characters);) {
        uint32_t character = (unsigned char)*key;
        size_t size = character < 0x80 ? 1 : lm_utf8_next(key, left, &character);
        size = size ? size : 1;
        out->characters[out->length++] = character;
        key += size;
        left -= size;
    }
}

static bool is_letter_or_digit(uint32_t character)
{
    return (character >= '0' && character <= '9') || (character >= 'A' && character <= 'Z');
}

static bool look_alike(uint32_t one, uint32_t other)
{
    static const char pairs[] = "O0I1S5B8Z2";
    const char *found = is_letter_or_digit(one) ? strchr(pairs, (int)one) : NULL;
    return found && (uint32_t)pairs[(found - pairs) ^ 1] == other;
}

/* Someone who types O for 0 does so every time. False if that changes nothing. */
static bool make_digits(spelling *id)
{
    bool changed = false;
    for (uint32_t *at = id->characters; at < id->characters + id->length; at++) {
        if (*at == 'O' || *at == 'I') {
            *at = *at == 'O' ? '0' : '1';
            changed = true;
        }
    }
    return changed;
}

static bool have_same_rest(const spelling *one, size_t from, const spelling *other,
                           size_t other_from)
{
    return from <= one->length && other_from <= other->length &&
           one->length - from == other->length - other_from &&
           memcmp(one->characters + from, other->characters + other_from,
                  (one->length - from) * sizeof *one->characters) == 0;
}

static int slip_between(const char *key, const spelling *stored)
{
    spelling typed;
    spell(&typed, key);
    size_t at = 0;
    while (at < typed.length && at < stored->length &&
           typed.characters[at] == stored->characters[at]) {
        at++;
    }
    const uint32_t *given = typed.characters + at;
    const uint32_t *meant = stored->characters + at;
    if (have_same_rest(&typed, at + 1, stored, at + 1)) {
        return look_alike(*given, *meant)   ? LOOK_ALIKE
               : is_letter_or_digit(*meant) ? WRONG_CHARACTER
                                            : NO_SLIP;
    }
    if (have_same_rest(&typed, at + 1, stored, at) ||
        (have_same_rest(&typed, at, stored, at + 1) && is_letter_or_digit(*meant))) {
        return WRONG_CHARACTER;
    }
    if (have_same_rest(&typed, at + 2, stored, at + 2) && given[0] == meant[1] &&
        given[1] == meant[0]) {
        return WRONG_ORDER;
    }
    return make_digits(&typed) && have_same_rest(&typed, 0, stored, 0) ? LOOK_ALIKE : NO_SLIP;
}

static void add_name(lm_near_ids *near, const char *name)
{
    const lm_buffer *names = &near->names;
    for (size_t at = 0; at < names->size; at += strlen(names->data + at) + 1) {
        if (strcmp(names->data + at, name) == 0) {
            return;
        }
    }
    lm_buffer_add(&near->names, name, strlen(name) + 1);
    near->count += !names->failed;
}

static void offer(void *context, uint32_t number)
{
    const search *self = context;
    lm_near_ids *near = lm_dictionary_entry(self->unknown, number);
    int slip = slip_between(lm_dictionary_key(self->unknown, number), &self->stored);
    if (slip > near->slip) {
        lm_buffer_truncate(&near->names, 0);
        near->count = 0;
        near->slip = slip;
    }
    if (slip != NO_SLIP && slip == near->slip && near->count < MOST_NAMES) {
        add_name(near, self->name);
    }
}

static void add_unknown(const search *self)
{
    for (uint32_t number = 1; number <= self->unknown->count; number++) {
        spelling typed;
        spell(&typed, lm_dictionary_key(self->unknown, number));
        if (typed.length > LONGEST_TYPED) {
            continue;
        }
        lm_edit_trie_add(self->trie, typed.characters, typed.length, number);
        if (make_digits(&typed)) {
            lm_edit_trie_add(self->trie, typed.characters, typed.length, number);
        }
    }
}

static size_t size_of_start(const char *key, size_t characters)
{
    size_t size = 0;
    for (uint32_t character; characters > 0; characters--) {
        size += lm_utf8_next(key + size, strlen(key + size), &character);
    }
    return size;
}

/* Sets `bound` to where the next page starts. Returns whether that skips any part of the order. */
static bool match_page(search *self, char *lines, lm_buffer *bound)
{
    const char *key = "";
    size_t hopeless = 0;
    for (char *line; (line = strsep(&lines, "\n"));) {
        key = strsep(&line, "\t");
        self->name = line ? line : key;
        spell(&self->stored, key);
        hopeless = lm_edit_trie_search(self->trie, self->stored.characters, self->stored.length,
                                       offer, self);
    }
    lm_buffer_truncate(bound, 0);
    lm_buffer_add(bound, key, hopeless ? size_of_start(key, hopeless) : strlen(key));
    return hopeless > 0;
}

static lm_status find_for_many(bool *is_complete, lm_dictionary *unknown, lm_db *db,
                               lm_error *error)
{
    search self = {.unknown = unknown, .trie = lm_edit_trie_new()};
    if (!self.trie) {
        return lm_fail_memory(error);
    }
    add_unknown(&self);
    lm_buffer bound = {0};
    lm_buffer page = {0};
    lm_status status = LM_OK;
    for (int size = SMALLEST_PAGE, read = 0; status == LM_OK && read < MOST_READ;) {
        char digits[LM_NUMBER_SIZE];
        lm_buffer_truncate(&page, 0);
        status = lm_db_value(db, &page, "SELECT ids_before($1, $2)",
                             LM_PARAMETERS(bound.data, lm_number_text(digits, size)), error);
        *is_complete = page.size == 0;
        if (status != LM_OK || *is_complete) {
            break;
        }
        read += size;
        size = match_page(&self, page.data, &bound) ? size / 2 : size * 2;
        size = size < SMALLEST_PAGE ? SMALLEST_PAGE : size > LARGEST_PAGE ? LARGEST_PAGE : size;
        status = bound.failed ? lm_fail_memory(error) : lm_edit_trie_status(self.trie, error);
    }
    lm_buffer_free(&page);
    lm_buffer_free(&bound);
    lm_edit_trie_free(self.trie);
    return status;
}

lm_status lm_near_ids_find(lm_dictionary *unknown, lm_db *db, lm_error *error)
{
    bool is_complete = false;
    lm_status status =
        unknown->count > FEW ? find_for_many(&is_complete, unknown, db, error) : LM_OK;
    for (uint32_t number = 1; !is_complete && number <= unknown->count && status == LM_OK;
         number++) {
        lm_near_ids *near = lm_dictionary_entry(unknown, number);
        lm_buffer_free(&near->names);
        *near = (lm_near_ids){.is_skipped = number > FEW};
        if (near->is_skipped) {
            continue;
        }
        lm_rows *rows;
        const char *key = lm_dictionary_key(unknown, number);
        status = lm_db_query(db, &rows, "SELECT unnest(near_ids($1))", LM_PARAMETERS(key), error);
        for (size_t i = 0; i < lm_rows_count(rows); i++) {
            add_name(near, lm_rows_text(rows, i, 0));
        }
        lm_rows_free(rows);
    }
    return status;
}

static void add_other_tail(void *unknown, size_t number, const char *stored)
{
    lm_near_ids *near = lm_dictionary_entry(unknown, (uint32_t)number);
    if (!near->differ_in_tail) {
        lm_buffer_truncate(&near->names, 0);
        near->count = 0;
        near->differ_in_tail = true;
    }
    add_name(near, stored);
}

lm_status lm_near_ids_find_tails(lm_dictionary *unknown, const lm_decoder *decoder, lm_db *db,
                                 lm_error *error)
{
    lm_short_forms forms = {0};
    for (uint32_t number = 1; number <= unknown->count; number++) {
        lm_serial serial;
        lm_error misfit;
        if (lm_decoder_read(decoder, lm_dictionary_key(unknown, number), &serial, &misfit) ==
            LM_OK) {
            lm_short_forms_add(&forms, serial.scheme, serial.text, number);
        }
    }
    return lm_short_forms_find(&forms, db, add_other_tail, unknown, error);
}
