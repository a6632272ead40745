#include "server/watch.h"

#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

#include "base/clock.h"
#include "server/limits.h"

/* Without "retry", a station would take this as final and set its scan aside. */
static const char too_slow[] =
    "HTTP/1.1 408 Request Timeout\r\nContent-Type: application/problem+json\r\n"
    "Connection: close\r\n\r\n"
    "{\"type\":\"about:blank\",\"title\":\"Request Timeout\",\"status\":408,\"code\":\"limit\","
    "\"detail\":\"the request came too slowly\",\"message\":\"the request came too slowly\","
    "\"retry\":true}\n";

enum {
    /* A token may always have this many requests in a lane, so its flood cannot stop its
     * revocation. */
    ASSURED_REQUESTS = 8,
};

/* A connection this new is about to send its request, and is spared while there is any room. */
static const double NEW_SECONDS = 0.1;

struct lm_watched {
    int socket;
    uint64_t host;
    double since;    /* its start, or the end of its last request */
    double deadline; /* 0 for none */
    bool sending;
    bool ended;

    lm_sender sender; /* of its admitted request, or 0 */
    lm_lane lane;
    uint64_t file_bytes;
    lm_watched *next;
};

static void end(lm_watch *watch, lm_watched *connection)
{
    shutdown(connection->socket, SHUT_RDWR);
    connection->deadline = 0;
    watch->count -= !connection->ended;
    connection->ended = true;
}

static size_t count_from_host(const lm_watch *watch, uint64_t host)
{
    size_t count = 0;
    for (const lm_watched *one = watch->first; one; one = one->next) {
        count += !one->ended && one->host == host;
    }
    return count;
}

/* Of the host that has the most connections, the one that has gone longest without a request. */
static lm_watched *least_needed(const lm_watch *watch, double before)
{
    lm_watched *chosen = NULL;
    size_t most = 0;
    for (lm_watched *one = watch->first; one; one = one->next) {
        if (one->ended || one->sender || one->since >= before) {
            continue;
        }
        size_t count =
            chosen && chosen->host == one->host ? most : count_from_host(watch, one->host);
        if (!chosen || count > most || (count == most && one->since < chosen->since)) {
            chosen = one;
            most = count;
        }
    }
    return chosen;
}

static void make_room(lm_watch *watch, double now)
{
    while (watch->count > LM_CONNECTIONS_LIMIT) {
        bool has_room = watch->count <= LM_CONNECTIONS_LIMIT + LM_SURPLUS_CONNECTIONS / 2;
        lm_watched *idle = least_needed(watch, has_room ? now - NEW_SECONDS : now);
        if (!idle) {
            return;
        }
        end(watch, idle);
    }
}

lm_watched *lm_watch_add(lm_watch *watch, int socket, uint64_t host)
{
    lm_watched *connection = calloc(1, sizeof *connection);
    if (connection) {
        double now = lm_clock_now();
        pthread_mutex_lock(&watch->lock);
        *connection = (lm_watched){.socket = socket,
                                   .host = host,
                                   .since = now,
                                   .deadline = now + LM_REQUEST_SECONDS,
                                   .next = watch->first};
        watch->first = connection;
        watch->count++;
        make_room(watch, now);
        pthread_mutex_unlock(&watch->lock);
    }
    return connection;
}

void lm_watch_remove(lm_watch *watch, lm_watched *connection)
{
    if (!connection) {
        return;
    }
    pthread_mutex_lock(&watch->lock);
    lm_watched **link = &watch->first;
    while (*link != connection) {
        link = &(*link)->next;
    }
    *link = connection->next;
    watch->count -= !connection->ended;
    pthread_mutex_unlock(&watch->lock);
    free(connection);
}

/* A dynamic threshold: a sender may have as many places as are left, so some always are. */
static bool is_within_share(const lm_watch *watch, lm_sender sender, lm_lane lane)
{
    size_t taken = 0;
    size_t own = 0;
    size_t in_lane = 0;
    for (const lm_watched *one = watch->first; one; one = one->next) {
        taken += one->sender != 0;
        own += one->sender == sender;
        in_lane += one->sender == sender && one->lane == lane;
    }
    return taken + (in_lane < ASSURED_REQUESTS ? 0 : own) < LM_CONNECTIONS_LIMIT;
}

bool lm_watch_admit(lm_watch *watch, lm_watched *connection, lm_sender sender, lm_lane lane)
{
    if (!connection) {
        return false;
    }
    pthread_mutex_lock(&watch->lock);
    bool admitted =
        !connection->ended && (connection->sender || is_within_share(watch, sender, lane));
    if (admitted) {
        connection->sender = sender;
        connection->lane = lane;
    }
    pthread_mutex_unlock(&watch->lock);
    return admitted;
}

void lm_watch_release(lm_watch *watch, lm_watched *connection)
{
    if (connection) {
        pthread_mutex_lock(&watch->lock);
        connection->sender = 0;
        connection->file_bytes = 0;
        connection->since = lm_clock_now();
        pthread_mutex_unlock(&watch->lock);
    }
}

uint64_t lm_watch_note_files(lm_watch *watch, lm_watched *connection, uint64_t bytes)
{
    uint64_t others = 0;
    if (connection) {
        pthread_mutex_lock(&watch->lock);
        connection->file_bytes = bytes;
        for (const lm_watched *one = watch->first; one; one = one->next) {
            others += one != connection && one->sender == connection->sender ? one->file_bytes : 0;
        }
        pthread_mutex_unlock(&watch->lock);
    }
    return others;
}

void lm_watch_allow(lm_watch *watch, lm_watched *connection, double seconds, bool sending)
{
    if (connection) {
        pthread_mutex_lock(&watch->lock);
        connection->deadline = seconds > 0 ? lm_clock_now() + seconds : 0;
        connection->sending = sending;
        pthread_mutex_unlock(&watch->lock);
    }
}

void lm_watch_enforce(lm_watch *watch)
{
    double now = lm_clock_now();
    pthread_mutex_lock(&watch->lock);
    for (lm_watched *connection = watch->first; connection; connection = connection->next) {
        if (connection->deadline > 0 && connection->deadline < now) {
            if (connection->sending && watch->speaks_plainly) {
                send(connection->socket, too_slow, strlen(too_slow), MSG_DONTWAIT | MSG_NOSIGNAL);
            }
            end(watch, connection);
        }
    }
    pthread_mutex_unlock(&watch->lock);
}

size_t lm_watch_count(lm_watch *watch)
{
    pthread_mutex_lock(&watch->lock);
    size_t count = watch->count;
    pthread_mutex_unlock(&watch->lock);
    return count;
}
