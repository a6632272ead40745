/* The envelope of a carton payload: building it, and taking it apart as scanners deliver it. */
#include "serial/carton.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <sys/param.h>

#include "base/utf8.h"
#include "serial/scan_text.h"

#define HEADER "[)>"
#define GS "\x1d"
#define RS "\x1e"
#define EOT "\x04"
#define DIGITS "0123456789"

enum {
    PAYLOAD_LIMIT = 16 << 10, /* twice what the largest QR code holds */
    IDENTIFIER_DIGITS_LIMIT = 3,
    SPELLING_SIZE = 8,
    OWN_ID_LETTERS = 2, /* BX26122000042 */
    OWN_ID_DIGITS = 11,
};

/* How scanners, terminals and other programs show the three control characters. */
static const struct notation {
    const char *gs;
    const char *rs;
    const char *eot;
} notations[] = {
    {GS, RS, EOT},
    {"␝", "␞", "␄"},    /* Unicode's control pictures */
    {"↔", "▲", "♦"},    /* Alt+029, 030 and 04 on Windows */
    {"^]", "^^", "^D"}, /* a terminal's echo */
    {"<GS>", "<RS>", "<EOT>"},
    {"{GS}", "{RS}", "{EOT}"},
    {"\\x1d", "\\x1e", "\\x04"},
};

/*
 * The separators as the header has them. No other spelling separates anything in that payload,
 * because values may hold it: a lot can be named A^D1.
 */
typedef struct separators {
    char rs[SPELLING_SIZE]; /* "" if the scanner drops it */
    char gs[SPELLING_SIZE];
} separators;

void lm_carton_begin(lm_buffer *out)
{
    lm_buffer_add_text(out, HEADER RS "06");
}

void lm_carton_add(lm_buffer *out, const char *identifier, const char *value)
{
    lm_buffer_printf(out, GS "%s%s", identifier, value);
}

void lm_carton_end(lm_buffer *out)
{
    lm_buffer_add_text(out, RS EOT);
}

/* The text after the header, or NULL when there is no header. */
static const char *after_header(const char *text)
{
    text = lm_skip_aim_prefix(text + strspn(text, " \t\r\n\x02"));
    text += *text == '>';
    return strncmp(text, HEADER, strlen(HEADER)) == 0 ? text + strlen(HEADER) : NULL;
}

bool lm_carton_is_payload(const char *text)
{
    return after_header(text) != NULL;
}

static bool starts_with(const char *text, const char *start)
{
    return strncasecmp(text, start, strlen(start)) == 0;
}

/* Replaces `from` at `offset` and after it. `to` must be no longer. */
static void replace(lm_buffer *text, size_t offset, const char *from, const char *to)
{
    size_t kept = offset;
    for (size_t at = offset; at < text->size;) {
        if (starts_with(text->data + at, from)) {
            for (const char *next = to; *next; next++) {
                text->data[kept++] = *next;
            }
            at += strlen(from);
        } else {
            text->data[kept++] = text->data[at++];
        }
    }
    lm_buffer_truncate(text, kept);
}

/*
 * The length of the separator that `text` starts with, or 0. Besides the usual spellings, a scanner
 * may send a character of its choice, unless that is one that values hold too.
 */
static size_t separator_length(const char *text)
{
    for (size_t i = 0; i < LM_COUNT(notations); i++) {
        const char *both[] = {notations[i].gs, notations[i].rs};
        for (size_t j = 0; j < LM_COUNT(both); j++) {
            if (starts_with(text, both[j])) {
                return strlen(both[j]);
            }
        }
    }
    uint32_t character = 0;
    size_t length = *text ? lm_utf8_next(text, strlen(text), &character) : 0;
    bool is_common =
        character < 0x80 && (isalnum((int)character) || strchr(" -./", (int)character));
    return character < ' ' || is_common ? 0 : length;
}

static lm_status read_header(separators *out, const char *body, lm_error *error)
{
    const char *format = body + separator_length(body);
    snprintf(out->rs, sizeof out->rs, "%.*s", (int)(format - body), body);
    if (strspn(format, DIGITS) < 2) {
        return lm_fail(error, LM_INVALID, "the carton payload has no format number after [)>");
    }
    if (strncmp(format, "06", 2) != 0) {
        return lm_fail(error, LM_INVALID,
                       "the payload is in ISO/IEC 15434 format %.2s; Lotmark reads format 06",
                       format);
    }
    snprintf(out->gs, sizeof out->gs, "%.*s", (int)separator_length(format + 2), format + 2);
    if (!*out->gs) {
        return lm_fail_hint(error, LM_AMBIGUOUS,
                            "set the scanner to send GS, or a character such as | in its place",
                            "the carton payload has no separators, so its fields cannot be told "
                            "apart");
    }
    return LM_OK;
}

static bool is_separator(char character)
{
    return character == *GS || character == *RS;
}

/* Where the text after the last separator starts. */
static size_t last_part(const lm_buffer *body)
{
    size_t at = body->size;
    while (at > 0 && !is_separator(body->data[at - 1])) {
        at--;
    }
    return at;
}

/* RS stands only before an envelope and in the trailer, and EOT only at the very end. */
static void restore_separators(lm_buffer *body, const separators *sent)
{
    replace(body, 0, sent->gs, GS);
    if (*sent->rs) {
        char opening[SPELLING_SIZE + sizeof "06" GS];
        snprintf(opening, sizeof opening, "%s06" GS, sent->rs);
        replace(body, 0, opening, RS "06" GS);
        replace(body, last_part(body), sent->rs, RS);
    }
    for (size_t i = 0; i < LM_COUNT(notations); i++) {
        const struct notation *notation = &notations[i];
        if (strcasecmp(notation->gs, sent->gs) == 0) {
            replace(body, last_part(body), notation->rs, RS);
            replace(body, body->size - MIN(body->size, strlen(notation->eot)), notation->eot, EOT);
        }
    }
}

