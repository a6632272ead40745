#include "store/naming.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/utf8.h"
#include "store/connection.h"

static void add_this_host(lm_buffer *out)
{
    char host[HOST_NAME_MAX + 1];
    lm_buffer_add_text(out, gethostname(host, sizeof host) == 0 ? host : "localhost");
}

/* The folder of the private cluster that it reaches, also by a connection string; or NULL. */
static const char *private_folder(const lm_db *db)
{
    const char *host = PQhost(db->connection);
    bool is_its_socket = *host == '/' && strcmp(strrchr(host, '/'), "/postgres") == 0 &&
                         strcmp(PQuser(db->connection), "lotmark") == 0 &&
                         strcmp(PQdb(db->connection), "postgres") == 0;
    return is_its_socket ? host : db->private_folder;
}

void lm_db_add_name(lm_buffer *out, const lm_db *db)
{
    const char *folder = private_folder(db);
    if (folder) {
        int home_length = (int)(strrchr(folder, '/') - folder);
        char home[PATH_MAX];
        snprintf(home, sizeof home, "%.*s", home_length, folder);
        lm_utf8_repair(home);
        add_this_host(out);
        lm_buffer_printf(out, ":%s", home);
        return;
    }
    const char *host = PQhost(db->connection);
    const char *port = PQport(db->connection);
    if (*host == '/' || *host == '@' || strcmp(host, "localhost") == 0) {
        add_this_host(out);
    } else {
        lm_buffer_add_text(out, host);
    }
    if (*port && strcmp(port, "5432") != 0) {
        lm_buffer_printf(out, ":%s", port);
    }
    lm_buffer_printf(out, "/%s", PQdb(db->connection));
}

void lm_connection_describe(lm_buffer *out, const char *connection)
{
    static const char *const shown[] = {"service", "host", "hostaddr", "port", "user", "dbname"};
    PQconninfoOption *options = PQconninfoParse(connection, NULL);
    for (size_t i = 0; options && i < LM_COUNT(shown); i++) {
        for (const PQconninfoOption *option = options; option->keyword; option++) {
            if (option->val && *option->val && strcmp(option->keyword, shown[i]) == 0) {
                lm_buffer_join(out, " ", option->keyword);
                lm_buffer_printf(out, "=%s", option->val);
            }
        }
    }
    PQconninfoFree(options);
}
