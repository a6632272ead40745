/* Rows that are no data. Each is one of a few known kinds, and the result names what it skips. */
#include <string.h>

#include "list/profile.h"
#include "list/state.h"
#include "list/words.h"
#include "serial/carton.h"
#include "serial/scan_text.h"

enum {
    QUOTE_LIMIT = 120 /* bytes of a row, in a warning */
};

static bool has_id(const lm_list *list, const lm_row *row)
{
    bool found = false;
    for (size_t i = 0; i < row->count && !found; i++) {
        lm_buffer ranges = {0};
        const char *text = row->cells[i].text;
        found = lm_looks_like_id(text) ||
                lm_serials_parse(&ranges, list->options.decoder, text, NULL) != LM_NOT_FOUND;
        lm_buffer_free(&ranges);
    }
    return found;
}

static void quote(lm_buffer *out, const lm_row *row)
{
    lm_buffer_truncate(out, 0);
    for (size_t i = 0; i < row->count && out->size < QUOTE_LIMIT; i++) {
        if (*row->cells[i].text) {
            lm_buffer_join(out, " ", row->cells[i].text);
        }
    }
}

static void warn(lm_list *list, const lm_row *row, const char *taken_for)
{
    lm_buffer text = {0};
    quote(&text, row);
    lm_list_warn(list, has_id(list, row) ? LM_WARNING_OF_ID : LM_WARNING_OF_TEXT,
                 lm_list_origin(list, row, 0, LM_NO_PLACE), "'%.*s' was taken for %s, and skipped",
                 2 * QUOTE_LIMIT, lm_buffer_text(&text), taken_for);
    lm_buffer_free(&text);
}

/* Remembers a row such as "Carton: C2", in an import that has no column for it. */
static void note_box_label(lm_list *list, const lm_row *row)
{
    const char *text = lm_row_first_text(row);
    const char *wide_colon = strstr(text, "：");
    char label[LM_ID_SIZE];
    snprintf(label, sizeof label, "%.*s",
             (int)(wide_colon ? (size_t)(wide_colon - text) : strcspn(text, ":")), text);
    lm_heading heading = lm_heading_find(&list->headings, label);
    if (list->options.purpose == LM_LIST_OF_MODULES && list->has_layout && list->rows > 0 &&
        (heading.column == LM_COLUMN_BOX || heading.column == LM_COLUMN_PALLET) &&
        list->layout.places[0][heading.column] == LM_NO_PLACE) {
        list->box_label = lm_list_origin(list, row, 0, LM_NO_PLACE);
        quote(&list->box_label_text, row);
    }
}

static bool is_total(const lm_row *row)
{
    for (size_t i = 0; i < row->count; i++) {
        if (lm_after_total(row->cells[i].text)) {
            return true;
        }
        if (lm_looks_like_id(row->cells[i].text) && i > 0) {
            break;
        }
    }
    return false;
}

/* The headings again at the top of a page, in any language. */
static bool repeats_header(const lm_list *list, const lm_row *row)
{
    int place = list->layout.places[0][list->layout.id_column];
    place = place < 0 ? list->layout.places[0][LM_COLUMN_CUSTOMER_SERIAL] : place;
    const char *text = lm_row_cell(row, place)->text;
    lm_heading heading = lm_heading_find(&list->headings, text);
    return *text && (strcmp(text, lm_row_cell(&list->header, place)->text) == 0 ||
                     (heading.firmness > LM_HEADING_PARTIAL &&
                      lm_layout_holds_ids(&list->layout, heading.column)));
}

/* What the row has in the columns that are used. */
typedef struct used_cells {
    size_t filled;
    size_t like_ids;
    size_t words;         /* with no digit, and no placeholder either */
    size_t quantities;    /* in that column */
    bool may_have_serial; /* one with a slip, or among other text */
} used_cells;

static used_cells look_at_used(lm_list *list, const lm_row *row)
{
    used_cells found = {0};
    for (size_t place = 0; place < row->count; place++) {
        const lm_heading *heading = &lm_layout_at(&list->layout, place)->heading;
        const char *text = row->cells[place].text;
        bool holds_ids = lm_layout_holds_ids(&list->layout, heading->column);
        if (*text && (holds_ids || (heading->column != LM_COLUMN_IGNORE &&
                                    heading->firmness > LM_HEADING_PARTIAL))) {
            lm_buffer_truncate(&list->ranges, 0);
            found.filled += !lm_says_none(text);
            found.words +=
                !strpbrk(text, "0123456789") && !lm_says_unknown(text) && !lm_says_ditto(text);
            found.quantities += heading->column == LM_COLUMN_QUANTITY;
            found.like_ids += lm_looks_like_id(text) || lm_is_small_number(text);
            found.may_have_serial |= holds_ids &&
                                     (row->cells[place].kind == LM_CELL_ERROR || *text == '#') &&
                                     !is_total(row);
            found.may_have_serial |=
                holds_ids && (lm_resembles_serial(list->options.decoder->catalog, text) ||
                              lm_serials_parse(&list->ranges, list->options.decoder, text, NULL) !=
                                  LM_NOT_FOUND);
        }
    }
    return found;
}

bool lm_list_skips_row(lm_list *list, const lm_row *row)
{
    const char *first = lm_row_first_text(row);
    if (strncmp(first, "# ", 2) == 0) {
        warn(list, row, "a comment");
        return true;
    }
    used_cells used = look_at_used(list, row);
    if (used.may_have_serial || lm_row_has_serial(list->options.decoder, row) ||
        lm_carton_is_payload(first)) {
        return false;
    }
    if (is_total(row) || (used.filled == 1 && used.quantities == 1 && list->rows > 0)) {
        lm_list_note_total(list, row);
        list->is_past_total = true;
        return true;
    }
    if (repeats_header(list, row)) {
        return true;
    }
    /* A name or "MADE IN CHINA", alone in its row. */
    bool is_words = list->header.cells && list->layout.has_serials && used.filled == 1 &&
                    used.words == 1 && (strpbrk(first, " *") || *first & 0x80);
    bool is_note = is_words || used.filled == 0 || lm_is_note(first) ||
                   (list->is_past_total && used.like_ids == 0);
    /* A form may have numbered rows that were left empty. */
    if (is_note && !(row->count == 1 && lm_is_small_number(first))) {
        note_box_label(list, row);
        warn(list, row, "a note");
    }
    return is_note;
}

lm_status lm_list_skip_title(lm_list *list, const lm_row *row, lm_error *error)
{
    const lm_decoder *decoder = list->options.decoder;
    for (size_t place = 0; place < row->count; place++) {
        char serial[LM_SERIAL_SIZE];
        /* After a label such as "First serial:", it only tells of the table. */
        if (lm_cell_serial(serial, decoder, &row->cells[place]) &&
            lm_scheme_that_issues(decoder->catalog, serial) &&
            !lm_is_note(lm_row_first_text(row))) {
            lm_error problem;
            lm_error_set(&problem, LM_INVALID, "%s is above the headings", serial);
            lm_error_hint(&problem, "move the row below them, or delete it if it is a title");
            list->rows++;
            return lm_list_reject(list, lm_list_origin(list, row, 0, (int)place), LM_COLUMN_IGNORE,
                                  serial, &problem, error);
        }
    }
    if (list->has_layout && lm_after_total(lm_row_first_text(row))) {
        lm_list_note_total(list, row);
    }
    note_box_label(list, row);
    warn(list, row, list->has_layout ? "a title" : "a note beside the list");
    return LM_OK;
}
