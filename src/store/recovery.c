#include "store/recovery.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"
#include "base/process.h"
#include "store/base_backup.h"
#include "store/open.h"
#include "store/programs.h"

enum {
    POLL_MICROSECONDS = 50 * 1000
};

static const char recovery_settings[] = "restore_command = 'gzip -dc <../wal/%f.gz >%p'\n"
                                        "recovery_target_timeline = current\n";

/* The transaction stays open until the server has stopped, and its locks keep new lots out. */
static lm_status take_if_empty(lm_recovery *recovery, lm_error *error)
{
    lm_db *db;
    lm_status status =
        lm_store_open_for_restore(&db, &(lm_store_address){.home = recovery->cluster.home}, error);
    if (status != LM_OK) {
        lm_error_prefix(error, "there is a database here, which a restore will not overwrite");
        lm_error_hint(error, "if it is damaged, run `lotmark db stop` and move %s aside",
                      recovery->cluster.folder);
        return status;
    }
    status = lm_db_script(db, "BEGIN; SELECT require_nothing_stored()", error);
    if (status == LM_REFUSED) {
        lm_error_hint(error,
                      "to replace it, run `lotmark db stop` and move %s aside; to try the "
                      "backup, set LOTMARK_HOME to a new folder",
                      recovery->cluster.folder);
    }
    if (status == LM_OK) {
        status = lm_cluster_stop_and_lock(&recovery->lock, &recovery->cluster, error);
    }
    lm_db_close(db);
    return status;
}

static lm_status take_if_absent(lm_recovery *recovery, lm_error *error)
{
    lm_status status = lm_cluster_try_lock(&recovery->lock, &recovery->cluster, error);
    if (recovery->lock > 0 && lm_cluster_exists(&recovery->cluster)) {
        close(recovery->lock);
        recovery->lock = 0;
    }
    if (status == LM_OK && recovery->lock == 0) {
        return lm_fail_hint(error, LM_REFUSED,
                            "wait for any other restore to end, and stop the service; PostgreSQL "
                            "stops by itself within a minute of losing its files",
                            "another program is using %s", recovery->cluster.folder);
    }
    return status;
}

lm_status lm_recovery_begin(lm_recovery *recovery, const char *home, lm_error *error)
{
    lm_cluster *cluster = &recovery->cluster;
    lm_status status = lm_cluster_make_home(cluster, home, error);
    if (status == LM_OK) {
        status = lm_cluster_make_folders(cluster, error);
    }
    if (status != LM_OK) {
        return status;
    }
    return lm_cluster_exists(cluster) ? take_if_empty(recovery, error)
                                      : take_if_absent(recovery, error);
}

static lm_status remove_draft(const lm_recovery *recovery, lm_error *error)
{
    char home[PATH_MAX];
    lm_cluster draft;
    lm_cluster_path(home, &recovery->cluster, LM_CLUSTER_DRAFT);
    lm_status status = lm_cluster_locate(&draft, home, error);
    if (status == LM_OK) {
        status = lm_cluster_stop(&draft, error);
    }
    if (status == LM_OK) {
        lm_remove_tree(draft.socket_folder);
        lm_remove_tree(home);
    }
    return status;
}

static lm_status make_draft(lm_recovery *recovery, lm_error *error)
{
    static const char *const folders[] = {"", "/postgres", "/postgres/data", "/postgres/wal"};
    char home[PATH_MAX];
    lm_cluster_path(home, &recovery->cluster, LM_CLUSTER_DRAFT);
    lm_status status = remove_draft(recovery, error); /* of a restore that was cut short */
    lm_cluster_act_as_server(&recovery->cluster);
    for (size_t i = 0; i < LM_COUNT(folders) && status == LM_OK; i++) {
        char path[PATH_MAX];
        snprintf(path, sizeof path, "%s%s", home, folders[i]);
        status =
            mkdir(path, S_IRWXU) == 0 ? LM_OK : lm_fail_system(error, "create the folder", path);
    }
    lm_cluster_act_as_caller();
    return status == LM_OK ? lm_cluster_locate(&recovery->draft, home, error) : status;
}

