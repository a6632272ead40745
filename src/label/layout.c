/* Filling a label. A part whose content is the same as on the last label keeps its marks. */
#include "label/layout.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "label/fonts.h"
#include "label/values.h"

double lm_label_dots(const lm_label *label, double millimetres)
{
    return millimetres * label->dpi / LM_MM_PER_INCH;
}

double lm_label_millimetres(const lm_label *label, double dots)
{
    return dots * LM_MM_PER_INCH / label->dpi;
}

static int whole_dots(const lm_label *label, double millimetres)
{
    return (int)lround(lm_label_dots(label, millimetres));
}

/* Rounds the edges, not the size, so that boxes which touch in millimetres touch in dots. */
static lm_area box_of(const lm_label *label, const lm_element *element)
{
    lm_area box = {.x = whole_dots(label, element->x), .y = whole_dots(label, element->y)};
    box.width = MAX(1, whole_dots(label, element->x + element->width) - box.x);
    box.height = MAX(1, whole_dots(label, element->y + element->height) - box.y);
    return box;
}

int lm_align_offset(int room, lm_alignment alignment)
{
    if (alignment == LM_ALIGN_START) {
        return 0;
    }
    return alignment == LM_ALIGN_CENTER ? room / 2 : room;
}

lm_area lm_part_align(const lm_part *part, int width, int height)
{
    return (lm_area){
        .x = part->box.x + lm_align_offset(part->box.width - width, part->element->align),
        .y = part->box.y + lm_align_offset(part->box.height - height, part->element->valign),
        .width = width,
        .height = height,
    };
}

lm_mark *lm_part_add(lm_part *part, lm_mark_type type, lm_area area)
{
    lm_mark *marks = realloc(part->marks, (part->count + 1) * sizeof *marks);
    if (!marks) {
        return NULL;
    }
    part->marks = marks;
    marks[part->count] = (lm_mark){.type = type, .area = area, .clear = area};
    return &marks[part->count++];
}

static void remove_marks(lm_part *part)
{
    for (size_t i = 0; i < part->count; i++) {
        lm_mark *mark = &part->marks[i];
        g_clear_object(&mark->text.paragraph);
        lm_bitmap_free(&mark->symbol.cells);
        cairo_surface_destroy(mark->picture);
        lm_buffer_free(&mark->graphic.fields);
    }
    part->count = 0;
    part->placed = false;
}

/* Lines of one thickness must look alike wherever they are, so here the thickness is rounded. */
static lm_status place_line(lm_part *part, const lm_label *label, lm_error *error)
{
    const lm_element *element = part->element;
    lm_area area = part->box;
    if (element->height < element->width) {
        area.height = MAX(1, whole_dots(label, element->height));
        area.y = MIN(area.y, label->height - area.height);
    } else {
        area.width = MAX(1, whole_dots(label, element->width));
        area.x = MIN(area.x, label->width - area.width);
    }
    return lm_part_add(part, LM_MARK_BLOCK, area) ? LM_OK : lm_fail_memory(error);
}

static lm_status place_frame(lm_part *part, const lm_label *label, lm_error *error)
{
    lm_area box = part->box;
    int thickness = MAX(1, whole_dots(label, part->element->size));
    const lm_area sides[] = {
        {box.x, box.y, box.width, thickness},
        {box.x, box.y + box.height - thickness, box.width, thickness},
        {box.x, box.y, thickness, box.height},
        {box.x + box.width - thickness, box.y, thickness, box.height},
    };
    for (size_t i = 0; i < LM_COUNT(sides); i++) {
        if (!lm_part_add(part, LM_MARK_BLOCK, sides[i])) {
            return lm_fail_memory(error);
        }
    }
    return LM_OK;
}

static lm_status place(lm_part *part, const lm_label *label, lm_error *error)
{
    switch (part->element->type) {
    case LM_ELEMENT_BARCODE:
        return lm_place_barcode(part, label, error);
    case LM_ELEMENT_LINE:
        return place_line(part, label, error);
    case LM_ELEMENT_FRAME:
        return place_frame(part, label, error);
    case LM_ELEMENT_LOGO:
        return lm_place_logo(part, error);
    default:
        return lm_place_text(part, label, error);
    }
}

