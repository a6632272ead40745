#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include <tiffio.h>

#include "reader/picture/formats.h"

enum {
    MIN_BAND_ROWS = 64,
    REASON_SIZE = 1024, /* what TIFFRGBAImageBegin() may write */
};

typedef struct loader {
    const lm_picture_source *source;
    toff_t offset;
    char reason[REASON_SIZE]; /* libtiff's first complaint, or "" */
} loader;

static tmsize_t read_bytes(thandle_t handle, void *out, tmsize_t size)
{
    loader *self = handle;
    if (self->offset >= self->source->size) {
        return 0;
    }
    size_t left = self->source->size - self->offset;
    size_t count = (size_t)size < left ? (size_t)size : left;
    memcpy(out, self->source->bytes + self->offset, count);
    self->offset += count;
    return (tmsize_t)count;
}

static tmsize_t refuse_to_write(thandle_t handle, void *bytes, tmsize_t size)
{
    (void)handle;
    (void)bytes;
    (void)size;
    return -1;
}

static toff_t file_size(thandle_t handle)
{
    const loader *self = handle;
    return self->source->size;
}

static toff_t seek(thandle_t handle, toff_t offset, int whence)
{
    loader *self = handle;
    toff_t origin = whence == SEEK_END ? file_size(handle) : whence == SEEK_CUR ? self->offset : 0;
    self->offset = origin + offset;
    return self->offset;
}

static int close_nothing(thandle_t handle)
{
    (void)handle;
    return 0;
}

/* Serves warnings too, with no loader. Returning 1 keeps libtiff from printing. */
__attribute__((format(printf, 4, 0))) static int
on_complaint(TIFF *tiff, void *handle, const char *module, const char *format, va_list arguments)
{
    (void)tiff;
    (void)module;
    loader *self = handle;
    if (self && !self->reason[0]) {
        vsnprintf(self->reason, sizeof self->reason, format, arguments);
    }
    return 1;
}

static TIFF *open_tiff(loader *self)
{
    TIFFOpenOptions *options = TIFFOpenOptionsAlloc();
    if (!options) {
        return NULL;
    }
    TIFFOpenOptionsSetMaxSingleMemAlloc(options, LM_PICTURE_MAX_BYTES);
    TIFFOpenOptionsSetErrorHandlerExtR(options, on_complaint, self);
    TIFFOpenOptionsSetWarningHandlerExtR(options, on_complaint, NULL);
    TIFF *tiff = TIFFClientOpenExt("picture", "rm", self, read_bytes, refuse_to_write, seek,
                                   close_nothing, file_size, NULL, NULL, options);
    TIFFOpenOptionsFree(options);
    return tiff;
}

/* libtiff's RGBA interface would keep only the high byte, where a 12-bit camera puts little. */
static bool read_grey_16(TIFF *tiff, const lm_page *page)
{
    for (int y = 0; y < page->height; y++) {
        if (TIFFReadScanline(tiff, lm_page_row(page, y), y, 0) < 0) {
            return false;
        }
    }
    return true;
}

static void store_band(const lm_page *page, int top, const uint32_t *band, size_t count)
{
    uint8_t *out = lm_page_row(page, top);
    for (size_t i = 0; i < count; i++) {
        unsigned grey = lm_luma(TIFFGetR(band[i]), TIFFGetG(band[i]), TIFFGetB(band[i]));
        if (page->layout == LM_PAGE_GREY) {
            out[i] = grey;
        } else {
            /* libtiff has multiplied the colour by the opacity. */
            unsigned opacity = TIFFGetA(band[i]);
            out[2 * i] = grey < opacity ? grey * 255 / opacity : 255;
            out[2 * i + 1] = opacity;
        }
    }
}

