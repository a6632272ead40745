#include "list/layout.h"

#include <stdlib.h>
#include <string.h>

#include "list/survey.h"
#include "list/words.h"

enum {
    BLOCKS_WIDTH_LIMIT = 256 /* repeats are looked for among this many columns */
};

/* In a list without serials, the first of these that it has stands for each row. */
static const lm_column containers[] = {LM_COLUMN_BOX, LM_COLUMN_PALLET, LM_COLUMN_LOT,
                                       LM_COLUMN_SHIPMENT};

static bool is_for_ids(const lm_survey *survey)
{
    return survey->sample->options->purpose == LM_LIST_OF_IDS;
}

static uint32_t choice_at(const lm_survey *survey, size_t place, bool by_letter)
{
    return lm_heading_choice(survey->sample->headings, by_letter
                                                           ? lm_table_column_letters(place).text
                                                           : lm_survey_heading(survey, place));
}

static void read_headings(lm_survey *survey)
{
    const lm_headings *headings = survey->sample->headings;
    for (size_t place = 0; place <= survey->layout->width; place++) {
        uint32_t choice = choice_at(survey, place, false) ? 0 : choice_at(survey, place, true);
        survey->layout->columns[place] = (lm_layout_column){
            .heading = choice ? *(lm_heading *)lm_dictionary_entry(&headings->chosen, choice)
                              : lm_heading_find(headings, lm_survey_heading(survey, place)),
            .block = LM_ALL_BLOCKS};
    }
}

static lm_status check_choices(const lm_survey *survey, lm_error *error)
{
    const lm_dictionary *chosen = &survey->sample->headings->chosen;
    for (uint32_t choice = 1; choice <= chosen->count; choice++) {
        size_t place = 0;
        while (place < survey->layout->width && choice_at(survey, place, false) != choice &&
               choice_at(survey, place, true) != choice) {
            place++;
        }
        if (place == survey->layout->width) {
            return lm_fail(error, LM_NOT_FOUND, "--columns: %s has no column %s",
                           survey->sample->file, lm_dictionary_key(chosen, choice));
        }
    }
    return LM_OK;
}

static bool has_column(const lm_layout *layout, lm_column column)
{
    for (size_t place = 0; place < layout->width; place++) {
        const lm_heading *heading = &layout->columns[place].heading;
        if (heading->column == column && heading->firmness != LM_HEADING_PARTIAL) {
            return true;
        }
    }
    return false;
}

/*
 * Where no cell is a serial that the catalog knows, a heading for serials is believed, so that each
 * cell is told what is wrong with it. A row never stands for its box because its serial has a slip.
 */
static void believe_headings(lm_survey *survey)
{
    lm_layout *layout = survey->layout;
    bool has_container = false;
    for (size_t i = 0; i < LM_COUNT(containers); i++) {
        has_container |= has_column(layout, containers[i]);
    }
    for (size_t place = 0; place < layout->width; place++) {
        lm_layout_column *column = &layout->columns[place];
        const lm_profile *cells = &survey->profiles[place];
        if (!lm_column_holds_serials(column->heading.column)) {
            continue;
        }
        if (has_container && is_for_ids(survey) && column->heading.firmness == LM_HEADING_VAGUE &&
            cells->filled > 0 && cells->counting == cells->filled) {
            column->heading.column = LM_COLUMN_IGNORE;
        } else {
            column->takes_any_text = true;
            layout->id_column = LM_COLUMN_SERIAL;
        }
    }
}

static lm_status ask_about(const lm_survey *survey, size_t place, const char *kinds,
                           lm_error *error)
{
    lm_column_letters letters = lm_table_column_letters(place);
    lm_error_set(error, LM_AMBIGUOUS, "%s has no heading that says what column %s is ('%.60s')",
                 survey->sample->file, letters.text, survey->profiles[place].example);
    lm_error_hint(error, "%s, or give --columns %s=%s or %s=ignore",
                  survey->sample->header ? "head it as what it is" : "add a row of headings",
                  letters.text, kinds, letters.text);
    return LM_AMBIGUOUS;
}

