/* Keeping the continuous backup going, and switching it off. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/file.h"
#include "store/archiving.h"
#include "store/base_backup.h"
#include "store/restore_plan.h"

enum {
    BASE_INTERVAL_SECONDS = 24 * 60 * 60,
    COPY_WAIT_SECONDS = 120, /* for each segment; the script gives up long before */
    POLL_MICROSECONDS = 50 * 1000,
};

static bool has_file(const lm_cluster *cluster, const char *name)
{
    char path[PATH_MAX];
    return access(lm_archiving_path(path, cluster, name), F_OK) == 0;
}

/* Waits until no segment up to `last` is waiting, or PostgreSQL has counted more than `failures`.
 */
static lm_status await_archiver(bool *copied, lm_db *db, const char *last, const char *failures,
                                lm_error *error)
{
    char oldest[LM_SEGMENT_NAME_SIZE] = "";
    double deadline = 0;
    lm_status status = LM_OK;
    for (bool waits = true; waits; usleep(POLL_MICROSECONDS)) {
        lm_rows *rows;
        status = lm_db_query(db, &rows,
                             "SELECT min(left(name, 24)), "
                             "       (SELECT failed_count FROM pg_stat_archiver) <> $2 "
                             "FROM pg_ls_archive_statusdir() "
                             "WHERE name ~ '^\\w+\\.ready$' AND left(name, 24) <= $1",
                             LM_PARAMETERS(last, failures), error);
        const char *waiting = status == LM_OK ? lm_rows_text(rows, 0, 0) : NULL;
        if (waiting && strcmp(waiting, oldest) != 0) {
            snprintf(oldest, sizeof oldest, "%s", waiting);
            deadline = lm_clock_now() + COPY_WAIT_SECONDS;
        }
        *copied = status == LM_OK && !waiting;
        waits = waiting && *lm_rows_text(rows, 0, 1) == 'f' && lm_clock_now() < deadline;
        lm_rows_free(rows);
    }
    return status;
}

static lm_status explain_failure(lm_db *db, lm_error *error)
{
    lm_buffer problem = {0};
    lm_status status =
        lm_db_value(db, &problem, "SELECT backup_problem(false)", LM_NO_PARAMETERS, error);
    if (status == LM_OK) {
        status = lm_fail(error, LM_UNREACHABLE, "%s", lm_buffer_text(&problem));
    }
    lm_buffer_free(&problem);
    return status;
}

/* Has the server itself copy the log up to now, which also proves that it can. */
static lm_status flush_log(const lm_cluster *cluster, lm_db *db, lm_error *error)
{
    /* PostgreSQL ends a segment only if something was written to it, hence the restore point. */
    lm_rows *start;
    lm_status status =
        lm_db_query(db, &start,
                    "SELECT pg_walfile_name(pg_create_restore_point('lotmark') - 1), "
                    "       failed_count FROM pg_stat_archiver",
                    LM_NO_PARAMETERS, error);
    if (status == LM_OK) {
        status = lm_db_script(db, "SELECT pg_switch_wal()", error);
    }
    bool copied = false;
    if (status == LM_OK) {
        status = await_archiver(&copied, db, lm_rows_text(start, 0, 0), lm_rows_text(start, 0, 1),
                                error);
    }
    lm_rows_free(start);
    bool failed = !copied || has_file(cluster, "failure"); /* a dropped segment does not wait */
    return status == LM_OK && failed ? explain_failure(db, error) : status;
}

/* Fails unless the newest base backup and all of the log after it are in the folder. */
static lm_status check_folder(const char *folder, lm_error *error)
{
    lm_restore_plan plan = {.folder = folder};
    lm_status status = lm_restore_plan_make(&plan, error);
    if (status == LM_OK && plan.damage.code != LM_OK) {
        return lm_fail(error, LM_UNREACHABLE, "%s", plan.damage.message);
    }
    return status;
}

static bool is_base_due(const lm_cluster *cluster, const char *folder)
{
    char path[PATH_MAX];
    struct stat base;
    if (stat(lm_archiving_path(path, cluster, "base"), &base) != 0) {
        return true;
    }
    time_t age = time(NULL) - base.st_mtime;
    bool clock_went_back = age < -COPY_WAIT_SECONDS;
    return age >= BASE_INTERVAL_SECONDS || clock_went_back || has_file(cluster, "gap") ||
           has_file(cluster, "base-failure") || check_folder(folder, NULL) != LM_OK;
}

