/* The cells of a row that gave no ID. One that may name a module must not pass in silence. */
#include <string.h>

#include "list/state.h"
#include "list/words.h"

/* How the first serial of such a cell stands to the row's own. */
typedef struct mention {
    bool is_serial;   /* and not just a number that is well-formed by chance */
    bool is_copy;     /* the cell repeats one of them */
    bool is_in_range; /* as in the remark "except ..." */
} mention;

static mention judge_mention(const lm_list *list)
{
    const lm_serial_range *found = (const void *)list->ranges.data;
    mention seen = {0};
    size_t count;
    const lm_list_item *items = lm_list_items(list, &count);
    for (size_t i = 0; list->ranges.size > 0 && i < count; i++) {
        const lm_serial_range *own = &items[i].range;
        long long distance = own->scheme ? lm_range_distance(own, found) : 0;
        seen.is_serial |= own->scheme == found->scheme;
        seen.is_copy |=
            distance == 1 && own->count == found->count && list->ranges.size == sizeof *found;
        seen.is_in_range |= own->count > 1 && distance > 0 && distance <= own->count;
    }
    if (list->ranges.size > 0 && !seen.is_serial) {
        seen.is_serial =
            lm_scheme_that_issues(list->options.decoder->catalog, found->first) != NULL;
    }
    return seen;
}

static lm_status refuse_stray(const lm_list *list, const lm_row *row, size_t place, lm_error *error)
{
    lm_column_letters letters = lm_table_column_letters(place);
    const char *heading = lm_row_cell(&list->header, (int)place)->text;
    lm_error_set(error, LM_AMBIGUOUS, "'%.60s' reads as a serial, but its column %s%.40s%s",
                 row->cells[place].text, *heading ? "is headed '" : "has no heading", heading,
                 *heading ? "'" : "");
    int used = list->layout.places[0][LM_COLUMN_SERIAL];
    lm_error_hint(error,
                  "correct the row, or say what the column is: --columns %s=ignore leaves it out, "
                  "%s=to makes it the ends of ranges, and %s%s%s=serial takes it too",
                  letters.text, letters.text,
                  used < 0 ? "" : lm_table_column_letters((size_t)used).text,
                  used < 0 ? "" : "=serial,", letters.text);
    return LM_AMBIGUOUS;
}

/* The last item of the cell at `place`, or NULL. */
static const lm_list_item *item_at(const lm_list *list, size_t place)
{
    size_t count;
    const lm_list_item *items = lm_list_items(list, &count);
    while (count > 0 && items[count - 1].place != place) {
        count--;
    }
    return count > 0 ? &items[count - 1] : NULL;
}

/* "From" before a serial, or "~" or "0005" after one: a range that is laid out as a form. */
static bool is_part_of_range(const lm_list *list, const lm_row *row, size_t place)
{
    const char *text = row->cells[place].text;
    const lm_layout_column *column = lm_layout_at(&list->layout, place);
    const lm_list_item *own = item_at(list, place);
    const lm_list_item *before = place > 0 ? item_at(list, place - 1) : NULL;
    const lm_list_item *after = item_at(list, place + 1);
    bool is_known = column->heading.column != LM_COLUMN_IGNORE &&
                    !lm_layout_holds_ids(&list->layout, column->heading.column);
    if (is_known || (own && own->range.scheme) || column->heading.end || lm_says_none(text) ||
        lm_layout_at(&list->layout, place + 1)->heading.end == LM_RANGE_TO) {
        return false;
    }
    if (before && before->range.scheme) {
        size_t mark = strcspn(text, "0123456789");
        char start[LM_SERIAL_SIZE];
        snprintf(start, sizeof start, "%.*s", (int)mark, text);
        bool is_tail = mark == 0 && *text == '0' && lm_is_small_number(text) &&
                       !*lm_row_cell(&list->header, (int)place)->text;
        if (is_tail || (lm_says_until(start) && !lm_says_none(start))) {
            return true;
        }
    }
    return after && after->range.scheme && !strpbrk(text, "0123456789") &&
           lm_heading_find(&list->headings, text).end != LM_NO_END;
}

static lm_status check_cell(lm_list *list, const lm_row *row, size_t place, lm_error *error)
{
    const lm_layout_column *column = lm_layout_at(&list->layout, place);
    const char *text = row->cells[place].text;
    bool holds_ids = lm_layout_holds_ids(&list->layout, column->heading.column);
    if (is_part_of_range(list, row, place)) {
        return lm_fail_hint(error, LM_INVALID,
                            "write a range in one cell as FIRST..LAST, and other serials in full",
                            "'%.60s' seems to be a part of a range or of a serial", text);
    }
    if (column->heading.firmness == LM_HEADING_CHOSEN ||
        (holds_ids && (column->takes_any_text || item_at(list, place)))) {
        return LM_OK;
    }
    lm_buffer_truncate(&list->ranges, 0);
    lm_status status = lm_serials_parse(&list->ranges, list->options.decoder, text, NULL);
    mention seen = judge_mention(list);
    bool is_other = seen.is_serial && !seen.is_copy;
    if (is_other && (status == LM_OK || seen.is_in_range)) {
        return refuse_stray(list, row, place, error);
    }
    if (is_other && row->width > 0 && strchr(text, '\n')) {
        return lm_fail_hint(error, LM_INVALID,
                            "a quote (\") may be missing, which joins the rows up to the next one",
                            "the cell runs over several lines, and has the serial %s in it",
                            ((const lm_serial_range *)(void *)list->ranges.data)->first);
    }
    /* The result names a column that has a heading, and so all its cells. */
    bool is_unnamed = !*lm_row_cell(&list->header, (int)place)->text &&
                      (holds_ids || column->heading.column == LM_COLUMN_IGNORE);
    if (is_other || (is_unnamed && lm_looks_like_id(text))) {
        lm_list_warn(list, LM_WARNING_OF_ID, lm_list_origin(list, row, 0, (int)place),
                     "'%.100s' was not used", text);
    }
    return LM_OK;
}

lm_status lm_list_check_other_cells(lm_list *list, const lm_row *row, lm_row_fault *fault)
{
    lm_status status = LM_OK;
    for (size_t place = 0; place < row->count && status == LM_OK; place++) {
        fault->place = (int)place;
        status = *row->cells[place].text ? check_cell(list, row, place, &fault->problem) : LM_OK;
    }
    return status;
}
