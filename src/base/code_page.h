/* Telling from its bytes which encoding a text is in. Names are those of iconv. */
#ifndef LM_BASE_CODE_PAGE_H
#define LM_BASE_CODE_PAGE_H

#include <stddef.h>

#include "base/error.h"

/*
 * The Unicode encoding that the start of a file shows, by a byte-order mark (of `*mark_size`
 * bytes) or by the zero bytes of UTF-16; or NULL.
 */
const char *lm_unicode_detect(const char *bytes, size_t size, size_t *mark_size);

enum {
    LM_EXCERPT_SIZE = 64
};

/* The code page that was taken for a text which is neither ASCII nor Unicode. */
typedef struct lm_encoding_guess {
    const char *name;              /* NULL when there was nothing to guess */
    char excerpt[LM_EXCERPT_SIZE]; /* of the text as it reads so, for a person to check */
} lm_encoding_guess;

/*
 * Chooses among UTF-8, Big5, GBK and Windows-1252 for `sample`: whole lines and a NUL, the first
 * line not plain ASCII. `words` is as for lm_text_stream_expect(), or NULL. For UTF-8, which its
 * bytes prove, `guess->name` is NULL.
 */
lm_status lm_code_page_detect(lm_encoding_guess *guess, const char *sample, size_t size,
                              const char *const *words, lm_error *error);

/* Writes the warning that a result gives for a guess, as the message of `warning`. */
void lm_encoding_guess_explain(lm_error *warning, const lm_encoding_guess *guess);

#endif
