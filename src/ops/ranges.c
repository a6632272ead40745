#include "ops/ranges.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "list/serials.h"
#include "ops/call.h"
#include "serial/carton.h"

enum {
    SHORTEST_END = 10,  /* around a hyphen, which names and written serials have too */
    NUMBER_DIGITS = 15, /* at most, at the end of a name */
};

typedef struct expansion {
    lm_call *call;
    lm_decoder decoder;
    bool has_data;
    json_t *ids;
    long long room;
} expansion;

/* A name that ends in a number, such as BX26122000042. */
typedef struct numbered {
    char stem[LM_ID_SIZE];
    int digits;
    long long number;
} numbered;

static const char *find_mark(const char *text)
{
    const char *dots = strstr(text, "..");
    return dots ? dots : strchr(text, '~');
}

bool lm_may_be_range(const char *text)
{
    const char *hyphen = strchr(text, '-');
    bool has_one_hyphen = hyphen && hyphen - text >= SHORTEST_END && !strchr(hyphen + 1, '-');
    return (find_mark(text) || has_one_hyphen) && !lm_carton_is_payload(text);
}

static lm_status take_room(expansion *work, long long count, lm_error *error)
{
    work->room -= count;
    return work->room >= 0
               ? LM_OK
               : lm_fail_hint(error, LM_LIMIT, "give them in several commands",
                              "the ranges hold more than the limit of %d IDs", LM_RANGES_LIMIT);
}

static lm_status add(expansion *work, const char *id, lm_error *error)
{
    return json_array_append_new(work->ids, json_string_nocheck(id)) == 0 ? LM_OK
                                                                          : lm_fail_memory(error);
}

static lm_status add_serials(expansion *work, const lm_buffer *ranges, lm_error *error)
{
    lm_status status = LM_OK;
    for (size_t at = 0; at < ranges->size && status == LM_OK; at += sizeof(lm_serial_range)) {
        const lm_serial_range *range = (const void *)(ranges->data + at);
        char serial[LM_SERIAL_SIZE];
        status = take_room(work, range->count, error);
        for (long long i = 0; i < range->count && status == LM_OK; i++) {
            status = add(work, lm_range_spell(serial, range, i), error);
        }
    }
    return status;
}

static bool read_numbered(numbered *out, const char *text, size_t size)
{
    for (; size > 0 && *text == ' '; size--) {
        text++;
    }
    while (size > 0 && text[size - 1] == ' ') {
        size--;
    }
    size_t stem = size;
    while (stem > 0 && size - stem < NUMBER_DIGITS && isdigit((unsigned char)text[stem - 1])) {
        stem--;
    }
    snprintf(out->stem, sizeof out->stem, "%.*s", (int)stem, text);
    out->digits = (int)(size - stem);
    out->number = strtoll(text + stem, NULL, 10);
    return stem < size && size < sizeof out->stem;
}

/* Anything that is no such range stays as it is, to be looked for as written. */
static lm_status add_names(expansion *work, const char *text, lm_error *error)
{
    const char *mark = find_mark(text);
    const char *rest = mark ? mark + strspn(mark, ".~") : "";
    numbered first;
    numbered last;
    if (!mark || !read_numbered(&first, text, (size_t)(mark - text)) ||
        !read_numbered(&last, rest, strlen(rest)) || strcasecmp(first.stem, last.stem) != 0 ||
        first.number > last.number) {
        return add(work, text, error);
    }
    lm_status status = take_room(work, last.number - first.number + 1, error);
    for (long long number = first.number; number <= last.number && status == LM_OK; number++) {
        char name[2 * LM_ID_SIZE];
        snprintf(name, sizeof name, "%s%0*lld", first.stem, first.digits, number);
        status = add(work, name, error);
    }
    return status;
}

static lm_status is_stored(bool *found, lm_call *call, const char *text, lm_error *error)
{
    char key[LM_ID_SIZE];
    lm_rows *rows = NULL;
    lm_status status = lm_session_db(&call->db, call->session, error);
    if (status == LM_OK && lm_id_key(key, text, NULL) == LM_OK) {
        status =
            lm_db_query(call->db, &rows, "SELECT FROM find_item($1)", LM_PARAMETERS(key), error);
    }
    *found = lm_rows_count(rows) > 0;
    lm_rows_free(rows);
    return status;
}

/* An ID that exists as it is written wins. */
static lm_status expand(expansion *work, const char *text, lm_error *error)
{
    if (!text[strspn(text, ".~")]) {
        return lm_fail_hint(error, LM_USAGE, "write it as FIRST..LAST, with no spaces",
                            "a range needs an ID on each side of its %s", text);
    }
    bool exists = false;
    lm_status status = work->has_data ? is_stored(&exists, work->call, text, error) : LM_OK;
    if (status != LM_OK || exists) {
        return status == LM_OK ? add(work, text, error) : status;
    }
    lm_buffer ranges = {0};
    status = lm_serials_parse(&ranges, &work->decoder, text, error);
    if (status == LM_OK) {
        status = add_serials(work, &ranges, error);
    } else if (status == LM_NOT_FOUND) {
        status = work->has_data ? add_names(work, text, error) : add(work, text, error);
    } else if (work->call->operation->needs & LM_ITEMWISE) {
        lm_call_fail_item(work->call, text, error, NULL);
        status = LM_OK;
    }
    lm_buffer_free(&ranges);
    return status;
}

lm_status lm_ranges_expand(lm_call *call, bool has_data, lm_error *error)
{
    const lm_parameter *parameter = lm_parameter_of_kind(call->operation, LM_IDS);
    const json_t *given = parameter ? lm_call_json(call, parameter->name) : NULL;
    size_t first = 0;
    while (first < json_array_size(given) &&
           !lm_may_be_range(json_string_value(json_array_get(given, first)))) {
        first++;
    }
    if (!given || first == json_array_size(given)) {
        return LM_OK;
    }
    expansion work = {
        .call = call, .has_data = has_data, .ids = json_array(), .room = LM_RANGES_LIMIT};
    const lm_catalog *catalog;
    lm_status status = lm_session_catalog(&catalog, call->session, error);
    if (status == LM_OK) {
        status = lm_decoder_init(&work.decoder, catalog, NULL, error);
    }
    for (size_t i = 0; i < json_array_size(given) && status == LM_OK; i++) {
        const char *text = json_string_value(json_array_get(given, i));
        status = lm_may_be_range(text) ? expand(&work, text, error) : add(&work, text, error);
    }
    if (status == LM_OK && json_object_set(call->arguments, parameter->name, work.ids) != 0) {
        status = lm_fail_memory(error);
    }
    json_decref(work.ids);
    return status;
}
