/* Base backups: whole copies of the private cluster, made by pg_basebackup while work goes on. */
#ifndef LM_STORE_BASE_BACKUP_H
#define LM_STORE_BASE_BACKUP_H

#include "store/backup_folder.h"
#include "store/cluster.h"

#define LM_BASE_DATA "base.tar.gz"
#define LM_BASE_WAL "pg_wal.tar.gz" /* enough of the log to make the data consistent */

/* Adds one to the `series` of `folder`. It gets its name only when it is whole. */
lm_status lm_base_backup_make(const lm_cluster *cluster, int version, const char *folder,
                              const char *series, lm_error *error);

/*
 * Checks that its files are there and of the right size, and if `thorough` their digests too. It
 * gives the major `version` of PostgreSQL that made it.
 */
lm_status lm_base_backup_verify(int *version, const char *folder, const lm_base_backup *base,
                                bool thorough, lm_error *error);

#endif
