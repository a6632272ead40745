#include "table/reader.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/spool.h"
#include "table/source.h"

enum {
    SIGNATURE_SIZE = 64,
    COPY_CHUNK = 1 << 16,
    MEBIBYTE = 1 << 20,
};

static lm_status check_size(const lm_table *table, lm_error *error)
{
    if (table->size > (off_t)LM_TABLE_FILE_LIMIT_MIB * MEBIBYTE) {
        return lm_fail_hint(error, LM_LIMIT, "split it into several files",
                            "%s is larger than the limit of %d MiB", table->name,
                            LM_TABLE_FILE_LIMIT_MIB);
    }
    return LM_OK;
}

static lm_status add_to_spool(lm_table *table, const char *bytes, size_t size, lm_error *error)
{
    errno = ENOSPC; /* which a short write does not set */
    if (write(table->descriptor, bytes, size) != (ssize_t)size) {
        return lm_fail_system(error, "write a temporary file in", lm_spool_folder());
    }
    table->size += (off_t)size;
    return check_size(table, error);
}

static lm_status copy_to_spool(lm_table *table, int input, lm_error *error)
{
    const lm_buffer *first = table->options.first_bytes;
    lm_status status = lm_spool_open(&table->descriptor, error);
    if (status == LM_OK && first) {
        status = add_to_spool(table, lm_buffer_text(first), first->size, error);
    }
    while (status == LM_OK) {
        char chunk[COPY_CHUNK];
        ssize_t size = TEMP_FAILURE_RETRY(read(input, chunk, sizeof chunk));
        if (size <= 0) {
            return size == 0 ? LM_OK : lm_fail_system(error, "read", table->name);
        }
        status = add_to_spool(table, chunk, (size_t)size, error);
    }
    return status;
}

static lm_status open_file(lm_table *table, const char *path, lm_error *error)
{
    if (strcmp(path, "-") == 0) {
        table->name = "standard input";
        return copy_to_spool(table, STDIN_FILENO, error);
    }
    int input = open(path, O_RDONLY | O_CLOEXEC);
    if (input < 0) {
        return lm_fail_system(error, "open", path);
    }
    struct stat facts;
    if (fstat(input, &facts) == 0 && S_ISREG(facts.st_mode)) {
        table->descriptor = input;
        table->size = facts.st_size;
        return check_size(table, error);
    }
    lm_status status = copy_to_spool(table, input, error);
    close(input);
    return status;
}

lm_status lm_table_refuse_format(const lm_table *table, const char *what, lm_error *error)
{
    return lm_fail_hint(error, LM_INVALID, "open it and save the table as .xlsx or CSV",
                        "%s is %s, which is not read", table->name, what);
}

static lm_status recognise(lm_table *table, lm_error *error)
{
    static const char *const others[][2] = {
        {"\xD0\xCF\x11\xE0", "an Excel 97-2003 workbook (.xls) or one with a password"},
        {"%PDF-", "a PDF document"},
        {"\x1F\x8B", "compressed with gzip"},
        {"<?xml", "an XML document"},
        {"<html", "a web page"},
        {"<!doctype", "a web page"},
        {"<table", "a web page"},
    };
    char start[SIGNATURE_SIZE + 1] = {0};
    if (pread(table->descriptor, start, SIGNATURE_SIZE, 0) < 0) {
        return lm_fail_system(error, "read", table->name);
    }
    table->is_zip = memcmp(start, "PK\3\4", 4) == 0 || memcmp(start, "PK\5\6", 4) == 0;
    const char *signature = start + strspn(start, "\xEF\xBB\xBF \r\n");
    for (size_t i = 0; i < LM_COUNT(others); i++) {
        if (strncasecmp(signature, others[i][0], strlen(others[i][0])) == 0) {
            return lm_table_refuse_format(table, others[i][1], error);
        }
    }
    if (table->options.sheet && !table->is_zip) {
        return lm_fail_hint(error, LM_USAGE, "leave out --sheet",
                            "%s is a text file and has no sheets", table->name);
    }
    return LM_OK;
}

lm_status lm_table_open(lm_table **out, const char *path, const lm_table_options *options,
                        lm_error *error)
{
    *out = NULL;
    lm_table *table = malloc(sizeof *table);
    if (!table) {
        return lm_fail_memory(error);
    }
    *table = (lm_table){.name = path, .options = *options, .descriptor = -1};
    lm_status status = open_file(table, path, error);
    if (status == LM_OK) {
        status = recognise(table, error);
    }
    if (status != LM_OK) {
        lm_table_close(table);
        return status;
    }
    *out = table;
    return LM_OK;
}

lm_status lm_table_read(lm_table *table, lm_row_visitor *visit, void *context, lm_error *error)
{
    lm_row_builder *builder = calloc(1, sizeof *builder);
    if (!builder) {
        return lm_fail_memory(error);
    }
    builder->file_name = table->name;
    builder->visit = visit;
    builder->context = context;
    lm_status status =
        table->is_zip ? lm_xlsx_read(table, builder, error) : lm_csv_read(table, builder, error);
    free(builder);
    return status;
}

const char *lm_table_file_name(const lm_table *table)
{
    return table->name;
}

const lm_encoding_guess *lm_table_encoding_guess(const lm_table *table)
{
    return &table->guess;
}

const char *lm_table_hidden_sheets(const lm_table *table)
{
    return lm_buffer_text(&table->hidden_sheets);
}

void lm_table_close(lm_table *table)
{
    if (!table) {
        return;
    }
    if (table->descriptor >= 0) {
        close(table->descriptor);
    }
    lm_buffer_free(&table->hidden_sheets);
    free(table);
}
