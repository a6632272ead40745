/* The picture formats. Each loader fills a zeroed page, whose pixels the caller frees. */
#ifndef LM_READER_PICTURE_FORMATS_H
#define LM_READER_PICTURE_FORMATS_H

#include "reader/picture/page.h"

typedef struct lm_picture_source {
    const uint8_t *bytes;
    size_t size;
    int page_index;
} lm_picture_source;

lm_status lm_load_bmp(lm_page *page, const lm_picture_source *source, lm_error *error);
lm_status lm_load_jpeg(lm_page *page, const lm_picture_source *source, lm_error *error);
lm_status lm_load_png(lm_page *page, const lm_picture_source *source, lm_error *error);
lm_status lm_load_pnm(lm_page *page, const lm_picture_source *source, lm_error *error);
lm_status lm_load_tiff(lm_page *page, const lm_picture_source *source, lm_error *error);
lm_status lm_load_webp(lm_page *page, const lm_picture_source *source, lm_error *error);

/* Also adds up the pixels that decoding them all would unpack. */
lm_status lm_count_tiff_pages(int *count, double *pixels, const lm_picture_source *source,
                              lm_error *error);

/* The orientation in an EXIF block, with or without its "Exif" prefix; 0 if it has none. */
int lm_exif_orientation(const uint8_t *bytes, size_t size);

#define lm_fail_cut_off(error, format)                                                             \
    lm_fail_hint((error), LM_INVALID, "copy or save it again; it may still be being written",      \
                 "the %s file is cut off", (format))
#define lm_fail_damaged(error, format, reason)                                                     \
    lm_fail_hint((error), LM_INVALID, "copy it again, or save it as PNG or JPEG",                  \
                 "the %s file is damaged, cut off or of a rare kind: %s", (format), (reason))

static inline uint32_t lm_little_endian(const uint8_t *bytes, int size)
{
    uint32_t value = 0;
    while (size-- > 0) {
        value = value << 8 | bytes[size];
    }
    return value;
}

static inline uint32_t lm_big_endian(const uint8_t *bytes, int size)
{
    uint32_t value = 0;
    for (int i = 0; i < size; i++) {
        value = value << 8 | bytes[i];
    }
    return value;
}

#endif
