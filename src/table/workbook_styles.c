/* What a cell's style changes in its meaning: its number format, and a font that strikes it out. */
#include <stdlib.h>
#include <string.h>

#include "table/number_format.h"
#include "table/workbook.h"

enum {
    TWO_DECIMALS = 2, /* the ID of a built-in format */
    FORMAT_COUNT = 1 << 16,
    FORMAT_SIZE_LIMIT = 1024, /* Excel stops at 255 characters */
    STYLE_LIMIT = 1 << 20,    /* and at 65,490 styles */
};

typedef struct styles_reading {
    lm_workbook *workbook;
    bool in_formats;
    bool in_fonts;
    bool in_cell_styles;
    lm_buffer struck_fonts;              /* a byte for each font */
    lm_cell_style formats[FORMAT_COUNT]; /* by their ID */
} styles_reading;

/* ECMA-376 part 1, 18.8.30. Those from 27 and from 50 are the Chinese, Japanese and Korean ones. */
static bool is_built_in_date(size_t id)
{
    return (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 45 && id <= 47) ||
           (id >= 50 && id <= 58);
}

static size_t number_of(const char **attributes, const char *name)
{
    return strtoul(lm_xml_attribute(attributes, name), NULL, 10);
}

static void note_section(styles_reading *reading, const char *name, bool opens)
{
    if (strcmp(name, "numFmts") == 0) {
        reading->in_formats = opens;
    } else if (strcmp(name, "fonts") == 0) {
        reading->in_fonts = opens;
    } else if (strcmp(name, "cellXfs") == 0) {
        reading->in_cell_styles = opens;
    }
}

static lm_status add_format(styles_reading *reading, const char **attributes, lm_error *error)
{
    size_t id = number_of(attributes, "numFmtId");
    const char *code = lm_xml_attribute(attributes, "formatCode");
    if (strlen(code) > FORMAT_SIZE_LIMIT) {
        return lm_package_past_limit(reading->workbook->package, FORMAT_SIZE_LIMIT,
                                     "bytes in a number format", error);
    }
    if (id == 0 || id >= FORMAT_COUNT || reading->formats[id].format) {
        return LM_OK;
    }
    reading->formats[id].is_date = lm_format_is_date(code);
    return lm_dictionary_add(&reading->formats[id].format, &reading->workbook->formats, code, "",
                             error);
}

static lm_status add_style(styles_reading *reading, const char **attributes, lm_error *error)
{
    lm_buffer *styles = &reading->workbook->styles;
    if (styles->size >= STYLE_LIMIT * sizeof(lm_cell_style)) {
        return lm_package_past_limit(reading->workbook->package, STYLE_LIMIT, "styles", error);
    }
    size_t id = number_of(attributes, "numFmtId");
    size_t font = number_of(attributes, "fontId");
    lm_cell_style style = reading->formats[id < FORMAT_COUNT ? id : 0];
    style.is_struck = font < reading->struck_fonts.size && reading->struck_fonts.data[font];
    lm_buffer_add(styles, &style, sizeof style);
    return lm_buffer_status(styles, error);
}

static lm_status on_start(void *context, const char *name, const char **attributes, lm_error *error)
{
    styles_reading *reading = context;
    lm_buffer *fonts = &reading->struck_fonts;
    note_section(reading, name, true);
    if (reading->in_formats && strcmp(name, "numFmt") == 0) {
        return add_format(reading, attributes, error);
    }
    if (reading->in_cell_styles && strcmp(name, "xf") == 0) {
        return add_style(reading, attributes, error);
    }
    if (reading->in_fonts && strcmp(name, "font") == 0 && fonts->size < STYLE_LIMIT) {
        lm_buffer_add_char(fonts, false);
    } else if (reading->in_fonts && strcmp(name, "strike") == 0 && fonts->size > 0) {
        fonts->data[fonts->size - 1] = (char)lm_xml_flag(attributes, "val", true);
    }
    return lm_buffer_status(fonts, error);
}

static lm_status on_end(void *context, const char *name, lm_error *error)
{
    (void)error;
    note_section(context, name, false);
    return LM_OK;
}

lm_status lm_workbook_load_styles(lm_workbook *workbook, lm_error *error)
{
    static const lm_xml_handlers handlers = {.start = on_start, .end = on_end};
    styles_reading *reading = calloc(1, sizeof *reading);
    if (!reading) {
        return lm_fail_memory(error);
    }
    reading->workbook = workbook;
    for (size_t id = 0; id < FORMAT_COUNT; id++) {
        reading->formats[id].is_date = is_built_in_date(id);
    }
    lm_status status = lm_dictionary_add(&reading->formats[TWO_DECIMALS].format, &workbook->formats,
                                         "0.00", "", error);
    if (status == LM_OK) {
        status =
            lm_package_parse(workbook->package, workbook->styles_part, &handlers, reading, error);
    }
    lm_buffer_free(&reading->struck_fonts);
    free(reading);
    return status;
}

lm_cell_style lm_workbook_style(const lm_workbook *workbook, size_t index)
{
    lm_cell_style style = {0};
    if (index < workbook->styles.size / sizeof style) {
        memcpy(&style, workbook->styles.data + index * sizeof style, sizeof style);
    }
    return style;
}
