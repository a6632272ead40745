/* What each column of a table holds, judged by its heading and by its first cells. */
#ifndef LM_LIST_LAYOUT_H
#define LM_LIST_LAYOUT_H

#include "list/list.h"

enum {
    LM_NO_PLACE = -1,
    LM_BLOCKS_LIMIT = 16,
    LM_ALL_BLOCKS = LM_BLOCKS_LIMIT,
};

typedef struct lm_layout_column {
    lm_heading heading; /* as it was judged */
    size_t block;       /* or LM_ALL_BLOCKS */
    bool has_serials;
    bool lacks_end;      /* it starts ranges, and no column ends them */
    bool takes_any_text; /* a cell of it is meant as an ID, whatever it looks like */
} lm_layout_column;

/* A table may repeat its columns side by side. Each repeat is a block, with a row of its own. */
typedef struct lm_layout {
    lm_layout_column *columns; /* `width`, and one that stands for all further columns */
    size_t width;
    size_t block_count;
    int places[LM_BLOCKS_LIMIT][LM_COLUMN_COUNT]; /* of the first column of each kind, from 0 */
    lm_column id_column; /* LM_COLUMN_SERIAL or a container's; LM_COLUMN_IGNORE for no table */
    bool has_serials;    /* some were seen in it */
} lm_layout;

/* What a table is judged by. */
typedef struct lm_layout_sample {
    const lm_list_options *options;
    const lm_headings *headings;
    const char *file;
    const lm_row *header; /* or NULL */
    const lm_row *rows;   /* those below it */
    size_t count;
} lm_layout_sample;

/* Free `layout` even after a failure. */
lm_status lm_layout_find(lm_layout *layout, const lm_layout_sample *sample, lm_error *error);
void lm_layout_free(lm_layout *layout);

static inline const lm_layout_column *lm_layout_at(const lm_layout *layout, size_t place)
{
    return &layout->columns[place < layout->width ? place : layout->width];
}

static inline bool lm_layout_holds_ids(const lm_layout *layout, lm_column column)
{
    return column == layout->id_column || lm_column_holds_serials(column);
}

#endif
