/* IDs as a scanner sends them, one after another. */
#ifndef LM_LIST_SCANS_H
#define LM_LIST_SCANS_H

#include <stdbool.h>
#include <stddef.h>

/*
 * Cuts the next ID off `*rest`, which is NULL after the last, and takes its spaces and quotes away.
 * It is "" where there is nothing between two separators.
 */
char *lm_take_scan(char **rest);

/* Whether the first bytes of a file are an ID, and no title, heading or workbook. */
bool lm_starts_with_scan(const char *bytes, size_t size);

#endif
