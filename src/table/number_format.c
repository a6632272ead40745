#include "table/number_format.h"

#include <string.h>

#define GENERAL "General"

typedef enum token_kind {
    TOKEN_END, /* of the section */
    TOKEN_LITERAL,
    TOKEN_DIGIT,     /* 0, # or ? */
    TOKEN_VALUE,     /* General or @ */
    TOKEN_DATE,      /* a part of a date or a time */
    TOKEN_ROUNDING,  /* a decimal point, a percent sign or an exponent */
    TOKEN_CONDITION, /* such as [<100] */
    TOKEN_LAYOUT,    /* a colour, padding, or the grouping of digits */
} token_kind;

typedef struct token {
    token_kind kind;
    const char *text;
    size_t size;
} token;

/* What the first section holds, which is the one for a positive number. */
typedef struct section {
    size_t digits;
    bool has_value;
    bool has_literal;
    bool has_word; /* a literal that is more than signs and spaces */
    bool is_plain; /* it neither rounds nor has a condition */
} section;

static token_kind kind_of(char character)
{
    if (strchr("0#?", character)) {
        return TOKEN_DIGIT;
    }
    if (strchr("ymdhsYMDHS", character)) {
        return TOKEN_DATE;
    }
    if (strchr(".%Ee", character)) {
        return TOKEN_ROUNDING;
    }
    return character == '@' ? TOKEN_VALUE : character == ',' ? TOKEN_LAYOUT : TOKEN_LITERAL;
}

/* Takes a token off `*code`, which stays at the end of the section. */
static token next_token(const char **code)
{
    const char *at = *code;
    if (!*at || *at == ';') {
        return (token){TOKEN_END, at, 0};
    }
    if (*at == '"' || *at == '[') {
        const char *end = strchrnul(at + 1, *at == '"' ? '"' : ']');
        bool compares = at[1] == '<' || at[1] == '>' || at[1] == '=';
        *code = end + (*end != '\0');
        token_kind kind = *at == '"' ? TOKEN_LITERAL : compares ? TOKEN_CONDITION : TOKEN_LAYOUT;
        return (token){kind, at + 1, (size_t)(end - at - 1)};
    }
    if (strchr("\\_*", *at) && at[1]) {
        size_t size = 1;
        while (((unsigned char)at[1 + size] & 0xC0) == 0x80) {
            size++;
        }
        *code += 1 + size;
        return (token){*at == '\\' ? TOKEN_LITERAL : TOKEN_LAYOUT, at + 1, size};
    }
    if (strncasecmp(at, GENERAL, strlen(GENERAL)) == 0) {
        *code += strlen(GENERAL);
        return (token){TOKEN_VALUE, at, strlen(GENERAL)};
    }
    *code += 1;
    return (token){kind_of(*at), at, 1};
}

bool lm_format_is_date(const char *code)
{
    token one;
    do {
        one = next_token(&code);
    } while (one.kind != TOKEN_END && one.kind != TOKEN_DATE);
    return one.kind == TOKEN_DATE;
}

/* The last token of 0" pcs" or 0 "days". */
static bool is_unit(token one, const char *code, const char *rest)
{
    size_t space = one.size > 0 && *one.text == ' ';
    bool follows_space = space || (one.text - code >= 2 && one.text[-2] == ' ');
    return follows_space && next_token(&rest).kind == TOKEN_END &&
           space + strspn(one.text + space, "abcdefghijklmnopqrstuvwxyz") == one.size;
}

static section survey(const char *code)
{
    section found = {.is_plain = true};
    const char *rest = code;
    for (token one; (one = next_token(&rest)).kind != TOKEN_END;) {
        found.digits += one.kind == TOKEN_DIGIT;
        found.has_value |= one.kind == TOKEN_VALUE;
        found.is_plain &= one.kind != TOKEN_ROUNDING && one.kind != TOKEN_CONDITION;
        if (one.kind == TOKEN_LITERAL && !is_unit(one, code, rest)) {
            found.has_literal |= strspn(one.text, " ") < one.size;
            found.has_word |= strspn(one.text, " -+/():$") < one.size;
        }
    }
    return found;
}

/* The digits fill the places from the right. The first place takes all that do not fit. */
static void show(lm_buffer *out, const char *code, section found, const char *value)
{
    size_t left = strlen(value);
    size_t places = found.digits;
    for (token one; (one = next_token(&code)).kind != TOKEN_END;) {
        if (one.kind == TOKEN_LITERAL && found.has_literal) {
            lm_buffer_add(out, one.text, one.size);
        } else if (one.kind == TOKEN_VALUE) {
            lm_buffer_add_text(out, value);
        } else if (one.kind == TOKEN_DIGIT && left > --places) {
            lm_buffer_add(out, value + strlen(value) - left, left - places);
            left = places;
        } else if (one.kind == TOKEN_DIGIT && *one.text == '0') {
            lm_buffer_add_char(out, '0');
        }
    }
}

lm_cell_kind lm_format_number(lm_buffer *out, const char *code, const char *number)
{
    section found = survey(code);
    bool is_whole = *number && number[strspn(number, "0123456789")] == '\0';
    if (found.is_plain && is_whole && (found.digits > 0) != found.has_value) {
        show(out, code, found, number);
        return found.has_literal ? LM_CELL_TEXT : LM_CELL_NUMBER;
    }
    if (found.has_word && *number) {
        lm_buffer_printf(out, "%s in the number format %s, which is not read", number, code);
        return LM_CELL_ERROR;
    }
    lm_buffer_add_text(out, number);
    /* Under 0.00, carton 1.10 is not carton 1.1. */
    const char *decimals = strchr(number, '.');
    if (decimals && !strpbrk(number, "Ee") && strncmp(code, "0.0", strlen("0.0")) == 0) {
        for (size_t i = strlen(decimals + 1); i < strspn(code + strlen("0."), "0"); i++) {
            lm_buffer_add_char(out, '0');
        }
    }
    return LM_CELL_NUMBER;
}

void lm_format_text(lm_buffer *out, const char *code, const char *text)
{
    /* The section for text is the last, and has an @. */
    const char *last = code;
    for (const char *rest = code; *rest;) {
        if (next_token(&rest).kind == TOKEN_END) {
            last = ++rest;
        }
    }
    section found = survey(last);
    if (*text && found.has_value && found.digits == 0 && strchr(last, '@')) {
        show(out, last, found, text);
    } else {
        lm_buffer_add_text(out, text);
    }
}
