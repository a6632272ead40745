#include "table/merges.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum {
    MERGES_LIMIT = 1 << 22,
    REPEATED_TEXT_LIMIT = 1024, /* anything longer is a note, and stays in its first row */
};

typedef struct merged_range {
    uint32_t column;
    uint32_t first_row;
    uint32_t last_row;
} merged_range;

/* The value that a column is repeating. */
typedef struct repeat {
    size_t last_row;
    lm_cell_kind kind;
    unsigned marks;
    lm_buffer text;
} repeat;

struct lm_merges {
    const lm_package *package;
    lm_buffer ranges; /* of merged_range, by their first row */
    size_t next;
    size_t width; /* columns past this have no merged cell */
    repeat columns[LM_TABLE_COLUMN_LIMIT];
};

static uint32_t row_of(const char *reference)
{
    return (uint32_t)strtoul(reference + strcspn(reference, "0123456789"), NULL, 10);
}

static lm_status on_start(void *context, const char *name, const char **attributes, lm_error *error)
{
    lm_merges *merges = context;
    if (strcmp(name, "mergeCell") != 0) {
        return LM_OK;
    }
    const char *reference = lm_xml_attribute(attributes, "ref");
    const char *colon = strchr(reference, ':');
    merged_range range = {(uint32_t)lm_column_of(reference, LM_TABLE_COLUMN_LIMIT),
                          row_of(reference), colon ? row_of(colon) : 0};
    if (range.last_row <= range.first_row || range.column >= LM_TABLE_COLUMN_LIMIT) {
        return LM_OK;
    }
    if (merges->ranges.size == MERGES_LIMIT * sizeof range) {
        return lm_package_past_limit(merges->package, MERGES_LIMIT, "merged cells", error);
    }
    merges->width = range.column >= merges->width ? range.column + 1 : merges->width;
    lm_buffer_add(&merges->ranges, &range, sizeof range);
    return lm_buffer_status(&merges->ranges, error);
}

static int by_first_row(const void *one, const void *other)
{
    const merged_range *a = one;
    const merged_range *b = other;
    return (a->first_row > b->first_row) - (a->first_row < b->first_row);
}

lm_status lm_merges_load(lm_merges **out, lm_package *package, const char *part, lm_error *error)
{
    static const lm_xml_handlers handlers = {.start = on_start};
    *out = NULL;
    /* They are listed after all the rows. A plain search spares most sheets a second parsing. */
    bool has_any;
    lm_status status = lm_package_search(&has_any, package, part, "mergeCell", error);
    if (status != LM_OK || !has_any) {
        return status;
    }
    lm_merges *merges = calloc(1, sizeof *merges);
    if (!merges) {
        return lm_fail_memory(error);
    }
    *out = merges;
    merges->package = package;
    status = lm_package_parse(package, part, &handlers, merges, error);
    if (status == LM_OK && merges->ranges.size > 0) {
        qsort(merges->ranges.data, merges->ranges.size / sizeof(merged_range), sizeof(merged_range),
              by_first_row);
    }
    return status;
}

lm_status lm_merges_apply(lm_merges *merges, lm_row_builder *builder, lm_error *error)
{
    const lm_row *row = &builder->row;
    lm_status status = LM_OK;
    /* An empty row stays empty. */
    for (size_t i = 0; row->count > 0 && i < merges->width && status == LM_OK; i++) {
        const repeat *column = &merges->columns[i];
        if (row->number <= column->last_row) {
            lm_cell cell = {column->text.data, column->kind, column->marks | LM_CELL_REPEATED};
            status = lm_row_set(builder, i, cell, column->text.size, error);
        }
    }
    const merged_range *ranges = (const void *)merges->ranges.data;
    size_t count = merges->ranges.size / sizeof *ranges;
    while (status == LM_OK && merges->next < count &&
           ranges[merges->next].first_row <= row->number) {
        merged_range range = ranges[merges->next++];
        const lm_cell *cell = &builder->cells[range.column];
        if (range.first_row == row->number && range.column < row->count &&
            strlen(cell->text) <= REPEATED_TEXT_LIMIT) {
            repeat *column = &merges->columns[range.column];
            column->last_row = range.last_row;
            column->kind = cell->kind;
            column->marks = cell->marks;
            lm_buffer_truncate(&column->text, 0);
            lm_buffer_add_text(&column->text, cell->text);
            status = lm_buffer_status(&column->text, error);
        }
    }
    return status;
}

void lm_merges_free(lm_merges *merges)
{
    if (!merges) {
        return;
    }
    for (size_t i = 0; i < merges->width; i++) {
        lm_buffer_free(&merges->columns[i].text);
    }
    lm_buffer_free(&merges->ranges);
    free(merges);
}
