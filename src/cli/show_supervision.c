#include <string.h>

#include "cli/view.h"

enum {
    STATION_WIDTH = 16
};

void show_station_answer(const view_state *state, json_t *result)
{
    const char *verdict = text_of(result, "verdict");
    if (*verdict) {
        print(strcmp(verdict, "refused") == 0 ? RED : GREEN, "%s: ", verdict);
        print(PLAIN, "%s\n", text_of(result, "message"));
    }
    static const char *const containers[] = {"box", "shipment"};
    for (size_t i = 0; i < LM_COUNT(containers); i++) {
        if (json_is_object(json_object_get(result, containers[i]))) {
            print_container_line(json_object_get(result, containers[i]));
        }
    }
    if (json_is_object(json_object_get(result, "item"))) {
        show_lookup(state, json_object_get(result, "item"));
    }
}

void show_station_line(const view_state *state, json_t *result)
{
    (void)state;
    const char *heard = text_of(result, "last_heard");
    print_cell(BOLD, STATION_WIDTH, text_of(result, "id"));
    print_cell(PLAIN, strlen("lookup"), text_of(result, "mode"));
    print(PLAIN, "last heard %.10s %.8s", heard, heard + strcspn(heard, "T") + 1);
    if (number_of(result, "queued") > 0) {
        print(YELLOW, ", %lld queued", number_of(result, "queued"));
    }
    if (number_of(result, "refusals") > 0) {
        print(RED, ", %lld refused", number_of(result, "refusals"));
    }
    print(PLAIN, "\n");
}

void show_refusal(const view_state *state, json_t *result)
{
    (void)state;
    const char *at = text_of(result, "at");
    print(BOLD, "%lld", number_of(result, "id"));
    print(PLAIN, "  %.10s %.8s  %s  %s  %s\n", at, at + strcspn(at, "T") + 1,
          text_of(result, "station"), text_of(result, "mode"), text_of(result, "text"));
    print_row("Refused", text_of(result, "message"));
    print_row("Probably in box", lm_json_text(result, "box", NULL));
    print_row("Dealt with by", lm_json_text(result, "dismissed_by", NULL));
    print_row("Note", lm_json_text(result, "note", NULL));
}

void finish_list(const view_state *state)
{
    if (state->index == 0) {
        print(PLAIN, "None.\n");
    }
}

void show_day(const view_state *state, json_t *result)
{
    print_restore_notice(json_object_get(result, "restore"));
    print(BOLD, "%s", text_of(result, "date"));
    print(PLAIN, " (%s): %lld issued, %lld packed, %lld shipped\n", text_of(result, "timezone"),
          number_of(result, "issued"), number_of(result, "packed"), number_of(result, "shipped"));
    print_backup(json_object_get(result, "backup"));
    size_t index;
    json_t *entry;
    json_array_foreach (json_object_get(result, "hours"), index, entry) {
        print(FAINT, "%s", index ? "" : "LINE  HOUR   ISSUED   PACKED  SHIPPED\n");
        print(PLAIN, "%-4s  %02lld:00 %7lld  %7lld  %7lld\n", lm_json_text(entry, "line", "-"),
              number_of(entry, "hour"), number_of(entry, "issued"), number_of(entry, "packed"),
              number_of(entry, "shipped"));
    }
    json_array_foreach (json_object_get(result, "holds"), index, entry) {
        print(PLAIN, "%s", index ? "" : "\n");
        show_hold_line(&(view_state){state->arguments, index}, entry);
    }
    json_array_foreach (json_object_get(result, "stations"), index, entry) {
        print(PLAIN, "%s", index ? "" : "\n");
        show_station_line(state, entry);
    }
    json_array_foreach (json_object_get(result, "uncertain_labels"), index, entry) {
        long long count = number_of(entry, "count");
        print(RED, "%s%lld uncertain label%s", index ? "" : "\n", count, plural(count));
        print(PLAIN, " of %s %s, from job %lld: see `lotmark print status`\n",
              text_of(entry, "kind"), text_of(entry, "id"), number_of(entry, "job"));
    }
}
