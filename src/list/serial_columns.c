/*
 * Several columns of serials are all taken only where nothing tells them apart: "Serial" and
 * "Replacement" are not. Any other is left unused, and its serials are then refused row by row.
 */
#include <string.h>

#include "list/serials.h"
#include "list/survey.h"
#include "list/words.h"

/* How the serials of two columns compare, in the rows where both have one. */
typedef struct comparison {
    size_t rows;
    size_t same;
    size_t twins;    /* one is a customer serial, and the other is not */
    size_t adjacent; /* they would be a range of three or more, which the next row continues */
    size_t spans;    /* they would be a range of three or more */
    size_t clashes;  /* they could be no range, or one that overlaps that of the row above */
    size_t counted;  /* likewise, and another cell of the row has its length */
} comparison;

static bool has_number(const lm_row *row, long long wanted)
{
    for (size_t i = 0; i < row->count; i++) {
        long long number;
        if (lm_read_count(&number, row->cells[i].text) != LM_UNIT_OTHER && number == wanted) {
            return true;
        }
    }
    return false;
}

static comparison compare(const lm_survey *survey, size_t one, size_t other)
{
    const lm_layout_sample *sample = survey->sample;
    const lm_decoder *decoder = sample->options->decoder;
    comparison found = {0};
    lm_serial_range last = {0};
    lm_serial_range last_end = {0};
    for (const lm_row *row = sample->rows; row < sample->rows + sample->count; row++) {
        lm_serial_range a = {0};
        lm_serial_range b = {0};
        a.scheme = lm_cell_serial(a.first, decoder, lm_row_cell(row, (int)one));
        b.scheme = a.scheme ? lm_cell_serial(b.first, decoder, lm_row_cell(row, (int)other)) : NULL;
        if (!b.scheme) {
            continue;
        }
        long long length = lm_range_distance(&a, &b);
        found.rows++;
        found.same += length == 1;
        found.twins += lm_scheme_is_customers(decoder->catalog, a.scheme) !=
                       lm_scheme_is_customers(decoder->catalog, b.scheme);
        found.adjacent += last.scheme && lm_range_distance(&last, &last_end) > 2 &&
                          lm_range_distance(&last_end, &a) == 2;
        found.spans += length > 2;
        found.clashes += length == 0 || (last.scheme && lm_range_distance(&last, &a) > 0 &&
                                         lm_range_distance(&a, &last_end) > 0);
        found.counted += length > 2 && has_number(row, length);
        last = a;
        last_end = b;
    }
    return found;
}

static lm_heading *heading_at(const lm_survey *survey, size_t place)
{
    return &survey->layout->columns[place].heading;
}

static bool holds_serials(const lm_survey *survey, size_t place)
{
    return lm_column_holds_serials(heading_at(survey, place)->column);
}

/* Whether no heading says that it is something else. */
static bool is_open(const lm_heading *heading)
{
    return heading->firmness != LM_HEADING_CHOSEN &&
           (heading->column == LM_COLUMN_IGNORE || lm_column_holds_serials(heading->column) ||
            heading->firmness == LM_HEADING_PARTIAL);
}

/* 0 for a column that cannot be the main one. A heading for serials counts most, then the cells. */
static int claim(const lm_survey *survey, size_t place)
{
    const lm_heading *heading = heading_at(survey, place);
    const lm_profile *cells = &survey->profiles[place];
    if (holds_serials(survey, place) && heading->end != LM_RANGE_TO &&
        (cells->serials > 0 || heading->firmness == LM_HEADING_CHOSEN)) {
        return 4 * (int)heading->firmness + (heading->column == LM_COLUMN_SERIAL);
    }
    if (cells->serials == 0 || heading->firmness == LM_HEADING_CHOSEN) {
        return 0;
    }
    if (is_open(heading) && heading->end != LM_RANGE_TO) {
        return cells->issuable > 0 ? 3 : 2;
    }
    return cells->issuable == cells->filled;
}

/* A heading for serials over cells that are plainly something else, such as a part's serials. */
static bool is_misheaded(const lm_survey *survey, size_t place, size_t main)
{
    const lm_heading *heading = heading_at(survey, place);
    const lm_profile *cells = &survey->profiles[place];
    if (heading->firmness == LM_HEADING_CHOSEN || cells->serials > 0 || cells->filled == 0) {
        return false;
    }
    return cells->small_numbers == cells->filled ||
           (heading->firmness < LM_HEADING_CLEAR &&
            !lm_headings_are_alike(lm_survey_heading(survey, place),
                                   lm_survey_heading(survey, main)));
}

/* The nearest column to the left that is not just a "~", or `place` if there is none. */
static size_t left_of(const lm_survey *survey, size_t place)
{
    const lm_profile *between = place > 1 ? &survey->profiles[place - 1] : NULL;
    bool is_mark = between && between->range_marks > 0 && between->range_marks >= between->filled;
    return is_mark ? place - 2 : place - (place > 0);
}

static bool ends_range(const lm_survey *survey, size_t place)
{
    const lm_profile *cells = &survey->profiles[place];
    size_t left = left_of(survey, place);
    if (left + 2 == place && cells->serials > 0 && holds_serials(survey, left)) {
        /* A hyphen may also stand for an empty place in a box. */
        return survey->profiles[place - 1].range_marks >= cells->filled &&
               (survey->profiles[place - 1].filled > 0 || cells->serials > 1 ||
                heading_at(survey, place)->end == LM_RANGE_TO);
    }
    return heading_at(survey, place)->end == LM_RANGE_TO &&
           (cells->serials > 0 || (left < place && holds_serials(survey, left) &&
                                   cells->small_numbers + cells->near_serials == cells->filled));
}

