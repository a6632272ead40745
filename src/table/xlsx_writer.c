#include "table/xlsx_writer.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <xlsxwriter.h>

#include "base/spool.h"
#include "base/utf8.h"

enum {
    MEASURED_ROWS = 1000, /* column widths are taken from this many rows */
    WIDTH_MARGIN = 4,     /* for capitals, which are wider than digits, and the filter button */
    WIDEST_COLUMN = 60,
    EXCEL_CELL_LIMIT = 32767,
};

struct lm_xlsx_writer {
    int spool; /* libxlsxwriter writes only to a path */
    lxw_workbook *workbook;
    lxw_worksheet *sheet;
    lxw_format *heading_format;
    lxw_format *text_format;
    lxw_row_t next_row;
    const char *const *headings;
    size_t columns;
    lm_buffer escaped;
    size_t widths[];
};

static lm_status library_failure(lxw_error code, lm_error *error)
{
    return lm_fail(error, LM_UNREACHABLE, "cannot build the workbook in %s: %s", lm_spool_folder(),
                   lxw_strerror(code));
}

/*
 * Excel reads _x0041_ as "A", libxlsxwriter takes <r>...</r> for markup, and XML cannot hold U+FFFE
 * or U+FFFF. All are written in Excel's own escape, which the library uses for control characters.
 */
static const char *escape(lm_buffer *escaped, const char *text)
{
    size_t size = strlen(text);
    if (strcspn(text, "_<\xEF") == size) {
        return text;
    }
    lm_buffer_truncate(escaped, 0);
    for (size_t at = 0; at < size;) {
        uint32_t character = 0;
        size_t length = lm_utf8_next(text + at, size - at, &character);
        length = length ? length : 1;
        bool starts_escape = strncmp(text + at, "_x", 2) == 0 &&
                             strspn(text + at + 2, "0123456789ABCDEFabcdef") == 4;
        bool starts_markup = at == 0 && strncmp(text, "<r>", 3) == 0;
        if (starts_escape || starts_markup || character == 0xFFFE || character == 0xFFFF) {
            lm_buffer_printf(escaped, "_x%04X_", character);
        } else {
            lm_buffer_add(escaped, text + at, length);
        }
        at += length;
    }
    return lm_buffer_text(escaped);
}

static lm_status write_row(lm_xlsx_writer *writer, const char *const *cells, lxw_format *format,
                           lm_error *error)
{
    lxw_row_t row = writer->next_row++;
    for (size_t i = 0; i < writer->columns; i++) {
        if (!cells[i] || !*cells[i]) {
            continue;
        }
        size_t width = row < MEASURED_ROWS ? lm_utf8_width(cells[i]) : 0;
        if (width > writer->widths[i]) {
            writer->widths[i] = width < WIDEST_COLUMN ? width : WIDEST_COLUMN;
        }
        lxw_error code = worksheet_write_string(writer->sheet, row, (lxw_col_t)i,
                                                escape(&writer->escaped, cells[i]), format);
        if (code == LXW_ERROR_MAX_STRING_LENGTH_EXCEEDED) {
            return lm_fail_hint(error, LM_LIMIT, "write CSV instead",
                                "the %s in row %u is longer than Excel's limit of %d characters",
                                writer->headings[i], row + 1, EXCEL_CELL_LIMIT);
        }
        if (code != LXW_NO_ERROR) {
            return library_failure(code, error);
        }
    }
    return lm_buffer_status(&writer->escaped, error);
}

static lm_status start_sheet(lm_xlsx_writer *writer, lm_error *error)
{
    writer->sheet = workbook_add_worksheet(writer->workbook, NULL);
    if (!writer->sheet) {
        return library_failure(LXW_ERROR_CREATING_TMPFILE, error);
    }
    writer->next_row = 0;
    worksheet_freeze_panes(writer->sheet, 1, 0);
    worksheet_repeat_rows(writer->sheet, 0, 0);
    /* Excel's warning would offer to turn all-digit serials into numbers. */
    worksheet_ignore_errors(writer->sheet, LXW_IGNORE_NUMBER_STORED_AS_TEXT, "A1:XFD1048576");
    return write_row(writer, writer->headings, writer->heading_format, error);
}

