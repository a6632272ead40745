/*
 * A quantity may count its own row, or the rows of its box; then it stands in the first, the last
 * or each of them. A total may count from any earlier total or from the start of any table.
 */
#include <string.h>

#include "list/state.h"
#include "list/words.h"

/* A number in a row of totals. */
typedef struct total {
    long long stated;
    bool is_of_modules; /* otherwise it may be of boxes or pallets too */
    lm_origin origin;
} total;

long long lm_list_quantity(lm_list *list, const lm_list_entry *entry)
{
    const lm_cell *cell = entry->cells[LM_COLUMN_QUANTITY];
    long long quantity;
    if (!*cell->text || lm_says_none(cell->text) || lm_says_ditto(cell->text)) {
        return 0;
    }
    if (lm_read_count(&quantity, cell->text) == LM_UNIT_OTHER) {
        lm_list_warn(list, LM_WARNING_OF_VALUE,
                     (lm_origin){entry->origin.row, entry->origin.table, 0},
                     "the quantity is no whole number, so it was not checked");
        return 0;
    }
    return quantity;
}

static lm_status close_group(lm_list *list, lm_quantity_group *group, lm_error *error)
{
    lm_quantity_group closed = *group;
    group->stated = group->listed = 0;
    group->rows = 0;
    if (closed.stated == 0 || closed.stated == closed.listed || !list->is_counted) {
        return LM_OK;
    }
    lm_error problem;
    char stated[sizeof "-9223372036854775808"];
    snprintf(stated, sizeof stated, "%lld", closed.stated);
    lm_error_set(&problem, LM_INVALID, "the quantity is %s, but %lld %s listed", stated,
                 closed.listed, closed.listed == 1 ? "module is" : "modules are");
    lm_error_hint(&problem,
                  "check the list against the goods; if the column counts something else, give "
                  "--columns %s=ignore",
                  lm_list_locate(list, closed.origin, LM_COLUMN_QUANTITY).letters.text);
    list->is_counted = false;
    return lm_list_reject(list, closed.origin, LM_COLUMN_QUANTITY, stated, &problem, error);
}

/* Notes a box or a pallet, and tells whether it is another than in the row above. */
static bool is_new(lm_buffer *last, const lm_cell *cell)
{
    if (!*cell->text || strcmp(cell->text, lm_buffer_text(last)) == 0 ||
        lm_says_ditto(cell->text)) {
        return false;
    }
    lm_buffer_truncate(last, 0);
    lm_buffer_add_text(last, cell->text);
    return true;
}

/* Whether a row with `quantity`, or with 0 for none, is counted together with those above it. */
static bool joins(const lm_quantity_group *group, long long quantity, long long count)
{
    if (quantity == 0) {
        return group->stated != 1;
    }
    if (group->stated == 0) {
        return quantity != count;
    }
    return quantity == group->stated && group->listed < group->stated;
}

lm_status lm_list_count(lm_list *list, size_t block, const lm_list_entry *entry, long long count,
                        bool is_hidden, lm_error *error)
{
    const lm_layout *layout = &list->layout;
    lm_quantity_group *group = &list->groups[block];
    long long quantity = lm_list_quantity(list, entry);
    bool is_new_box = is_new(&group->box, entry->cells[LM_COLUMN_BOX]);
    bool has_modules = layout->id_column == LM_COLUMN_SERIAL && !entry->quantity;
    long long modules = has_modules ? count : quantity;
    long long *counts = list->tally.counts;
    counts[LM_MODULES] += modules;
    counts[LM_VISIBLE_MODULES] += is_hidden ? 0 : modules;
    counts[LM_BOXES] += has_modules ? is_new_box : count;
    counts[LM_PALLETS] += is_new(&list->pallet, entry->cells[LM_COLUMN_PALLET]);
    int place = layout->places[block][LM_COLUMN_QUANTITY];
    if (!has_modules || place == LM_NO_PLACE) {
        return LM_OK;
    }
    /* A quantity beside several blocks counts them all, whatever their boxes. */
    bool is_shared = layout->block_count > 1 && layout->columns[place].block == LM_ALL_BLOCKS;
    group = is_shared ? list->groups : group;
    bool is_same_row = is_shared && group->rows > 0 && block > 0;
    bool is_open = group->listed < group->stated;
    bool goes_on =
        joins(group, quantity, count) && (is_shared || !is_new_box || (is_open && quantity == 0));
    lm_status status = is_same_row || goes_on ? LM_OK : close_group(list, group, error);
    if (quantity > 0 && group->stated == 0) {
        group->stated = quantity;
        group->origin = entry->origin;
    }
    group->listed += count;
    group->rows++;
    return status;
}

