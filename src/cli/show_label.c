#include <string.h>

#include "cli/view.h"

enum {
    DIMENSIONS_WIDTH = sizeof "100 x 150 mm" - 1,
    NAME_WIDTH = sizeof "nameplate-datamatrix" - 1,
};

void show_labels(const view_state *state, json_t *result)
{
    (void)state;
    long long count = number_of(result, "count");
    bool is_sample = json_is_true(json_object_get(result, "sample"));
    print(GREEN, "Wrote %lld %slabel%s", count, is_sample ? "sample " : "", plural(count));
    print(PLAIN, " to %s (%s, %lld dpi)\n", text_of(result, "output"), text_of(result, "format"),
          number_of(result, "dpi"));
    long long scrapped = number_of(result, "scrapped");
    if (scrapped > 0) {
        print(YELLOW, "Left out %lld scrapped module%s.\n", scrapped, plural(scrapped));
    }
    long long again = number_of(result, "labelled_before");
    if (again > 0) {
        print(YELLOW, "%lld module%s had a nameplate written before: use one copy only.\n", again,
              plural(again));
    }
    long long containers = number_of(result, "containers_labelled_before");
    if (containers > 0) {
        print(YELLOW, "%lld box or pallet label%s had an earlier copy: use one copy only.\n",
              containers, plural(containers));
    }
}

static const char *size_of(const json_t *facts, char *out, size_t size)
{
    snprintf(out, size, "%g x %g mm", json_number_value(json_object_get(facts, "width")),
             json_number_value(json_object_get(facts, "height")));
    return out;
}

void show_template_line(const view_state *state, json_t *result)
{
    (void)state;
    char size[64];
    print_cell(BOLD, NAME_WIDTH, text_of(result, "name"));
    print_cell(FAINT, strlen("module"), text_of(result, "kind"));
    print_cell(PLAIN, DIMENSIONS_WIDTH, size_of(result, size, sizeof size));
    print(PLAIN, "%s\n", text_of(result, "description"));
}

void show_template_source(const view_state *state, json_t *result)
{
    (void)state;
    fputs(text_of(result, "source"), stdout);
}

void show_template_check(const view_state *state, json_t *result)
{
    char size[64];
    print(GREEN, "%s is good:", text_of(state->arguments, "template"));
    print(PLAIN, " a %s label of %s\n", text_of(result, "kind"),
          size_of(result, size, sizeof size));
    print_list_row("Fits", json_object_get(result, "models"));
    print_label("At");
    size_t index;
    const json_t *dpi;
    json_array_foreach (json_object_get(result, "dpi"), index, dpi) {
        print(PLAIN, "%s%lld", index ? ", " : "", json_integer_value(dpi));
    }
    print(PLAIN, " dpi\n");
}
