/*
 * The clients' connections: their deadlines, and each token's share of them. libmicrohttpd drops
 * only a silent client; one that sends a byte now and then would keep its thread for ever.
 */
#ifndef LM_SERVER_WATCH_H
#define LM_SERVER_WATCH_H

#include <pthread.h>

#include "server/pool.h"

typedef struct lm_watched lm_watched;

/* Start from LM_WATCH_START. */
typedef struct lm_watch {
    pthread_mutex_t lock;
    lm_watched *first;   /* the newest */
    size_t count;        /* of those that have not been ended */
    bool speaks_plainly; /* there is no TLS, so a last word can be written to the socket */
} lm_watch;

#define LM_WATCH_START ((lm_watch){.lock = PTHREAD_MUTEX_INITIALIZER})

/*
 * `host` is a hash of the client's address. Past the limit of connections, one that has no admitted
 * request is ended to make room. NULL when memory runs out; the functions below accept that.
 */
lm_watched *lm_watch_add(lm_watch *watch, int socket, uint64_t host);
void lm_watch_remove(lm_watch *watch, lm_watched *connection);

/* Counts the connection's request as the sender's. False if that has its share of them already. */
bool lm_watch_admit(lm_watch *watch, lm_watched *connection, lm_sender sender, lm_lane lane);

/* Undoes that. */
void lm_watch_release(lm_watch *watch, lm_watched *connection);

/* Notes the bytes that the request keeps in files. Returns those of its sender's other requests. */
uint64_t lm_watch_note_files(lm_watch *watch, lm_watched *connection, uint64_t bytes);

/* The client has `seconds` from now; 0 stops the clock. `sending` is true within a request. */
void lm_watch_allow(lm_watch *watch, lm_watched *connection, double seconds, bool sending);

/* Ends the connections that are past their time. */
void lm_watch_enforce(lm_watch *watch);

size_t lm_watch_count(lm_watch *watch);

#endif