static lm_status finish_sheet(lm_xlsx_writer *writer, lm_error *error)
{
    for (size_t i = 0; i < writer->columns; i++) {
        worksheet_set_column(writer->sheet, (lxw_col_t)i, (lxw_col_t)i,
                             (double)(writer->widths[i] + WIDTH_MARGIN), NULL);
    }
    worksheet_autofilter(writer->sheet, 0, 0, writer->next_row - 1,
                         (lxw_col_t)(writer->columns - 1));
    /* The library does not check its own writes, so a full disk would silently lose rows. */
    FILE *rows = writer->sheet->optimize_tmpfile;
    if (fflush(rows) != 0 || ferror(rows)) {
        return lm_fail_system(error, "write a temporary file in", lm_spool_folder());
    }
    return LM_OK;
}

lm_status lm_xlsx_writer_open(lm_xlsx_writer **out, const char *const *headings, size_t columns,
                              lm_error *error)
{
    lm_xlsx_writer *writer = calloc(1, sizeof *writer + columns * sizeof writer->widths[0]);
    *out = writer;
    if (!writer) {
        return lm_fail_memory(error);
    }
    writer->headings = headings;
    writer->columns = columns;
    lm_status status = lm_spool_open(&writer->spool, error);
    if (status != LM_OK) {
        return status;
    }
    char path[32];
    snprintf(path, sizeof path, "/dev/fd/%d", writer->spool);
    lxw_workbook_options options = {.constant_memory = true, .tmpdir = (char *)lm_spool_folder()};
    writer->workbook = workbook_new_opt(path, &options);
    if (!writer->workbook) {
        return lm_fail_memory(error);
    }
    writer->heading_format = workbook_add_format(writer->workbook);
    writer->text_format = workbook_add_format(writer->workbook);
    if (!writer->heading_format || !writer->text_format) {
        return lm_fail_memory(error);
    }
    format_set_bold(writer->heading_format);
    /* With the Text format a cell stays text even after someone edits it. */
    format_set_num_format(writer->text_format, "@");
    return start_sheet(writer, error);
}

lm_status lm_xlsx_writer_add(lm_xlsx_writer *writer, const char *const *cells, lm_error *error)
{
    lm_status status = LM_OK;
    if (writer->next_row == LXW_ROW_MAX) {
        status = finish_sheet(writer, error);
        if (status == LM_OK) {
            status = start_sheet(writer, error);
        }
    }
    return status == LM_OK ? write_row(writer, cells, writer->text_format, error) : status;
}

/* Closing calls gmtime(), whose result all threads share, and no option avoids that. */
static lxw_error close_workbook(lm_xlsx_writer *writer)
{
    static pthread_mutex_t closing = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&closing);
    lxw_error code = workbook_close(writer->workbook);
    pthread_mutex_unlock(&closing);
    writer->workbook = NULL;
    return code;
}

lm_status lm_xlsx_writer_finish(lm_xlsx_writer *writer, lm_output *output, lm_error *error)
{
    lm_status status = finish_sheet(writer, error);
    if (status != LM_OK) {
        return status;
    }
    lxw_error code = close_workbook(writer);
    if (code != LXW_NO_ERROR) {
        return library_failure(code, error);
    }
    return lm_output_copy(output, writer->spool, error);
}

void lm_xlsx_writer_free(lm_xlsx_writer *writer)
{
    if (!writer) {
        return;
    }
    if (writer->workbook) {
        /* Only closing it releases the library's temporary files. */
        close_workbook(writer);
    }
    if (writer->spool >= 0) {
        close(writer->spool);
    }
    lm_buffer_free(&writer->escaped);
    free(writer);
}
