/* Reading and checking one element of a template. */
#include <stdio.h>
#include <string.h>

#include "base/file.h"
#include "base/json_file.h"
#include "label/logo.h"
#include "label/template.h"
#include "label/values.h"

enum {
    LOGO_FILE_LIMIT = 8 << 20
};

static const double THINNEST_MM = 0.05;
static const double SMALLEST_FONT_MM = 1;
static const double LARGEST_FONT_MM = 40;
static const double SMALLEST_MODULE_MM = 0.1;
static const double LARGEST_MODULE_MM = 5;
static const double FRAME_THICKNESS_MM = 0.3;
static const double SUM_TOLERANCE_MM = 1e-6; /* 0.1 + 0.2 is more than 0.3 */

static const char *const types[] = {"text", "list", "barcode", "line", "frame", "logo", NULL};
static const char *const symbologies[] = {"code128", "code39", "datamatrix", "qrcode", NULL};
static const char *const across[] = {"left", "center", "right", NULL};
static const char *const down[] = {"top", "middle", "bottom", NULL};

/* clang-format off */
#define COMMON_KEYS                                \
    {"type", LM_JSON_TEXT | LM_JSON_REQUIRED},     \
    {"name", LM_JSON_TEXT},                        \
    {"x", LM_JSON_NUMBER | LM_JSON_REQUIRED},      \
    {"y", LM_JSON_NUMBER | LM_JSON_REQUIRED},      \
    {"width", LM_JSON_NUMBER | LM_JSON_REQUIRED},  \
    {"height", LM_JSON_NUMBER | LM_JSON_REQUIRED}, \
    {"if", LM_JSON_TEXT},                          \
    {"unless", LM_JSON_TEXT}
#define ALIGNMENT_KEYS                             \
    {"align", LM_JSON_TEXT},                       \
    {"valign", LM_JSON_TEXT}
#define FONT_KEYS                                  \
    {"size", LM_JSON_NUMBER | LM_JSON_REQUIRED},   \
    {"min_size", LM_JSON_NUMBER},                  \
    {"font", LM_JSON_TEXT},                        \
    {"bold", LM_JSON_BOOLEAN},                     \
    {"otherwise", LM_JSON_TEXT}

static const lm_json_key *const keys_by_type[] = {
    [LM_ELEMENT_TEXT] = (const lm_json_key[]){
        COMMON_KEYS, ALIGNMENT_KEYS, FONT_KEYS,
        {"text", LM_JSON_TEXT | LM_JSON_REQUIRED},
        {"inverse", LM_JSON_BOOLEAN},
        {0}},
    [LM_ELEMENT_LIST] = (const lm_json_key[]){
        COMMON_KEYS, ALIGNMENT_KEYS, FONT_KEYS,
        {"items", LM_JSON_TEXT | LM_JSON_REQUIRED},
        {0}},
    [LM_ELEMENT_BARCODE] = (const lm_json_key[]){
        COMMON_KEYS, ALIGNMENT_KEYS,
        {"symbology", LM_JSON_TEXT | LM_JSON_REQUIRED},
        {"data", LM_JSON_TEXT | LM_JSON_REQUIRED},
        {"module", LM_JSON_NUMBER | LM_JSON_REQUIRED},
        {"min_module", LM_JSON_NUMBER},
        {0}},
    [LM_ELEMENT_LINE] = (const lm_json_key[]){COMMON_KEYS, {0}},
    [LM_ELEMENT_FRAME] = (const lm_json_key[]){COMMON_KEYS, {"thickness", LM_JSON_NUMBER}, {0}},
    [LM_ELEMENT_LOGO] = (const lm_json_key[]){
        COMMON_KEYS, ALIGNMENT_KEYS,
        {"file", LM_JSON_TEXT | LM_JSON_REQUIRED},
        {0}},
};
/* clang-format on */

static lm_status read_type(lm_element *element, json_t *json, lm_error *error)
{
    const char *name = lm_json_text(json, "type", NULL);
    if (!name) {
        return lm_fail_hint(error, LM_INVALID, "an element looks like {\"type\": \"text\", ...}",
                            "type: is missing");
    }
    int type = 0;
    lm_status status = lm_label_choose(&type, "type", name, types, error);
    element->type = (lm_element_type)type;
    return status == LM_OK ? lm_json_check(json, "", keys_by_type[type], error) : status;
}

/* Reads x and width, or y and height. */
static lm_status read_span(double *start, double *length, const json_t *json, const char *start_key,
                           const char *length_key, double limit, lm_error *error)
{
    lm_status status = lm_template_length(start, json, start_key, 0, limit, error);
    if (status == LM_OK) {
        status = lm_template_length(length, json, length_key, THINNEST_MM, limit, error);
    }
    if (status == LM_OK && *start + *length > limit + SUM_TOLERANCE_MM) {
        return lm_fail(error, LM_INVALID, "%s + %s is %g mm, past the label's %s of %g mm",
                       start_key, length_key, *start + *length, length_key, limit);
    }
    return status;
}

