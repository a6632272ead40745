#include <string.h>

#include "cli/view.h"

static void print_age(long long seconds)
{
    static const struct {
        long long seconds;
        const char *name;
    } units[] = {{86400, "day"}, {3600, "hour"}, {60, "minute"}, {1, "second"}};
    size_t i = 0;
    while (i + 1 < LM_COUNT(units) && seconds < units[i].seconds) {
        i++;
    }
    long long count = seconds / units[i].seconds;
    print(PLAIN, "%lld %s%s ago", count, units[i].name, plural(count));
}

static void print_time_row(const char *label, const char *time)
{
    if (*time) {
        print_label(label);
        print(PLAIN, "%.10s %.8s\n", time, time + strcspn(time, "T") + 1);
    }
}

void print_backup(const json_t *backup)
{
    const char *state = text_of(backup, "state");
    if (!*state) {
        return; /* from a service of release 1.0 */
    }
    print_label("Backup");
    if (strcmp(state, "ok") == 0) {
        print(GREEN, "continuous, to %s\n", text_of(backup, "folder"));
    } else if (strcmp(state, "failing") == 0) {
        print(RED, "FAILING, to %s: %s\n", text_of(backup, "folder"), text_of(backup, "problem"));
    } else if (strcmp(state, "off") == 0) {
        print(YELLOW, "not continuous; switch that on with `lotmark backup start FOLDER`\n");
    } else {
        print(PLAIN, "left to the server; Lotmark knows only of `db backup`\n");
    }
    print_label("Last good backup");
    if (*text_of(backup, "last_good_at")) {
        print_age(number_of(backup, "age_seconds"));
    } else {
        print(PLAIN, "none");
    }
    print(PLAIN, "\n");
    print_warnings(json_object_get(backup, "warnings"));
}

void show_backup_status(const view_state *state, json_t *result)
{
    if (strcmp(text_of(result, "state"), "stopped") == 0) {
        print(PLAIN, "The private database is stopped, so there is nothing new to back up.\n");
        return;
    }
    if (!json_object_get(result, "last_good_at")) {
        print(PLAIN, "Continuous backup is off.\n");
        return;
    }
    print_backup(result);
    print_time_row("Last base backup", text_of(result, "base_at"));
    if (json_object_get(state->arguments, "folder")) {
        print(PLAIN,
              "`lotmark backup run` makes a base backup each day, and keeps the last %lld.\n"
              "The packaged service has a timer for it. Anywhere else, run it from cron.\n",
              number_of(result, "keep"));
    }
    if (json_is_true(json_object_get(result, "same_disk"))) {
        print(YELLOW, "warning: ");
        print(PLAIN, "the folder is on the database's own disk, and would be lost with it\n");
    }
}

void show_backup_check(const view_state *state, json_t *result)
{
    (void)state;
    print(GREEN, "The backup in %s is whole\n", text_of(result, "folder"));
    print_time_row("Reaches (UTC)", text_of(result, "until"));
    print_label("Base backups");
    print(PLAIN, "%lld\n", number_of(result, "base_backups"));
    print_label("PostgreSQL");
    print(PLAIN, "%lld\n", number_of(result, "postgresql"));
}

void show_backup(const view_state *state, json_t *result)
{
    (void)state;
    print(PLAIN, "Wrote the backup to %s\n", text_of(result, "file"));
}
