/*
 * Text files as people save them, turned into UTF-8.
 *
 * UTF-8 and UTF-16 (with or without a byte-order mark), Big5, GBK and Windows-1252 are detected.
 * Where the bytes do not settle it the result is LM_AMBIGUOUS, with each reading in the message.
 * An `encoding` argument is NULL to detect it, or any name that iconv knows; a file that marks
 * itself as Unicode is read as such whatever the argument says.
 */
#ifndef LM_BASE_ENCODING_H
#define LM_BASE_ENCODING_H

#include "base/buffer.h"
#include "base/code_page.h"

/* Adds the text of `path` ("-" is standard input) to `out`. Past `limit` bytes it is LM_LIMIT. */
lm_status lm_text_file_read(lm_buffer *out, const char *path, const char *encoding, size_t limit,
                            lm_error *error);

/* What lm_text_file_read() would guess for a regular file; nothing for any other, or for a fault.
 */
lm_encoding_guess lm_text_file_guess(const char *path, const char *encoding);

/* The same text piece by piece, in constant memory. */
typedef struct lm_text_stream lm_text_stream;

lm_status lm_text_stream_open(lm_text_stream **out, const char *path, const char *encoding,
                              lm_error *error);

/* Reads from where `descriptor` stands. It stays the caller's; `name` is for messages. */
lm_status lm_text_stream_attach(lm_text_stream **out, int descriptor, const char *name,
                                const char *encoding, lm_error *error);

/*
 * Names words that the file is likely to hold, such as column headings: a code page under which
 * one of them appears is the right one. The list ends with NULL and must outlive the stream.
 */
void lm_text_stream_expect(lm_text_stream *stream, const char *const *words);

/* If a code page is guessed, it is written to `guess`, which must outlive the stream. */
void lm_text_stream_report_guess(lm_text_stream *stream, lm_encoding_guess *guess);

/*
 * Before any other reading, adds the first bytes to `out` as they are: up to a line end, and any
 * that came with it. The stream can still be read from its start.
 */
lm_status lm_text_stream_peek(lm_text_stream *stream, lm_buffer *out, lm_error *error);

/*
 * Gives the next whole characters, valid until the next call and free of NULs; `*size` is 0 at the
 * end. On a pipe or terminal it never waits past the end of a line. All text before a fault is
 * handed over before the fault is reported.
 */
lm_status lm_text_stream_read(lm_text_stream *stream, const char **text, size_t *size,
                              lm_error *error);

/* The path, or "standard input". */
const char *lm_text_stream_name(const lm_text_stream *stream);

void lm_text_stream_close(lm_text_stream *stream);

#endif