lm_status lm_list_start_subtotal(lm_list *list, lm_error *error)
{
    lm_buffer_add(&list->subtotals, &list->tally, sizeof list->tally);
    return lm_buffer_status(&list->subtotals, error);
}

static bool counts_from(const lm_list *list, const lm_tally *start, total claim)
{
    /* A list of boxes without quantities does not tell its modules. */
    if (list->tally.counts[LM_MODULES] == 0 && list->tally.counts[LM_BOXES] > 0) {
        return claim.stated >= list->tally.counts[LM_BOXES] - start->counts[LM_BOXES];
    }
    for (lm_measure measure = 0; measure < (claim.is_of_modules ? LM_BOXES : LM_MEASURES);
         measure++) {
        if (list->tally.counts[measure] - start->counts[measure] == claim.stated) {
            return true;
        }
    }
    return false;
}

static void note_number(lm_list *list, total claim)
{
    const lm_tally *starts = (const void *)list->subtotals.data;
    size_t count = list->subtotals.size / sizeof *starts;
    bool is_met = false;
    /* From an earlier start, every count can only be larger. */
    while (!is_met && count-- > 0) {
        is_met = counts_from(list, &starts[count], claim);
        long long boxes = list->tally.counts[LM_BOXES] - starts[count].counts[LM_BOXES];
        long long modules = list->tally.counts[LM_MODULES] - starts[count].counts[LM_MODULES];
        if (modules > claim.stated * LM_SAMPLE_ROWS && (boxes == 0 || boxes > claim.stated)) {
            break;
        }
    }
    if (!is_met) {
        lm_buffer_add(&list->open_totals, &claim, sizeof claim);
    }
}

void lm_list_note_total(lm_list *list, const lm_row *row)
{
    bool is_of_other = false; /* the label is one such as "Total weight" */
    for (size_t place = 0; place < row->count; place++) {
        const char *text = row->cells[place].text;
        const char *rest = lm_after_total(text);
        lm_column column = lm_layout_at(&list->layout, place)->heading.column;
        total claim = {.origin = lm_list_origin(list, row, 0, (int)place)};
        lm_unit unit = lm_read_count(&claim.stated, rest ? rest : text);
        if (rest) {
            is_of_other = unit == LM_UNIT_OTHER && !lm_is_about_pieces(rest);
        }
        claim.is_of_modules = unit == LM_UNIT_PIECES || column == LM_COLUMN_QUANTITY;
        bool is_ours =
            claim.is_of_modules || (!is_of_other && (rest || column != LM_COLUMN_IGNORE));
        /* Each block of a table may have a total of its own. */
        bool is_whole = list->layout.block_count == 1 || rest;
        if (unit != LM_UNIT_OTHER && is_ours && is_whole) {
            note_number(list, claim);
        }
    }
    lm_list_start_subtotal(list, NULL);
}

lm_status lm_list_check_totals(lm_list *list, lm_error *error)
{
    lm_status status = LM_OK;
    for (size_t block = 0; block < LM_BLOCKS_LIMIT && status == LM_OK; block++) {
        status = close_group(list, &list->groups[block], error);
    }
    if (list->subtotals.failed || list->open_totals.failed) {
        return lm_fail_memory(error);
    }
    const total *totals = (const void *)list->open_totals.data;
    size_t count = list->open_totals.size / sizeof *totals;
    for (size_t i = 0; i < count && status == LM_OK && list->is_counted; i++) {
        if (counts_from(list, &(lm_tally){0}, totals[i])) {
            continue;
        }
        lm_error problem;
        lm_error_set(&problem, LM_INVALID,
                     "the total is %lld, which the rows do not add up to: the file lists %lld "
                     "modules in all",
                     totals[i].stated, list->tally.counts[LM_MODULES]);
        lm_error_hint(&problem,
                      "check the list against the goods, then correct or delete the total");
        list->rows++;
        status = lm_list_reject(list, totals[i].origin, LM_COLUMN_IGNORE, NULL, &problem, error);
    }
    return status;
}
