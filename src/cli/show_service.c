#include <stdlib.h>
#include <string.h>

#include "cli/view.h"

enum {
    NAME_WIDTH = 16,
    ROLE_WIDTH = 10,
};

/* Under lotmark.service, plain `lotmark` would make the token in its caller's own database. */
static const char *command_for_this_database(void)
{
    const char *account = getenv("USER");
    bool is_unit = getenv("INVOCATION_ID") && account && strcmp(account, "lotmark") == 0;
    return is_unit ? "sudo lotmark-admin" : "lotmark";
}

static void print_start(const json_t *start)
{
    print(GREEN, "Lotmark is serving on %s\n", text_of(start, "url"));
    if (*text_of(start, "message")) {
        print(YELLOW, "It answers 503 until the database is there: %s\n",
              text_of(start, "message"));
    } else if (number_of(start, "tokens") == 0) {
        print(PLAIN, "Nobody can sign in yet. Make the first token on this machine:\n\n");
        print(BOLD, "    %s token create admin --role admin\n\n", command_for_this_database());
        print(PLAIN, "Then paste it into the web page, or set LOTMARK_SERVER and LOTMARK_TOKEN.\n");
    }
}

void show_service_log(const view_state *state, json_t *result)
{
    (void)state;
    const char *kind = text_of(result, "kind");
    if (strcmp(kind, "start") == 0) {
        print_start(result);
        return;
    }
    const char *when = text_of(result, "at");
    if (strcmp(kind, "request") == 0) {
        print(PLAIN, "%s %s %s %s %lld %.1f ms", when, text_of(result, "peer"),
              lm_json_text(result, "by", "-"), text_of(result, "request"),
              number_of(result, "status"), (double)number_of(result, "microseconds") / 1000);
    } else if (strcmp(kind, "delivery") == 0) {
        print(PLAIN, "%s delivery to %s", when, text_of(result, "subscription"));
    } else {
        print(PLAIN, "%s %s", when, kind);
    }
    const char *message = text_of(result, "message");
    print(YELLOW, "%s%.*s\n", *message ? ": " : "", (int)strcspn(message, "\n"), message);
}

void show_new_token(const view_state *state, json_t *result)
{
    (void)state;
    print_to(stderr, FAINT, "The token of %s (%s). It is not stored, so keep it now:\n",
             text_of(result, "name"), text_of(result, "role"));
    print(PLAIN, "%s\n", text_of(result, "token"));
}

void show_token_line(const view_state *state, json_t *result)
{
    (void)state;
    print_cell(BOLD, NAME_WIDTH, text_of(result, "name"));
    print_cell(PLAIN, ROLE_WIDTH, text_of(result, "role"));
    print(PLAIN, "made %.10s", text_of(result, "created_at"));
    if (*text_of(result, "revoked_at")) {
        print(RED, ", revoked %.10s", text_of(result, "revoked_at"));
    }
    print(PLAIN, "\n");
}

void show_author(const view_state *state, json_t *result)
{
    (void)state;
    print(PLAIN, "%s at %s, with the role %s\n", text_of(result, "name"),
          text_of(result, "station"), text_of(result, "role"));
    print_row("Database", lm_json_text(result, "database", NULL));
}
