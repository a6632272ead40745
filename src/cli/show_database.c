#include <string.h>

#include "cli/view.h"

enum {
    MEGABYTE = 1000 * 1000
};

static void print_content(const json_t *summary)
{
    long long modules = number_of(summary, "modules");
    long long lots = number_of(summary, "lots");
    print_label("Content");
    print(PLAIN, "%lld module%s in %lld lot%s, %lld MB\n", modules, plural(modules), lots,
          plural(lots), number_of(summary, "bytes") / MEGABYTE);
}

void show_notice(void *context, const char *message)
{
    (void)context;
    print_to(stderr, YELLOW, "note: ");
    print_to(stderr, PLAIN, "%s\n", message);
}

static void print_service(const json_t *result)
{
    print_row("Service", lm_json_text(result, "server", NULL));
    if (*text_of(result, "role")) {
        print_label("Token");
        print(PLAIN, "%s, with the role %s\n", text_of(result, "user"), text_of(result, "role"));
    }
}

void show_connection(const view_state *state, json_t *result)
{
    (void)state;
    if (!json_is_true(json_object_get(result, "saved"))) {
        print(PLAIN, "No connection is saved. `lotmark db status` shows the database in use.\n");
        return;
    }
    print(GREEN, "This account's commands go to a %s\n",
          *text_of(result, "server") ? "Lotmark service" : "database server");
    print_row("Database", lm_json_text(result, "name", NULL));
    print_service(result);
    print_row("Connection", lm_json_text(result, "connection", NULL));
    print_row("Saved in", lm_json_text(result, "file", NULL));
    print_warnings_to(stderr, json_object_get(result, "warnings"));
}

/* NULL when nothing chose it. */
static const char *chooser(const json_t *status)
{
    const char *source = text_of(status, "chosen_by");
    bool is_service = *text_of(status, "server");
    if (strcmp(source, "option") == 0) {
        return is_service ? "--server" : "--db";
    }
    if (strcmp(source, "variable") == 0) {
        return is_service ? "LOTMARK_SERVER" : "LOTMARK_DB";
    }
    return strcmp(source, "saved") == 0 ? "lotmark connect" : NULL;
}

void show_db_status(const view_state *state, json_t *result)
{
    (void)state;
    const char *condition = text_of(result, "state");
    bool running = strcmp(condition, "running") == 0;
    bool is_service = *text_of(result, "server");
    bool is_private = json_is_true(json_object_get(result, "private"));
    print(PLAIN, "The %s is ",
          is_private   ? "private database"
          : is_service ? "service's database"
                       : "database server");
    print(running ? GREEN : YELLOW, "%s\n",
          strcmp(condition, "absent") == 0 ? "not created yet" : condition);
    print_row("Database", lm_json_text(result, "name", NULL));
    print_row("Chosen by", chooser(result));
    print_row("Folder", lm_json_text(result, "folder", NULL));
    print_service(result);
    if (!running || is_service) {
        return;
    }
    print_row("Connection", text_of(result, "connection"));
    print_row("PostgreSQL", text_of(result, "postgresql"));
    print_label("Schema version");
    print(PLAIN, "%lld\n", number_of(result, "schema_version"));
    print_row("Time zone", text_of(result, "timezone"));
    print_content(result);
    print_backup(json_object_get(result, "backup"));
    print_restore_notice(json_object_get(result, "restore"));
}

void show_setting(const view_state *state, json_t *result)
{
    bool just_the_value =
        json_object_get(state->arguments, "key") && !json_object_get(state->arguments, "value");
    if (!just_the_value) {
        print(PLAIN, "%s = ", text_of(result, "key"));
    }
    print(PLAIN, "%s\n", text_of(result, "value"));
    print_warnings_to(stderr, json_object_get(result, "warnings"));
}

void show_db_check(const view_state *state, json_t *result)
{
    (void)state;
    print(GREEN, "The current state and the history agree\n");
    print_content(result);
    print_backup(json_object_get(result, "backup"));
    print_warnings(json_object_get(result, "warnings"));
}

void show_restore(const view_state *state, json_t *result)
{
    if (json_is_true(json_object_get(result, "abandoned"))) {
        print(YELLOW, "Nothing was restored, and the database no longer waits for a restore.\n");
        print(PLAIN, "If labels exist that it does not know, run `lotmark db guard` now.\n");
        return;
    }
    if (json_object_get(state->arguments, "file")) {
        print(GREEN, "Restored %s\n", text_of(state->arguments, "file"));
        print_content(result);
        print_backup(json_object_get(result, "backup"));
        print_warnings(json_object_get(result, "warnings"));
    }
    print(YELLOW, "A lot dated up to %s now needs --after, once for each prefix.\n",
          text_of(result, "through"));
    print_restore_notice(json_object_get(result, "restore"));
    print(YELLOW, "What was printed after the backup is not known.\n");
    print(PLAIN, "A nameplate that it has as unprinted is now uncertain: see `lotmark print status "
                 "LOT`.\n");
}
