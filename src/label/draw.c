#include "label/draw.h"

#include <math.h>

bool lm_mark_is_inverse(const lm_part *part, const lm_mark *mark)
{
    return part->element->inverse && mark->type == LM_MARK_TEXT;
}

/*
 * A PDF's coordinates are rounded, and a printer inks every dot that a shape touches. An edge a
 * hair too far out would widen a bar by a whole dot, so edges stay this far inside their dots.
 */
static const double EDGE_INSET = 0.04;

static void fill_dots(cairo_t *pen, int x, int y, int width, int height)
{
    cairo_rectangle(pen, x + EDGE_INSET, y + EDGE_INSET, width - 2 * EDGE_INSET,
                    height - 2 * EDGE_INSET);
    cairo_fill(pen);
}

static void draw_symbol(cairo_t *pen, const lm_mark *mark)
{
    const lm_bitmap *cells = &mark->symbol.cells;
    int width = mark->area.width / cells->width;
    int height = mark->area.height / cells->height;
    for (lm_ink_run run = {0}; lm_bitmap_next_run(cells, &run);) {
        fill_dots(pen, mark->area.x + run.x * width, mark->area.y + run.y * height,
                  run.length * width, height);
    }
}

static int nearest_dot(double origin, int pango_units)
{
    return (int)floor(origin + pango_units_to_double(pango_units) + 0.5);
}

/*
 * A glyph's shape is fitted to the dots, so it must start on one. cairo 1.16 rounds its position,
 * but 1.18 draws it between the dots, where its stems come out uneven.
 */
static void draw_text_on_dots(cairo_t *pen, const lm_mark *mark)
{
    int advance = 0;
    for (const GSList *next = mark->text.line->runs; next; next = next->next) {
        const PangoGlyphItem *run = next->data;
        PangoGlyphString *placed = pango_glyph_string_copy(run->glyphs);
        for (int i = 0; i < placed->num_glyphs; i++) {
            PangoGlyphGeometry *glyph = &placed->glyphs[i].geometry;
            int x = nearest_dot(mark->text.x, advance + glyph->x_offset);
            int y = nearest_dot(mark->text.y, glyph->y_offset);
            advance += glyph->width;
            *glyph = (PangoGlyphGeometry){.x_offset = x * PANGO_SCALE, .y_offset = y * PANGO_SCALE};
        }
        cairo_move_to(pen, 0, 0);
        pango_cairo_show_glyph_string(pen, run->item->analysis.font, placed);
        pango_glyph_string_free(placed);
    }
}

static void draw_text(cairo_t *pen, const lm_mark *mark)
{
    if (cairo_surface_get_type(cairo_get_target(pen)) == CAIRO_SURFACE_TYPE_IMAGE) {
        draw_text_on_dots(pen, mark);
    } else {
        cairo_move_to(pen, mark->text.x, mark->text.y);
        pango_cairo_show_layout_line(pen, mark->text.line);
    }
    cairo_new_path(pen);
}

static void draw_mark(cairo_t *pen, const lm_mark *mark)
{
    switch (mark->type) {
    case LM_MARK_BLOCK:
        fill_dots(pen, mark->area.x, mark->area.y, mark->area.width, mark->area.height);
        break;
    case LM_MARK_TEXT:
        draw_text(pen, mark);
        break;
    case LM_MARK_SYMBOL:
        draw_symbol(pen, mark);
        break;
    case LM_MARK_PICTURE:
        cairo_mask_surface(pen, mark->picture, mark->area.x, mark->area.y);
        break;
    }
}

/* A one-bit surface has no white: there, paper is what has been cleared. */
static void draw_inverse(cairo_t *pen, const lm_mark *mark)
{
    cairo_save(pen);
    if (cairo_surface_get_content(cairo_get_target(pen)) == CAIRO_CONTENT_ALPHA) {
        cairo_set_operator(pen, CAIRO_OPERATOR_DEST_OUT);
    }
    cairo_set_source_rgb(pen, 1, 1, 1);
    draw_mark(pen, mark);
    cairo_restore(pen);
}

void lm_draw_label(cairo_t *pen, const lm_label *label)
{
    for (size_t i = 0; i < label->design->count; i++) {
        const lm_part *part = &label->parts[i];
        for (size_t j = 0; j < part->count; j++) {
            const lm_mark *mark = &part->marks[j];
            if (lm_mark_is_inverse(part, mark)) {
                draw_inverse(pen, mark);
            } else {
                draw_mark(pen, mark);
            }
        }
    }
}

static cairo_t *start_raster(lm_area area)
{
    cairo_surface_t *surface = cairo_image_surface_create(CAIRO_FORMAT_A1, area.width, area.height);
    cairo_t *pen = cairo_create(surface);
    cairo_surface_destroy(surface);
    cairo_set_antialias(pen, CAIRO_ANTIALIAS_NONE);
    cairo_translate(pen, -area.x, -area.y);
    return pen;
}

/* cairo puts the leftmost dot in the bottom bit on a little-endian machine. */
static uint8_t leftmost_first(unsigned byte)
{
#if G_BYTE_ORDER == G_LITTLE_ENDIAN
    byte = (byte & 0xF0) >> 4 | (byte & 0x0F) << 4;
    byte = (byte & 0xCC) >> 2 | (byte & 0x33) << 2;
    byte = (byte & 0xAA) >> 1 | (byte & 0x55) << 1;
#endif
    return (uint8_t)byte;
}

static lm_status finish_raster(lm_bitmap *out, cairo_t *pen, lm_area area, lm_error *error)
{
    cairo_surface_t *surface = cairo_get_target(pen);
    cairo_surface_flush(surface);
    lm_status status = lm_bitmap_new(out, area.width, area.height, error);
    if (cairo_status(pen) != CAIRO_STATUS_SUCCESS) {
        status =
            lm_fail(error, LM_INTERNAL, "cairo: %s", cairo_status_to_string(cairo_status(pen)));
    }
    const uint8_t *dots = cairo_image_surface_get_data(surface);
    size_t stride = (size_t)cairo_image_surface_get_stride(surface);
    for (int y = 0; y < area.height && status == LM_OK; y++) {
        for (size_t i = 0; i < out->stride; i++) {
            out->bits[y * out->stride + i] = leftmost_first(dots[y * stride + i]);
        }
    }
    cairo_destroy(pen);
    return status;
}

lm_status lm_raster_label(lm_bitmap *out, const lm_label *label, int shift_x, int shift_y,
                          lm_error *error)
{
    lm_area area = {-shift_x, -shift_y, label->width, label->height};
    cairo_t *pen = start_raster(area);
    lm_draw_label(pen, label);
    return finish_raster(out, pen, area, error);
}

lm_status lm_raster_mark(lm_bitmap *out, const lm_mark *mark, lm_error *error)
{
    cairo_t *pen = start_raster(mark->area);
    draw_mark(pen, mark);
    return finish_raster(out, pen, mark->area, error);
}