/* Takes the trailer off, or what there is of a data identifier, and says how the payload ended. */
static lm_carton_ending remove_trailer(lm_buffer *body, const separators *sent)
{
    size_t end = strcspn(body->data, EOT);
    bool has_eot = end < body->size;
    lm_buffer_truncate(body, end);
    size_t start = last_part(body);
    const char *last = body->data + start;
    /* A substitute for EOT can follow the RS. Some scanners send RS as they send GS. */
    bool follows_rs = start > 0 && (last[-1] == *RS || (!*last && strstr(sent->rs, sent->gs)));
    if (follows_rs && !isalnum((unsigned char)*last)) {
        lm_buffer_truncate(body, start);
        return LM_CARTON_COMPLETE;
    }
    if (has_eot) {
        return LM_CARTON_COMPLETE;
    }
    if (!*sent->rs) {
        return LM_CARTON_UNMARKED;
    }
    if (strlen(last) <= IDENTIFIER_DIGITS_LIMIT && !last[strspn(last, DIGITS)]) {
        lm_buffer_truncate(body, start);
        return LM_CARTON_CUT_AFTER_FIELD;
    }
    return LM_CARTON_CUT_IN_FIELD;
}

static lm_status add_field(json_t *fields, const char *field, size_t length, lm_error *error)
{
    size_t digits = strspn(field, DIGITS);
    if (digits > IDENTIFIER_DIGITS_LIMIT || !isalpha((unsigned char)field[digits])) {
        return lm_fail(error, LM_INVALID,
                       "field %zu of the carton payload, '%.*s', has no data identifier",
                       json_array_size(fields) + 1, (int)(length < 40 ? length : 40), field);
    }
    char identifier[IDENTIFIER_DIGITS_LIMIT + 2] = {0};
    memcpy(identifier, field, digits);
    identifier[digits] = (char)toupper((unsigned char)field[digits]);
    json_t *pair = json_pack("[ss%]", identifier, field + digits + 1, length - digits - 1);
    return json_array_append_new(fields, pair) == 0 ? LM_OK : lm_fail_memory(error);
}

static lm_status split_fields(json_t *fields, const char *body, lm_error *error)
{
    lm_status status = LM_OK;
    for (const char *at = body; *at && status == LM_OK; at += is_separator(*at)) {
        size_t length = strcspn(at, GS RS);
        /* One payload may hold several envelopes. */
        bool opens_envelope = length == 2 && strncmp(at, "06", 2) == 0;
        if (length > 0 && !opens_envelope) {
            status = add_field(fields, at, length, error);
        }
        at += length;
    }
    if (status == LM_OK && json_array_size(fields) == 0) {
        return lm_fail(error, LM_INVALID, "the carton payload has no fields");
    }
    return status;
}

/* The start of one box's ID may be all of another's. Only Lotmark's own IDs have a known length. */
static lm_status check_package_id(const lm_carton *carton, lm_error *error)
{
    const json_t *last = json_array_get(carton->fields, json_array_size(carton->fields) - 1);
    const char *id = lm_carton_package_id(carton->fields);
    if (carton->ending != LM_CARTON_CUT_IN_FIELD ||
        id != json_string_value(json_array_get(last, 1))) {
        return LM_OK;
    }
    if (strlen(id) == OWN_ID_LETTERS + OWN_ID_DIGITS &&
        (starts_with(id, "BX") || starts_with(id, "PL")) &&
        strspn(id + OWN_ID_LETTERS, DIGITS) == OWN_ID_DIGITS) {
        return LM_OK;
    }
    return lm_fail_hint(error, LM_INVALID, "scan it again",
                        "the carton payload is cut off, perhaps inside its package ID '%.40s'", id);
}

static lm_status read_body(lm_carton *out, lm_buffer *body, lm_error *error)
{
    size_t end = body->size;
    while (end > 0 && strchr(" \t\r\n\x03", body->data[end - 1])) {
        end--;
    }
    lm_buffer_truncate(body, end);
    separators sent;
    lm_status status = read_header(&sent, body->data, error);
    if (status != LM_OK) {
        return status;
    }
    restore_separators(body, &sent);
    out->ending = remove_trailer(body, &sent);
    status = split_fields(out->fields, body->data, error);
    return status == LM_OK ? check_package_id(out, error) : status;
}

lm_status lm_carton_read(lm_carton *out, const char *text, lm_error *error)
{
    *out = (lm_carton){0};
    const char *start = after_header(text);
    if (!start || !lm_utf8_valid(start, strlen(start))) {
        return lm_fail(error, LM_INVALID, "a carton payload is UTF-8 text that starts with [)>");
    }
    if (strlen(start) > PAYLOAD_LIMIT) {
        return lm_fail(error, LM_LIMIT, "a carton payload has at most %d bytes", PAYLOAD_LIMIT);
    }
    lm_buffer body = {0};
    lm_buffer_add_text(&body, start);
    out->fields = json_array();
    lm_status status =
        out->fields && body.data ? read_body(out, &body, error) : lm_fail_memory(error);
    lm_buffer_free(&body);
    if (status != LM_OK) {
        json_decref(out->fields);
        out->fields = NULL;
    }
    return status;
}

lm_status lm_carton_parse(json_t **fields, const char *text, lm_error *error)
{
    lm_carton carton;
    lm_status status = lm_carton_read(&carton, text, error);
    *fields = carton.fields;
    return status;
}
