/* Switching the continuous backup on. */
#include "store/archiving.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/embedded.h"
#include "base/file.h"
#include "store/backup_folder.h"

extern const lm_embedded_file lm_store_scripts[];

/* Half of the minute that may be lost. The other half is for a slow copy. */
#define SWITCH_INTERVAL "30s"

#define ANOTHER_FOLDER "give each database a folder of its own"

const char *lm_archiving_path(char out[PATH_MAX], const lm_cluster *cluster, const char *name)
{
    snprintf(out, PATH_MAX, "%s/" LM_CLUSTER_BACKUP "/%s", cluster->folder, name);
    return out;
}

bool lm_archiving_is_on(const lm_cluster *cluster)
{
    char path[PATH_MAX];
    return access(lm_archiving_path(path, cluster, "owner"), F_OK) == 0;
}

static lm_status write_setting(const lm_cluster *cluster, const char *name, const char *text,
                               lm_error *error)
{
    char path[PATH_MAX];
    return lm_file_write_private(lm_archiving_path(path, cluster, name), text, error);
}

const char *lm_archiving_folder(char out[PATH_MAX], const lm_cluster *cluster)
{
    lm_buffer content = {0};
    if (lm_archiving_is_on(cluster)) {
        lm_file_read(&content, lm_archiving_path(out, cluster, "folder"), PATH_MAX, NULL);
    }
    const char *text = lm_buffer_text(&content);
    snprintf(out, PATH_MAX, "%.*s", (int)strcspn(text, "\n"), text);
    lm_buffer_free(&content);
    return out;
}

lm_status lm_archiving_install_script(const lm_cluster *cluster, lm_error *error)
{
    return write_setting(cluster, lm_store_scripts->name, lm_store_scripts->data, error);
}

lm_status lm_archiving_configure(bool *needs_restart, lm_db *db, lm_error *error)
{
    lm_buffer command = {0};
    lm_status status = lm_db_value(db, &command,
                                   "SELECT concat(current_setting('archive_library', true), "
                                   "              current_setting('archive_command')) "
                                   "WHERE current_setting('archive_mode') <> 'off'",
                                   LM_NO_PARAMETERS, error);
    *needs_restart = command.size == 0;
    if (status == LM_OK && command.size > 0 && strcmp(command.data, LM_ARCHIVE_COMMAND) != 0) {
        status = lm_fail_hint(error, LM_REFUSED,
                              "to use Lotmark's backup instead, take archive_mode and "
                              "archive_command out of the cluster's settings, and run `lotmark db "
                              "stop`",
                              "this database already archives its log with `%s`", command.data);
    }
    lm_buffer_free(&command);
    if (status == LM_OK && *needs_restart) {
        status =
            lm_db_script(db, "ALTER SYSTEM SET archive_command = '" LM_ARCHIVE_COMMAND "'", error);
    }
    if (status == LM_OK && *needs_restart) {
        status = lm_db_script(db, "ALTER SYSTEM SET archive_mode = on", error);
    }
    return status;
}

lm_status lm_archiving_lock(lm_db *db, lm_error *error)
{
    return lm_db_script(db, "SELECT pg_advisory_lock(19533, 3)", error);
}

void lm_archiving_unlock(lm_db *db)
{
    lm_db_script(db, "SELECT pg_advisory_unlock(19533, 3)", NULL);
}

/* Only the last part of the path is made: a missing parent is often a disk that is not mounted. */
static lm_status make_folder(const lm_cluster *cluster, const char *folder, lm_error *error)
{
    if (mkdir(folder, S_IRWXU) != 0 && errno != EEXIST) {
        return lm_fail_system(error, "create the folder", folder);
    }
    /* A network disk may refuse this, and let the server's account write all the same. */
    if (geteuid() == 0 && lm_is_empty_folder(folder) &&
        chown(folder, cluster->user, cluster->group) != 0 && errno != EPERM) {
        return lm_fail_system(error, "hand over the folder", folder);
    }
    return LM_OK;
}

static lm_status identify(lm_backup_owner *self, const lm_cluster *cluster, lm_db *db,
                          lm_error *error)
{
    if (gethostname(self->host, sizeof self->host) != 0 ||
        !realpath(cluster->folder, self->cluster)) {
        return lm_fail_system(error, "find", cluster->folder);
    }
    lm_buffer system = {0};
    lm_status status = lm_db_value(db, &system, "SELECT system_identifier FROM pg_control_system()",
                                   LM_NO_PARAMETERS, error);
    snprintf(self->system, sizeof self->system, "%s", lm_buffer_text(&system));
    lm_buffer_free(&system);
    return status;
}