/* Converts whole strips or tiles at a time, so that none is unpacked twice. */
static bool read_bands(TIFFRGBAImage *image, const lm_page *page)
{
    uint32_t rows = 0;
    TIFFGetFieldDefaulted(
        image->tif, TIFFIsTiled(image->tif) ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP, &rows);
    rows = rows == 0 || rows > image->height ? image->height : rows;
    rows *= (MIN_BAND_ROWS + rows - 1) / rows;
    uint32_t *band = malloc((size_t)rows * image->width * sizeof *band);
    bool good = band != NULL;
    image->req_orientation = image->orientation;
    for (uint32_t top = 0; good && top < image->height; top += rows) {
        uint32_t height = image->height - top < rows ? image->height - top : rows;
        image->row_offset = (int)top;
        good = TIFFRGBAImageGet(image, band, image->width, height);
        if (good) {
            store_band(page, (int)top, band, (size_t)height * image->width);
        }
    }
    free(band);
    return good;
}

static lm_status decode(loader *self, TIFF *tiff, lm_page *page, lm_error *error)
{
    TIFFRGBAImage image;
    if (!TIFFSetDirectory(tiff, self->source->page_index) ||
        !TIFFRGBAImageBegin(&image, tiff, 1, self->reason)) {
        return lm_fail_damaged(error, "TIFF", self->reason);
    }
    bool grey_16 = image.bitspersample == 16 && image.samplesperpixel == 1 &&
                   image.photometric == PHOTOMETRIC_MINISBLACK && !TIFFIsTiled(tiff);
    lm_page_layout shallow = image.alpha ? LM_PAGE_GREY_ALPHA : LM_PAGE_GREY;
    page->orientation = image.orientation;
    lm_status status = lm_page_allocate(page, image.width, image.height,
                                        grey_16 ? LM_PAGE_GREY_16 : shallow, error);
    if (status == LM_OK && !(grey_16 ? read_grey_16(tiff, page) : read_bands(&image, page))) {
        status = lm_fail_damaged(error, "TIFF", self->reason);
    }
    TIFFRGBAImageEnd(&image);
    return status;
}

lm_status lm_load_tiff(lm_page *page, const lm_picture_source *source, lm_error *error)
{
    loader self = {.source = source};
    TIFF *tiff = open_tiff(&self);
    if (!tiff) {
        return lm_fail_damaged(error, "TIFF", self.reason);
    }
    lm_status status = decode(&self, tiff, page, error);
    TIFFClose(tiff);
    return status;
}

/* A tile is unpacked whole, however little of it lies in the page. */
static double pixels_of_page(TIFF *tiff)
{
    uint32_t width = 0;
    uint32_t height = 0;
    bool tiled = TIFFIsTiled(tiff);
    TIFFGetField(tiff, tiled ? TIFFTAG_TILEWIDTH : TIFFTAG_IMAGEWIDTH, &width);
    TIFFGetField(tiff, tiled ? TIFFTAG_TILELENGTH : TIFFTAG_IMAGELENGTH, &height);
    return (double)width * height * (tiled ? TIFFNumberOfTiles(tiff) : 1);
}

lm_status lm_count_tiff_pages(int *count, double *pixels, const lm_picture_source *source,
                              lm_error *error)
{
    loader self = {.source = source};
    TIFF *tiff = open_tiff(&self);
    if (!tiff) {
        return lm_fail_damaged(error, "TIFF", self.reason);
    }
    bool whole = true;
    *pixels = pixels_of_page(tiff);
    for (*count = 1; whole && *count <= LM_PICTURE_MAX_PAGES && !TIFFLastDirectory(tiff);
         ++*count) {
        whole = TIFFReadDirectory(tiff);
        *pixels += whole ? pixels_of_page(tiff) : 0;
    }
    TIFFClose(tiff);
    if (!whole) {
        return lm_fail_damaged(error, "TIFF", self.reason[0] ? self.reason : "a page is missing");
    }
    if (*count > LM_PICTURE_MAX_PAGES) {
        return lm_fail_hint(error, LM_LIMIT, "split it into smaller files",
                            "the TIFF file has more than %d pages", LM_PICTURE_MAX_PAGES);
    }
    return LM_OK;
}