static lm_status read_place(lm_element *element, const json_t *json, const lm_template_facts *label,
                            lm_error *error)
{
    int align = 0;
    int valign = 0;
    lm_status status =
        read_span(&element->x, &element->width, json, "x", "width", label->width, error);
    if (status == LM_OK) {
        status =
            read_span(&element->y, &element->height, json, "y", "height", label->height, error);
    }
    if (status == LM_OK) {
        const char *name = lm_json_text(json, "align", across[0]);
        status = lm_label_choose(&align, "align", name, across, error);
    }
    if (status == LM_OK) {
        const char *name = lm_json_text(json, "valign", down[0]);
        status = lm_label_choose(&valign, "valign", name, down, error);
    }
    element->align = (lm_alignment)align;
    element->valign = (lm_alignment)valign;
    return status;
}

static lm_status read_pattern(const char **out, const json_t *json, const char *key,
                              lm_error *error)
{
    *out = lm_json_text(json, key, NULL);
    lm_status status = *out ? lm_pattern_check(*out, error) : LM_OK;
    if (status != LM_OK) {
        lm_error_prefix(error, "%s", key);
    }
    return status;
}

static lm_status read_text(lm_element *element, const json_t *json, const char *content_key,
                           lm_error *error)
{
    element->font = lm_json_text(json, "font", NULL);
    element->bold = json_is_true(json_object_get(json, "bold"));
    element->inverse = json_is_true(json_object_get(json, "inverse"));
    lm_status status = read_pattern(&element->content, json, content_key, error);
    if (status == LM_OK) {
        status = read_pattern(&element->otherwise, json, "otherwise", error);
    }
    if (status == LM_OK) {
        status = lm_template_length(&element->size, json, "size", SMALLEST_FONT_MM, LARGEST_FONT_MM,
                                    error);
    }
    if (status == LM_OK) {
        status = lm_template_length(&element->min_size, json, "min_size", SMALLEST_FONT_MM,
                                    element->size, error);
    }
    return status;
}

static lm_status read_barcode(lm_element *element, const json_t *json, lm_error *error)
{
    int symbology = 0;
    lm_status status = lm_label_choose(&symbology, "symbology", lm_json_text(json, "symbology", ""),
                                       symbologies, error);
    element->symbology = (lm_label_symbology)symbology;
    if (status == LM_OK) {
        status = read_pattern(&element->content, json, "data", error);
    }
    if (status == LM_OK) {
        status = lm_template_length(&element->size, json, "module", SMALLEST_MODULE_MM,
                                    LARGEST_MODULE_MM, error);
    }
    if (status == LM_OK) {
        status = lm_template_length(&element->min_size, json, "min_module", SMALLEST_MODULE_MM,
                                    element->size, error);
    }
    return status;
}

/* A relative path starts at the template's own folder. */
static lm_status read_logo(lm_element *element, const json_t *json, const char *template_path,
                           lm_error *error)
{
    const char *file = lm_json_text(json, "file", "");
    const char *slash = strrchr(template_path, '/');
    lm_buffer path = {0};
    if (file[0] != '/' && slash) {
        lm_buffer_add(&path, template_path, (size_t)(slash + 1 - template_path));
    } else if (strcmp(file, "-") == 0) {
        lm_buffer_add_text(&path, "./"); /* not standard input */
    }
    lm_buffer_add_text(&path, file);
    lm_status status =
        lm_file_read(&element->picture, lm_buffer_text(&path), LOGO_FILE_LIMIT, error);
    if (status == LM_OK) {
        status = lm_logo_check(&element->picture, file, error);
    }
    if (status != LM_OK) {
        lm_error_prefix(error, "file");
    }
    lm_buffer_free(&path);
    return status;
}

static lm_status read_details(lm_element *element, const json_t *json, const lm_template *design,
                              lm_error *error)
{
    element->when = lm_json_text(json, "if", NULL);
    element->unless = lm_json_text(json, "unless", NULL);
    switch (element->type) {
    case LM_ELEMENT_TEXT:
        return read_text(element, json, "text", error);
    case LM_ELEMENT_LIST:
        return read_text(element, json, "items", error);
    case LM_ELEMENT_BARCODE:
        return read_barcode(element, json, error);
    case LM_ELEMENT_FRAME:
        element->size = FRAME_THICKNESS_MM;
        double shorter = element->width < element->height ? element->width : element->height;
        return lm_template_length(&element->size, json, "thickness", THINNEST_MM, shorter / 2,
                                  error);
    case LM_ELEMENT_LOGO:
        return read_logo(element, json, design->name, error);
    default:
        return LM_OK;
    }
}

/* People find an element by its name, or else by what it says. */
static void make_title(lm_element *element, const json_t *json, size_t index)
{
    static const char *const telling_keys[] = {"name", "text", "items", "data", "file", "type"};
    const char *name = NULL;
    for (size_t i = 0; i < LM_COUNT(telling_keys) && !name; i++) {
        name = lm_json_text(json, telling_keys[i], NULL);
    }
    snprintf(element->title, sizeof element->title, "elements[%zu] (%.100s)", index,
             name ? name : "no type");
}

lm_status lm_element_read(lm_element *element, json_t *json, size_t index,
                          const lm_template *design, lm_error *error)
{
    make_title(element, json, index);
    lm_status status = read_type(element, json, error);
    if (status == LM_OK) {
        status = read_place(element, json, &design->facts, error);
    }
    if (status == LM_OK) {
        status = read_details(element, json, design, error);
    }
    if (status != LM_OK) {
        lm_error_prefix(error, "%s", element->title);
    }
    return status;
}
