/*
 * ASCII is the same in every code page, so it is passed on as it comes and the code page is chosen
 * only when the first other byte turns up. That lets a pipe be read line by line.
 */
#include "base/encoding.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/utf8.h"

enum {
    CHUNK_SIZE = 1 << 16,
    SAMPLE_SIZE = 1 << 18, /* of lines that are not ASCII, from which to tell the code page */
    LONGEST_MARK = 4,
    MEBIBYTE = 1 << 20,
};

struct lm_text_stream {
    int descriptor;
    bool owns_descriptor;
    bool started;
    bool at_end;
    char *name;
    const char *const *expected_words;
    lm_encoding_guess *guess; /* or NULL */

    char encoding[40]; /* "" until it is known; then `converter` is open */
    iconv_t converter;

    size_t line; /* of the next character */
    bool after_carriage_return;
    bool has_nul;
    unsigned char bad_byte; /* of a character that iconv should have refused; or 0 */

    size_t start; /* raw[start, end) is read but not yet converted */
    size_t end;
    char raw[CHUNK_SIZE];
    char converted[CHUNK_SIZE];
};

static bool is_line_end(char byte)
{
    return byte == '\n' || byte == '\r';
}

/* How many of the bytes come up to and including their last line end. */
static size_t whole_lines(const char *bytes, size_t size)
{
    while (size > 0 && !is_line_end(bytes[size - 1])) {
        size--;
    }
    return size;
}

static size_t leading_ascii(const char *bytes, size_t size)
{
    size_t count = 0;
    while (count < size && (unsigned char)bytes[count] < 0x80) {
        count++;
    }
    return count;
}

static lm_status use_encoding(lm_text_stream *stream, const char *name, lm_error *error)
{
    /* A slash would pass options to iconv, such as the one that drops what it cannot read. */
    bool plain = *name && strlen(name) < sizeof stream->encoding && !strchr(name, '/');
    iconv_t converter = iconv_open("UTF-8", plain ? name : "unknown");
    if ((intptr_t)converter == -1) {
        return lm_fail_hint(error, LM_USAGE,
                            "the usual ones are utf-8, utf-16, big5, gbk and windows-1252",
                            "'%s' is not a known encoding", name);
    }
    if (*stream->encoding) {
        iconv_close(stream->converter);
    }
    stream->converter = converter;
    snprintf(stream->encoding, sizeof stream->encoding, "%s", name);
    return LM_OK;
}

/* Reads once, after what is still unconverted. */
static lm_status fill(lm_text_stream *stream, lm_error *error)
{
    memmove(stream->raw, stream->raw + stream->start, stream->end - stream->start);
    stream->end -= stream->start;
    stream->start = 0;
    ssize_t size;
    do {
        size = read(stream->descriptor, stream->raw + stream->end, CHUNK_SIZE - stream->end);
    } while (size < 0 && errno == EINTR);
    if (size < 0) {
        return lm_fail_system(error, "read", stream->name);
    }
    stream->end += (size_t)size;
    stream->at_end = size == 0;
    return LM_OK;
}

/* Reads until `enough` bytes or a line end are at hand. */
static lm_status fill_line(lm_text_stream *stream, size_t enough, lm_error *error)
{
    lm_status status = LM_OK;
    while (status == LM_OK && !stream->at_end && stream->end - stream->start < enough &&
           whole_lines(stream->raw + stream->start, stream->end - stream->start) == 0) {
        status = fill(stream, error);
    }
    return status;
}

static lm_status read_mark(lm_text_stream *stream, lm_error *error)
{
    stream->started = true;
    lm_status status = fill_line(stream, LONGEST_MARK, error);
    if (status != LM_OK) {
        return status;
    }
    const char *name = lm_unicode_detect(stream->raw, stream->end, &stream->start);
    return name ? use_encoding(stream, name, error) : LM_OK;
}

/* Adds the lines that are not ASCII. Unless `last`, an unfinished line is left. Returns the bytes
 * that it has looked at. */
static size_t add_to_sample(lm_buffer *sample, const char *bytes, size_t size, bool last)
{
    if (!last) {
        /* Within one huge line, stop at a byte that is in no code page part of a character. */
        size_t lines = whole_lines(bytes, size);
        while (lines == 0 && size > 0 && (unsigned char)bytes[size - 1] >= '0') {
            size--;
        }
        size = lines > 0 ? lines : size;
    }
    for (size_t at = leading_ascii(bytes, size); at < size;
         at += leading_ascii(bytes + at, size - at)) {
        size_t start = whole_lines(bytes, at);
        while (at < size && !is_line_end(bytes[at])) {
            at++;
        }
        lm_buffer_add(sample, bytes + start, at - start);
        lm_buffer_add_char(sample, '\n');
    }
    return size;
}

