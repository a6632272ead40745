/* What a column of a list can hold, and the headings under which people put it. */
#ifndef LM_LIST_HEADINGS_H
#define LM_LIST_HEADINGS_H

#include "base/dictionary.h"

typedef enum lm_column {
    LM_COLUMN_SERIAL,
    LM_COLUMN_CUSTOMER_SERIAL,
    LM_COLUMN_MODEL,
    LM_COLUMN_DATE,
    LM_COLUMN_YEAR,
    LM_COLUMN_LOT,
    LM_COLUMN_FACTORY,
    LM_COLUMN_STATE,
    LM_COLUMN_HELD,
    LM_COLUMN_BOX,
    LM_COLUMN_PALLET,
    LM_COLUMN_SHIPMENT,
    LM_COLUMN_CUSTOMER,
    LM_COLUMN_REF,
    LM_COLUMN_SHIPPED_ON,
    LM_COLUMN_QUANTITY,
    LM_COLUMN_COUNT,
    LM_COLUMN_IGNORE = LM_COLUMN_COUNT,
} lm_column;

/* Of two headings for the same thing, the firmer wins. */
typedef enum lm_firmness {
    LM_HEADING_UNKNOWN,
    LM_HEADING_PARTIAL, /* "Defect S/N" or "箱數 CTN": only a part of it is known */
    LM_HEADING_VAGUE,   /* "ID" or "Date", which may be something else */
    LM_HEADING_CLEAR,
    LM_HEADING_CHOSEN, /* with --columns */
} lm_firmness;

typedef enum lm_range_end {
    LM_NO_END,
    LM_RANGE_FROM,
    LM_RANGE_TO,
} lm_range_end;

typedef struct lm_heading {
    lm_column column;
    lm_firmness firmness;
    lm_range_end end; /* "From" alone has LM_COLUMN_IGNORE */
} lm_heading;

typedef struct lm_headings {
    lm_dictionary known;  /* of lm_heading */
    lm_dictionary chosen; /* the same, from --columns */
    const char **words;   /* the known ones as they are spelt, ending with NULL */
} lm_headings;

/* "customer_serial", as in --columns and in what `trace` writes. */
const char *lm_column_name(lm_column column);

/* LM_COLUMN_IGNORE when there is none of that name. */
lm_column lm_column_named(const char *name);

bool lm_column_holds_serials(lm_column column);

/* `choices` is the value of --columns, or NULL. Free `headings` even after a failure. */
lm_status lm_headings_load(lm_headings *headings, const char *choices, lm_error *error);

lm_heading lm_heading_find(const lm_headings *headings, const char *text);

/* Whether two headings differ in nothing but their numbers, as "S/N 1" and "S/N 2" do. */
bool lm_headings_are_alike(const char *one, const char *other);

/* The number in `chosen` of a heading or a column's letters, or 0. */
uint32_t lm_heading_choice(const lm_headings *headings, const char *text);

void lm_headings_free(lm_headings *headings);

#endif
