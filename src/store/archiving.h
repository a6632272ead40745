/*
 * The private cluster's continuous backup. PostgreSQL hands each segment of its log to
 * archive-wal.sh, and a daily base backup gives that log a place to start from.
 *
 * It is on while the cluster's folder has backup/, whose files the script and
 * sql/functions/backup.sql use too:
 *
 *     folder          where it goes
 *     owner           a copy of that folder's lotmark-owner
 *     base, archived  their times are those of the last base backup and the last copied segment
 *     failure         why the last segment was not copied
 *     base-failure    why the last base backup failed
 *     gap             a segment was dropped since the last base backup
 *
 * `db` is a connection to the cluster, outside any transaction.
 */
#ifndef LM_STORE_ARCHIVING_H
#define LM_STORE_ARCHIVING_H

#include "store/cluster.h"
#include "store/db.h"

bool lm_archiving_is_on(const lm_cluster *cluster);

/* The backup folder, or "" if it is off. Returns `out`. */
const char *lm_archiving_folder(char out[PATH_MAX], const lm_cluster *cluster);

/*
 * Gives PostgreSQL the settings for it. A cluster that release 1.0 made must then be restarted. It
 * refuses to replace an archive_command of the site's own.
 */
lm_status lm_archiving_configure(bool *needs_restart, lm_db *db, lm_error *error);

/* One of the four functions below runs at a time, under this lock. */
lm_status lm_archiving_lock(lm_db *db, lm_error *error);
void lm_archiving_unlock(lm_db *db);

/*
 * Claims `folder`, which is an absolute path, and starts to copy the log there. `take_over` allows
 * a folder that another copy of this database was using.
 */
lm_status lm_archiving_start(const lm_cluster *cluster, lm_db *db, const char *folder,
                             bool take_over, lm_error *error);

/*
 * If the newest base backup and its log are whole, removes all but `keep` base backups, so that a
 * full disk has room for the next. Returns how many it removed.
 */
size_t lm_archiving_make_room(const lm_cluster *cluster, size_t keep);

/*
 * Copies the log up to now, and makes a base backup if one is due or `force_base`. Then `keep` of
 * them stay, or with 0 as many as the database's setting says.
 */
lm_status lm_archiving_run(bool *made_base, const lm_cluster *cluster, lm_db *db, bool force_base,
                           size_t keep, lm_error *error);

/* The folder keeps what it has. */
lm_status lm_archiving_stop(const lm_cluster *cluster, lm_db *db, lm_error *error);

/* For archiving_run.c. */
const char *lm_archiving_path(char out[PATH_MAX], const lm_cluster *cluster, const char *name);
lm_status lm_archiving_install_script(const lm_cluster *cluster, lm_error *error);

#endif
