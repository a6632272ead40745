/*
 * Waiting for the server. libpq's own calls wait for ever on one that hangs, since its kernel still
 * answers TCP's keepalives. A limit on each statement would instead cut off a large import. So a
 * statement may take any time, for as long as its server responds to a second connection.
 */
#include <errno.h>
#include <limits.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "store/connection.h"

enum {
    MISSED_PINGS = 2, /* in a row, before a server counts as hung */
    MOST_OPTIONS = 128,
};

/* The value that leads to this connection's server, out of the several that may be listed. */
static const char *pinned_value(const PGconn *connection, const PQconninfoOption *option)
{
    if (strcmp(option->keyword, "host") == 0) {
        return PQhost(connection);
    }
    if (strcmp(option->keyword, "hostaddr") == 0) {
        return PQhostaddr(connection);
    }
    return strcmp(option->keyword, "port") == 0 ? PQport(connection) : option->val;
}

static bool server_responds(PGconn *connection)
{
    PQconninfoOption *options = PQconninfo(connection);
    if (!options) {
        return true;
    }
    const char *keys[MOST_OPTIONS + 1] = {0};
    const char *values[MOST_OPTIONS + 1] = {0};
    for (size_t i = 0; i < MOST_OPTIONS && options[i].keyword; i++) {
        keys[i] = options[i].keyword;
        values[i] = pinned_value(connection, &options[i]);
    }
    bool responds = PQpingParams(keys, values, 0) != PQPING_NO_RESPONSE;
    PQconninfoFree(options);
    return responds;
}

void lm_db_set_monitor(lm_db *db, lm_db_monitor monitor)
{
    db->monitor = monitor;
}

/* Like poll(), but it asks the monitor meanwhile. -1 milliseconds is no limit. */
static int poll_while_wanted(lm_db *db, struct pollfd *socket, int milliseconds)
{
    if (!db->monitor.is_wanted || db->unwanted) {
        return TEMP_FAILURE_RETRY(poll(socket, 1, milliseconds));
    }
    int ready = 0;
    for (long long waited = 0; ready == 0 && (milliseconds < 0 || waited < milliseconds);
         waited += LM_MONITOR_MILLISECONDS) {
        if (!db->monitor.is_wanted(db->monitor.context, db->backend)) {
            shutdown(socket->fd, SHUT_RDWR);
            db->unwanted = true;
        }
        ready = TEMP_FAILURE_RETRY(poll(socket, 1, LM_MONITOR_MILLISECONDS));
    }
    return ready;
}

/* Waits until the socket can be read, or also written, and takes in what has come. */
static bool wait_for_socket(lm_db *db, short events)
{
    struct pollfd socket = {.fd = PQsocket(db->connection), .events = events};
    int patience = db->patience_seconds > 0 && db->patience_seconds < INT_MAX / 1000
                       ? db->patience_seconds * 1000
                       : -1;
    int missed = 0;
    while (socket.fd >= 0 && poll_while_wanted(db, &socket, patience) == 0) {
        missed = server_responds(db->connection) ? 0 : missed + 1;
        if (missed == MISSED_PINGS) {
            /* libpq now finds the connection closed, and winds it up as it would any other. */
            shutdown(socket.fd, SHUT_RDWR);
            db->hung = true;
        }
    }
    /* One read may leave part of a TLS record inside the library, where poll() cannot see it. */
    return PQconsumeInput(db->connection) &&
           (!PQsslInUse(db->connection) || PQconsumeInput(db->connection));
}

bool lm_db_flush(lm_db *db)
{
    int unsent = PQflush(db->connection);
    while (unsent > 0 && wait_for_socket(db, POLLIN | POLLOUT)) {
        unsent = PQflush(db->connection);
    }
    return unsent == 0;
}

static PGresult *next_result(lm_db *db)
{
    bool connected = true;
    while (connected && PQisBusy(db->connection)) {
        connected = wait_for_socket(db, POLLIN);
    }
    return PQgetResult(db->connection);
}

PGresult *lm_db_await(lm_db *db, bool sent)
{
    if (!sent) {
        return NULL;
    }
    db->unreplicated = false;
    lm_db_flush(db);
    PGresult *kept = NULL;
    for (PGresult *result; (result = next_result(db));) {
        ExecStatusType outcome = PQresultStatus(result);
        /* The first error is the cause. Any later one only says that the server then hung up. */
        if (kept && PQresultStatus(kept) == PGRES_FATAL_ERROR) {
            PQclear(result);
        } else {
            PQclear(kept);
            kept = result;
        }
        if (outcome == PGRES_COPY_IN ||
            (outcome == PGRES_FATAL_ERROR && PQstatus(db->connection) == CONNECTION_BAD)) {
            break;
        }
    }
    return kept;
}
