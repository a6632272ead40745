/* Logos: a PNG is scaled into its box once, and each dot becomes ink or paper. */
#include "label/logo.h"

#include <math.h>
#include <string.h>

#include "label/layout.h"

enum {
    LARGEST_SIDE = 4096,
    PNG_FIRST_NAME_OFFSET = 12,
    PNG_WIDTH_OFFSET = 16,
    PNG_HEIGHT_OFFSET = 20,
    PNG_HEADER_SIZE = 24,
    INK_BELOW = 160, /* of 255: above the middle, so that red and mid-blue marks print */
};

static const char png_signature[] = "\x89PNG\r\n\x1a\n";

typedef struct byte_source {
    const char *next;
    size_t left;
} byte_source;

static cairo_status_t read_bytes(void *closure, unsigned char *data, unsigned int size)
{
    byte_source *source = closure;
    if (size > source->left) {
        return CAIRO_STATUS_READ_ERROR;
    }
    memcpy(data, source->next, size);
    source->next += size;
    source->left -= size;
    return CAIRO_STATUS_SUCCESS;
}

static cairo_surface_t *decode(const lm_buffer *png)
{
    byte_source source = {png->data, png->size};
    return cairo_image_surface_create_from_png_stream(read_bytes, &source);
}

static uint32_t big_endian(const char *bytes)
{
    uint32_t value;
    memcpy(&value, bytes, sizeof value);
    return GUINT32_FROM_BE(value);
}

static bool is_readable(const lm_buffer *png)
{
    /* The decoder would skip a strange chunk, and take a size that was never checked. */
    if (memcmp(png->data + PNG_FIRST_NAME_OFFSET, "IHDR", strlen("IHDR")) != 0) {
        return false;
    }
    cairo_surface_t *picture = decode(png);
    bool readable = cairo_surface_status(picture) == CAIRO_STATUS_SUCCESS;
    cairo_surface_destroy(picture);
    return readable;
}

lm_status lm_logo_check(const lm_buffer *png, const char *name, lm_error *error)
{
    if (png->size < PNG_HEADER_SIZE ||
        memcmp(png->data, png_signature, sizeof png_signature - 1) != 0) {
        return lm_fail_hint(error, LM_INVALID, "save the logo as PNG", "%s is not a PNG", name);
    }
    uint32_t width = big_endian(png->data + PNG_WIDTH_OFFSET);
    uint32_t height = big_endian(png->data + PNG_HEIGHT_OFFSET);
    if (width > LARGEST_SIDE || height > LARGEST_SIDE) {
        return lm_fail(error, LM_LIMIT, "%s is %u x %u pixels, past the limit of %d a side", name,
                       width, height, LARGEST_SIDE);
    }
    return is_readable(png) ? LM_OK : lm_fail(error, LM_INVALID, "%s is a damaged PNG", name);
}

/* `picture` on white paper, at the size of `area`. */
static cairo_surface_t *scaled(cairo_surface_t *picture, lm_area area)
{
    cairo_surface_t *paper =
        cairo_image_surface_create(CAIRO_FORMAT_RGB24, area.width, area.height);
    cairo_t *pen = cairo_create(paper);
    cairo_set_source_rgb(pen, 1, 1, 1);
    cairo_paint(pen);
    cairo_scale(pen, (double)area.width / cairo_image_surface_get_width(picture),
                (double)area.height / cairo_image_surface_get_height(picture));
    cairo_set_source_surface(pen, picture, 0, 0);
    cairo_pattern_set_extend(cairo_get_source(pen), CAIRO_EXTEND_PAD);
    cairo_paint(pen);
    cairo_destroy(pen);
    cairo_surface_flush(paper);
    return paper;
}

/* By the weights of ITU-R BT.601. */
static bool is_ink(uint32_t pixel)
{
    uint32_t brightness =
        299 * (pixel >> 16 & 0xFF) + 587 * (pixel >> 8 & 0xFF) + 114 * (pixel & 0xFF);
    return brightness < INK_BELOW * 1000;
}

/* Returns whether there was any ink. */
static bool copy_ink(cairo_surface_t *mask, cairo_surface_t *paper, lm_area area)
{
    const unsigned char *pixels = cairo_image_surface_get_data(paper);
    int stride = cairo_image_surface_get_stride(paper);
    cairo_t *pen = cairo_create(mask);
    bool any = false;
    for (int y = 0; y < area.height; y++) {
        const uint32_t *row = (const uint32_t *)(pixels + y * stride);
        for (int x = 0; x < area.width; x++) {
            if (is_ink(row[x])) {
                cairo_rectangle(pen, x, y, 1, 1);
                any = true;
            }
        }
        cairo_fill(pen);
    }
    cairo_destroy(pen);
    return any;
}

static lm_status place(lm_part *part, cairo_surface_t *picture, lm_error *error)
{
    double width = cairo_image_surface_get_width(picture);
    double height = cairo_image_surface_get_height(picture);
    double scale = fmin(part->box.width / width, part->box.height / height);
    lm_area area = lm_part_align(part, MAX(1, (int)lround(width * scale)),
                                 MAX(1, (int)lround(height * scale)));
    lm_mark *mark = lm_part_add(part, LM_MARK_PICTURE, area);
    if (!mark) {
        return lm_fail_memory(error);
    }
    mark->picture = cairo_image_surface_create(CAIRO_FORMAT_A1, area.width, area.height);
    cairo_surface_t *paper = scaled(picture, area);
    lm_status status = LM_OK;
    if (cairo_surface_status(paper) || cairo_surface_status(mark->picture)) {
        status = lm_fail_memory(error);
    } else if (!copy_ink(mark->picture, paper, area)) {
        status = lm_fail_hint(error, LM_REFUSED, "use a dark logo on a white or clear background",
                              "the logo is too light to print");
    }
    cairo_surface_destroy(paper);
    return status;
}

lm_status lm_place_logo(lm_part *part, lm_error *error)
{
    cairo_surface_t *picture = decode(&part->element->picture);
    lm_status status =
        cairo_surface_status(picture) ? lm_fail_memory(error) : place(part, picture, error);
    cairo_surface_destroy(picture);
    return status;
}
