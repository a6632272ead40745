#include <string.h>

#include "cli/view.h"

enum {
    SERIAL_WIDTH = 15,
    CUSTOMER_SERIAL_WIDTH = 23,
    MODEL_WIDTH = 11,
    ID_WIDTH = 13,
    STATE_WIDTH = 8,
};

static void print_module_line(const view_state *state, const json_t *module)
{
    bool has_state = json_object_get(module, "state") != NULL; /* a packing list has none */
    if (state->index == 0) {
        print(FAINT, "%-*s  %-*s  %-*s  %-10s  %-*s  %sWHERE\n", SERIAL_WIDTH, "SERIAL",
              CUSTOMER_SERIAL_WIDTH, "CUSTOMER SERIAL", MODEL_WIDTH, "MODEL", "DATE", ID_WIDTH,
              "LOT", has_state ? "STATE     " : "");
    }
    print_cell(BOLD, SERIAL_WIDTH, text_of(module, "id"));
    print_cell(PLAIN, CUSTOMER_SERIAL_WIDTH, lm_json_text(module, "customer_serial", "-"));
    print_cell(PLAIN, MODEL_WIDTH, text_of(module, "model"));
    print_cell(PLAIN, 0, text_of(module, "date"));
    print_cell(PLAIN, ID_WIDTH, text_of(module, "lot"));
    if (has_state) {
        print_cell(PLAIN, STATE_WIDTH, text_of(module, "state"));
    }
    lm_buffer place = {0};
    static const char *const chain[] = {"box", "pallet", "shipment", "customer"};
    for (size_t i = 0; i < LM_COUNT(chain); i++) {
        if (*text_of(module, chain[i])) {
            lm_buffer_join(&place, " > ", text_of(module, chain[i]));
        }
    }
    print(PLAIN, "%s", place.size ? place.data : "-");
    print(RED, "%s", json_is_true(json_object_get(module, "held")) ? "  HELD" : "");
    print(PLAIN, "\n");
    lm_buffer_free(&place);
}

static void print_count(const json_t *place, int indent)
{
    print(PLAIN, "%*lld  ", indent, number_of(place, "count"));
}

static void print_customers(const json_t *customers)
{
    size_t index;
    const json_t *customer;
    json_array_foreach (customers, index, customer) {
        print_count(customer, 9);
        print(BOLD, "%s\n", text_of(customer, "customer"));
        size_t number;
        const json_t *shipment;
        json_array_foreach (json_object_get(customer, "shipments"), number, shipment) {
            print_count(shipment, 18);
            print_cell(PLAIN, ID_WIDTH, text_of(shipment, "id"));
            print(PLAIN, "%s%s%s\n", text_of(shipment, "date"),
                  *text_of(shipment, "ref") ? "  " : "", text_of(shipment, "ref"));
        }
    }
}

/* The boxes come in the order of their pallets, with those on none last. */
static void print_plant(const json_t *summary)
{
    const json_t *pallets = json_object_get(summary, "pallets");
    size_t next_pallet = 0;
    size_t index;
    const json_t *box;
    json_array_foreach (json_object_get(summary, "boxes"), index, box) {
        const json_t *pallet = json_array_get(pallets, next_pallet);
        if (pallet && strcmp(text_of(pallet, "id"), text_of(box, "pallet")) == 0) {
            print_count(pallet, 9);
            print(BOLD, "pallet %s\n", text_of(pallet, "id"));
            next_pallet++;
        }
        print_count(box, *text_of(box, "pallet") ? 18 : 9);
        print(PLAIN, "box %s\n", text_of(box, "id"));
    }
    if (number_of(summary, "loose") > 0) {
        print(PLAIN, "%9lld  in no box\n", number_of(summary, "loose"));
    }
}

static void print_summary(const json_t *summary)
{
    if (number_of(summary, "shipped") > 0) {
        print(BOLD, "With customers: %lld\n", number_of(summary, "shipped"));
        print_customers(json_object_get(summary, "customers"));
    }
    if (number_of(summary, "in_plant") > 0) {
        print(BOLD, "In the plant: %lld\n", number_of(summary, "in_plant"));
        print_plant(summary);
    }
    if (number_of(summary, "scrapped") > 0) {
        print(BOLD, "Scrapped: %lld\n", number_of(summary, "scrapped"));
    }
    if (number_of(summary, "unknown_count") > 0) {
        print(YELLOW, "%lld more may match: a field that you filter on is not recorded for them.\n",
              number_of(summary, "unknown_count"));
        print(PLAIN, "To take them in, add the value unknown, as in gate_ic=himax,unknown.\n");
    }
}

void show_traced(const view_state *state, json_t *result)
{
    long long count = number_of(result, "count");
    if (json_object_get(result, "file")) {
        print(PLAIN, "Wrote %lld row%s to %s\n", count, plural(count), text_of(result, "file"));
    } else if (strcmp(text_of(result, "kind"), "summary") == 0) {
        print(BOLD, "%lld module%s match%s\n", count, plural(count), count == 1 ? "es" : "");
        print_census(result);
        print_summary(result);
    } else {
        print_module_line(state, result);
    }
}

void finish_trace(const view_state *state)
{
    if (!json_object_get(state->arguments, "output") &&
        !json_object_get(state->arguments, "summary")) {
        print_to(stderr, FAINT, "%zu module%s\n", state->index, plural((long long)state->index));
    }
}

void show_hold(const view_state *state, json_t *result)
{
    (void)state;
    long long count = number_of(result, "count");
    if (json_is_true(json_object_get(result, "dry_run"))) {
        print(YELLOW, "This would hold %lld module%s. Nothing was changed.\n", count,
              plural(count));
    } else {
        print(PLAIN, "Hold ");
        print(BOLD, "%s", text_of(result, "id"));
        print(PLAIN, " is on %lld module%s: %s\n", count, plural(count), text_of(result, "reason"));
    }
    print_summary(result);
}

void show_release(const view_state *state, json_t *result)
{
    (void)state;
    long long count = number_of(result, "count");
    print(PLAIN, "%s %lld module%s from hold %s",
          json_is_true(json_object_get(result, "dry_run")) ? "This would release" : "Released",
          count, plural(count), text_of(result, "id"));
    if (number_of(result, "remaining") > 0) {
        print(PLAIN, ", which still covers %lld", number_of(result, "remaining"));
    }
    print(PLAIN, "\n");
    if (number_of(result, "still_held") > 0) {
        print(YELLOW, "Other holds remain on %lld of them\n", number_of(result, "still_held"));
    }
}

void show_hold_line(const view_state *state, json_t *result)
{
    if (state->index == 0) {
        print(FAINT, "HOLD    MODULES  PLACED      %-*s  REASON\n", ID_WIDTH, "BY");
    }
    print_cell(BOLD, strlen("H12345"), text_of(result, "id"));
    print(PLAIN, "%7lld  %.10s  ", number_of(result, "count"), text_of(result, "at"));
    print_cell(PLAIN, ID_WIDTH, text_of(result, "by"));
    print(PLAIN, "%s\n", text_of(result, "reason"));
}

void finish_hold_list(const view_state *state)
{
    if (state->index == 0) {
        print(PLAIN, "No holds.\n");
    }
}