/* A file is sampled to its end if need be; of a pipe there is only what has arrived. */
static void take_sample(lm_text_stream *stream, lm_buffer *sample)
{
    size_t waiting = stream->end - stream->start;
    size_t used = add_to_sample(sample, stream->raw + stream->start, waiting, stream->at_end);
    off_t offset = lseek(stream->descriptor, 0, SEEK_CUR);
    if (offset < 0) {
        return;
    }
    offset -= (off_t)(waiting - used);
    do {
        ssize_t size = pread(stream->descriptor, stream->converted, CHUNK_SIZE, offset);
        if (size <= 0) {
            return;
        }
        used = add_to_sample(sample, stream->converted, (size_t)size, size < CHUNK_SIZE);
        offset += (off_t)used;
    } while (used > 0 && sample->size < SAMPLE_SIZE);
}

static lm_status choose_code_page(lm_text_stream *stream, lm_error *error)
{
    lm_status status = fill_line(stream, CHUNK_SIZE, error);
    if (status != LM_OK) {
        return status;
    }
    lm_buffer sample = {0};
    take_sample(stream, &sample);
    lm_encoding_guess guess = {0};
    status = lm_buffer_status(&sample, error);
    if (status == LM_OK) {
        status =
            lm_code_page_detect(&guess, sample.data, sample.size, stream->expected_words, error);
    }
    lm_buffer_free(&sample);
    if (status != LM_OK) {
        lm_error_prefix(error, "%s: line %zu", stream->name, stream->line);
        return status;
    }
    if (stream->guess) {
        *stream->guess = guess;
    }
    return use_encoding(stream, guess.name ? guess.name : "utf-8", error);
}

/* Takes the ASCII that waits, up to the line where something else follows. */
static size_t take_ascii(lm_text_stream *stream)
{
    const char *bytes = stream->raw + stream->start;
    size_t waiting = stream->end - stream->start;
    size_t size = leading_ascii(bytes, waiting);
    if (size < waiting) {
        size = whole_lines(bytes, size);
    }
    memcpy(stream->converted, bytes, size);
    stream->start += size;
    return size;
}

/* glibc's iconv passes numbers past U+10FFFF, which are not UTF-8. Returns the size before one. */
static size_t cut_at_bad_byte(lm_text_stream *stream, size_t size)
{
    const unsigned char last_lead_byte = 0xF4;
    const char *text = stream->converted;
    for (size_t at = 0; at < size; at++) {
        uint32_t character;
        if ((unsigned char)text[at] >= last_lead_byte &&
            lm_utf8_next(text + at, size - at, &character) == 0) {
            stream->bad_byte = (unsigned char)text[at];
            return at;
        }
    }
    return size;
}

static lm_status refuse_byte(const lm_text_stream *stream, unsigned char byte, lm_error *error)
{
    return lm_fail_hint(error, LM_INVALID,
                        "name the file's encoding with --encoding, or save it again as UTF-8",
                        "%s: line %zu: byte 0x%02X is not %s text", stream->name, stream->line,
                        byte, stream->encoding);
}

/* Converts what waits. `*size` stays 0 when that is only part of a character. */
static lm_status convert(lm_text_stream *stream, size_t *size, lm_error *error)
{
    if (stream->bad_byte) {
        return refuse_byte(stream, stream->bad_byte, error);
    }
    char *from = stream->raw + stream->start;
    size_t left = stream->end - stream->start;
    char *to = stream->converted;
    size_t room = CHUNK_SIZE;
    bool stopped = iconv(stream->converter, &from, &left, &to, &room) == (size_t)-1;
    stream->start = stream->end - left;
    *size = cut_at_bad_byte(stream, CHUNK_SIZE - room);
    if (*size == 0 && stream->bad_byte) {
        return refuse_byte(stream, stream->bad_byte, error);
    }
    if (*size == 0 && stopped && (errno == EILSEQ || stream->at_end)) {
        return refuse_byte(stream, (unsigned char)*from, error);
    }
    return LM_OK;
}

/* Counts the lines of what was converted, and returns its size up to any NUL. */
static size_t count_lines(lm_text_stream *stream, size_t size)
{
    const char *text = stream->converted;
    size_t length = strnlen(text, size);
    stream->has_nul = length < size;
    /* Written without a carry from byte to byte, so that the compiler can vectorise it. */
    unsigned lines =
        length > 0 && is_line_end(*text) && !(*text == '\n' && stream->after_carriage_return);
    for (size_t at = 1; at < length; at++) {
        lines += (text[at] == '\r') | ((text[at] == '\n') & (text[at - 1] != '\r'));
    }
    stream->line += lines;
    stream->after_carriage_return = length > 0 && text[length - 1] == '\r';
    return length;
}

static lm_status take_text(lm_text_stream *stream, size_t *size, lm_error *error)
{
    if (!*stream->encoding) {
        *size = take_ascii(stream);
        if (*size > 0 || stream->start == stream->end) {
            return LM_OK;
        }
        if (memchr(stream->raw + stream->start, '\0', stream->end - stream->start)) {
            stream->has_nul = true;
            return LM_OK;
        }
        lm_status status = choose_code_page(stream, error);
        if (status != LM_OK) {
            return status;
        }
    }
    return convert(stream, size, error);
}

