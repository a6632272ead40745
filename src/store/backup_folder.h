/*
 * The folder that a continuous backup goes to. Anything else in it is left alone.
 *
 *     lotmark-owner             the one cluster that may write here
 *     series-000001/            begun each time that the backup is switched on
 *         base-SEGMENT/         pg_basebackup's files, and backup.json with their digests
 *         wal/SEGMENT.gz        the write-ahead log
 *         wal/last              the newest segment and its time, so that a lost end is noticed
 *
 * A base backup is named after the segment that its replay starts in. Names sort oldest first, so
 * nothing depends on a clock. A series has one timeline, since a restore ends it.
 */
#ifndef LM_STORE_BACKUP_FOLDER_H
#define LM_STORE_BACKUP_FOLDER_H

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

#define LM_BASE_RECORD "backup.json"

enum {
    LM_SEGMENT_BYTES = 16 << 20,
    LM_SEGMENT_NAME_SIZE = 25,
    LM_SERIES_NAME_SIZE = sizeof "series-000001",
    LM_SYSTEM_ID_SIZE = 24,
};

/* One file of PostgreSQL's write-ahead log. */
typedef struct lm_segment {
    uint32_t timeline;
    uint64_t number;
} lm_segment;

/* Reads the name that `text` starts with. */
bool lm_segment_parse(lm_segment *out, const char *text);
const char *lm_segment_name(char out[LM_SEGMENT_NAME_SIZE], lm_segment segment);

typedef struct lm_backup_owner {
    char series[LM_SERIES_NAME_SIZE];
    char system[LM_SYSTEM_ID_SIZE]; /* PostgreSQL's identifier, which a restore keeps */
    char host[HOST_NAME_MAX + 1];
    char cluster[PATH_MAX];
} lm_backup_owner;

/* The file has a line for each member. False if it is missing or damaged. */
bool lm_backup_owner_read(lm_backup_owner *out, const char *path);
lm_status lm_backup_owner_write(const lm_backup_owner *owner, const char *path, lm_error *error);

/* Whether that is the cluster in `cluster_folder` on this machine. */
bool lm_backup_owner_is_here(const lm_backup_owner *owner, const char *cluster_folder);

typedef struct lm_base_backup {
    char series[LM_SERIES_NAME_SIZE];
    lm_segment first;
} lm_base_backup;

typedef struct lm_backup_listing {
    char last_series[LM_SERIES_NAME_SIZE]; /* "" if there is none */
    lm_base_backup *bases;                 /* oldest first; the caller frees it */
    size_t count;
} lm_backup_listing;

lm_status lm_backup_list(lm_backup_listing *out, const char *folder, lm_error *error);

/* Makes the folders of the series after `last_series`, and gives its name. */
lm_status lm_backup_add_series(char out[LM_SERIES_NAME_SIZE], const char *folder,
                               const char *last_series, lm_error *error);

/* Keeps the newest `keep` base backups and the log that they need, and removes the rest. */
lm_status lm_backup_prune(const char *folder, size_t keep, lm_error *error);

/* These write a path, and return `out`. */
const char *lm_backup_owner_path(char out[PATH_MAX], const char *folder);
const char *lm_backup_base_path(char out[PATH_MAX], const char *folder, const lm_base_backup *base,
                                const char *file);
const char *lm_backup_segment_path(char out[PATH_MAX], const char *folder, const char *series,
                                   lm_segment segment);

#endif