/* Brings `text`, one of the part's two, up to date. A change removes the part's marks. */
static lm_status update(lm_part *part, lm_buffer *text, const char *pattern,
                        const lm_label_values *values, lm_error *error)
{
    if (!pattern) {
        return LM_OK;
    }
    const char *separator = part->element->type == LM_ELEMENT_LIST ? "\n" : ", ";
    lm_buffer fresh = {0};
    lm_status status = lm_pattern_expand(&fresh, pattern, values, separator, error);
    if (part->element->type == LM_ELEMENT_BARCODE) {
        lm_label_values_mask(&fresh, values);
    }
    if (strcmp(lm_buffer_text(&fresh), lm_buffer_text(text)) != 0) {
        remove_marks(part);
    }
    lm_buffer_free(text);
    *text = fresh;
    return status;
}

static lm_status is_shown(bool *out, const lm_element *element, const lm_label_values *values,
                          lm_error *error)
{
    bool when_is_empty = false;
    bool unless_is_empty = true;
    lm_status status = LM_OK;
    if (element->when) {
        status = lm_label_value_is_empty(&when_is_empty, values, element->when, error);
    }
    if (status == LM_OK && element->unless) {
        status = lm_label_value_is_empty(&unless_is_empty, values, element->unless, error);
    }
    *out = !when_is_empty && unless_is_empty;
    return status;
}

/* Hidden parts are expanded too, so that a misspelt name shows on the first label. */
static lm_status fill_part(lm_part *part, const lm_label *label, const lm_label_values *values,
                           lm_error *error)
{
    bool shown = false;
    lm_status status = is_shown(&shown, part->element, values, error);
    if (status == LM_OK) {
        status = update(part, &part->content, part->element->content, values, error);
    }
    if (status == LM_OK) {
        status = update(part, &part->otherwise, part->element->otherwise, values, error);
    }
    if (status == LM_OK && shown && part->element->type == LM_ELEMENT_BARCODE) {
        status = lm_pattern_require_unmixed(part->element->content, values, error);
    }
    if (status == LM_OK && shown && !part->placed) {
        status = place(part, label, error);
        part->placed = true;
    }
    if (status != LM_OK || !shown) {
        remove_marks(part);
    }
    if (status != LM_OK) {
        lm_error_prefix(error, "%s", part->element->title);
    }
    return status;
}

lm_status lm_label_fill(lm_label *label, const lm_label_values *values, lm_error *error)
{
    lm_status status = lm_label_values_status(values, error);
    for (size_t i = 0; i < label->design->count && status == LM_OK; i++) {
        status = fill_part(&label->parts[i], label, values, error);
    }
    if (status == LM_OK) {
        status = lm_label_check_overlaps(label, error);
    }
    if (status != LM_OK) {
        lm_error_prefix(error, "%s at %d dpi", label->design->name, label->dpi);
    }
    label->filled = status == LM_OK;
    return status;
}

lm_status lm_label_check_filled(const lm_label *label, lm_error *error)
{
    return label->filled ? LM_OK : lm_fail(error, LM_USAGE, "the label has not been filled");
}

int lm_label_dpi(size_t index)
{
    static const int resolutions[] = {203, 300, 600};
    return index < LM_COUNT(resolutions) ? resolutions[index] : 0;
}

lm_status lm_label_check_dpi(long long dpi, lm_error *error)
{
    for (size_t i = 0; lm_label_dpi(i); i++) {
        if (dpi == lm_label_dpi(i)) {
            return LM_OK;
        }
    }
    return lm_fail(error, LM_USAGE, "the resolution must be 203, 300 or 600 dpi, not %lld", dpi);
}

lm_status lm_label_new(lm_label **out, const lm_template *design, int dpi, lm_error *error)
{
    *out = NULL;
    lm_status status = lm_label_check_dpi(dpi, error);
    if (status != LM_OK) {
        return status;
    }
    lm_label *label = calloc(1, sizeof *label);
    lm_part *parts = calloc(design->count, sizeof *parts);
    if (!label || !parts) {
        free(label);
        free(parts);
        return lm_fail_memory(error);
    }
    *label = (lm_label){.design = design, .dpi = dpi, .fonts = lm_fonts_new(), .parts = parts};
    label->width = whole_dots(label, design->facts.width);
    label->height = whole_dots(label, design->facts.height);
    for (size_t i = 0; i < design->count; i++) {
        parts[i].element = &design->elements[i];
        parts[i].box = box_of(label, &design->elements[i]);
    }
    *out = label;
    return LM_OK;
}

void lm_label_free(lm_label *label)
{
    if (!label) {
        return;
    }
    for (size_t i = 0; i < label->design->count; i++) {
        lm_part *part = &label->parts[i];
        remove_marks(part);
        free(part->marks);
        lm_buffer_free(&part->content);
        lm_buffer_free(&part->otherwise);
    }
    g_object_unref(label->fonts);
    free(label->parts);
    free(label);
}