static lm_status prune(lm_db *db, const char *folder, size_t keep, lm_error *error)
{
    lm_buffer saved = {0};
    lm_status status = lm_db_value(db, &saved, "SELECT backups_to_keep()", LM_NO_PARAMETERS, error);
    if (status == LM_OK) {
        status =
            lm_backup_prune(folder, keep ? keep : strtoul(lm_buffer_text(&saved), NULL, 10), error);
    }
    lm_buffer_free(&saved);
    return status;
}

static size_t count_bases(const char *folder)
{
    lm_backup_listing listing;
    lm_backup_list(&listing, folder, NULL);
    free(listing.bases);
    return listing.count;
}

static bool is_whole(const char *folder)
{
    lm_restore_plan plan = {.folder = folder, .thorough = true};
    return lm_restore_plan_make(&plan, NULL) == LM_OK && plan.damage.code == LM_OK;
}

size_t lm_archiving_make_room(const lm_cluster *cluster, size_t keep)
{
    char folder[PATH_MAX];
    lm_archiving_folder(folder, cluster);
    lm_cluster_act_as_server(cluster);
    size_t before = count_bases(folder);
    if (before > keep && is_whole(folder)) {
        lm_backup_prune(folder, keep, NULL);
    }
    size_t after = count_bases(folder);
    lm_cluster_act_as_caller();
    return before > after ? before - after : 0;
}

/* The oldest base backup is removed only when the new one is known to be whole. */
static lm_status renew_base(const lm_cluster *cluster, lm_db *db, const char *folder, size_t keep,
                            lm_error *error)
{
    char path[PATH_MAX];
    lm_backup_owner self;
    if (!lm_backup_owner_read(&self, lm_archiving_path(path, cluster, "owner"))) {
        return lm_fail(error, LM_UNREACHABLE, "%s is damaged", path);
    }
    lm_status status =
        lm_base_backup_make(cluster, lm_db_major_version(db), folder, self.series, error);
    if (status == LM_OK) {
        unlink(lm_archiving_path(path, cluster, "gap"));
        status = flush_log(cluster, db, error);
    }
    if (status == LM_OK) {
        status = check_folder(folder, error);
    }
    if (status == LM_OK) {
        status = lm_file_write_private(lm_archiving_path(path, cluster, "base"), "", error);
    }
    return status == LM_OK ? prune(db, folder, keep, error) : status;
}

lm_status lm_archiving_run(bool *made_base, const lm_cluster *cluster, lm_db *db, bool force_base,
                           size_t keep, lm_error *error)
{
    char folder[PATH_MAX];
    lm_archiving_folder(folder, cluster);
    lm_cluster_act_as_server(cluster);
    /* This brings the script up to date after an upgrade. The old one serves if that fails. */
    lm_archiving_install_script(cluster, NULL);
    lm_status status = flush_log(cluster, db, error);
    *made_base = status == LM_OK && (force_base || is_base_due(cluster, folder));
    if (*made_base) {
        char path[PATH_MAX];
        lm_archiving_path(path, cluster, "base-failure");
        status = renew_base(cluster, db, folder, keep, error);
        if (status == LM_OK) {
            unlink(path);
        } else {
            lm_file_write_private(path, error->message, NULL);
        }
    }
    lm_cluster_act_as_caller();
    if (status != LM_OK) {
        lm_error_prefix(error, "the backup to %s is failing", folder);
        lm_error_hint(error, "work goes on, and the backup stays switched on. Correct this, then "
                             "run `lotmark backup run`; backup.md lists the usual causes");
    }
    return status;
}

lm_status lm_archiving_stop(const lm_cluster *cluster, lm_db *db, lm_error *error)
{
    flush_log(cluster, db, NULL); /* a backup that is failing can be stopped too */
    char path[PATH_MAX];
    if (unlink(lm_archiving_path(path, cluster, "owner")) != 0) {
        return lm_fail_system(error, "remove", path);
    }
    lm_remove_tree(lm_archiving_path(path, cluster, ""));
    lm_status status = lm_db_script(db, "ALTER SYSTEM RESET archive_timeout", error);
    return status == LM_OK ? lm_db_script(db, "SELECT pg_reload_conf()", error) : status;
}
