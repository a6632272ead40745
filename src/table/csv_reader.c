/* Rows from text: finding the separator, then feeding libcsv a line at a time. */
#include <csv.h>
#include <string.h>
#include <unistd.h>

#include "base/lines.h"
#include "serial/carton.h"
#include "table/csv_cell.h"
#include "table/source.h"

enum {
    SAMPLE_LINES = 100, /* from which the separator is told */
};

/* On a tie the first wins: it is the less likely to be part of a name or a number. */
static const char separators[] = {'\t', ';', ',', '|'};

typedef struct dialect {
    char separator;
    size_t separator_line; /* the number of Excel's "sep=;" line, or 0 */
} dialect;

typedef struct csv_reading {
    lm_row_builder *builder;
    unsigned char separator;
    size_t column;
    size_t row_size;
    bool row_ended;
    lm_status status;
    lm_error *error;
} csv_reading;

static lm_status open_lines(lm_line_reader **out, lm_table *table, lm_error *error)
{
    *out = NULL;
    if (lseek(table->descriptor, 0, SEEK_SET) < 0) {
        return lm_fail_system(error, "read", table->name);
    }
    lm_text_stream *stream;
    lm_status status = lm_text_stream_attach(&stream, table->descriptor, table->name,
                                             table->options.encoding, error);
    if (status != LM_OK) {
        return status;
    }
    lm_text_stream_expect(stream, table->options.expected_words);
    lm_text_stream_report_guess(stream, &table->guess);
    return lm_line_reader_wrap(out, stream, error);
}

/* A quote opens a cell only at its start, so the inch mark in 23" hides nothing. */
static size_t count_unquoted(const char *line, char separator)
{
    size_t count = 0;
    bool quoted = false;
    char before = separator;
    for (; *line; line++) {
        if (*line == '"') {
            quoted = !quoted && (before == '"' || memchr(separators, before, sizeof separators));
        }
        count += *line == separator && !quoted;
        before = *line == ' ' ? before : *line;
    }
    return count;
}

/* The true separator is on most lines, and equally often on each. */
static size_t regularity(const size_t *counts, size_t lines)
{
    size_t present = 0;
    size_t most_alike = 0;
    for (size_t i = 0; i < lines; i++) {
        size_t alike = 0;
        for (size_t other = 0; other < lines && counts[i] > 0; other++) {
            alike += counts[other] == counts[i];
        }
        present += counts[i] > 0;
        most_alike = alike > most_alike ? alike : most_alike;
    }
    return present + most_alike;
}

static char declared_separator(const char *line)
{
    line += *line == '"';
    return strncasecmp(line, "sep=", 4) == 0 && (unsigned char)line[4] < 0x80 ? line[4] : '\0';
}

static lm_status detect_dialect(dialect *found, lm_table *table, lm_error *error)
{
    size_t counts[sizeof separators][SAMPLE_LINES];
    size_t lines = 0;
    lm_line_reader *reader;
    lm_status status = open_lines(&reader, table, error);
    while (status == LM_OK && lines < SAMPLE_LINES && !found->separator) {
        lm_line line;
        status = lm_line_reader_next(reader, &line, error);
        if (status != LM_OK || !line.text) {
            break;
        }
        if (lines == 0 && declared_separator(line.text)) {
            *found = (dialect){declared_separator(line.text), line.number};
        }
        bool is_payload = lm_carton_is_payload(line.text);
        for (size_t i = 0; i < sizeof separators; i++) {
            counts[i][lines] = is_payload ? 0 : count_unquoted(line.text, separators[i]);
        }
        lines += line.size > 0;
    }
    lm_line_reader_close(reader);
    if (status != LM_OK || found->separator) {
        return status;
    }
    size_t best = 0;
    found->separator = ',';
    for (size_t i = 0; i < sizeof separators; i++) {
        size_t score = regularity(counts[i], lines);
        if (score > best) {
            best = score;
            found->separator = separators[i];
        }
    }
    return LM_OK;
}

static void end_cell(void *bytes, size_t size, void *context)
{
    csv_reading *reading = context;
    const char *text = bytes;
    if (reading->status == LM_OK) {
        lm_csv_cell_unguard(&text, &size);
        reading->status = lm_row_set(reading->builder, reading->column++, (lm_cell){.text = text},
                                     size, reading->error);
    }
}

static void end_row(int terminator, void *context)
{
    (void)terminator;
    csv_reading *reading = context;
    reading->row_ended = true;
}

static lm_status unclosed_quote(const lm_row_builder *builder, lm_error *error)
{
    return lm_fail_hint(
        error, LM_INVALID, "close the quote, or write a quote that is part of the text as \"\"",
        "%s: row %zu: a cell opens with a quote (\") that does not close at its end",
        builder->file_name, builder->row.number);
}

/*
 * Within a line a stray quote is taken as text. Once a cell runs on into the next line the rules
 * are strict, because there a stray quote would silently swallow the rows that follow.
 */
static lm_status parse_line(struct csv_parser *parser, csv_reading *reading, const lm_line *line)
{
    if (reading->row_ended) {
        reading->builder->row.number++;
        reading->column = 0;
        reading->row_size = 0;
        /* A scanned carton payload may hold any of the separators but the tab. */
        csv_set_delim(parser, lm_carton_is_payload(line->text) ? '\t' : reading->separator);
    }
    csv_set_opts(parser, CSV_REPALL_NL | (reading->row_ended ? 0 : CSV_STRICT));
    reading->row_ended = false;
    reading->row_size += line->size + 1;
    if (reading->row_size > LM_TABLE_ROW_LIMIT ||
        csv_parse(parser, line->text, line->size, end_cell, end_row, reading) != line->size ||
        csv_parse(parser, "\n", 1, end_cell, end_row, reading) != 1) {
        return csv_error(parser) == CSV_ENOMEM ? lm_fail_memory(reading->error)
                                               : unclosed_quote(reading->builder, reading->error);
    }
    if (reading->status != LM_OK || !reading->row_ended) {
        return reading->status;
    }
    reading->builder->row.width = reading->column;
    return lm_row_finish(reading->builder, reading->error);
}

lm_status lm_csv_read(lm_table *table, lm_row_builder *builder, lm_error *error)
{
    dialect found = {0};
    lm_status status = detect_dialect(&found, table, error);
    if (status != LM_OK) {
        return status;
    }
    struct csv_parser parser;
    csv_init(&parser, 0);
    builder->row.sheet_number = 1;
    csv_reading reading = {.builder = builder,
                           .separator = (unsigned char)found.separator,
                           .row_ended = true,
                           .error = error};
    lm_line_reader *reader;
    status = open_lines(&reader, table, error);
    while (status == LM_OK) {
        lm_line line;
        status = lm_line_reader_next(reader, &line, error);
        if (status != LM_OK || !line.text) {
            break;
        }
        if (line.number == found.separator_line) {
            line.size = 0;
        }
        status = parse_line(&parser, &reading, &line);
    }
    lm_line_reader_close(reader);
    csv_free(&parser);
    return status == LM_OK && !reading.row_ended ? unclosed_quote(builder, error) : status;
}
