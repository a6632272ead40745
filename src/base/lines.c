#include "base/lines.h"

#include <stdlib.h>
#include <string.h>

struct lm_line_reader {
    lm_text_stream *stream;
    const char *waiting; /* text from the stream that no line has taken yet */
    size_t waiting_size;
    bool after_carriage_return; /* a line ends at CR at once, so a later LF is skipped */
    size_t number;
    lm_buffer line;
};

lm_status lm_line_reader_wrap(lm_line_reader **out, lm_text_stream *stream, lm_error *error)
{
    *out = calloc(1, sizeof **out);
    if (!*out) {
        lm_text_stream_close(stream);
        return lm_fail_memory(error);
    }
    (*out)->stream = stream;
    return LM_OK;
}

lm_status lm_line_reader_open(lm_line_reader **out, const char *path, const char *encoding,
                              lm_error *error)
{
    *out = NULL;
    lm_text_stream *stream;
    lm_status status = lm_text_stream_open(&stream, path, encoding, error);
    return status == LM_OK ? lm_line_reader_wrap(out, stream, error) : status;
}

/* Moves waiting text into the line. Returns whether that finished it. */
static bool extend_line(lm_line_reader *reader)
{
    const char *start = reader->waiting;
    const char *end = start + reader->waiting_size;
    if (reader->after_carriage_return && *start == '\n') {
        start++;
    }
    const char *at = start;
    while (at < end && *at != '\n' && *at != '\r') {
        at++;
    }
    lm_buffer_add(&reader->line, start, (size_t)(at - start));
    bool finished = at < end;
    reader->after_carriage_return = finished && *at == '\r';
    reader->waiting = finished ? at + 1 : end;
    reader->waiting_size = (size_t)(end - reader->waiting);
    return finished;
}

lm_status lm_line_reader_next(lm_line_reader *reader, lm_line *line, lm_error *error)
{
    static const char mark[] = "\xEF\xBB\xBF";
    *line = (lm_line){.number = reader->number + 1};
    lm_buffer_truncate(&reader->line, 0);
    bool finished = false;
    while (!finished) {
        if (reader->waiting_size == 0) {
            lm_status status =
                lm_text_stream_read(reader->stream, &reader->waiting, &reader->waiting_size, error);
            if (status != LM_OK || (reader->waiting_size == 0 && reader->line.size == 0)) {
                return status;
            }
        }
        finished = reader->waiting_size == 0 || extend_line(reader);
        if (reader->line.size > LM_LINE_LIMIT) {
            return lm_fail(error, LM_LIMIT, "%s: line %zu is longer than the limit of %d bytes",
                           lm_text_stream_name(reader->stream), line->number, LM_LINE_LIMIT);
        }
    }
    reader->number++;
    line->text = lm_buffer_text(&reader->line);
    line->size = reader->line.size;
    /* Files joined with cat have a byte-order mark where each began. */
    if (strncmp(line->text, mark, strlen(mark)) == 0) {
        line->text += strlen(mark);
        line->size -= strlen(mark);
    }
    return lm_buffer_status(&reader->line, error);
}

bool lm_line_reader_has_line(const lm_line_reader *reader)
{
    size_t at =
        reader->waiting_size > 0 && reader->after_carriage_return && *reader->waiting == '\n';
    while (at < reader->waiting_size && reader->waiting[at] != '\n' &&
           reader->waiting[at] != '\r') {
        at++;
    }
    return at < reader->waiting_size;
}

void lm_line_reader_close(lm_line_reader *reader)
{
    if (!reader) {
        return;
    }
    lm_text_stream_close(reader->stream);
    lm_buffer_free(&reader->line);
    free(reader);
}