/* The caller opens the backup's files, since the server's account may have no right to. */
static lm_status extract(const lm_cluster *draft, const lm_restore_plan *plan, const char *archive,
                         const char *target, lm_error *error)
{
    char tar[PATH_MAX];
    char path[PATH_MAX];
    lm_status status = lm_system_program(tar, "tar", error);
    if (status != LM_OK) {
        return status;
    }
    int input =
        open(lm_backup_base_path(path, plan->folder, &plan->base, archive), O_RDONLY | O_CLOEXEC);
    if (input < 0) {
        return lm_fail_system(error, "open", path);
    }
    lm_process process = {
        .arguments = (const char *[]){tar, "--extract", "--gzip", "--file=-", "--directory",
                                      lm_cluster_path(path, draft, target), NULL},
        .environment = (const char *[]){"PATH=" LM_SYSTEM_PATH, NULL},
        .user = draft->user,
        .group = draft->group,
        .input = input,
    };
    status = lm_process_run(&process, error);
    close(input);
    return status;
}

static lm_status fetch_segment(const lm_cluster *draft, const lm_restore_plan *plan, size_t index,
                               lm_error *error)
{
    char path[PATH_MAX];
    lm_segment segment = lm_restore_plan_segment(plan, index);
    int input = open(lm_backup_segment_path(path, plan->folder, plan->base.series, segment),
                     O_RDONLY | O_CLOEXEC);
    if (input < 0) {
        return lm_fail_system(error, "open", path);
    }
    lm_output copy;
    lm_cluster_act_as_server(draft);
    lm_status status =
        lm_output_open(&copy, lm_backup_segment_path(path, draft->folder, ".", segment), error);
    if (status == LM_OK) {
        status = lm_output_copy(&copy, input, error);
    }
    if (status == LM_OK) {
        status = lm_output_commit(&copy, error);
    }
    lm_output_abandon(&copy);
    lm_cluster_act_as_caller();
    close(input);
    return status;
}

static lm_status fill_draft(const lm_cluster *draft, const lm_restore_plan *plan, lm_error *error)
{
    lm_restore_plan_report(plan, "Unpacking the base backup", 0, 0);
    lm_status status = extract(draft, plan, LM_BASE_DATA, "data", error);
    if (status == LM_OK) {
        status = extract(draft, plan, LM_BASE_WAL, "data/pg_wal", error);
    }
    for (size_t i = 0; i < plan->segment_count && status == LM_OK; i++) {
        status = fetch_segment(draft, plan, i, error);
        lm_restore_plan_report(plan, "Fetching the log", i, plan->segment_count);
    }
    if (status == LM_OK) {
        status = lm_cluster_add_settings(draft, "data", recovery_settings, error);
    }
    if (status == LM_OK) {
        char path[PATH_MAX];
        lm_cluster_act_as_server(draft);
        status =
            lm_file_write_private(lm_cluster_path(path, draft, "data/recovery.signal"), "", error);
        lm_cluster_act_as_caller();
    }
    return status;
}

/* PostgreSQL takes any segment that it cannot read for the end of the log, so check how far it got.
 */
