/*
 * Starting and stopping the private cluster.
 *
 * Whoever starts the server takes a lock on its folder and lets the server inherit it. The kernel
 * frees it when the last server process is gone, however it went. So to hold the lock proves both
 * that no rival is starting the server and that PostgreSQL's own lock files are stale, even if
 * the process number in them now belongs to another program.
 */
#include "store/cluster.h"

#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <time.h>
#include <unistd.h>

#include <libpq-fe.h>

#include "base/file.h"
#include "base/process.h"
#include "store/programs.h"

enum {
    POLL_MICROSECONDS = 20 * 1000,
    WAIT_SECONDS = 180, /* recovery after a power cut can take minutes */
    SMALL_FILE_LIMIT = 4096,
    LOG_LIMIT = 64 << 20,
    LAST_SYSTEM_ACCOUNT = 999,
};

bool lm_cluster_answers(const lm_cluster *cluster)
{
    /* The other pings here have no limit: they must never take a slow server for a dead one. */
    static const char *const keys[] = {"connect_timeout", "dbname", NULL};
    return PQpingParams(keys, (const char *[]){"10", cluster->connection, NULL}, 1) == PQPING_OK;
}

lm_status lm_cluster_try_lock(int *lock, const lm_cluster *cluster, lm_error *error)
{
    *lock = open(cluster->folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (*lock < 0) {
        *lock = 0;
        return lm_fail_system(error, "open", cluster->folder);
    }
    if (flock(*lock, LOCK_EX | LOCK_NB) != 0) {
        close(*lock);
        *lock = 0;
    }
    return LM_OK;
}

/* The number that a file of the cluster starts with, or 0. */
static int read_number(const lm_cluster *cluster, const char *name)
{
    char path[PATH_MAX];
    lm_buffer text = {0};
    lm_file_read(&text, lm_cluster_path(path, cluster, name), SMALL_FILE_LIMIT, NULL);
    int number = (int)strtol(lm_buffer_text(&text), NULL, 10);
    lm_buffer_free(&text);
    return number;
}

/*
 * A server whose folder was deleted or moved while it ran removes the socket of that path when it
 * ends. If a restored server has the path by then, nobody can reach it until it is restarted.
 */
static void stop_if_socket_is_lost(const lm_cluster *cluster)
{
    char path[PATH_MAX];
    lm_buffer state = {0};
    lm_file_read(&state, lm_cluster_path(path, cluster, "data/postmaster.pid"), SMALL_FILE_LIMIT,
                 NULL);
    pid_t server = (pid_t)strtol(lm_buffer_text(&state), NULL, 10);
    bool is_ready = strstr(lm_buffer_text(&state), "\nready") != NULL;
    lm_buffer_free(&state);
    snprintf(path, sizeof path, "%s/.s.PGSQL.5432", cluster->socket_folder);
    if (!is_ready || server <= 1 || access(path, F_OK) == 0) {
        return;
    }
    /* The number may be stale. It is the server's if that process works in the data folder. */
    char data[PATH_MAX];
    snprintf(path, sizeof path, "/proc/%d/cwd", (int)server);
    if (lm_is_same_path(path, lm_cluster_path(data, cluster, "data"))) {
        kill(server, SIGINT);
    }
}

/*
 * When a person's last login ends, systemd deletes their files in /dev/shm, and a server that kept
 * its shared memory there runs on but takes no connection. Theirs keeps it in its own folder. That
 * can cost writes to the disk, so a system account, which systemd spares, has the usual kind.
 */
static const char *shared_memory_option(const lm_cluster *cluster)
{
    return cluster->user > LAST_SYSTEM_ACCOUNT ? "--dynamic_shared_memory_type=mmap"
                                               : "--dynamic_shared_memory_type=posix";
}

static lm_status launch(const lm_cluster *cluster, int lock, bool *created, lm_error *error)
{
    char program[PATH_MAX];
    lm_status status = LM_OK;
    if (!lm_cluster_exists(cluster)) {
        status = lm_cluster_initialise(cluster, lock, error);
        *created = status == LM_OK;
    }
    if (status == LM_OK) {
        int version = read_number(cluster, "data/PG_VERSION");
        status = lm_postgres_program(program, "postgres", version, error);
    }
    if (status != LM_OK) {
        return status;
    }
    char path[PATH_MAX];
    unlink(lm_cluster_path(path, cluster, "data/postmaster.pid"));
    snprintf(path, sizeof path, "%s/.s.PGSQL.5432.lock", cluster->socket_folder);
    unlink(path);

    char data[PATH_MAX];
    lm_process server = {
        .arguments = (const char *[]){program, "-D", lm_cluster_path(data, cluster, "data"), "-k",
                                      cluster->socket_folder, "--port=5432",
                                      "--listen_addresses=", "--unix_socket_permissions=0700",
                                      "--fsync=on", shared_memory_option(cluster), NULL},
        .environment = (const char *[]){NULL},
        .user = cluster->user,
        .group = cluster->group,
        .inherited = lock,
    };
    return lm_process_detach(&server, lm_cluster_path(path, cluster, "log"), error);
}

static lm_status report_log(const lm_cluster *cluster, const char *what, lm_error *error)
{
    char path[PATH_MAX];
    lm_buffer log = {0};
    lm_file_read(&log, lm_cluster_path(path, cluster, "log"), LOG_LIMIT, NULL);
    lm_error_set(error, LM_UNREACHABLE, "the private database %s:\n%s", what, lm_last_lines(&log));
    lm_error_hint(error, "its log is %s", path);
    lm_buffer_free(&log);
    return LM_UNREACHABLE;
}

lm_status lm_cluster_start(const lm_cluster *cluster, bool *created, lm_error *error)
{
    lm_status status = lm_cluster_make_folders(cluster, error);
    bool launched = false;
    time_t deadline = time(NULL) + WAIT_SECONDS;
    while (status == LM_OK && !lm_cluster_answers(cluster)) {
        int lock = 0;
        status = time(NULL) < deadline ? lm_cluster_try_lock(&lock, cluster, error)
                                       : report_log(cluster, "is not answering", error);
        /* A server that was started by hand has no lock, but it responds. */
        if (lock > 0 && PQping(cluster->connection) == PQPING_NO_RESPONSE) {
            status = launched ? report_log(cluster, "did not start", error)
                              : launch(cluster, lock, created, error);
            launched = true;
        }
        if (lock > 0) {
            close(lock);
        } else {
            stop_if_socket_is_lost(cluster);
        }
        usleep(POLL_MICROSECONDS);
    }
    return status;
}

lm_status lm_cluster_stop_and_lock(int *lock, const lm_cluster *cluster, lm_error *error)
{
    *lock = 0;
    time_t deadline = time(NULL) + WAIT_SECONDS;
    while (lm_cluster_exists(cluster)) {
        /* Only a server that responds is known to own the process number in its file. */
        bool responds = PQping(cluster->connection) != PQPING_NO_RESPONSE;
        pid_t server = responds ? read_number(cluster, "data/postmaster.pid") : 0;
        if (server > 1) {
            kill(server, SIGINT);
        }
        lm_status status = time(NULL) < deadline ? lm_cluster_try_lock(lock, cluster, error)
                                                 : report_log(cluster, "did not stop", error);
        if (status != LM_OK || (*lock > 0 && !responds)) {
            return status;
        }
        if (*lock > 0) {
            close(*lock);
            *lock = 0;
        } else {
            stop_if_socket_is_lost(cluster);
        }
        usleep(POLL_MICROSECONDS);
    }
    return LM_OK;
}

lm_status lm_cluster_stop(const lm_cluster *cluster, lm_error *error)
{
    int lock;
    lm_status status = lm_cluster_stop_and_lock(&lock, cluster, error);
    if (lock > 0) {
        close(lock);
    }
    return status;
}
