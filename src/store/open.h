#ifndef LM_STORE_OPEN_H
#define LM_STORE_OPEN_H

#include "store/db.h"

/* Which database: a server's connection string or, when that is NULL, the cluster in `home`. */
typedef struct lm_store_address {
    const char *connection;
    const char *home; /* NULL for the default */
    bool may_create;  /* the cluster, if there is none */
    /* Told what a person should know of the choice. It may be NULL. */
    void (*notice)(void *context, const char *message);
    void *notice_context;
} lm_store_address;

/*
 * Connects, starting the private cluster if need be, and makes the schema ready. `upgrade` lets a
 * shared server's schema be migrated.
 */
lm_status lm_store_open(lm_db **out, const lm_store_address *address, bool upgrade,
                        lm_error *error);

/* The same for the target of a restore, which nothing else can open until that has finished. */
lm_status lm_store_open_for_restore(lm_db **out, const lm_store_address *address, lm_error *error);

/* Fails if a new cluster there would be a second database beside the packaged service's. */
lm_status lm_store_refuse_second(const lm_store_address *address, lm_error *error);

#endif
