/* A layout while it is being worked out, by layout.c and serial_columns.c. */
#ifndef LM_LIST_SURVEY_H
#define LM_LIST_SURVEY_H

#include "list/layout.h"
#include "list/profile.h"

typedef struct lm_survey {
    const lm_layout_sample *sample;
    lm_layout *layout;
    lm_profile *profiles; /* one for each of the layout's columns */
} lm_survey;

static inline const char *lm_survey_heading(const lm_survey *survey, size_t place)
{
    return lm_row_cell(survey->sample->header, (int)place)->text;
}

/* In a table that has serials, decides which columns hold them, and which of those are ranges. */
lm_status lm_survey_serial_columns(lm_survey *survey, lm_error *error);

#endif