/* A heading that is merged across columns is in the first of them only. */
static bool continues_left(const lm_survey *survey, size_t place)
{
    return place > 0 && !*lm_survey_heading(survey, place) && holds_serials(survey, place - 1) &&
           heading_at(survey, place - 1)->end == LM_NO_END;
}

static bool is_like(const lm_survey *survey, size_t place, size_t lead)
{
    const char *text = lm_survey_heading(survey, place);
    return !survey->sample->header || continues_left(survey, place) || lm_is_small_number(text) ||
           (*text && lm_headings_are_alike(text, lm_survey_heading(survey, lead)));
}

static lm_column other_serial(lm_column column)
{
    return column == LM_COLUMN_SERIAL ? LM_COLUMN_CUSTOMER_SERIAL : LM_COLUMN_SERIAL;
}

/* `leads` has the first column of each kind of serial, or the layout's width. */
static lm_column judge(const lm_survey *survey, size_t place, size_t main, const size_t *leads)
{
    const lm_heading *heading = heading_at(survey, place);
    const lm_profile *cells = &survey->profiles[place];
    lm_column kind = heading_at(survey, main)->column;
    if (cells->serials == 0) {
        if (ends_range(survey, place) || continues_left(survey, place)) {
            return heading_at(survey, left_of(survey, place))->column;
        }
        if (holds_serials(survey, place) && is_misheaded(survey, place, main)) {
            return LM_COLUMN_IGNORE;
        }
        return heading->column;
    }
    comparison pair = compare(survey, main, place);
    /* Without headings, a list of IDs cannot say that two of them are one module. */
    bool may_pair = survey->sample->header || survey->sample->options->purpose != LM_LIST_OF_IDS;
    if (heading->column == LM_COLUMN_CUSTOMER_SERIAL ||
        (may_pair && pair.rows > 0 && pair.twins == pair.rows)) {
        kind = heading->column == LM_COLUMN_CUSTOMER_SERIAL ? heading->column : other_serial(kind);
    } else if (!holds_serials(survey, place) && cells->issuable == 0 &&
               cells->scheme != survey->profiles[main].scheme) {
        return survey->sample->header ? LM_COLUMN_IGNORE : kind;
    }
    bool is_first = leads[kind] == survey->layout->width;
    bool is_copy = pair.rows > 0 && pair.same == pair.rows && !ends_range(survey, place);
    bool belongs = is_first || heading->firmness == LM_HEADING_CHOSEN ||
                   ends_range(survey, place) || is_like(survey, place, leads[kind]);
    return belongs && (is_first || !is_copy || !survey->sample->header) ? kind : LM_COLUMN_IGNORE;
}

/* Two columns with no heading for a range may still be one, and only a person can tell. */
static lm_status check_for_range(const lm_survey *survey, size_t main, lm_error *error)
{
    size_t others = 0;
    size_t other = 0;
    for (size_t place = 0; place < survey->layout->width; place++) {
        const lm_heading *heading = heading_at(survey, place);
        if ((heading->column == LM_COLUMN_QUANTITY && survey->profiles[place].filled > 0) ||
            heading->end != LM_NO_END ||
            (heading->firmness == LM_HEADING_CHOSEN && holds_serials(survey, place))) {
            return LM_OK;
        }
        if (place != main && heading->column == heading_at(survey, main)->column &&
            survey->profiles[place].serials > 0) {
            others++;
            other = place;
        }
    }
    comparison pair = others == 1 ? compare(survey, main, other) : (comparison){0};
    /* One heading across two columns may be "Serial range" in any words. */
    bool share_heading = survey->sample->header && !*lm_survey_heading(survey, other);
    bool looks_like_range =
        pair.counted > 0 || (share_heading && pair.spans > 0 && pair.clashes == 0);
    if (pair.adjacent == 0 && !(looks_like_range && other == main + 1)) {
        return LM_OK;
    }
    lm_column_letters from = lm_table_column_letters(main);
    lm_column_letters to = lm_table_column_letters(other);
    lm_error_set(error, LM_AMBIGUOUS, "%s: columns %s and %s may be two serials, or a range",
                 survey->sample->file, from.text, to.text);
    lm_error_hint(error, "say which with --columns %s=from,%s=to or --columns %s=serial,%s=serial",
                  from.text, to.text, from.text, to.text);
    return LM_AMBIGUOUS;
}

lm_status lm_survey_serial_columns(lm_survey *survey, lm_error *error)
{
    lm_layout *layout = survey->layout;
    size_t main = 0;
    for (size_t place = 1; place < layout->width; place++) {
        main = claim(survey, place) > claim(survey, main) ? place : main;
    }
    if (claim(survey, main) == 0) {
        return LM_OK;
    }
    if (!holds_serials(survey, main)) {
        heading_at(survey, main)->column = LM_COLUMN_SERIAL;
    }
    layout->id_column = LM_COLUMN_SERIAL;
    size_t leads[LM_SERIAL_KINDS] = {layout->width, layout->width};
    leads[heading_at(survey, main)->column] = main;
    for (size_t place = 0; place <= layout->width; place++) {
        lm_heading *heading = heading_at(survey, place);
        if (place != main && (is_open(heading) || holds_serials(survey, place))) {
            lm_column kind = judge(survey, place, main, leads);
            bool is_serials = lm_column_holds_serials(kind);
            heading->end = is_serials && ends_range(survey, place) ? LM_RANGE_TO : heading->end;
            heading->column = kind;
            if (is_serials && leads[kind] == layout->width) {
                leads[kind] = place;
            }
        }
        layout->columns[place].takes_any_text =
            holds_serials(survey, place) &&
            (place == leads[heading->column] || heading->end != LM_NO_END ||
             (*lm_survey_heading(survey, place) != '\0'));
    }
    return check_for_range(survey, main, error);
}
