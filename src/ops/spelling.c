#include "ops/spelling.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "base/utf8.h"
#include "serial/carton.h"

typedef struct spelling {
    char key[LM_ID_SIZE];
    bool breaks[LM_ID_SIZE]; /* whether there is a space or a hyphen before each byte of it */
    bool has_break;
} spelling;

static spelling spell_name(const char *text)
{
    spelling found = {0};
    size_t used = 0;
    text = lm_skip_aim_prefix(text + strspn(text, " "));
    text += *text == '*';
    for (size_t size; *text && used + sizeof(uint32_t) + 1 < LM_ID_SIZE; text += size) {
        uint32_t code;
        char character[sizeof code + 1] = {0};
        size = lm_utf8_next(text, strnlen(text, sizeof code), &code);
        size += size == 0;
        lm_fold(found.key + used, LM_ID_SIZE - used, memcpy(character, text, size));
        bool is_break = !found.key[used] && used > 0 && !lm_character_is_invisible(code);
        found.breaks[used] |= is_break;
        found.has_break |= found.breaks[used] && found.key[used];
        used += strlen(found.key + used);
    }
    found.breaks[used] = false;
    return found;
}

/* A carton payload stands for its package ID. */
static spelling spell(const char *text)
{
    json_t *fields = NULL;
    if (lm_carton_is_payload(text) && lm_carton_parse(&fields, text, NULL) == LM_OK) {
        text = lm_carton_package_id(fields);
    }
    spelling found = spell_name(text ? text : "");
    json_decref(fields);
    return found;
}

lm_likeness lm_spelling_compare(const char *one, const char *other)
{
    spelling a = spell(one);
    spelling b = spell(other);
    bool a_has_more = false;
    bool b_has_more = false;
    bool parts_digits = false;
    for (size_t i = 1; a.key[i - 1] && b.key[i - 1]; i++) {
        a_has_more |= a.breaks[i] && !b.breaks[i];
        b_has_more |= b.breaks[i] && !a.breaks[i];
        parts_digits |= a.breaks[i] != b.breaks[i] && isdigit((unsigned char)a.key[i - 1]) &&
                        isdigit((unsigned char)a.key[i]);
    }
    if (a_has_more == b_has_more) {
        return a_has_more ? LM_SPELT_OTHERWISE : LM_SPELT_ALIKE;
    }
    return parts_digits ? LM_SPELT_SHORTER : LM_SPELT_LOOSELY;
}

/* Gives the number of each of `texts` that has a break and is a stored name, and that name. */
static lm_status find_names(lm_rows **rows, lm_call *call, const json_t *texts, lm_error *error)
{
    lm_buffer keys = {0};
    lm_buffer numbers = {0};
    for (size_t i = 0; i < json_array_size(texts); i++) {
        const char *text = json_string_value(json_array_get(texts, i));
        char key[LM_ID_SIZE];
        char number[LM_NUMBER_SIZE];
        if (lm_id_key(key, text, NULL) == LM_OK && strlen(key) < strlen(text) &&
            spell(text).has_break) {
            snprintf(number, sizeof number, "%zu", i);
            lm_db_array_add(&keys, key);
            lm_db_array_add(&numbers, number);
        }
    }
    *rows = NULL;
    lm_status status = lm_buffer_status(keys.failed ? &keys : &numbers, error);
    if (status == LM_OK && keys.size > 0 &&
        (call->db || (status = lm_session_db(&call->db, call->session, error)) == LM_OK)) {
        status =
            lm_db_query(call->db, rows,
                        "SELECT number, name FROM unnest($1::text[], $2::bigint[]) "
                        "typed (key, number), find_item(key) WHERE kind <> 'module' ORDER BY 1",
                        LM_PARAMETERS(keys.data, numbers.data), error);
    }
    lm_buffer_free(&keys);
    lm_buffer_free(&numbers);
    return status;
}

static lm_status check_texts(lm_call *call, json_t *texts, bool is_itemwise, lm_error *error)
{
    lm_rows *rows;
    lm_status status = find_names(&rows, call, texts, error);
    size_t removed = 0;
    for (size_t i = 0; i < lm_rows_count(rows) && status == LM_OK; i++) {
        size_t index = strtoul(lm_rows_text(rows, i, 0), NULL, 10) - removed;
        const char *text = json_string_value(json_array_get(texts, index));
        if (lm_spelling_compare(text, lm_rows_text(rows, i, 1)) != LM_SPELT_OTHERWISE) {
            continue;
        }
        status = lm_fail(error, LM_NOT_FOUND, "%.100s is not in this database", text);
        lm_error_hint(error, "did you mean %s?", lm_rows_text(rows, i, 1));
        if (is_itemwise) {
            lm_call_fail_item(call, text, error, NULL);
            json_array_remove(texts, index);
            removed++;
            status = LM_OK;
        }
    }
    lm_rows_free(rows);
    return status;
}

lm_status lm_spelling_check(lm_call *call, const char *text, lm_error *error)
{
    json_t *texts = json_array();
    lm_status status = json_array_append_new(texts, json_string_nocheck(text)) == 0
                           ? check_texts(call, texts, false, error)
                           : lm_fail_memory(error);
    json_decref(texts);
    return status;
}

lm_status lm_spelling_check_arguments(lm_call *call, lm_error *error)
{
    lm_status status = LM_OK;
    const lm_parameter *parameter = call->operation->parameters;
    for (; parameter->name && status == LM_OK; parameter++) {
        json_t *value = lm_call_json(call, parameter->name);
        if (value && parameter->kind == LM_IDS) {
            status = check_texts(call, value, call->operation->needs & LM_ITEMWISE, error);
        } else if (value && (parameter->flags & LM_ONE_ID)) {
            status = lm_spelling_check(call, json_string_value(value), error);
        }
    }
    return status;
}
