/* Where the private cluster's files go, whose they are, and creating them. */
#include <errno.h>
#include <fcntl.h>
#include <pwd.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/fsuid.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "base/file.h"
#include "base/hash.h"
#include "base/home.h"
#include "base/process.h"
#include "store/cluster.h"
#include "store/programs.h"

#define PLAIN_PATH_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789/._-"

enum {
    SOCKET_FOLDER_LIMIT = 107 - (sizeof "/.s.PGSQL.5432" - 1),
    LEAST_ROOM = 48 << 20, /* a new cluster; a failed one is removed, which frees its room again */
};

/* A site may change these in data/postgresql.auto.conf. */
static const char first_settings[] = "shared_buffers = 256MB\n"
                                     "max_wal_size = 2GB\n"
                                     "random_page_cost = 1.1\n"
                                     "log_min_messages = log\n"
                                     "log_checkpoints = off\n"
                                     "archive_mode = on\n"
                                     "archive_command = '" LM_ARCHIVE_COMMAND "'\n";

const char *lm_cluster_path(char out[PATH_MAX], const lm_cluster *cluster, const char *name)
{
    snprintf(out, PATH_MAX, "%s/%s", cluster->folder, name);
    return out;
}

/* PostgreSQL will not run as root, so root's cluster belongs to the account "postgres". */
static lm_status choose_user(lm_cluster *cluster, lm_error *error)
{
    struct stat facts;
    cluster->user = geteuid();
    cluster->group = getegid();
    if (stat(cluster->folder, &facts) == 0 && facts.st_uid != 0 && cluster->user == 0) {
        cluster->user = facts.st_uid;
        cluster->group = facts.st_gid;
    }
    if (cluster->user != 0) {
        return LM_OK;
    }
    struct passwd account;
    struct passwd *found = NULL;
    char room[PATH_MAX];
    if (getpwnam_r("postgres", &account, room, sizeof room, &found) != 0 || !found) {
        return lm_fail_hint(error, LM_UNREACHABLE, "install postgresql, or give a server with --db",
                            "root's database runs as the account 'postgres', and there is none");
    }
    cluster->user = account.pw_uid;
    cluster->group = account.pw_gid;
    return LM_OK;
}

static lm_status require_private(const lm_cluster *cluster, const char *folder, lm_error *error)
{
    struct stat facts;
    if (lstat(folder, &facts) == 0 &&
        (!S_ISDIR(facts.st_mode) || facts.st_uid != cluster->user || (facts.st_mode & 077))) {
        return lm_fail_hint(error, LM_UNREACHABLE,
                            "run as its owner, or give it mode 700, or set another LOTMARK_HOME",
                            "%s is not a folder of this user's alone", folder);
    }
    return LM_OK;
}

lm_status lm_cluster_locate(lm_cluster *cluster, const char *home, lm_error *error)
{
    lm_status status = lm_home_path(cluster->home, home, error);
    if (status != LM_OK) {
        return status;
    }
    /* Every spelling of the path must lead to the same socket. */
    char real[PATH_MAX];
    snprintf(cluster->folder, PATH_MAX, "%s/postgres",
             realpath(cluster->home, real) ? real : cluster->home);
    status = choose_user(cluster, error);

    const char *folder = cluster->folder;
    size_t length = strlen(folder);
    if (length <= SOCKET_FOLDER_LIMIT && strspn(folder, PLAIN_PATH_CHARACTERS) == length) {
        memcpy(cluster->socket_folder, folder, length + 1);
    } else {
        snprintf(cluster->socket_folder, PATH_MAX, "/tmp/lotmark-%016llx",
                 (unsigned long long)lm_hash(LM_HASH_START, folder, length));
    }
    /* Naming every setting keeps variables such as PGHOSTADDR from leading elsewhere. */
    snprintf(cluster->connection, sizeof cluster->connection,
             "host=%s hostaddr='' port=5432 user=lotmark dbname=postgres options='' "
             "target_session_attrs=any",
             cluster->socket_folder);
    return status == LM_OK ? require_private(cluster, cluster->socket_folder, error) : status;
}

lm_status lm_cluster_make_home(lm_cluster *cluster, const char *home, lm_error *error)
{
    lm_status status = lm_home_path(cluster->home, home, error);
    if (status == LM_OK) {
        status = lm_make_directories(cluster->home, error);
    }
    return status == LM_OK ? lm_cluster_locate(cluster, home, error) : status;
}

void lm_cluster_act_as_server(const lm_cluster *cluster)
{
    if (geteuid() == 0) {
        setfsgid(cluster->group);
        setfsuid(cluster->user);
    }
}

void lm_cluster_act_as_caller(void)
{
    if (geteuid() == 0) {
        setfsuid(0);
        setfsgid(getegid());
    }
}

bool lm_cluster_exists(const lm_cluster *cluster)
{
    char path[PATH_MAX];
    return access(lm_cluster_path(path, cluster, "data"), F_OK) == 0;
}

