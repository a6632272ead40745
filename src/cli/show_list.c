#include "cli/report.h"

/* Only the IDs go to standard output, so that they can be piped on. */
void show_list(const view_state *state, json_t *result)
{
    (void)state;
    const json_t *ids = json_object_get(result, "ids");
    for (size_t i = 0; i < json_array_size(ids); i++) {
        print(PLAIN, "%s\n", json_string_value(json_array_get(ids, i)));
    }
    fflush(stdout);
    print_list_notes(result);
}
