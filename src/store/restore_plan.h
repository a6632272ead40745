/* What a backup folder can restore: a base backup, and the log that follows it without a gap. */
#ifndef LM_STORE_RESTORE_PLAN_H
#define LM_STORE_RESTORE_PLAN_H

#include "store/backup_folder.h"

typedef struct lm_restore_plan {
    const char *folder;
    bool thorough; /* read every byte, and not only names and sizes */
    void (*progress)(void *context, const char *what, size_t done, size_t total); /* or NULL */
    void *context;

    /* Filled in by lm_restore_plan_make(). */
    lm_base_backup base;
    int version; /* of PostgreSQL */
    size_t base_count;
    size_t segment_count; /* from the base backup's first */
    bool complete;        /* it reaches the last that was ever copied to the folder */
    char until[sizeof "2012-05-18T00:00:00Z"]; /* the time of that, if complete and known */
    lm_error damage; /* the first that was found, if its code is set; always so unless complete */
} lm_restore_plan;

/* It fails if nothing at all can be restored. */
lm_status lm_restore_plan_make(lm_restore_plan *plan, lm_error *error);

/* The segment at `index` among those that the plan replays. */
lm_segment lm_restore_plan_segment(const lm_restore_plan *plan, size_t index);

void lm_restore_plan_report(const lm_restore_plan *plan, const char *what, size_t done,
                            size_t total);

#endif