lm_status lm_text_stream_read(lm_text_stream *stream, const char **text, size_t *size,
                              lm_error *error)
{
    *text = stream->converted;
    *size = 0;
    lm_status status = stream->started ? LM_OK : read_mark(stream, error);
    while (status == LM_OK && !stream->has_nul) {
        status = take_text(stream, size, error);
        if (*size > 0) {
            *size = count_lines(stream, *size);
        }
        if (status != LM_OK || *size > 0 || (stream->at_end && !stream->has_nul)) {
            return status;
        }
        status = stream->has_nul ? LM_OK : fill(stream, error);
    }
    if (status != LM_OK) {
        return status;
    }
    return lm_fail_hint(error, LM_INVALID, "if it is UTF-16, give --encoding utf-16le or utf-16be",
                        "%s is not a text file: it has a zero byte, at line %zu or after",
                        stream->name, stream->line);
}

lm_status lm_text_stream_attach(lm_text_stream **out, int descriptor, const char *name,
                                const char *encoding, lm_error *error)
{
    *out = NULL;
    lm_text_stream *stream = calloc(1, sizeof *stream);
    if (!stream) {
        return lm_fail_memory(error);
    }
    stream->descriptor = descriptor;
    stream->line = 1;
    stream->name = strdup(name);
    lm_status status = stream->name ? LM_OK : lm_fail_memory(error);
    if (status == LM_OK && encoding) {
        status = use_encoding(stream, encoding, error);
    }
    if (status != LM_OK) {
        lm_text_stream_close(stream);
        return status;
    }
    *out = stream;
    return LM_OK;
}

lm_status lm_text_stream_open(lm_text_stream **out, const char *path, const char *encoding,
                              lm_error *error)
{
    *out = NULL;
    if (strcmp(path, "-") == 0) {
        return lm_text_stream_attach(out, STDIN_FILENO, "standard input", encoding, error);
    }
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0) {
        return lm_fail_system(error, "open", path);
    }
    lm_status status = lm_text_stream_attach(out, descriptor, path, encoding, error);
    if (status != LM_OK) {
        close(descriptor);
        return status;
    }
    (*out)->owns_descriptor = true;
    return LM_OK;
}

void lm_text_stream_expect(lm_text_stream *stream, const char *const *words)
{
    stream->expected_words = words;
}

void lm_text_stream_report_guess(lm_text_stream *stream, lm_encoding_guess *guess)
{
    stream->guess = guess;
}

lm_status lm_text_stream_peek(lm_text_stream *stream, lm_buffer *out, lm_error *error)
{
    lm_status status = fill_line(stream, CHUNK_SIZE, error);
    lm_buffer_add(out, stream->raw, stream->end);
    return status == LM_OK ? lm_buffer_status(out, error) : status;
}

const char *lm_text_stream_name(const lm_text_stream *stream)
{
    return stream->name;
}

void lm_text_stream_close(lm_text_stream *stream)
{
    if (!stream) {
        return;
    }
    if (*stream->encoding) {
        iconv_close(stream->converter);
    }
    if (stream->owns_descriptor) {
        close(stream->descriptor);
    }
    free(stream->name);
    free(stream);
}

lm_status lm_text_file_read(lm_buffer *out, const char *path, const char *encoding, size_t limit,
                            lm_error *error)
{
    lm_text_stream *stream;
    lm_status status = lm_text_stream_open(&stream, path, encoding, error);
    size_t total = 0;
    while (status == LM_OK) {
        const char *text;
        size_t size;
        status = lm_text_stream_read(stream, &text, &size, error);
        if (status != LM_OK || size == 0) {
            break;
        }
        total += size;
        if (total > limit) {
            status = lm_fail(error, LM_LIMIT, "%s is larger than the limit of %.4g MiB",
                             stream->name, (double)limit / MEBIBYTE);
            break;
        }
        lm_buffer_add(out, text, size);
    }
    lm_text_stream_close(stream);
    return status == LM_OK ? lm_buffer_status(out, error) : status;
}

lm_encoding_guess lm_text_file_guess(const char *path, const char *encoding)
{
    lm_encoding_guess guess = {0};
    lm_text_stream *stream;
    struct stat facts;
    if (stat(path, &facts) != 0 || !S_ISREG(facts.st_mode) ||
        lm_text_stream_open(&stream, path, encoding, NULL) != LM_OK) {
        return guess;
    }
    stream->guess = &guess;
    const char *text;
    size_t size = 1;
    while (size > 0 && !*stream->encoding) {
        size = lm_text_stream_read(stream, &text, &size, NULL) == LM_OK ? size : 0;
    }
    lm_text_stream_close(stream);
    return guess;
}