/* A row must not stand for a whole container while another of its cells may name a part of that. */
static lm_status choose_container(lm_survey *survey, lm_error *error)
{
    lm_layout *layout = survey->layout;
    for (size_t i = LM_COUNT(containers); i-- > 0;) {
        layout->id_column = has_column(layout, containers[i]) ? containers[i] : layout->id_column;
    }
    for (size_t place = 0; layout->id_column != LM_COLUMN_IGNORE && place < layout->width;
         place++) {
        lm_layout_column *column = &layout->columns[place];
        lm_heading *heading = &column->heading;
        const lm_profile *cells = &survey->profiles[place];
        bool follows_id = place > 0 && column[-1].heading.column == layout->id_column;
        if (heading->end == LM_RANGE_TO && follows_id &&
            cells->like_ids + cells->small_numbers == cells->filled) {
            *heading = (lm_heading){layout->id_column, LM_HEADING_CLEAR, LM_RANGE_TO};
        }
        bool has_numbers =
            cells->small_numbers > 0 && (place > 0 || cells->counting < cells->filled);
        if (heading->firmness <= LM_HEADING_PARTIAL && has_numbers &&
            lm_mentions_quantity(lm_survey_heading(survey, place))) {
            *heading = (lm_heading){LM_COLUMN_QUANTITY, LM_HEADING_VAGUE, LM_NO_END};
        }
        bool is_unknown = heading->firmness <= LM_HEADING_PARTIAL;
        if (is_unknown && has_numbers && survey->sample->options->is_acted_on) {
            return ask_about(survey, place, "quantity", error);
        }
        bool is_suspect = heading->firmness == LM_HEADING_PARTIAL ||
                          !*lm_survey_heading(survey, place) ||
                          survey->sample->options->is_acted_on;
        if (is_unknown && (cells->near_serials > 0 || (is_suspect && cells->like_ids > 0))) {
            return ask_about(survey, place, cells->near_serials ? "serial" : "box", error);
        }
        column->takes_any_text = heading->column == layout->id_column && !is_unknown;
    }
    return LM_OK;
}

/* In a plain list every cell is an ID, but for a column that only ever stands beside serials. */
static void take_every_column(lm_survey *survey)
{
    lm_layout *layout = survey->layout;
    size_t serial_rows = 0;
    for (size_t place = 0; place < layout->width; place++) {
        size_t serials = survey->profiles[place].serials;
        serial_rows = serials > serial_rows ? serials : serial_rows;
    }
    layout->id_column = LM_COLUMN_SERIAL;
    for (size_t place = 0; place <= layout->width; place++) {
        lm_layout_column *column = &layout->columns[place];
        const lm_profile *cells = &survey->profiles[place];
        bool is_mark = place + 1 < layout->width && column[1].heading.end == LM_RANGE_TO &&
                       cells->serials == 0;
        if (column->heading.firmness != LM_HEADING_CHOSEN && !is_mark) {
            column->heading.column = LM_COLUMN_SERIAL;
            column->takes_any_text = serial_rows < 2 || cells->serials > 0 || cells->filled == 0;
        }
    }
}

/* Without a heading, only models and dates can be told by what they look like. */
static lm_status judge_other_columns(lm_survey *survey, lm_error *error)
{
    lm_layout *layout = survey->layout;
    bool has_headings = false;
    for (size_t place = 0; survey->sample->header && place < layout->width; place++) {
        has_headings |=
            lm_heading_find(survey->sample->headings, lm_survey_heading(survey, place)).firmness !=
            LM_HEADING_UNKNOWN;
    }
    for (size_t place = 0; place < layout->width; place++) {
        lm_heading *heading = &layout->columns[place].heading;
        const lm_profile *cells = &survey->profiles[place];
        bool is_open = heading->firmness != LM_HEADING_CHOSEN &&
                       (heading->column == LM_COLUMN_IGNORE ||
                        (!survey->sample->header && !layout->columns[place].takes_any_text));
        if (!is_open || cells->filled == 0 || cells->serials > 0 ||
            cells->range_marks >= cells->filled) {
            continue;
        }
        if (cells->models == cells->filled && !has_column(layout, LM_COLUMN_MODEL)) {
            *heading = (lm_heading){LM_COLUMN_MODEL, LM_HEADING_VAGUE, LM_NO_END};
        } else if (has_headings) {
            continue;
        } else if (2 * cells->dates > cells->filled) {
            *heading = (lm_heading){LM_COLUMN_DATE, LM_HEADING_VAGUE, LM_NO_END};
        } else if (survey->sample->headings->chosen.count == 0 && cells->near_serials == 0) {
            return ask_about(survey, place, "lot", error);
        }
    }
    return LM_OK;
}