/* `owner` is NULL if the folder does not say whose it is. */
static lm_status check_claim(const lm_backup_owner *self, const lm_backup_owner *owner,
                             const char *folder, bool take_over, lm_error *error)
{
    if (!owner) {
        return take_over ? LM_OK
                         : lm_fail_hint(error, LM_REFUSED,
                                        ANOTHER_FOLDER "; if they are this database's, add "
                                                       "--take-over",
                                        "%s holds backups, and does not say whose", folder);
    }
    if (strcmp(owner->system, self->system) != 0) {
        return lm_fail_hint(error, LM_REFUSED,
                            ANOTHER_FOLDER "; to get that database back, use `lotmark db restore`",
                            "%s holds the backups of another database (%s on %s)", folder,
                            owner->cluster, owner->host);
    }
    if (!take_over && !lm_backup_owner_is_here(owner, self->cluster)) {
        return lm_fail_hint(error, LM_REFUSED,
                            "if that one is gone for good, add --take-over; a trial copy needs no "
                            "backup",
                            "%s is in use by another copy of this database (%s on %s)", folder,
                            owner->cluster, owner->host);
    }
    return LM_OK;
}

/* The owner's file is written last, since it is what switches the copying on. */
static lm_status write_state(const lm_cluster *cluster, const lm_backup_owner *self,
                             const char *folder, lm_error *error)
{
    char path[PATH_MAX];
    unlink(lm_archiving_path(path, cluster, "owner"));
    lm_remove_tree(lm_archiving_path(path, cluster, ""));
    if (mkdir(path, S_IRWXU) != 0) {
        return lm_fail_system(error, "create the folder", path);
    }
    lm_status status = write_setting(cluster, "folder", folder, error);
    if (status == LM_OK) {
        status = lm_archiving_install_script(cluster, error);
    }
    return status == LM_OK
               ? lm_backup_owner_write(self, lm_archiving_path(path, cluster, "owner"), error)
               : status;
}

static bool owns(const lm_cluster *cluster, const char *folder)
{
    char path[PATH_MAX];
    lm_backup_owner own;
    lm_backup_owner owner;
    return strcmp(lm_archiving_folder(path, cluster), folder) == 0 &&
           lm_backup_owner_read(&own, lm_archiving_path(path, cluster, "owner")) &&
           lm_backup_owner_read(&owner, lm_backup_owner_path(path, folder)) &&
           strcmp(own.series, owner.series) == 0 && strcmp(own.system, owner.system) == 0 &&
           lm_backup_owner_is_here(&owner, cluster->folder);
}

static lm_status claim(const lm_cluster *cluster, lm_backup_owner *self, const char *folder,
                       bool take_over, lm_error *error)
{
    char path[PATH_MAX];
    lm_backup_owner owner;
    bool has_owner = lm_backup_owner_read(&owner, lm_backup_owner_path(path, folder));
    lm_backup_listing listing;
    lm_status status = lm_backup_list(&listing, folder, error);
    free(listing.bases);
    if (status == LM_OK && (has_owner || listing.count > 0)) {
        status = check_claim(self, has_owner ? &owner : NULL, folder, take_over, error);
    }
    if (status == LM_OK) {
        status = lm_backup_add_series(self->series, folder, listing.last_series, error);
    }
    if (status == LM_OK) {
        status = lm_backup_owner_write(self, path, error);
    }
    if (status == LM_UNREACHABLE && geteuid() == 0) {
        lm_error_hint(error, "the database runs as user %d, which must be able to write there",
                      (int)cluster->user);
    }
    return status == LM_OK ? write_state(cluster, self, folder, error) : status;
}

lm_status lm_archiving_start(const lm_cluster *cluster, lm_db *db, const char *folder,
                             bool take_over, lm_error *error)
{
    lm_backup_owner self = {0};
    lm_status status = identify(&self, cluster, db, error);
    if (status == LM_OK) {
        status = make_folder(cluster, folder, error);
    }
    lm_cluster_act_as_server(cluster);
    if (status == LM_OK && !owns(cluster, folder)) {
        status = claim(cluster, &self, folder, take_over, error);
    }
    lm_cluster_act_as_caller();
    if (status == LM_OK) {
        status =
            lm_db_script(db, "ALTER SYSTEM SET archive_timeout = '" SWITCH_INTERVAL "'", error);
    }
    return status == LM_OK ? lm_db_script(db, "SELECT pg_reload_conf()", error) : status;
}
