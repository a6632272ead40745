#include <ctype.h>
#include <string.h>

#include "cli/view.h"

/* "Box BX26122000001: 5 of 7 modules of M230HGE-L20, open". */
void print_container_line(const json_t *container)
{
    const char *kind = text_of(container, "kind");
    long long count = number_of(container, "count");
    long long capacity = number_of(container, "capacity");
    const char *id = text_of(container, "id");
    print(PLAIN, "%c%s%s", toupper((unsigned char)*kind), kind + 1, *id ? " " : "");
    print(BOLD, "%s", id);
    print(PLAIN, ": ");
    if (strcmp(kind, "pallet") == 0) {
        long long boxes = (long long)json_array_size(json_object_get(container, "boxes"));
        print(PLAIN, capacity ? "%lld of %lld" : "%lld", boxes, capacity);
        print(PLAIN, " box%s, ", (capacity ? capacity : boxes) == 1 ? "" : "es");
        capacity = 0;
    }
    print(PLAIN, capacity ? "%lld of %lld" : "%lld", count, capacity);
    print(PLAIN, " module%s", plural(capacity ? capacity : count));
    if (*text_of(container, "model")) {
        print(PLAIN, " of %s", text_of(container, "model"));
    }
    const char *state = text_of(container, "state");
    print(PLAIN, ", ");
    print(strcmp(state, "open") == 0 ? YELLOW : GREEN, "%s", state);
    if (*text_of(container, "customer")) {
        print(PLAIN, " to %s", text_of(container, "customer"));
    }
    print(PLAIN, "\n");
}

static bool is_dry_run(const json_t *result)
{
    return json_is_true(json_object_get(result, "dry_run"));
}

static void announce_dry_run(const view_state *state, const json_t *result)
{
    long long count = number_of(result, "module_count");
    if (is_dry_run(result) && state->index == 0) {
        print(YELLOW, "Nothing was changed. This would be the result, for %lld module%s:\n", count,
              plural(count));
    }
}

void show_container_change(const view_state *state, json_t *result)
{
    announce_dry_run(state, result);
    print_container_line(result);
    const json_t *added = json_object_get(result, "added");
    print_list_row("Added", added);
    if (added && json_array_size(added) == 0) {
        print_row("Added", "nothing: it was there already");
    }
    print_list_row("Ignored", json_object_get(result, "ignored"));
    print_list_row("Taken out", json_object_get(result, "removed"));
    print_list_row("Returned", json_object_get(result, "returned"));
    if (json_is_true(json_object_get(result, "label_void")) && !is_dry_run(result)) {
        print(YELLOW,
              "Its label is void: remove it, and print a new one when it is closed again.\n");
    }
}

void show_shipment(const view_state *state, json_t *result)
{
    announce_dry_run(state, result);
    print_container_line(result);
    print_row("Reference", lm_json_text(result, "ref", NULL));
    print_list_row("Pallets", json_object_get(result, "pallets"));
    print_list_row("Boxes", json_object_get(result, "boxes"));
    print_list_row("Loose modules", json_object_get(result, "loose_modules"));
    print_warnings(json_object_get(result, "warnings"));
}

void show_scrap(const view_state *state, json_t *result)
{
    (void)state;
    long long count = number_of(result, "count");
    print(PLAIN,
          is_dry_run(result) ? "Would scrap %lld module%s; nothing was changed\n"
                             : "Scrapped %lld module%s\n",
          count, plural(count));
    print_list_row("Still to unpack", json_object_get(result, "boxes"));
}