/* How many times the `period` headings from `start` stand side by side, if they make a block. */
static size_t count_repeats(const lm_survey *survey, size_t start, size_t period)
{
    const lm_layout *layout = survey->layout;
    size_t ids = 0;
    size_t others = 0;
    size_t used = 0; /* the last block may lack the empty columns that end the others */
    for (size_t i = 0; i < period; i++) {
        const lm_heading *heading = &layout->columns[start + i].heading;
        bool is_id = lm_layout_holds_ids(layout, heading->column);
        bool is_headed = *lm_survey_heading(survey, start + i);
        ids += is_id;
        others += is_headed && (!is_id || heading->end);
        used = is_headed ? i + 1 : used;
    }
    size_t end = start + period;
    while (end < layout->width && lm_headings_are_alike(lm_survey_heading(survey, end),
                                                        lm_survey_heading(survey, end - period))) {
        end++;
    }
    return ids && others ? (end - start + period - used) / period : 1;
}

static void find_blocks(lm_survey *survey)
{
    lm_layout *layout = survey->layout;
    size_t width = layout->width < BLOCKS_WIDTH_LIMIT ? layout->width : BLOCKS_WIDTH_LIMIT;
    for (size_t start = 0; start < width; start++) {
        for (size_t period = 2; *lm_survey_heading(survey, start) && start + period < width;
             period++) {
            bool starts_again = lm_headings_are_alike(lm_survey_heading(survey, start),
                                                      lm_survey_heading(survey, start + period));
            size_t repeats = starts_again ? count_repeats(survey, start, period) : 1;
            if (repeats < 2 || repeats > LM_BLOCKS_LIMIT) {
                continue;
            }
            layout->block_count = repeats;
            for (size_t i = 0; i < repeats * period && start + i <= layout->width; i++) {
                layout->columns[start + i].block = i / period;
            }
            return;
        }
    }
}

static lm_status refuse_rivals(const lm_survey *survey, size_t one, size_t other, lm_error *error)
{
    const char *name = lm_column_name(survey->layout->columns[one].heading.column);
    lm_column_letters first = lm_table_column_letters(one);
    lm_column_letters second = lm_table_column_letters(other);
    lm_error_set(error, LM_AMBIGUOUS, "%s: columns %s and %s could both be the %s",
                 survey->sample->file, first.text, second.text, name);
    lm_error_hint(error, "say what each is, as in --columns %s=%s,%s=ignore", first.text, name,
                  second.text);
    return LM_AMBIGUOUS;
}

/* Of two columns for one thing, that with the firmer heading is used. */
static lm_status place_columns(lm_survey *survey, size_t block, lm_error *error)
{
    lm_layout *layout = survey->layout;
    int *places = layout->places[block];
    size_t rivals[LM_COLUMN_COUNT] = {0};
    for (size_t place = 0; place < layout->width; place++) {
        const lm_layout_column *column = &layout->columns[place];
        lm_column kind = column->heading.column;
        bool is_id = lm_layout_holds_ids(layout, kind);
        if (kind == LM_COLUMN_IGNORE || (!is_id && column->heading.firmness < LM_HEADING_VAGUE) ||
            (column->block != block && column->block != LM_ALL_BLOCKS)) {
            continue;
        }
        lm_firmness held = places[kind] < 0 ? 0 : layout->columns[places[kind]].heading.firmness;
        if (places[kind] == LM_NO_PLACE || (!is_id && column->heading.firmness > held)) {
            places[kind] = (int)place;
            rivals[kind] = 0;
        } else if (!is_id && column->heading.firmness == held) {
            rivals[kind] = place;
        }
    }
    for (lm_column kind = 0; kind < LM_COLUMN_COUNT; kind++) {
        bool matters = kind == LM_COLUMN_QUANTITY || !is_for_ids(survey);
        if (rivals[kind] && matters) {
            return refuse_rivals(survey, (size_t)places[kind], rivals[kind], error);
        }
    }
    return LM_OK;
}

