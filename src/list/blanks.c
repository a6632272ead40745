/* Cells that are empty, or stand for something else: ditto marks, "none" and placeholders. */
#include <string.h>

#include "list/state.h"
#include "list/words.h"

/* An empty cell in these says that the module has none, so a merged one is not noticed later. */
static bool is_name(lm_column column)
{
    return column == LM_COLUMN_LOT || column == LM_COLUMN_FACTORY ||
           (column >= LM_COLUMN_BOX && column <= LM_COLUMN_SHIPPED_ON);
}

static bool is_filled_down(lm_column column)
{
    return column != LM_COLUMN_STATE && column != LM_COLUMN_HELD;
}

/* A formula gives 0 for a cell that is empty, or that it did not find. */
static bool is_placeholder(const lm_cell *cell, lm_column column)
{
    bool is_zero = strcmp(cell->text, "0") == 0 &&
                   (column == LM_COLUMN_CUSTOMER || (cell->marks & LM_CELL_FORMULA));
    return is_name(column) && (is_zero || lm_says_unknown(cell->text));
}

static void remember(lm_above *above, const lm_cell *cell)
{
    lm_buffer_truncate(&above->text, 0);
    lm_buffer_add_text(&above->text, cell->text);
    above->cell = *cell;
    above->cell.text = *cell->text ? lm_buffer_text(&above->text) : NULL;
    above->run = *cell->text != '\0';
}

static void take_empty(lm_list *list, lm_above *above, lm_list_entry *entry, lm_column column)
{
    lm_merge_signs *signs = &list->merge_signs[column];
    /* A row that gives its state means what it leaves empty. */
    if (above->run == 1 && !*entry->cells[LM_COLUMN_STATE]->text && signs->lone++ == 0) {
        signs->first = entry->origin;
    }
    above->run = 0;
    if (list->options.fill == LM_FILL_DOWN && is_filled_down(column) && above->cell.text) {
        entry->cells[column] = &above->cell;
    } else {
        above->cell.text = NULL;
    }
}

static lm_status take_cell(lm_list *list, lm_above *above, lm_list_entry *entry, lm_column column,
                           lm_error *error)
{
    const lm_cell *cell = entry->cells[column];
    bool is_ditto = lm_says_ditto(cell->text);
    if (!*cell->text) {
        take_empty(list, above, entry, column);
    } else if (above->cell.text && (is_ditto || strcmp(cell->text, above->cell.text) == 0)) {
        entry->cells[column] = is_ditto ? &above->cell : cell;
        list->merge_signs[column].repeated += ++above->run == 2;
    } else if (is_ditto) {
        return lm_fail_hint(error, LM_INVALID, "write the value out",
                            "'%s' repeats the row above, which has no %s", cell->text,
                            lm_column_name(column));
    } else if (is_placeholder(cell, column)) {
        above->cell.text = NULL;
        return lm_fail_hint(error, LM_INVALID, "fill it in, or empty the cell if there is none",
                            "'%s' is a placeholder, not a %s", cell->text, lm_column_name(column));
    } else {
        list->merge_signs[column].single += above->run == 1;
        entry->cells[column] = lm_says_none(cell->text) ? lm_row_cell(NULL, 0) : cell;
        remember(above, entry->cells[column]);
    }
    return lm_buffer_status(&above->text, error);
}

lm_status lm_list_fill_blanks(lm_list *list, size_t block, lm_list_entry *entry,
                              lm_column *at_fault, lm_error *error)
{
    lm_status status = LM_OK;
    for (lm_column column = LM_COLUMN_MODEL; column < LM_COLUMN_QUANTITY; column++) {
        int place = list->layout.places[block][column];
        /* Every column is remembered, also after one is found bad. */
        lm_status taken = place == LM_NO_PLACE ? LM_OK
                                               : take_cell(list, &list->above[block][column], entry,
                                                           column, status == LM_OK ? error : NULL);
        if (status == LM_OK && taken != LM_OK) {
            status = taken;
            *at_fault = column;
        }
    }
    return status;
}

lm_status lm_list_check_blanks(lm_list *list, lm_error *error)
{
    for (lm_column column = 0; list->options.fill == LM_FILL_ASK && column < LM_COLUMN_COUNT;
         column++) {
        const lm_merge_signs *signs = &list->merge_signs[column];
        if (!is_name(column) || signs->lone == 0) {
            continue;
        }
        lm_list_position position = lm_list_locate(list, signs->first, column);
        /* A merged column has a single value only where a box has one module. */
        if (2 * signs->lone > 2 * signs->repeated + signs->single) {
            return lm_fail_hint(
                error, LM_AMBIGUOUS,
                "give --fill-down if an empty cell repeats the value above it, as merged cells do, "
                "or --no-fill-down if it is meant to be empty",
                "%s: %s is empty, and the column has its values in single rows, as merged cells "
                "leave them, so nothing was imported",
                lm_list_name(list), position.cell);
        }
        lm_list_warn(list, LM_WARNING_OF_VALUE,
                     (lm_origin){signs->first.row, signs->first.table, 0},
                     "the %s is empty, and was not taken from the row above; --fill-down does that",
                     lm_column_name(column));
    }
    return LM_OK;
}
