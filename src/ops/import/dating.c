/* Which day a row means, from its cells, its serial and the options. Nothing is guessed. */
#include <stdlib.h>
#include <string.h>

#include "ops/import/import.h"

lm_status lm_import_parse_years(int *first, int *last, const char *text, lm_error *error)
{
    char *end;
    long from = strtol(text, &end, 10);
    long to = *end == '-' ? strtol(end + 1, &end, 10) : from;
    if (*end || from < LM_FIRST_YEAR || to > LM_LAST_YEAR || from > to) {
        return lm_fail_hint(error, LM_INVALID, "write it as 2012, or a span as 2011-2014",
                            "'%.60s' is not a year", text);
    }
    *first = (int)from;
    *last = (int)to;
    return LM_OK;
}

static lm_status refuse_open_order(const char *text, const lm_date_readings *readings,
                                   lm_error *error)
{
    char one[LM_DATE_SIZE];
    char other[LM_DATE_SIZE];
    return lm_fail_hint(error, LM_AMBIGUOUS, "say which with --date-order dmy, mdy or ymd",
                        "day and month are not clear: '%.60s' could be %s or %s", text,
                        lm_date_format(readings->dates[0], one),
                        lm_date_format(readings->dates[1], other));
}

bool lm_import_can_be_of(const lm_serial *serial, lm_date date)
{
    lm_date start = lm_scheme_period_start(serial->scheme, date);
    for (size_t i = 0; i < serial->date_count; i++) {
        if (memcmp(&serial->dates[i], &start, sizeof start) == 0) {
            return true;
        }
    }
    return false;
}

typedef struct date_list {
    char text[LM_DATES_LIMIT * sizeof " or 2000-01-01"];
} date_list;

static date_list list_dates(const lm_serial *serial)
{
    date_list list = {"no date that its model was made on"};
    char *end = list.text;
    for (size_t i = 0; i < serial->date_count; i++) {
        end = stpcpy(stpcpy(end, i > 0 ? " or " : ""), serial->date_texts[i]);
    }
    return list;
}

/* The serial has the month and the day, so as a rule it tells which is which in 05/06/2012. */
static lm_status date_from_cell(lm_date *date, const lm_serial *serial, lm_import_row *row,
                                const lm_date_readings *readings, lm_error *error)
{
    const char *text = row->cells[LM_COLUMN_DATE]->text;
    size_t fitting = 0;
    row->at_fault = LM_COLUMN_DATE;
    for (size_t i = 0; i < readings->count; i++) {
        if (lm_import_can_be_of(serial, readings->dates[i])) {
            *date = readings->dates[i];
            fitting++;
        }
    }
    if (fitting > 1) {
        return refuse_open_order(text, readings, error);
    }
    char first[LM_DATE_SIZE];
    if (fitting == 0) {
        return lm_fail_hint(error, LM_INVALID,
                            "correct it; or, if the column is not the day of manufacture, leave it "
                            "out with --columns HEADING=ignore",
                            "the date is %s, but %s is of %s",
                            readings->count > 1 ? text : lm_date_format(readings->dates[0], first),
                            serial->text, list_dates(serial).text);
    }
    return LM_OK;
}

static lm_status date_from_year(lm_date *date, const lm_serial *serial, const lm_import *import,
                                lm_import_row *row, lm_error *error)
{
    int first = import->first_year ? import->first_year : LM_FIRST_YEAR;
    int last = import->first_year ? import->last_year : LM_LAST_YEAR;
    const char *year = row->cells[LM_COLUMN_YEAR]->text;
    if (*year) {
        row->at_fault = LM_COLUMN_YEAR;
        lm_status status = lm_import_parse_years(&first, &last, year, error);
        if (status != LM_OK) {
            return status;
        }
    }
    size_t fitting = 0;
    for (size_t i = 0; i < serial->date_count; i++) {
        long printed =
            strtol(serial->date_texts[i], NULL, 10); /* a week may begin the year before */
        if (printed >= first && printed <= last) {
            *date = serial->dates[i];
            fitting++;
        }
    }
    if (fitting > 1) {
        return lm_fail_hint(error, LM_AMBIGUOUS,
                            "add a date column, or give --year with the year or a span of at most "
                            "ten, as in --year 2011-2014",
                            "the year is not clear: %s is of %s", serial->text,
                            list_dates(serial).text);
    }
    if (fitting == 0) {
        const char *asked = *year ? year : lm_call_text(import->call, "year");
        bool was_asked = serial->date_count > 0;
        return lm_fail_hint(error, LM_INVALID,
                            was_asked ? "--year also takes a span, as in --year 2011-2014"
                                      : "`lotmark catalog MODEL` shows the model's years",
                            "%s is of %s%s%s", serial->text, list_dates(serial).text,
                            was_asked ? ", not of " : "", was_asked ? asked : "");
    }
    return LM_OK;
}

lm_status lm_import_date_made(lm_date *date, const lm_serial *serial, const lm_import *import,
                              lm_import_row *row, const lm_date_readings *readings, lm_error *error)
{
    return readings->count > 0 ? date_from_cell(date, serial, row, readings, error)
                               : date_from_year(date, serial, import, row, error);
}

lm_status lm_import_date_shipped(char out[LM_DATE_SIZE], const lm_import *import,
                                 lm_import_row *row, lm_date made, lm_error *error)
{
    const lm_cell *cell = row->cells[LM_COLUMN_SHIPPED_ON];
    *out = '\0';
    if (!*cell->text) {
        return LM_OK;
    }
    row->at_fault = LM_COLUMN_SHIPPED_ON;
    lm_date_readings readings;
    lm_status status =
        lm_cell_dates(&readings, cell, import->date_order, row->dates_from_1904, error);
    if (status == LM_OK && readings.count > 1) {
        return refuse_open_order(cell->text, &readings, error);
    }
    if (status != LM_OK) {
        return status;
    }
    char other[LM_DATE_SIZE];
    long shipped = lm_date_to_days(readings.dates[0]);
    lm_date_format(readings.dates[0], out);
    if (shipped < lm_date_to_days(made)) {
        return lm_fail_hint(error, LM_INVALID, "correct the date, or the year of manufacture",
                            "the module is shipped on %s, before it was made on %s", out,
                            lm_date_format(made, other));
    }
    if (shipped > lm_date_to_days(import->today)) {
        return lm_fail_hint(error, LM_INVALID,
                            "correct the date; a shipment is recorded only once it has left",
                            "the module is shipped on %s, which is in the future: today is %s", out,
                            lm_date_format(import->today, other));
    }
    return LM_OK;
}
