#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "table/source.h"

enum {
    LETTERS = 26
};

static const lm_cell empty_cell = {.text = ""};

/* What is pasted from web pages and typed with Chinese input methods, and looks like nothing. */
static const char *const wide_spaces[] = {
    "\u00A0", "\u2002", "\u2003", "\u2007", "\u2009", "\u200B",
    "\u200E", "\u202F", "\u2060", "\u3000", "\uFEFF",
};

/* The size of the space at the start of `text`, or at its end; 0 if there is none. */
static size_t space_size(const char *text, size_t size, bool at_end)
{
    if (size == 0) {
        return 0;
    }
    unsigned char edge = (unsigned char)text[at_end ? size - 1 : 0];
    if (edge < 0x80) {
        return edge <= ' ';
    }
    for (size_t i = 0; i < LM_COUNT(wide_spaces); i++) {
        size_t length = strlen(wide_spaces[i]);
        if (length <= size &&
            memcmp(at_end ? text + size - length : text, wide_spaces[i], length) == 0) {
            return length;
        }
    }
    return 0;
}

static void trim(const char **text, size_t *size)
{
    size_t space;
    while ((space = space_size(*text, *size, false)) > 0) {
        *text += space;
        *size -= space;
    }
    while ((space = space_size(*text, *size, true)) > 0) {
        *size -= space;
    }
}

lm_status lm_row_set(lm_row_builder *builder, size_t column, lm_cell cell, size_t size,
                     lm_error *error)
{
    lm_row *row = &builder->row;
    trim(&cell.text, &size);
    if (size == 0) {
        return LM_OK;
    }
    if (column >= LM_TABLE_COLUMN_LIMIT) {
        return lm_fail(error, LM_LIMIT, "%s: row %zu has more than the limit of %d columns",
                       builder->file_name, row->number, LM_TABLE_COLUMN_LIMIT);
    }
    if (size >= LM_TABLE_ROW_LIMIT - builder->text_size) {
        return lm_fail(error, LM_LIMIT, "%s: row %zu is longer than the limit of %d bytes",
                       builder->file_name, row->number, LM_TABLE_ROW_LIMIT);
    }
    char *copy = builder->text + builder->text_size;
    memcpy(copy, cell.text, size);
    copy[size] = '\0';
    builder->text_size += size + 1;
    while (row->count <= column) {
        builder->cells[row->count++] = empty_cell;
    }
    builder->cells[column] = (lm_cell){copy, cell.kind, cell.marks};
    return LM_OK;
}

lm_status lm_row_finish(lm_row_builder *builder, lm_error *error)
{
    lm_row *row = &builder->row;
    row->cells = builder->cells;
    lm_status status = row->count > 0 ? builder->visit(builder->context, row, error) : LM_OK;
    row->count = 0;
    builder->text_size = 0;
    return status;
}

const lm_cell *lm_row_cell(const lm_row *row, int place)
{
    return row && place >= 0 && (size_t)place < row->count ? &row->cells[place] : &empty_cell;
}

const char *lm_row_first_text(const lm_row *row)
{
    const lm_cell *first = row->cells;
    while (!*first->text) {
        first++;
    }
    return first->text;
}

lm_status lm_row_copy(lm_row *copy, const lm_row *row, lm_error *error)
{
    size_t size = row->count * sizeof(lm_cell);
    for (size_t i = 0; i < row->count; i++) {
        size += strlen(row->cells[i].text) + 1;
    }
    lm_cell *cells = malloc(size + 1);
    if (!cells) {
        return lm_fail_memory(error);
    }
    char *text = (char *)(cells + row->count);
    for (size_t i = 0; i < row->count; i++) {
        cells[i] = row->cells[i];
        cells[i].text = text;
        text = stpcpy(text, row->cells[i].text) + 1;
    }
    *copy = *row;
    copy->cells = cells;
    copy->sheet = NULL;
    return LM_OK;
}

size_t lm_column_of(const char *reference, size_t fallback)
{
    size_t column = 0;
    for (; isalpha((unsigned char)*reference) && column <= LM_TABLE_COLUMN_LIMIT; reference++) {
        column = column * LETTERS + (size_t)(toupper((unsigned char)*reference) - 'A' + 1);
    }
    return column > 0 ? column - 1 : fallback;
}

lm_column_letters lm_table_column_letters(size_t column)
{
    lm_column_letters letters = {{0}};
    size_t length = 0;
    for (size_t rest = column + 1; rest > 0 && length + 1 < sizeof letters.text;
         rest = (rest - 1) / LETTERS) {
        memmove(letters.text + 1, letters.text, length++);
        letters.text[0] = (char)('A' + (rest - 1) % LETTERS);
    }
    return letters;
}
