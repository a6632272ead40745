/* Putting values into a template's patterns: text with {names}, where {{ and }} are braces. */
#ifndef LM_LABEL_VALUES_H
#define LM_LABEL_VALUES_H

#include <lotmark/label.h>

#include "base/buffer.h"

/* Reports a value that could not be stored. */
lm_status lm_label_values_status(const lm_label_values *values, lm_error *error);

lm_status lm_label_value_is_empty(bool *out, const lm_label_values *values, const char *name,
                                  lm_error *error);

/* Checks the braces alone. */
lm_status lm_pattern_check(const char *pattern, lm_error *error);

/* Adds `pattern` to `out` with its values filled in, and `separator` between a list's items. */
lm_status lm_pattern_expand(lm_buffer *out, const char *pattern, const lm_label_values *values,
                            const char *separator, lm_error *error);

/* Says that the modules of a box or pallet differ in this value, until it is set again. */
void lm_label_values_mark_mixed(lm_label_values *values, const char *name);

/* Refuses a pattern that names a mixed value: a scanner would take "CN, TW" for one country. */
lm_status lm_pattern_require_unmixed(const char *pattern, const lm_label_values *values,
                                     lm_error *error);

/* Replaces a barcode's data, if these are the values of a copy. */
void lm_label_values_mask(lm_buffer *data, const lm_label_values *values);

#endif
