#include "base/utf8.h"

#include <string.h>

#include "base/macros.h"

size_t lm_utf8_next(const char *text, size_t size, uint32_t *character)
{
    static const uint32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)text;
    if (size == 0) {
        return 0;
    }
    if (bytes[0] < 0x80) {
        *character = bytes[0];
        return 1;
    }
    size_t length = bytes[0] >= 0xF0 ? 4 : bytes[0] >= 0xE0 ? 3 : 2;
    if (bytes[0] < 0xC0 || bytes[0] > 0xF4 || length > size) {
        return 0;
    }
    uint32_t value = bytes[0] & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0) != 0x80) {
            return 0;
        }
        value = value << 6 | (bytes[i] & 0x3F);
    }
    if (value < smallest[length] || value > 0x10FFFF || (value >= 0xD800 && value <= 0xDFFF)) {
        return 0;
    }
    *character = value;
    return length;
}

bool lm_utf8_valid(const char *text, size_t size)
{
    for (size_t at = 0; at < size;) {
        uint32_t character;
        size_t length = lm_utf8_next(text + at, size - at, &character);
        if (length == 0) {
            return false;
        }
        at += length;
    }
    return true;
}

void lm_utf8_repair(char *text)
{
    size_t size = strlen(text);
    for (size_t at = 0; at < size;) {
        uint32_t character;
        size_t length = lm_utf8_next(text + at, size - at, &character);
        if (length == 0) {
            text[at] = '?';
            length = 1;
        }
        at += length;
    }
}

typedef struct range {
    uint32_t first;
    uint32_t last;
} range;

/* `ranges` are in rising order. */
static bool is_among(uint32_t character, const range *ranges, size_t count)
{
    for (size_t i = 0; i < count && character >= ranges[i].first; i++) {
        if (character <= ranges[i].last) {
            return true;
        }
    }
    return false;
}

bool lm_character_is_control(uint32_t character)
{
    static const range ranges[] = {{0, 0x1F}, {0x7F, 0x9F}, {0x2028, 0x2029}};
    return is_among(character, ranges, LM_COUNT(ranges));
}

/* With the modifiers: Unicode's Default_Ignorable_Code_Point, and other marks that draw nothing. */
bool lm_character_is_invisible(uint32_t character)
{
    static const range ranges[] = {
        {0xAD, 0xAD},       {0x34F, 0x34F},     {0x61C, 0x61C},     {0x115F, 0x1160},
        {0x17B4, 0x17B5},   {0x180E, 0x180E},   {0x200B, 0x200B},   {0x200E, 0x200F},
        {0x202A, 0x202E},   {0x2060, 0x206F},   {0x3164, 0x3164},   {0xFEFF, 0xFEFF},
        {0xFFA0, 0xFFA0},   {0xFFF0, 0xFFFC},   {0x1BCA0, 0x1BCA3}, {0x1D159, 0x1D159},
        {0x1D173, 0x1D17A}, {0xE0000, 0xE00FF}, {0xE0200, 0xE0FFF},
    };
    return is_among(character, ranges, LM_COUNT(ranges));
}

bool lm_character_is_modifier(uint32_t character)
{
    static const range ranges[] = {
        {0x180B, 0x180D}, {0x180F, 0x180F}, {0x200C, 0x200D}, {0xFE00, 0xFE0F}, {0xE0100, 0xE01FF},
    };
    return is_among(character, ranges, LM_COUNT(ranges));
}

bool lm_character_is_space(uint32_t character)
{
    static const range ranges[] = {
        {' ', ' '},       {0xA0, 0xA0},     {0x1680, 0x1680}, {0x2000, 0x200A},
        {0x202F, 0x202F}, {0x205F, 0x205F}, {0x2800, 0x2800}, {0x3000, 0x3000},
    };
    return is_among(character, ranges, LM_COUNT(ranges));
}

static bool is_unfit_to_show(uint32_t character)
{
    return lm_character_is_control(character) || lm_character_is_invisible(character);
}

void lm_line_repair(char *text)
{
    lm_utf8_repair(text);
    size_t size = strlen(text);
    for (size_t at = 0, length; at < size; at += length) {
        uint32_t character = 0;
        length = lm_utf8_next(text + at, size - at, &character);
        if (is_unfit_to_show(character)) {
            memset(text + at, '?', length);
        }
    }
}

void lm_utf8_add_visibly(lm_buffer *out, const char *text, size_t size)
{
    for (size_t at = 0; at < size;) {
        uint32_t character = 0;
        size_t length = lm_utf8_next(text + at, size - at, &character);
        if (length == 1 && lm_character_is_control(character)) {
            /* Its picture in the block at U+2400, such as ␝ for GS. */
            lm_buffer_printf(out, "\xE2\x90%c", character == 0x7F ? 0xA1 : 0x80 + (int)character);
        } else if (!length || is_unfit_to_show(character)) {
            lm_buffer_add_char(out, '?');
        } else {
            lm_buffer_add(out, text + at, length);
        }
        at += length ? length : 1;
    }
}

/* wcwidth() would need a UTF-8 locale, which a station often lacks. */
static bool is_wide(uint32_t character)
{
    static const range ranges[] = {
        {0x1100, 0x115F}, {0x2E80, 0xA4CF}, {0xAC00, 0xD7A3}, {0xF900, 0xFAFF},
        {0xFE30, 0xFE6F}, {0xFF00, 0xFF60}, {0xFFE0, 0xFFE6}, {0x20000, 0x3FFFD},
    };
    return is_among(character, ranges, LM_COUNT(ranges));
}

size_t lm_utf8_width(const char *text)
{
    size_t size = strlen(text);
    size_t width = 0;
    for (size_t at = 0; at < size;) {
        uint32_t character = 0;
        size_t length = lm_utf8_next(text + at, size - at, &character);
        width += is_wide(character) ? 2 : 1;
        at += length ? length : 1;
    }
    return width;
}
