#include "list/profile.h"

#include <stdlib.h>
#include <string.h>

#include "list/serials.h"
#include "list/words.h"
#include "table/dates.h"

static lm_status parse_first(lm_serial_range *first, const lm_decoder *decoder, const char *text)
{
    lm_buffer ranges = {0};
    lm_status status = lm_serials_parse(&ranges, decoder, text, NULL);
    if (status == LM_OK) {
        memcpy(first, ranges.data, sizeof *first);
    }
    lm_buffer_free(&ranges);
    return status;
}

const lm_scheme *lm_cell_serial(char first[LM_SERIAL_SIZE], const lm_decoder *decoder,
                                const lm_cell *cell)
{
    lm_serial_range range;
    if (parse_first(&range, decoder, cell->text) != LM_OK) {
        return NULL;
    }
    lm_decoder any_model = {.catalog = decoder->catalog, .latest = decoder->latest};
    lm_serial serial;
    lm_status status = lm_decoder_read(&any_model, range.first, &serial, NULL);
    memcpy(first, range.first, LM_SERIAL_SIZE);
    return status == LM_OK || status == LM_AMBIGUOUS ? range.scheme : NULL;
}

bool lm_row_has_serial(const lm_decoder *decoder, const lm_row *row)
{
    char first[LM_SERIAL_SIZE];
    for (size_t i = 0; i < row->count; i++) {
        if (lm_cell_serial(first, decoder, &row->cells[i])) {
            return true;
        }
    }
    return false;
}

bool lm_row_mentions_serial(const lm_decoder *decoder, const lm_row *row)
{
    lm_buffer ranges = {0};
    for (size_t i = 0; i < row->count; i++) {
        lm_serials_parse(&ranges, decoder, row->cells[i].text, NULL);
    }
    bool found = false;
    for (size_t at = 0; at < ranges.size && !found; at += sizeof(lm_serial_range)) {
        const lm_serial_range *range = (const void *)(ranges.data + at);
        found = lm_scheme_that_issues(decoder->catalog, range->first) != NULL;
    }
    lm_buffer_free(&ranges);
    return found || lm_row_has_serial(decoder, row);
}

bool lm_scheme_is_customers(const lm_catalog *catalog, const lm_scheme *scheme)
{
    for (size_t i = 0; i < catalog->model_count; i++) {
        if (catalog->models[i].customer_scheme == scheme) {
            return true;
        }
    }
    return false;
}

static void add_cell(lm_profile *profile, const lm_decoder *decoder, const lm_cell *cell)
{
    const char *text = cell->text;
    profile->range_marks += lm_says_until(text);
    if (!*text || lm_says_none(text)) {
        return;
    }
    if (profile->filled++ == 0) {
        profile->example = text;
    }
    char first[LM_SERIAL_SIZE];
    const lm_scheme *scheme = lm_cell_serial(first, decoder, cell);
    if (scheme) {
        profile->serials++;
        profile->issuable += lm_scheme_that_issues(decoder->catalog, first) != NULL;
        profile->scheme = profile->scheme ? profile->scheme : scheme;
        return;
    }
    lm_serial_range range;
    const lm_model *model;
    lm_date_readings dates;
    bool is_model = lm_catalog_model(&model, decoder->catalog, text, NULL) == LM_OK;
    bool is_date = lm_cell_dates(&dates, cell, LM_ORDER_ANY, false, NULL) == LM_OK;
    profile->models += is_model;
    profile->dates += is_date;
    profile->small_numbers += lm_is_small_number(text);
    profile->counting +=
        lm_is_small_number(text) && *text != '0' && strtoul(text, NULL, 10) == profile->filled;
    if (!is_model && !is_date) {
        profile->like_ids += lm_looks_like_id(text);
        profile->near_serials += lm_resembles_serial(decoder->catalog, text) ||
                                 parse_first(&range, decoder, text) != LM_NOT_FOUND;
    }
}

void lm_profile_columns(lm_profile *profiles, size_t width, const lm_decoder *decoder,
                        const lm_row *rows, size_t count, bool only_beside_serials)
{
    for (size_t place = 0; place < width; place++) {
        profiles[place] = (lm_profile){.example = ""};
    }
    for (const lm_row *row = rows; row < rows + count; row++) {
        const char *first = lm_row_first_text(row);
        bool counts = only_beside_serials ? lm_row_has_serial(decoder, row)
                                          : !lm_after_total(first) && !lm_is_note(first);
        for (size_t place = 0; counts && place < row->count; place++) {
            add_cell(&profiles[place], decoder, &row->cells[place]);
        }
    }
}
