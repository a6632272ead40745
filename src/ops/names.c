#include "ops/names.h"

#include <string.h>

#include "base/utf8.h"
#include "list/serials.h"
#include "ops/call.h"

enum {
    NAME_LIMIT = 40,
    TEXT_LIMIT = 1000,
};

lm_status lm_name_key(char key[LM_ID_SIZE], const char *name, const char *kind,
                      const lm_catalog *catalog, lm_error *error)
{
    if (strlen(name) > NAME_LIMIT || strpbrk(name, "=,;") || *name == '-' ||
        lm_id_key(key, name, NULL) != LM_OK) {
        return lm_fail(error, LM_INVALID,
                       "'%.100s' cannot name a %s: it takes up to %d bytes, with no = , or ; in it "
                       "and no - at its start",
                       name, kind, NAME_LIMIT);
    }
    /* Such a name could one day stand in the way of a real serial. */
    const lm_scheme *scheme = lm_scheme_that_issues(catalog, key);
    if (scheme) {
        return lm_fail_hint(error, LM_REFUSED, "give it another name",
                            "'%s' cannot name a %s: it reads as a serial in %s", name, kind,
                            scheme->name);
    }
    return LM_OK;
}

lm_status lm_line_check(const char *text, size_t size, lm_error *error)
{
    if (!lm_utf8_valid(text, size)) {
        return lm_fail(error, LM_INVALID, "is not UTF-8 text");
    }
    if (size > TEXT_LIMIT) {
        return lm_fail(error, LM_LIMIT, "is longer than the limit of %d bytes", TEXT_LIMIT);
    }
    uint32_t character;
    for (size_t at = 0; at < size;) {
        at += lm_utf8_next(text + at, size - at, &character);
        if (lm_character_is_control(character)) {
            return lm_fail(error, LM_INVALID,
                           "must be one line, with no control characters (it has U+%04X)",
                           character);
        }
    }
    return LM_OK;
}

lm_status lm_text_clean(char *text, lm_error *error)
{
    size_t size = strlen(text);
    lm_status status = lm_line_check(text, size, error);
    if (status != LM_OK) {
        return status;
    }
    size_t used = 0;
    size_t end = 0; /* of what is not a space */
    for (size_t at = 0, length; at < size; at += length) {
        uint32_t character;
        length = lm_utf8_next(text + at, size - at, &character);
        bool is_space = lm_character_is_space(character);
        bool follows_ascii = used == 0 || (unsigned char)text[used - 1] < 0x80;
        if (lm_character_is_invisible(character) || (is_space && used == 0) ||
            (lm_character_is_modifier(character) && follows_ascii)) {
            continue;
        }
        memmove(text + used, text + at, length);
        used += length;
        end = is_space ? end : used;
    }
    text[end] = '\0';
    return LM_OK;
}
