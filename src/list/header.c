#include "list/header.h"

#include <stdlib.h>
#include <string.h>

#include "list/profile.h"
#include "list/words.h"

typedef struct heading_count {
    size_t known;
    size_t serial_columns; /* of those, the ones that are wholly a heading of serials */
    size_t labels;         /* and the ones with a colon */
    bool names_serials;
    bool names_containers;
    bool has_id; /* in a cell that is no heading */
} heading_count;

static heading_count count_headings(const lm_headings *headings, const lm_row *row)
{
    heading_count found = {0};
    for (const lm_cell *cell = row->cells; cell < row->cells + row->count; cell++) {
        lm_heading heading = lm_heading_find(headings, cell->text);
        lm_column column = heading.column;
        if (heading.firmness == LM_HEADING_UNKNOWN) {
            found.has_id |= lm_looks_like_id(cell->text);
            continue;
        }
        found.known++;
        found.labels += strchr(cell->text, ':') || strstr(cell->text, "：");
        found.serial_columns +=
            lm_column_holds_serials(column) && heading.firmness > LM_HEADING_PARTIAL;
        found.names_serials |= lm_column_holds_serials(column);
        found.names_containers |= heading.firmness > LM_HEADING_PARTIAL &&
                                  (column == LM_COLUMN_BOX || column == LM_COLUMN_PALLET ||
                                   column == LM_COLUMN_LOT || column == LM_COLUMN_SHIPMENT);
    }
    return found;
}

/* The second row of headings: a translation, "From" and "To", or the places 1, 2, 3 of a box. */
static bool continues_header(const lm_list_options *options, const lm_headings *headings,
                             const lm_row *row, bool has_serials)
{
    size_t numbers = 0;
    for (const lm_cell *cell = row->cells; cell < row->cells + row->count; cell++) {
        numbers += lm_is_small_number(cell->text) && strtoul(cell->text, NULL, 10) == numbers + 1;
    }
    heading_count found = count_headings(headings, row);
    return !found.has_id && !lm_row_has_serial(options->decoder, row) &&
           (found.known > 1 || found.names_serials || (has_serials && numbers > 1));
}

/* Of the rows above the data, the one with the most headings; `data` if there is none. */
static size_t best_row(const lm_list_options *options, const lm_headings *headings,
                       const lm_row *rows, size_t data, bool has_serials)
{
    size_t best = data;
    size_t most = 0;
    for (size_t i = 0; i < data; i++) {
        heading_count found = count_headings(headings, &rows[i]);
        if (best < data && !has_serials && found.has_id && found.known == 0) {
            break;
        }
        /* Words that stand just above the serials head their columns, known or not. */
        bool is_above = has_serials && i + 1 == data;
        size_t width = rows[i].count;
        bool heads_serials = is_above && (found.known > 0 ? width > 1 || rows[data].count == 1
                                                          : width > 1 && width == rows[data].count);
        bool names_ids = options->purpose == LM_LIST_OF_IDS && found.names_containers;
        /* "Lot:,WO-1" is a note. */
        bool is_plain = !found.has_id && found.labels == 0;
        bool qualifies =
            found.names_serials ||
            (is_plain && (heads_serials || names_ids || (has_serials && found.known > 1)));
        size_t score = 2 * found.known - found.labels;
        if (qualifies && score >= most) {
            best = i;
            most = score;
        }
    }
    return best;
}

lm_header_rows lm_header_find(const lm_list_options *options, const lm_headings *headings,
                              const lm_row *rows, size_t count)
{
    size_t data = 0;
    while (data < count && !lm_row_has_serial(options->decoder, &rows[data])) {
        data++;
    }
    size_t first = best_row(options, headings, rows, data, data < count);
    if (first == data) {
        return (lm_header_rows){0};
    }
    size_t end = first + 1;
    while (first > 0 && rows[first - 1].number + 1 == rows[first].number &&
           rows[first - 1].count > 1 && count_headings(headings, &rows[first - 1]).labels == 0 &&
           continues_header(options, headings, &rows[first - 1], false)) {
        first--;
    }
    while (end < data && continues_header(options, headings, &rows[end], data < count)) {
        end++;
    }
    return (lm_header_rows){first, end - first};
}

/* "To" below "Serial" tells more than that. */
static int rank(const lm_headings *headings, const lm_cell *cell)
{
    lm_heading heading = lm_heading_find(headings, cell->text);
    return !*cell->text ? -1
                        : 2 * (int)heading.firmness + (heading.end ? LM_HEADING_CHOSEN + 1 : 0);
}

lm_status lm_header_merge(lm_row *header, const lm_headings *headings, const lm_row *rows,
                          lm_header_rows found, lm_error *error)
{
    const lm_row *end = rows + found.first + found.count;
    lm_row merged = end[-1];
    for (const lm_row *row = rows + found.first; row < end; row++) {
        merged.count = row->count > merged.count ? row->count : merged.count;
        merged.width = row->width > merged.width ? row->width : merged.width;
    }
    lm_cell *cells = calloc(merged.count, sizeof *cells);
    if (!cells) {
        return lm_fail_memory(error);
    }
    for (int place = 0; place < (int)merged.count; place++) {
        cells[place] = *lm_row_cell(NULL, place);
        for (const lm_row *row = rows + found.first; row < end; row++) {
            const lm_cell *cell = lm_row_cell(row, place);
            if (rank(headings, cell) > rank(headings, &cells[place])) {
                cells[place] = *cell;
            }
        }
    }
    merged.cells = cells;
    lm_status status = lm_row_copy(header, &merged, error);
    free(cells);
    return status;
}

/* It must be stricter than the above, as a line for signatures may read "Customer:,Date:". */
bool lm_header_starts_table(const lm_list_options *options, const lm_headings *headings,
                            const lm_row *row)
{
    heading_count found = count_headings(headings, row);
    bool has_enough =
        found.known > 1 || (found.serial_columns > 0 && found.labels == 0 && row->count > 1);
    return has_enough && !found.has_id && (found.names_serials || found.labels == 0) &&
           !lm_after_total(lm_row_first_text(row)) && !lm_row_has_serial(options->decoder, row);
}