static lm_status await_replay(lm_db *db, const lm_restore_plan *plan, lm_error *error)
{
    uint64_t start = plan->base.first.number * LM_SEGMENT_BYTES;
    size_t begun = 0;
    for (bool replaying = true; replaying; usleep(POLL_MICROSECONDS)) {
        lm_rows *rows;
        lm_status status =
            lm_db_query(db, &rows, "SELECT pg_is_in_recovery(), pg_last_wal_replay_lsn() - '0/0'",
                        LM_NO_PARAMETERS, error);
        if (status != LM_OK) {
            return status;
        }
        replaying = *lm_rows_text(rows, 0, 0) == 't';
        const char *position = lm_rows_text(rows, 0, 1);
        uint64_t replayed = position ? strtoull(position, NULL, 10) - start : 0;
        begun = (replayed + LM_SEGMENT_BYTES - 1) / LM_SEGMENT_BYTES;
        lm_rows_free(rows);
        lm_restore_plan_report(plan, "Replaying the log", begun, plan->segment_count);
    }
    if (begun < plan->segment_count) {
        char path[PATH_MAX];
        lm_backup_segment_path(path, plan->folder, plan->base.series,
                               lm_restore_plan_segment(plan, begun));
        return lm_fail_hint(error, LM_INVALID,
                            "if the database's disk has room, move that file out of the folder, "
                            "and restore what comes before it with --allow-loss",
                            "PostgreSQL could not replay the log at %s", path);
    }
    return LM_OK;
}

static lm_status replay_log(const lm_cluster *draft, const lm_restore_plan *plan, lm_error *error)
{
    static const char *const resets[] = {"ALTER SYSTEM RESET restore_command",
                                         "ALTER SYSTEM RESET recovery_target_timeline",
                                         "ALTER SYSTEM RESET archive_timeout"};
    lm_db *db = NULL;
    lm_status status = lm_cluster_start(draft, &(bool){false}, error);
    if (status == LM_OK) {
        status = lm_db_connect(&db, draft->connection, error);
    }
    if (status == LM_OK) {
        status = await_replay(db, plan, error);
    }
    for (size_t i = 0; i < LM_COUNT(resets) && status == LM_OK; i++) {
        status = lm_db_script(db, resets[i], error);
    }
    lm_db_close(db);
    return status;
}

lm_status lm_recovery_replay(lm_recovery *recovery, const lm_restore_plan *plan, lm_error *error)
{
    char program[PATH_MAX];
    lm_status status = lm_postgres_program(program, "postgres", plan->version, error);
    if (status == LM_OK) {
        status = make_draft(recovery, error);
    }
    if (status == LM_OK) {
        status = fill_draft(&recovery->draft, plan, error);
    }
    if (status == LM_OK) {
        status = replay_log(&recovery->draft, plan, error);
    }
    if (status == LM_OK) {
        status = lm_store_open_for_restore(
            &recovery->db, &(lm_store_address){.home = recovery->draft.home}, error);
    }
    if (status != LM_OK) {
        lm_cluster_blame_disk(recovery->cluster.folder, error);
    }
    return status;
}

/* tar does not wait for the disk, and PostgreSQL syncs only the files that it changed. */
static lm_status sync_disk(const lm_recovery *recovery, lm_error *error)
{
    return syncfs(recovery->lock) == 0 ? LM_OK
                                       : lm_fail_system(error, "write", recovery->draft.folder);
}

lm_status lm_recovery_commit(lm_recovery *recovery, lm_error *error)
{
    lm_db_close(recovery->db);
    recovery->db = NULL;
    lm_status status = lm_cluster_stop(&recovery->draft, error);
    if (status == LM_OK) {
        status = sync_disk(recovery, error);
    }
    char data[PATH_MAX];
    char path[PATH_MAX];
    lm_cluster_path(data, &recovery->cluster, "data");
    if (status == LM_OK && lm_cluster_exists(&recovery->cluster)) {
        status = lm_rename_durably(data, lm_cluster_path(path, &recovery->draft, "empty"), error);
    }
    if (status == LM_OK) {
        lm_remove_tree(lm_cluster_path(path, &recovery->cluster, LM_CLUSTER_BACKUP));
        status = lm_rename_durably(lm_cluster_path(path, &recovery->draft, "data"), data, error);
    }
    return status;
}

void lm_recovery_end(lm_recovery *recovery)
{
    lm_db_close(recovery->db);
    recovery->db = NULL;
    if (recovery->lock > 0) {
        remove_draft(recovery, NULL);
        close(recovery->lock);
        recovery->lock = 0;
    }
}
