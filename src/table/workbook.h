/* What must be known of an xlsx file before its cells can be read (ECMA-376, part 1). */
#ifndef LM_TABLE_WORKBOOK_H
#define LM_TABLE_WORKBOOK_H

#include "base/dictionary.h"
#include "table/package.h"

enum {
    LM_WORKBOOK_SHEET_LIMIT = 1024,
    LM_WORKBOOK_STRINGS_LIMIT_MIB = 512,
    LM_WORKBOOK_NAME_SIZE = 256, /* a sheet's name has at most 31 characters */
};

typedef struct lm_sheet {
    char name[LM_WORKBOOK_NAME_SIZE];
    char relationship[LM_WORKBOOK_NAME_SIZE];
    char part[LM_WORKBOOK_NAME_SIZE];
    bool hidden;
} lm_sheet;

typedef struct lm_workbook {
    lm_package *package;
    lm_sheet *sheets;
    size_t sheet_count;
    bool dates_from_1904;
    bool is_uncalculated; /* its writer left the formulas to whoever opens it, with 0 for each */
    char strings_part[LM_WORKBOOK_NAME_SIZE]; /* "" when there is none */
    char styles_part[LM_WORKBOOK_NAME_SIZE];
    lm_buffer strings;        /* one after another, each between a byte of marks and a NUL */
    lm_buffer string_offsets; /* of uint32_t */
    lm_buffer styles;         /* of lm_cell_style */
    lm_dictionary formats;    /* the codes of number formats */
} lm_workbook;

typedef struct lm_cell_style {
    uint32_t format; /* its number in `formats`; 0 for a built-in one */
    bool is_date;
    bool is_struck;
} lm_cell_style;

/* `workbook` is to be closed even after a failure. */
lm_status lm_workbook_open(lm_workbook *workbook, const lm_table *table, lm_error *error);
void lm_workbook_close(lm_workbook *workbook);

/* In workbook_strings.c */

/* Gathers the text of one string, which may come in several runs of rich text. Start from {0}. */
typedef struct lm_string_builder {
    lm_buffer text;
    bool in_text;
    bool in_phonetic; /* the reading aid above Japanese text is not part of it */
    bool in_struck_run;
    bool has_struck_text;
    bool has_other_text;
} lm_string_builder;

/* Makes it ready for the next string. */
void lm_string_clear(lm_string_builder *builder);

/* To be called as each element inside the string opens and closes, and with the text between. */
void lm_string_start(lm_string_builder *builder, const char *name, const char **attributes);
void lm_string_end(lm_string_builder *builder, const char *name);
lm_status lm_string_text(lm_string_builder *builder, const lm_package *package, const char *text,
                         size_t size, lm_error *error);

/* Undoes Excel's escapes, such as _x000D_, in the gathered text. */
void lm_string_unescape(lm_string_builder *builder);

/* The marks of a cell that has the gathered text. */
unsigned lm_string_marks(const lm_string_builder *builder);

lm_status lm_workbook_load_strings(lm_workbook *workbook, lm_error *error);

/* Its text is NULL when there is no such string. */
lm_cell lm_workbook_string(const lm_workbook *workbook, size_t index);

/* In workbook_styles.c */

lm_status lm_workbook_load_styles(lm_workbook *workbook, lm_error *error);
lm_cell_style lm_workbook_style(const lm_workbook *workbook, size_t index);

#endif
