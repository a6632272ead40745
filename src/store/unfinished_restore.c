#include "store/unfinished_restore.h"

#include <errno.h>
#include <unistd.h>

#include "base/file.h"
#include "store/naming.h"

#define MARK_FILE "unfinished-restore"
#define MARK_SCHEMA "lotmark_unfinished_restore"

static lm_status refuse(const char *target, lm_error *error)
{
    return lm_fail_hint(error, LM_UNREACHABLE,
                        "wait for it; if it failed, run `lotmark db restore FOLDER|FILE` again. To "
                        "start empty instead, and issue serials from the first again, run `lotmark "
                        "db restore --abandon`",
                        "a restore into %s has not finished", target);
}

lm_status lm_restore_check_cluster(const lm_cluster *cluster, lm_error *error)
{
    char path[PATH_MAX];
    bool is_marked = access(lm_cluster_path(path, cluster, MARK_FILE), F_OK) == 0;
    return is_marked ? refuse(cluster->home, error) : LM_OK;
}

lm_status lm_restore_check_database(lm_db *db, lm_error *error)
{
    lm_buffer schema = {0};
    lm_buffer name = {0};
    lm_status status = lm_db_value(db, &schema, "SELECT to_regnamespace('" MARK_SCHEMA "')",
                                   LM_NO_PARAMETERS, error);
    if (status == LM_OK && schema.size > 0) {
        lm_db_add_name(&name, db);
        status = refuse(lm_buffer_text(&name), error);
    }
    lm_buffer_free(&name);
    lm_buffer_free(&schema);
    return status;
}

static lm_status run_script(const lm_store_address *address, const char *script, lm_error *error)
{
    lm_db *db;
    lm_status status = lm_store_open_for_restore(&db, address, error);
    if (status == LM_OK) {
        status = lm_db_script(db, script, error);
    }
    lm_db_close(db);
    return status;
}

static lm_status mark_absent_cluster(const lm_store_address *address, lm_error *error)
{
    lm_cluster cluster;
    lm_status status = lm_store_refuse_second(address, error);
    if (status == LM_OK) {
        status = lm_cluster_make_home(&cluster, address->home, error);
    }
    if (status == LM_OK) {
        status = lm_cluster_make_folders(&cluster, error);
    }
    if (status == LM_OK) {
        char path[PATH_MAX];
        lm_cluster_act_as_server(&cluster);
        status = lm_file_write_private(lm_cluster_path(path, &cluster, MARK_FILE), "", error);
        lm_cluster_act_as_caller();
    }
    return status;
}

/*
 * A program that is already connected must stop too. One of the same role loses its connection, and
 * meets the mark when it connects again. Any other finds Lotmark's functions gone.
 */
static lm_status mark_database(const lm_store_address *address, lm_error *error)
{
    lm_status status = run_script(address,
                                  "BEGIN; SELECT require_nothing_stored(); "
                                  "CREATE SCHEMA IF NOT EXISTS " MARK_SCHEMA "; "
                                  "DROP SCHEMA lotmark_code CASCADE; COMMIT; "
                                  "SELECT pg_terminate_backend(pid) FROM pg_stat_activity "
                                  "WHERE datname = current_database() AND usename = current_user "
                                  "  AND application_name = 'lotmark' AND pid <> pg_backend_pid()",
                                  error);
    if (status == LM_REFUSED) {
        lm_restore_unmark(address, NULL); /* a restore may have been killed at its very end */
    }
    return status;
}

lm_status lm_restore_mark(const lm_store_address *address, lm_error *error)
{
    lm_cluster cluster;
    lm_status status =
        address->connection ? LM_OK : lm_cluster_locate(&cluster, address->home, error);
    if (status != LM_OK) {
        return status;
    }
    return address->connection || lm_cluster_exists(&cluster) ? mark_database(address, error)
                                                              : mark_absent_cluster(address, error);
}

lm_status lm_restore_unmark(const lm_store_address *address, lm_error *error)
{
    if (!address->connection) {
        lm_cluster cluster;
        char path[PATH_MAX];
        lm_status status = lm_cluster_locate(&cluster, address->home, error);
        if (status == LM_OK && unlink(lm_cluster_path(path, &cluster, MARK_FILE)) != 0 &&
            errno != ENOENT) {
            status = lm_fail_system(error, "remove", path);
        }
        if (status != LM_OK || !lm_cluster_exists(&cluster)) {
            return status;
        }
    }
    return run_script(address, "DROP SCHEMA IF EXISTS " MARK_SCHEMA, error);
}
