#ifndef LM_BASE_UTF8_H
#define LM_BASE_UTF8_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/buffer.h"

/* Reads one character of the `size` bytes at `text`. Returns its length, or 0 if it is not UTF-8.
 */
size_t lm_utf8_next(const char *text, size_t size, uint32_t *character);

bool lm_utf8_valid(const char *text, size_t size);

/* Replaces each byte that is not part of a character with '?'. */
void lm_utf8_repair(char *text);

/* The same, and for each control or invisible character too: for a text that cannot be refused. */
void lm_line_repair(char *text);

/* A character that moves the cursor or ends a line: C0, DEL, C1, U+2028 and U+2029. */
bool lm_character_is_control(uint32_t character);

/*
 * A character that has no shape and that no name needs: the bidirectional controls, the zero-width
 * space, the byte order mark and the like. clean_text() in SQL has the same list.
 */
bool lm_character_is_invisible(uint32_t character);

/* A joiner or a variation selector, which has no shape but changes that of some scripts. */
bool lm_character_is_modifier(uint32_t character);

bool lm_character_is_space(uint32_t character);

/* Replaces each invalid byte, and each control or invisible character, with a visible stand-in. */
void lm_utf8_add_visibly(lm_buffer *out, const char *text, size_t size);

/* The columns that `text` takes on a terminal, where Chinese characters take two. */
size_t lm_utf8_width(const char *text);

#endif
