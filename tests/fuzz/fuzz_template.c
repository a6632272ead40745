/* A template, through its layout to each format. A PNG may follow it, and is then every logo. */
#include <lotmark/label.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/json_file.h"
#include "base/utf8.h"
#include "fuzz.h"
#include "label/template.h"

#define PNG_SIGNATURE "\x89PNG\r\n\x1a\n"

enum {
    RESOLUTIONS = 3,
    THREAD_POLLS = 10000,
    THREAD_POLL_MICROSECONDS = 200,
    FORMATS = LM_LABEL_ZPL + 1,
    LARGEST_DRAWN = 20000, /* square millimetres; a larger label takes long and tells no more */
};

static lm_label_values *new_values(void)
{
    lm_label_values *values;
    lm_error error;
    require_ok(lm_label_values_new(&values, &error), &error);
    lm_label_values_set(values, "serial", "00C200025J10042");
    lm_label_values_set(values, "customer", "<奇美> & ^XZ~JR");
    lm_label_values_set(values, "empty", NULL);
    lm_label_values_append(values, "lots", "LT1");
    lm_label_values_append(values, "lots", "LT2");
    return values;
}

static void check_drawing(const lm_label *label, lm_label_format format)
{
    char *bytes;
    size_t size;
    lm_error error;
    require_ok(lm_label_render(&bytes, &size, label, format, NULL, &error), &error);
    if (format == LM_LABEL_ZPL) {
        /* No text may end the label early, or send the printer a command of its own. */
        const char *end = strstr(bytes, "^XZ");
        require(end && !strstr(end + 1, "^XZ") && !strstr(bytes, "~JR"));
    } else if (format == LM_LABEL_SVG) {
        require(lm_utf8_valid(bytes, size) && !strstr(bytes, "<奇"));
    }
    free(bytes);
}

static size_t logo_start(const uint8_t *data, size_t size)
{
    const uint8_t *found = memmem(data, size, PNG_SIGNATURE, strlen(PNG_SIGNATURE));
    return found ? (size_t)(found - data) : size;
}

/* Each path is replaced, so that no input opens a file of this machine. */
static lm_status load(lm_template **design, const uint8_t *data, size_t size, lm_error *error)
{
    size_t split = logo_start(data, size);
    json_t *json;
    lm_status status = lm_json_load(&json, fuzz_file(data, split), NULL, error);
    if (status != LM_OK) {
        return status;
    }
    const char *path = fuzz_file(data + split, size - split);
    size_t index;
    json_t *element;
    json_array_foreach (json_object_get(json, "elements"), index, element) {
        json_string_set(json_object_get(element, "file"), strrchr(path, '/') + 1);
    }
    return lm_template_adopt(design, path, json, error);
}

/* The number of threads, plus a constant. */
static nlink_t thread_links(void)
{
    struct stat facts;
    return stat("/proc/self/task", &facts) == 0 ? facts.st_nlink : 0;
}

/* Pango matches fonts on threads, and the memory of one that is just ending looks like a leak. */
static void outlast_threads(nlink_t before)
{
    for (int i = 0; i < THREAD_POLLS && thread_links() > before; i++) {
        usleep(THREAD_POLL_MICROSECONDS);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    lm_template *design = NULL;
    lm_error error;
    if (!accepted(load(&design, data, size, &error), &error)) {
        return 0;
    }
    nlink_t threads = thread_links();
    const lm_template_facts *facts = lm_template_describe(design);
    lm_label_values *values = new_values();
    lm_label *label;
    if (accepted(lm_label_new(&label, design, lm_label_dpi(size % RESOLUTIONS), &error), &error) &&
        accepted(lm_label_fill(label, values, &error), &error) &&
        facts->width * facts->height <= LARGEST_DRAWN) {
        check_drawing(label, (lm_label_format)(size % FORMATS));
    }
    lm_label_free(label);
    lm_label_values_free(values);
    lm_template_free(design);
    outlast_threads(threads);
    return 0;
}

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t room, unsigned seed)
{
    size_t split = logo_start(data, size);
    size_t logo_size = size - split;
    if (logo_size > strlen(PNG_SIGNATURE) && seed % 2) {
        return split + fuzz_mutate_png(data + split, logo_size, room - split, seed);
    }
    uint8_t *parked = memmove(data + room - logo_size, data + split, logo_size);
    split = room > logo_size ? fuzz_mutate_json(data, split, room - logo_size, seed) : 0;
    memmove(data + split, parked, logo_size);
    return split + logo_size;
}
