/* The inside of an lm_db, for this folder alone. */
#ifndef LM_STORE_CONNECTION_H
#define LM_STORE_CONNECTION_H

#include <libpq-fe.h>

#include "store/db.h"

enum {
    LM_REMEMBERED_STATEMENTS = 64
};

/* A statement is prepared the second time that it runs, so a one-off command pays nothing. */
typedef struct lm_statement {
    char *sql;
    bool prepared;
} lm_statement;

struct lm_db {
    PGconn *connection;
    lm_statement statements[LM_REMEMBERED_STATEMENTS];
    size_t statement_count;
    char *private_folder; /* the private cluster's, or NULL for a server */
    int backend;          /* the server's process, which a pooler does not tell libpq */
    int patience_seconds; /* of silence, before the server is pinged; 0 for no limit */
    lm_db_monitor monitor;
    lm_commit_hook commit_hook;
    bool wants_writable;
    bool refused_write;
    bool deadlocked;
    bool in_doubt;
    bool hung;
    bool unwanted;     /* its monitor ended it */
    bool unreplicated; /* the last commit stopped waiting for its synchronous standby */
};

/* libpq's connection, with Lotmark's defaults. The caller looks at its status and finishes it. */
PGconn *lm_db_open_connection(const char *connection);

/* Refuses a connection whose session is not its own. It finds `backend`. */
lm_status lm_db_check_pooler(lm_db *db, const char *connection, lm_error *error);

/* Sends what libpq has buffered. False if the connection is lost. */
bool lm_db_flush(lm_db *db);

/*
 * Waits for the outcome of a PQsend function, which returned `sent`: the first error, or else the
 * last result. The caller frees it.
 */
PGresult *lm_db_await(lm_db *db, bool sent);

/* Turns a result, which may be NULL, into a status. It does not free the result. */
lm_status lm_db_check(lm_db *db, const PGresult *result, lm_error *error);

#endif
