/*
 * Detecting a pooler, such as PgBouncer, that lends the server's connections by the transaction.
 * Lotmark keeps settings, prepared statements and locks in its session, so it cannot work there.
 */
#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <unistd.h>

#include "store/connection.h"

enum {
    ROUNDS = 3, /* on a busy pooler, chance may hide the sharing once */
    ANSWER_MILLISECONDS = 200,
};

static const char ask_backend[] = "SELECT pg_catalog.pg_backend_pid()";

/* Frees the result. 0 if it is a failure. */
static int backend_in(PGresult *result)
{
    int backend = PQntuples(result) == 1 ? (int)strtol(PQgetvalue(result, 0, 0), NULL, 10) : 0;
    PQclear(result);
    return backend;
}

static int own_backend(lm_db *db)
{
    return backend_in(lm_db_await(db, PQsendQuery(db->connection, ask_backend)));
}

/* 0 if no answer comes soon, as when the pool is full of sessions that keep their connections. */
static int other_backend(PGconn *other)
{
    struct pollfd answer = {.fd = PQsocket(other), .events = POLLIN};
    if (!PQsendQuery(other, ask_backend) ||
        TEMP_FAILURE_RETRY(poll(&answer, 1, ANSWER_MILLISECONDS)) <= 0) {
        return 0;
    }
    int backend = backend_in(PQgetResult(other));
    for (PGresult *rest; (rest = PQgetResult(other));) {
        PQclear(rest);
    }
    return backend;
}

/* A pooler either lends this client another backend, or lends this backend to another client. */
static bool shares_backends(lm_db *db, const char *connection)
{
    PGconn *other = lm_db_open_connection(connection);
    bool shared = false;
    for (int round = 0, theirs = -1; round < ROUNDS && theirs != 0 && !shared; round++) {
        int ours = own_backend(db);
        theirs = other_backend(other);
        shared = ours != 0 && (ours != db->backend || theirs == ours);
    }
    PQfinish(other);
    return shared;
}

lm_status lm_db_check_pooler(lm_db *db, const char *connection, lm_error *error)
{
    PGresult *result = lm_db_await(db, PQsendQuery(db->connection, ask_backend));
    lm_status status = lm_db_check(db, result, error);
    db->backend = backend_in(result);
    /* A pooler makes up the number that it gives a client when that connects. */
    if (status != LM_OK || db->backend == PQbackendPID(db->connection) ||
        !shares_backends(db, connection)) {
        return status;
    }
    return lm_fail_hint(error, LM_REFUSED,
                        "connect to PostgreSQL itself, or set PgBouncer's pool_mode to session",
                        "the database is behind a connection pooler, such as PgBouncer, in "
                        "transaction or statement mode; Lotmark needs a session of its own");
}