void lm_cluster_blame_disk(const char *folder, lm_error *error)
{
    struct statvfs disk;
    if (statvfs(folder, &disk) != 0 || disk.f_blocks == 0) {
        return;
    }
    unsigned long long room = (unsigned long long)disk.f_bavail * disk.f_frsize;
    if (room < LEAST_ROOM) {
        lm_error_prefix(error, "the database's disk is full (%llu MB free for %s)", room >> 20,
                        folder);
        lm_error_hint(error, "%s", LM_MAKE_ROOM);
    }
}

static lm_status make_private(const lm_cluster *cluster, const char *folder, lm_error *error)
{
    /* It gets its owner before its name, so that a rival never finds it half made. */
    char draft[PATH_MAX];
    snprintf(draft, sizeof draft, "%s.XXXXXX", folder);
    if (access(folder, F_OK) != 0) {
        if (!mkdtemp(draft)) {
            return lm_fail_system(error, "create the folder", folder);
        }
        if (chown(draft, cluster->user, cluster->group) != 0 ||
            renameat2(AT_FDCWD, draft, AT_FDCWD, folder, RENAME_NOREPLACE) != 0) {
            lm_status status =
                errno == EEXIST ? LM_OK : lm_fail_system(error, "create the folder", folder);
            rmdir(draft);
            return status;
        }
    }
    return require_private(cluster, folder, error);
}

/* Root may open its own LOTMARK_HOME to the server's account, but no folder above it. */
static lm_status let_server_in(const lm_cluster *cluster, lm_error *error)
{
    char path[PATH_MAX];
    memcpy(path, cluster->folder, sizeof path);
    bool is_home = true;
    for (char *slash; (slash = strrchr(path, '/')) && slash > path; is_home = false) {
        *slash = '\0';
        struct stat facts;
        if (stat(path, &facts) != 0 || (facts.st_mode & S_IXOTH) || facts.st_uid == cluster->user ||
            (facts.st_gid == cluster->group && (facts.st_mode & S_IXGRP))) {
            continue;
        }
        if (!is_home || chmod(path, (facts.st_mode & 07777) | S_IXOTH) != 0) {
            return lm_fail_hint(error, LM_UNREACHABLE,
                                "set LOTMARK_HOME to a folder elsewhere, or leave it unset",
                                "root's database runs as the account 'postgres', which cannot "
                                "enter %s",
                                path);
        }
    }
    return LM_OK;
}

lm_status lm_cluster_make_folders(const lm_cluster *cluster, lm_error *error)
{
    lm_status status = geteuid() == 0 ? let_server_in(cluster, error) : LM_OK;
    if (status == LM_OK) {
        status = make_private(cluster, cluster->folder, error);
    }
    return status == LM_OK ? make_private(cluster, cluster->socket_folder, error) : status;
}

lm_status lm_cluster_add_settings(const lm_cluster *cluster, const char *data, const char *lines,
                                  lm_error *error)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s/postgresql.auto.conf", cluster->folder, data);
    int file = open(path, O_WRONLY | O_APPEND | O_NOFOLLOW | O_CLOEXEC);
    bool written = file >= 0 && dprintf(file, "%s", lines) >= 0 && fsync(file) == 0;
    lm_status status = written ? LM_OK : lm_fail_system(error, "write", path);
    if (file >= 0) {
        close(file);
    }
    return status;
}

/* The data get their name only when complete, so an interrupted start leaves just a draft. */
lm_status lm_cluster_initialise(const lm_cluster *cluster, int lock, lm_error *error)
{
    char program[PATH_MAX];
    lm_status status = lm_postgres_program(program, "initdb", 0, error);
    if (status != LM_OK) {
        return status;
    }
    char draft[PATH_MAX];
    lm_remove_tree(lm_cluster_path(draft, cluster, "data.new"));

    /* initdb takes the first factory time zone from this machine's. */
    char zone[PATH_MAX];
    const char *chosen_zone = lm_setting(NULL, "TZ");
    snprintf(zone, sizeof zone, "TZ=%s", chosen_zone ? chosen_zone : "");
    lm_process initdb = {
        .arguments = (const char *[]){program, "--pgdata", draft, "--username=lotmark",
                                      "--auth-local=trust", "--auth-host=reject", "--encoding=UTF8",
                                      "--locale=C", "--data-checksums", NULL},
        .environment = (const char *[]){chosen_zone ? zone : NULL, NULL},
        .user = cluster->user,
        .group = cluster->group,
        .inherited = lock,
    };
    status = lm_process_run(&initdb, error);
    if (status == LM_OK) {
        status = lm_cluster_add_settings(cluster, "data.new", first_settings, error);
    }
    char data[PATH_MAX];
    lm_cluster_path(data, cluster, "data");
    return status == LM_OK ? lm_rename_durably(draft, data, error) : status;
}
