#include "cli/frame.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/home.h"
#include "base/utf8.h"
#include "cli/big_text.h"

enum {
    USUAL_WIDTH = 80,
    USUAL_HEIGHT = 24,
    LINE_SIZE = 1024,
    MARGIN = 2,
};

void frame_begin(frame *out)
{
    struct winsize size = {0};
    ioctl(STDOUT_FILENO, TIOCGWINSZ, &size);
    int width = size.ws_col ? size.ws_col : USUAL_WIDTH;
    int height = size.ws_row ? size.ws_row : USUAL_HEIGHT;
    height = height < FRAME_ROWS_LIMIT ? height : FRAME_ROWS_LIMIT;
    if (width != out->width || height != out->height) {
        frame_free(out);
    }
    out->width = width;
    out->height = height;
    out->row = 0;
}

void frame_free(frame *out)
{
    for (size_t i = 0; i < LM_COUNT(out->shown); i++) {
        lm_buffer_free(&out->shown[i]);
    }
}

/* From the 256 colours, which no theme changes. The Linux console takes the nearest that it has. */
static const char *code_of(paint look)
{
    static const char *const codes[] = {
        [PAINT_PLAIN] = "0",
        [PAINT_BAR] = "0;7",
        [PAINT_BLUE] = "0;38;5;231;48;5;25",
        [PAINT_GREEN] = "0;38;5;16;48;5;40",
        [PAINT_AMBER] = "0;38;5;16;48;5;214",
        [PAINT_RED] = "0;38;5;231;48;5;160",
    };
    if (look > PAINT_BAR && lm_setting(NULL, "NO_COLOR")) {
        look = look == PAINT_RED ? PAINT_BAR : PAINT_PLAIN;
    }
    return codes[look];
}

/* `content` takes `used` columns, and starts after `indent`. */
static void put_row(frame *out, paint look, int indent, const char *content, int used)
{
    if (out->row < out->height) {
        int rest = out->width - indent - used;
        lm_buffer row = {0};
        lm_buffer_printf(&row, "\033[%d;1H\033[%sm%*s%s%*s\033[0m", out->row + 1, code_of(look),
                         indent, "", content, rest > 0 ? rest : 0, "");
        lm_buffer *shown = &out->shown[out->row];
        if (strcmp(lm_buffer_text(&row), lm_buffer_text(shown)) != 0) {
            fputs(lm_buffer_text(&row), stdout);
        }
        lm_buffer_free(shown);
        *shown = row;
    }
    out->row++;
}

/* Adds as much of `text` as fits in `width` columns, and returns the rest. */
static const char *add_fitting(lm_buffer *line, const char *text, int width, bool whole_words)
{
    const char *after_space = NULL;
    size_t size_at_space = 0;
    for (size_t length, left = strlen(text); left > 0; left -= length, text += length) {
        uint32_t character = 0;
        length = lm_utf8_next(text, left, &character);
        length = length ? length : 1;
        bool is_control =
            lm_character_is_control(character) || lm_character_is_invisible(character);
        char piece[sizeof(uint32_t) + 1] = "";
        memcpy(piece, is_control ? "·" : text, is_control ? strlen("·") : length);
        if (character == ' ') {
            after_space = text + 1;
            size_at_space = line->size;
        }
        if ((width -= (int)lm_utf8_width(piece)) < 0) {
            if (whole_words && after_space) {
                lm_buffer_truncate(line, size_at_space);
                return after_space;
            }
            break;
        }
        lm_buffer_add_text(line, piece);
    }
    return text;
}

void frame_line(frame *out, paint look, const char *format, ...)
{
    char text[LINE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    lm_buffer line = {0};
    add_fitting(&line, text, out->width - 1, false);
    put_row(out, look, 1, lm_buffer_text(&line), (int)lm_utf8_width(lm_buffer_text(&line)));
    lm_buffer_free(&line);
}

void frame_paragraph(frame *out, paint look, int rows, const char *text)
{
    for (int row = 0; row < rows; row++) {
        lm_buffer line = {0};
        text = add_fitting(&line, text, out->width - MARGIN, true);
        int used = (int)lm_utf8_width(lm_buffer_text(&line));
        put_row(out, look, (out->width - used) / 2, lm_buffer_text(&line), used);
        lm_buffer_free(&line);
    }
}

/* A cell is twice as high as it is wide, so a square dot takes two, where there is room. */
void frame_big(frame *out, paint look, int scale, const char *text)
{
    for (int row = 0; row < BIG_HEIGHT * scale; row++) {
        lm_buffer dots = {0};
        lm_buffer line = {0};
        big_text_row(&dots, text, row / scale);
        int most = dots.size ? (out->width - MARGIN) / (int)dots.size : 0;
        int dot_width = most < 2 * scale ? most : 2 * scale;
        int used = (int)dots.size * dot_width;
        for (int column = 0; column < used; column++) {
            lm_buffer_add_text(&line, dots.data[column / dot_width] == '#' ? "█" : " ");
        }
        put_row(out, look, (out->width - used) / 2, lm_buffer_text(&line), used);
        lm_buffer_free(&line);
        lm_buffer_free(&dots);
    }
}

void frame_fill(frame *out, paint look, int row)
{
    while (out->row < row) {
        put_row(out, look, 0, "", 0);
    }
}
