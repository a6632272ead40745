/*
 * Reading a list line by line, in any encoding that base/encoding.h reads and with any line ends
 * (LF, CR LF or CR). Memory is constant, and on a pipe or terminal each line is handed over as
 * soon as it has arrived.
 */
#ifndef LM_BASE_LINES_H
#define LM_BASE_LINES_H

#include <stddef.h>

#include "base/encoding.h"

enum {
    LM_LINE_LIMIT = 1 << 16 /* bytes of UTF-8; a longer line is LM_LIMIT */
};

typedef struct lm_line_reader lm_line_reader;

typedef struct lm_line {
    const char *text; /* UTF-8 without its line end, valid until the next call; NULL at the end */
    size_t size;
    size_t number; /* from 1; empty lines are handed over too */
} lm_line;

/* `path` is "-" for standard input; `encoding` is NULL to detect it. */
lm_status lm_line_reader_open(lm_line_reader **out, const char *path, const char *encoding,
                              lm_error *error);

/* Reads the lines of `stream` and takes it over, even on failure. */
lm_status lm_line_reader_wrap(lm_line_reader **out, lm_text_stream *stream, lm_error *error);

/* After an error, only lm_line_reader_close() may follow. */
lm_status lm_line_reader_next(lm_line_reader *reader, lm_line *line, lm_error *error);

/* Whether a whole line has been read from the file already, so that the next call will not wait. */
bool lm_line_reader_has_line(const lm_line_reader *reader);

void lm_line_reader_close(lm_line_reader *reader);

#endif
