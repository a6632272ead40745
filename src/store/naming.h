/* Saying which database is meant, for people. No password is ever part of it. */
#ifndef LM_STORE_NAMING_H
#define LM_STORE_NAMING_H

#include "store/db.h"

/* Adds "HOST/DATABASE", or for a private cluster "HOST:LOTMARK_HOME". */
void lm_db_add_name(lm_buffer *out, const lm_db *db);

/* Adds the host, port, user and database that a connection string names. */
void lm_connection_describe(lm_buffer *out, const char *connection);

#endif