static void note_ranges(lm_survey *survey)
{
    lm_layout *layout = survey->layout;
    bool has_end[LM_COLUMN_IGNORE + 1] = {false};
    for (size_t place = 0; place < layout->width; place++) {
        const lm_heading *heading = &layout->columns[place].heading;
        has_end[heading->column] |= heading->end == LM_RANGE_TO;
    }
    for (size_t place = 0; place < layout->width; place++) {
        lm_layout_column *column = &layout->columns[place];
        column->lacks_end =
            column->heading.end == LM_RANGE_FROM && !has_end[column->heading.column];
        column->has_serials = survey->profiles[place].serials > 0;
    }
}

static lm_status find_ids(lm_survey *survey, lm_error *error)
{
    const lm_layout_sample *sample = survey->sample;
    lm_layout *layout = survey->layout;
    lm_status status = layout->has_serials ? lm_survey_serial_columns(survey, error) : LM_OK;
    if (status == LM_OK && layout->id_column == LM_COLUMN_IGNORE) {
        believe_headings(survey);
    }
    if (status == LM_OK && is_for_ids(survey) && layout->id_column == LM_COLUMN_IGNORE) {
        status = choose_container(survey, error);
    }
    if (status != LM_OK || sample->header) {
        return status;
    }
    if (is_for_ids(survey) &&
        !(sample->headings->chosen.count && layout->id_column != LM_COLUMN_IGNORE)) {
        take_every_column(survey);
    } else if (!layout->has_serials && layout->width == 1 && survey->profiles->near_serials > 0) {
        /* A list with no good serial is still a list, so that each line is told what is wrong. */
        layout->columns[0].heading.column = layout->id_column = LM_COLUMN_SERIAL;
        layout->columns[0].takes_any_text = true;
    }
    return LM_OK;
}

static lm_status work_out(lm_survey *survey, lm_error *error)
{
    lm_layout *layout = survey->layout;
    read_headings(survey);
    lm_status status = find_ids(survey, error);
    if (status != LM_OK || layout->id_column == LM_COLUMN_IGNORE) {
        return status;
    }
    status = check_choices(survey, error);
    if (status == LM_OK && !is_for_ids(survey)) {
        status = judge_other_columns(survey, error);
    }
    find_blocks(survey);
    note_ranges(survey);
    for (size_t block = 0; block < layout->block_count && status == LM_OK; block++) {
        status = place_columns(survey, block, error);
    }
    return status;
}

lm_status lm_layout_find(lm_layout *layout, const lm_layout_sample *sample, lm_error *error)
{
    const lm_decoder *decoder = sample->options->decoder;
    *layout = (lm_layout){.width = sample->header ? sample->header->count : 0,
                          .block_count = 1,
                          .id_column = LM_COLUMN_IGNORE};
    memset(layout->places, LM_NO_PLACE, sizeof layout->places);
    for (const lm_row *row = sample->rows; row < sample->rows + sample->count; row++) {
        layout->width = row->count > layout->width ? row->count : layout->width;
        layout->has_serials = layout->has_serials || lm_row_has_serial(decoder, row);
    }
    layout->columns = calloc(layout->width + 1, sizeof *layout->columns);
    lm_survey survey = {sample, layout, calloc(layout->width + 1, sizeof(lm_profile))};
    lm_status status = layout->columns && survey.profiles ? LM_OK : lm_fail_memory(error);
    if (status == LM_OK) {
        lm_profile_columns(survey.profiles, layout->width + 1, decoder, sample->rows, sample->count,
                           layout->has_serials);
        status = work_out(&survey, error);
    }
    free(survey.profiles);
    return status;
}

void lm_layout_free(lm_layout *layout)
{
    free(layout->columns);
    layout->columns = NULL;
}
