#include "server/idempotency_key.h"

#include <string.h>

#include "server/limits.h"

/* RFC 9651, section 4.2.5. No parameter is defined for this header, so any is ignored. */
static bool add_unquoted(lm_buffer *out, const char *text)
{
    if (*text++ != '"') {
        return false;
    }
    for (; *text != '"'; text++) {
        bool escaped = *text == '\\';
        text += escaped;
        if (!*text || (escaped && *text != '"' && *text != '\\')) {
            return false;
        }
        lm_buffer_add_char(out, *text);
    }
    text++;
    return *text == ';' || !text[strspn(text, " ")];
}

lm_status lm_idempotency_key_read(lm_buffer *key, const char *header, lm_error *error)
{
    /* A stored key that starts with a quote is always a header as it was sent. */
    if (!add_unquoted(key, header) || key->size == 0 || *key->data == '"') {
        lm_buffer_truncate(key, 0);
        lm_buffer_add_text(key, header);
    }
    bool good = key->size > 0 && key->size <= LM_KEY_LIMIT;
    for (const char *at = header; good && *at; at++) {
        good = *at >= ' ' && *at <= '~';
    }
    return good || key->failed
               ? lm_buffer_status(key, error)
               : lm_fail(error, LM_USAGE,
                         "an Idempotency-Key is 1 to %d printable ASCII characters", LM_KEY_LIMIT);
}
