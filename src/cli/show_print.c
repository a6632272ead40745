#include <string.h>

#include "cli/view.h"
#include "ops/print/spans.h"

enum {
    MOST_SPANS = 50,
    STATE_WIDTH = sizeof "uncertain" - 1,
};

static void print_spans(style look, const json_t *ids)
{
    lm_buffer words = {0};
    lm_spans_add(&words, ids, MOST_SPANS);
    print(look, "%s (%zu)\n", lm_buffer_text(&words), json_array_size(ids));
    lm_buffer_free(&words);
}

/* Returns whether the list has any. */
static bool print_ids(const char *label, style look, const json_t *result, const char *key)
{
    const json_t *ids = json_object_get(result, key);
    if (json_array_size(ids) > 0) {
        print_label(label);
        print_spans(look, ids);
    }
    return json_array_size(ids) > 0;
}

static void print_count(const char *label, const json_t *result, const char *key, const char *note)
{
    if (number_of(result, key) > 0) {
        print_label(label);
        print(PLAIN, "%lld%s\n", number_of(result, key), note);
    }
}

static void print_ways_to_settle(void)
{
    print(YELLOW, "Uncertain labels are not sent again until someone settles them.\n");
    print(PLAIN, "Scan the last good one into `lotmark print settle ID`, or use `print confirm` or "
                 "`print void`.\n");
}

void show_print(const view_state *state, json_t *result)
{
    (void)state;
    if (number_of(result, "job") == 0) {
        print(GREEN, "Already printed, so nothing was sent.\n");
        return;
    }
    long long count = number_of(result, "count");
    bool stopped = number_of(result, "remaining") > 0 ||
                   json_array_size(json_object_get(result, "uncertain")) > 0;
    bool unconfirmed = json_array_size(json_object_get(result, "sent")) > 0;
    const char *verb = stopped ? "Stopped after" : unconfirmed ? "Sent" : "Printed";
    const json_t *warnings = json_object_get(result, "warnings");
    bool needs_attention =
        warnings || json_array_size(json_object_get(result, "uncertain_before")) > 0;
    print(stopped           ? RED
          : needs_attention ? YELLOW
                            : GREEN,
          "%s %lld label%s", verb, count, plural(count));
    print(PLAIN, " %s %s (job %lld, %lld dpi)\n", unconfirmed ? "to" : "on",
          text_of(result, "printer"), number_of(result, "job"), number_of(result, "dpi"));
    print_ids("Confirmed", PLAIN, result, "confirmed");
    print_ids("Sent", PLAIN, result, "sent");
    print_ids("Uncertain", RED, result, "uncertain");
    bool has_doubts = print_ids("Still uncertain", RED, result, "uncertain_before");
    print_count("Not sent", result, "remaining", "");
    print_count("Already printed", result, "already_printed", ", left out");
    print_count("Scrapped", result, "scrapped", ", left out");
    if (unconfirmed) {
        print(PLAIN, "This printer gives no status, so check that they all came out.\n");
    }
    long long copies = number_of(result, "labelled_before");
    if (copies > 0) {
        print(YELLOW, "%lld may have an earlier label: keep only one of each.\n", copies);
    }
    print_warnings(warnings);
    if (has_doubts && !stopped) {
        print_ways_to_settle();
    }
}

void show_print_group(const view_state *state, json_t *result)
{
    (void)state;
    const char *condition = text_of(result, "state");
    bool is_uncertain = strcmp(condition, "uncertain") == 0;
    print_cell(is_uncertain ? RED : BOLD, STATE_WIDTH, condition);
    print_spans(PLAIN, json_object_get(result, "labels"));
    if (*text_of(result, "printer")) {
        const char *at = text_of(result, "at");
        print_label("Job");
        print(PLAIN, "%lld on %s, by %s at %s, %.10s %.8s\n", number_of(result, "job"),
              text_of(result, "printer"), text_of(result, "by"), text_of(result, "station"), at,
              at + strcspn(at, "T") + 1);
    }
    print_row("Reprinted for", lm_json_text(result, "reason", NULL));
    print_row("Problem", lm_json_text(result, "problem", NULL));
}

void finish_print_status(const view_state *state)
{
    if (state->index == 0) {
        print(GREEN, "No label is uncertain or on its way.\n");
    }
}

void show_settled(const view_state *state, json_t *result)
{
    (void)state;
    print(GREEN, "Settled\n");
    print_ids("Confirmed", PLAIN, result, "confirmed");
    if (print_ids("Void", PLAIN, result, "void")) {
        print(PLAIN, "Destroy any void label that came out, then repeat the `print` command.\n");
    }
}
