/* The private PostgreSQL cluster that Lotmark runs when it is given no server. */
#ifndef LM_STORE_CLUSTER_H
#define LM_STORE_CLUSTER_H

#include <limits.h>
#include <stdbool.h>
#include <sys/types.h>

#include "base/error.h"

/* Beside data/ in the cluster's folder: the state of its continuous backup, and a restore's work.
 */
#define LM_CLUSTER_BACKUP "backup"
#define LM_CLUSTER_DRAFT "restoring"

/* A cluster has this from the start, so that switching the backup on needs no restart. */
#define LM_ARCHIVE_COMMAND "test ! -e ../backup/owner || sh ../backup/archive-wal.sh %p %f"

typedef struct lm_cluster {
    char home[PATH_MAX];
    char folder[PATH_MAX];        /* holds data/ and log, and is closed to other users */
    char socket_folder[PATH_MAX]; /* `folder`, unless that path cannot name a socket */
    char connection[256];         /* for libpq */
    uid_t user;                   /* whom the server runs as */
    gid_t group;
} lm_cluster;

/* Works out where the cluster of `home` (NULL for the default) is or would be. */
lm_status lm_cluster_locate(lm_cluster *cluster, const char *home, lm_error *error);

/* The same, after making `home`. The paths are final only once that exists. */
lm_status lm_cluster_make_home(lm_cluster *cluster, const char *home, lm_error *error);

bool lm_cluster_exists(const lm_cluster *cluster);
bool lm_cluster_answers(const lm_cluster *cluster);

/*
 * Creates and starts it as needed, and waits for it. Any number of programs may do so at once, and
 * `*created` is set in the one that made it.
 */
lm_status lm_cluster_start(const lm_cluster *cluster, bool *created, lm_error *error);
lm_status lm_cluster_stop(const lm_cluster *cluster, lm_error *error);

/*
 * Nobody can start or create the cluster until `*lock`, a descriptor, is closed. The first leaves
 * it 0 if another process has the lock, and the second if there is no cluster.
 */
lm_status lm_cluster_try_lock(int *lock, const lm_cluster *cluster, lm_error *error);
lm_status lm_cluster_stop_and_lock(int *lock, const lm_cluster *cluster, lm_error *error);

/*
 * Between these two, a thread of root's reads and writes files as the server's account, so that
 * what it makes is the server's. They change nothing for any other user.
 */
void lm_cluster_act_as_server(const lm_cluster *cluster);
void lm_cluster_act_as_caller(void);

/* Adds lines to postgresql.auto.conf in `data`, a name inside the cluster's folder. */
lm_status lm_cluster_add_settings(const lm_cluster *cluster, const char *data, const char *lines,
                                  lm_error *error);

/* Makes the folders, and then the data if there are none. */
lm_status lm_cluster_make_folders(const lm_cluster *cluster, lm_error *error);
lm_status lm_cluster_initialise(const lm_cluster *cluster, int lock, lm_error *error);

/* Writes the path of `name` inside the cluster's folder, and returns `out`. */
const char *lm_cluster_path(char out[PATH_MAX], const lm_cluster *cluster, const char *name);

#define LM_MAKE_ROOM                                                                               \
    "make room on that disk, but delete nothing of the database's own; what was stored is safe"

/*
 * Adds to a failure that the disk of the cluster's `folder` is full, if it is. PostgreSQL often
 * cannot say so itself, as its log is on the same disk.
 */
void lm_cluster_blame_disk(const char *folder, lm_error *error);

#endif
