#include "cli/print.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/home.h"
#include "base/json_file.h"
#include "base/utf8.h"

enum {
    LABEL_WIDTH = 18,
    INDENT = 2,
    GAP = 2,
    PAGE_WIDTH = 96,
};

static bool wants_colour(FILE *stream)
{
    static int known[STDERR_FILENO + 1]; /* 0 not yet, 1 yes, -1 no */
    int descriptor = stream == stdout ? STDOUT_FILENO : STDERR_FILENO;
    if (!known[descriptor]) {
        const char *terminal = lm_setting(NULL, "TERM");
        bool capable = isatty(descriptor) && !(terminal && strcmp(terminal, "dumb") == 0);
        known[descriptor] = capable && !lm_setting(NULL, "NO_COLOR") ? 1 : -1;
    }
    return known[descriptor] > 0;
}

/* Only the line feed keeps its meaning. */
static void put_visibly(FILE *stream, const char *text)
{
    lm_buffer shown = {0};
    while (*text) {
        size_t length = strcspn(text, "\n");
        lm_utf8_add_visibly(&shown, text, length);
        text += length;
        if (*text) {
            lm_buffer_add_char(&shown, *text++);
        }
    }
    fputs(lm_buffer_text(&shown), stream);
    lm_buffer_free(&shown);
}

size_t print_to(FILE *stream, style look, const char *format, ...)
{
    static const char *const codes[] = {
        [BOLD] = "1", [FAINT] = "2", [GREEN] = "32", [YELLOW] = "33", [RED] = "1;31",
    };
    char *text;
    va_list arguments;
    va_start(arguments, format);
    int size = vasprintf(&text, format, arguments);
    va_end(arguments);
    if (size < 0) {
        return 0;
    }
    bool coloured = look != PLAIN && wants_colour(stream);
    if (coloured) {
        fprintf(stream, "\033[%sm", codes[look]);
    }
    put_visibly(stream, text);
    if (coloured) {
        fputs("\033[0m", stream);
    }
    size_t width = lm_utf8_width(text);
    free(text);
    return width;
}

void print_cell(style look, size_t width, const char *text)
{
    size_t used = print(look, "%s", text);
    printf("%*s", (int)(used < width ? width - used : 0) + GAP, "");
}

void print_label(const char *label)
{
    printf("%*s", INDENT, "");
    print_cell(FAINT, LABEL_WIDTH, label);
}

void print_row(const char *label, const char *value)
{
    if (value) {
        print_label(label);
        print(PLAIN, "%s\n", value);
    }
}

void print_list_row(const char *label, const json_t *texts)
{
    size_t column = 0;
    for (size_t i = 0; i < json_array_size(texts); i++) {
        const char *text = json_string_value(json_array_get(texts, i));
        if (i == 0 || column + lm_utf8_width(text) + GAP > PAGE_WIDTH) {
            fputs(i ? "\n" : "", stdout);
            print_label(i ? "" : label);
            column = INDENT + LABEL_WIDTH + GAP;
        } else {
            column += (size_t)printf("%*s", GAP, "");
        }
        column += print(PLAIN, "%s", text);
    }
    fputs(column ? "\n" : "", stdout);
}

void print_fields(json_t *fields)
{
    const char *name;
    json_t *field;
    json_object_foreach (fields, name, field) {
        const char *code = text_of(field, "code");
        const char *value = lm_json_text(field, "value", NULL);
        print_label(lm_json_text(field, "label", name));
        if (value && strcmp(value, code) == 0) {
            print(PLAIN, "%s\n", code);
        } else if (value) {
            print(PLAIN, "%s (%s)\n", value, code);
        } else {
            print(YELLOW, "unknown (%s)\n", code);
        }
    }
}

void print_warnings_to(FILE *stream, const json_t *warnings)
{
    for (size_t i = 0; i < json_array_size(warnings); i++) {
        print_to(stream, YELLOW, "warning: ");
        print_to(stream, PLAIN, "%s\n", json_string_value(json_array_get(warnings, i)));
    }
}

const char *plural(long long count)
{
    return count == 1 ? "" : "s";
}

const char *text_of(const json_t *object, const char *key)
{
    return lm_json_text(object, key, "");
}

long long number_of(const json_t *object, const char *key)
{
    return lm_json_integer(object, key, 0);
}
