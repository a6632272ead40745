/* The zip archive of XML parts that an xlsx file is, read as a stream and within limits. */
#ifndef LM_TABLE_PACKAGE_H
#define LM_TABLE_PACKAGE_H

#include "table/source.h"

enum {
    /* A workbook may unpack to the allowance plus this many times its size. */
    LM_PACKAGE_RATIO_LIMIT = 200,
    LM_PACKAGE_ALLOWANCE_MIB = 32,
    LM_PACKAGE_LIMIT_MIB = 16384,
};

typedef struct lm_package lm_package;

/* Element names come without their prefix. A handler may be NULL; a failure ends the part. */
typedef struct lm_xml_handlers {
    lm_status (*start)(void *context, const char *name, const char **attributes, lm_error *error);
    lm_status (*end)(void *context, const char *name, lm_error *error);
    lm_status (*text)(void *context, const char *text, size_t size, lm_error *error);
} lm_xml_handlers;

lm_status lm_package_open(lm_package **out, const lm_table *table, lm_error *error);
bool lm_package_has(const lm_package *package, const char *part);
lm_status lm_package_parse(lm_package *package, const char *part, const lm_xml_handlers *handlers,
                           void *context, lm_error *error);

/* Whether `word` occurs anywhere in the part. */
lm_status lm_package_search(bool *found, lm_package *package, const char *part, const char *word,
                            lm_error *error);

/* Fails with "FILE is a damaged workbook: " and `reason`. */
lm_status lm_package_damaged(const lm_package *package, const char *reason, lm_error *error);

/* Fails with LM_LIMIT and "FILE has more than the limit of " `limit` `what`. */
lm_status lm_package_past_limit(const lm_package *package, int limit, const char *what,
                                lm_error *error);

void lm_package_close(lm_package *package);

/* The value of the attribute `name`, whatever its prefix, or "". */
const char *lm_xml_attribute(const char **attributes, const char *name);

/* The same for an attribute that is true or false. */
bool lm_xml_flag(const char **attributes, const char *name, bool fallback);

#endif
