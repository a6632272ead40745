/* A label as one ZPL format, ^XA to ^XZ, which depends on no format before it. */
#include <math.h>

#include "label/draw.h"
#include "label/writers.h"
#include "label/zpl_fields.h"

/* The offset is added to each field. As ^LS and ^LT it would stay in the printer for the next job.
 */
typedef struct offset {
    int x;
    int y;
} offset;

static lm_status check_offset(const lm_label *label, offset shift, lm_error *error)
{
    for (size_t i = 0; i < label->design->count; i++) {
        const lm_part *part = &label->parts[i];
        for (size_t j = 0; j < part->count; j++) {
            lm_area moved = part->marks[j].area;
            moved.x += shift.x;
            moved.y += shift.y;
            if (!lm_label_holds(label, moved)) {
                return lm_fail_hint(error, LM_REFUSED,
                                    "use a smaller offset, and calibrate the printer for the rest",
                                    "%s: the offset moves %s off the label", label->design->name,
                                    part->element->title);
            }
        }
    }
    return LM_OK;
}

/*
 * These stay as the last program left them, until the printer is switched off. Each label resets
 * them, because a file may be split, and another program may print between two labels. What a site
 * adjusts for its stock is left alone: ^LT, ~TA, ^MN, ^MT, ^MM and ^PO.
 */
static void add_resets(lm_buffer *out, const lm_label *label)
{
    int nominal_dpi = label->dpi / 100 * 100; /* ^MU calls 203 dpi 200 */
    lm_buffer_add_text(out, "^JZN"); /* or the printer repeats a label that a fault interrupted */
    lm_buffer_add_text(out, "^SZ2^JMA"); /* ZPL II, at the head's full resolution */
    lm_buffer_printf(out, "^MUD,%d,%d", nominal_dpi, nominal_dpi); /* dots, with no scaling */
    lm_buffer_add_text(out, "^MCY");             /* do not keep this label under the next */
    lm_buffer_add_text(out, "^PMN^LS0^FWN,0\n"); /* not mirrored, shifted or right-justified */
}

static void add_settings(lm_buffer *out, const lm_label *label, const lm_label_options *options)
{
    lm_buffer_printf(out, "^CI28^PW%d^LL%d^LH0,0^LRN", label->width, label->height);
    /* ^MCY may act only after this label, so a white box erases what an earlier ^MCN has kept. */
    lm_buffer_printf(out, "^FO0,0^GB%d,%d,%d,W^FS", label->width, label->height,
                     MIN(label->width, label->height));
    if (options->zpl.has_darkness) {
        /* ^MD is added to ~SD, and another program may have left one behind. */
        lm_buffer_printf(out, "~SD%02d^MD0", options->zpl.darkness);
    }
    if (options->zpl.speed > 0) {
        lm_buffer_printf(out, "^PR%d", options->zpl.speed);
    }
    lm_buffer_add_char(out, '\n');
}

static bool add_natively(lm_buffer *out, const lm_part *part, const lm_mark *mark, offset shift)
{
    lm_area area = mark->area;
    switch (mark->type) {
    case LM_MARK_BLOCK:
        lm_buffer_printf(out, "^FO%d,%d^GB%d,%d,%d^FS\n", area.x + shift.x, area.y + shift.y,
                         area.width, area.height, MIN(area.width, area.height));
        return true;
    case LM_MARK_TEXT:
        return lm_zpl_add_text(out, part, mark, shift.x, shift.y);
    case LM_MARK_SYMBOL:
        return lm_zpl_add_barcode(out, part, mark, shift.x, shift.y);
    default:
        return false;
    }
}

static lm_status make_graphic(const lm_part *part, lm_mark *mark, int x, int y, lm_error *error)
{
    lm_buffer *fields = &mark->graphic.fields;
    lm_buffer_free(fields);
    mark->graphic.x = x;
    mark->graphic.y = y;
    lm_bitmap dots;
    lm_status status = lm_raster_mark(&dots, mark, error);
    if (status == LM_OK) {
        status = lm_zpl_add_graphic(fields, &dots, x, y, lm_mark_is_inverse(part, mark), error);
    }
    if (status == LM_OK) {
        status = lm_buffer_status(fields, error);
    }
    if (status != LM_OK) {
        lm_buffer_free(fields);
    }
    lm_bitmap_free(&dots);
    return status;
}

static lm_status add_mark(lm_buffer *out, const lm_part *part, lm_mark *mark, offset shift,
                          lm_error *error)
{
    if (add_natively(out, part, mark, shift)) {
        return LM_OK;
    }
    int x = mark->area.x + shift.x;
    int y = mark->area.y + shift.y;
    bool is_kept = mark->graphic.fields.size > 0 && mark->graphic.x == x && mark->graphic.y == y;
    lm_status status = is_kept ? LM_OK : make_graphic(part, mark, x, y, error);
    lm_buffer_add_text(out, lm_buffer_text(&mark->graphic.fields));
    return status;
}

static lm_status add_marks(lm_buffer *out, const lm_label *label, offset shift, lm_error *error)
{
    lm_status status = LM_OK;
    for (size_t i = 0; i < label->design->count; i++) {
        const lm_part *part = &label->parts[i];
        for (size_t j = 0; j < part->count && status == LM_OK; j++) {
            status = add_mark(out, part, &part->marks[j], shift, error);
        }
    }
    return status;
}

static lm_status add_raster(lm_buffer *out, const lm_label *label, offset shift, lm_error *error)
{
    lm_bitmap dots;
    lm_status status = lm_raster_label(&dots, label, shift.x, shift.y, error);
    if (status == LM_OK) {
        status = lm_zpl_add_graphic(out, &dots, 0, 0, false, error);
    }
    lm_bitmap_free(&dots);
    return status;
}

lm_status lm_write_zpl(lm_buffer *out, const lm_label *label, const lm_label_options *options,
                       lm_error *error)
{
    offset shift = {(int)lround(lm_label_dots(label, options->zpl.offset_x)),
                    (int)lround(lm_label_dots(label, options->zpl.offset_y))};
    lm_status status = check_offset(label, shift, error);
    if (status != LM_OK) {
        return status;
    }
    lm_buffer_add_text(out, "^XA\n");
    add_resets(out, label);
    add_settings(out, label, options);
    status = options->zpl.raster ? add_raster(out, label, shift, error)
                                 : add_marks(out, label, shift, error);
    lm_buffer_add_text(out, "^PQ1\n^XZ\n");
    return status;
}
