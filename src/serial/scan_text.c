#include "serial/scan_text.h"

#include <ctype.h>
#include <string.h>

#include "base/utf8.h"

enum {
    FULL_WIDTH_FIRST = 0xFF01,
    FULL_WIDTH_LAST = 0xFF5E,
    CLOSING_LENTICULAR_BRACKET = 0x3011, /* what Chinese input methods make of ']' */
    AIM_PREFIX_LENGTH = 3,
};

static bool is_space_or_hyphen(uint32_t character)
{
    static const uint32_t ranges[][2] = {
        {0x02, 0x04}, /* STX, ETX and EOT frame a scan */
        {'\t', '\r'},     {' ', ' '},       {'-', '-'},       {0xA0, 0xA0},
        {0x2000, 0x2015}, {0x202F, 0x202F}, {0x2212, 0x2212}, {0x3000, 0x3000},
    };
    if (character >= '0' && character <= 'Z') {
        return false; /* nearly every character of an ID */
    }
    for (size_t i = 0; i < LM_COUNT(ranges) && character >= ranges[i][0]; i++) {
        if (character <= ranges[i][1]) {
            return true;
        }
    }
    return false;
}

static uint32_t plain_capital(uint32_t character)
{
    if (character >= FULL_WIDTH_FIRST && character <= FULL_WIDTH_LAST) {
        character = character - FULL_WIDTH_FIRST + '!';
    } else if (character == CLOSING_LENTICULAR_BRACKET) {
        character = ']';
    }
    return character >= 'a' && character <= 'z' ? character - 'a' + 'A' : character;
}

bool lm_fold(char *out, size_t size, const char *text)
{
    size_t used = 0;
    size_t length;
    for (size_t left = strlen(text); left > 0; left -= length, text += length) {
        uint32_t character = (unsigned char)*text;
        length = character < 0x80 ? 1 : lm_utf8_next(text, left, &character);
        if (length == 0) {
            character = '?';
            length = 1;
        }
        character = plain_capital(character);
        if (is_space_or_hyphen(character) ||
            (character >= 0x80 &&
             (lm_character_is_invisible(character) || lm_character_is_modifier(character)))) {
            continue;
        }
        size_t needed = character < 0x80 ? 1 : length;
        if (used + needed >= size) {
            out[used] = '\0';
            return false;
        }
        if (character < 0x80) {
            out[used] = (char)character;
        } else {
            memcpy(out + used, text, length);
        }
        used += needed;
    }
    out[used] = '\0';
    return true;
}

bool lm_same_folded(const char *a, const char *b)
{
    char folded_a[LM_ID_SIZE];
    char folded_b[LM_ID_SIZE];
    return lm_fold(folded_a, sizeof folded_a, a) && lm_fold(folded_b, sizeof folded_b, b) &&
           strcmp(folded_a, folded_b) == 0;
}

const char *lm_skip_aim_prefix(const char *text)
{
    bool has_prefix =
        text[0] == ']' && isalpha((unsigned char)text[1]) && isalnum((unsigned char)text[2]);
    return has_prefix ? text + AIM_PREFIX_LENGTH : text;
}

lm_status lm_fold_scan(char out[LM_ID_SIZE], const char *text, lm_error *error)
{
    if (!lm_fold(out, LM_ID_SIZE, text)) {
        return lm_fail(error, LM_INVALID, "'%.30s...' is far too long for an ID", out);
    }
    const char *start = lm_skip_aim_prefix(out);
    size_t length = strlen(start);
    if (length >= 2 && start[0] == '*' && start[length - 1] == '*') {
        start++;
        length -= 2;
    }
    memmove(out, start, length);
    out[length] = '\0';
    return length ? LM_OK : lm_fail(error, LM_INVALID, "the ID or scanned text is empty");
}
