/* Opening a picture file and telling its format by its first bytes. */
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "base/file.h"
#include "reader/picture/formats.h"
#include "reader/picture/listing.h"

enum {
    /* A file this large is judged by its head before the rest of it is read. */
    LARGE_FILE_SIZE = 16 * 1024 * 1024,
    HEAD_SIZE = 4096,
};

typedef struct format {
    const char *name;
    const char *signature; /* '?' stands for any byte, '~' for white space and '_' for a NUL */
    lm_status (*load)(lm_page *page, const lm_picture_source *source, lm_error *error);
} format;

/* Those without a loader are known only so that the refusal can name them. */
static const format formats[] = {
    {"PNG", "\x89PNG", lm_load_png},
    {"JPEG", "\xFF\xD8\xFF", lm_load_jpeg},
    {"TIFF", "II*_", lm_load_tiff},
    {"TIFF", "MM_*", lm_load_tiff},
    {"TIFF", "II+_", lm_load_tiff},
    {"TIFF", "MM_+", lm_load_tiff},
    {"WebP", "RIFF????WEBP", lm_load_webp},
    {"BMP", "BM?????????????___", lm_load_bmp},
    {"PNM", "P1~", lm_load_pnm},
    {"PNM", "P2~", lm_load_pnm},
    {"PNM", "P3~", lm_load_pnm},
    {"PNM", "P4~", lm_load_pnm},
    {"PNM", "P5~", lm_load_pnm},
    {"PNM", "P6~", lm_load_pnm},
    {"a PDF file", "%PDF", NULL},
    {"an AVIF picture", "????ftypavi", NULL},
    {"a HEIC picture", "????ftyphe", NULL},
    {"a HEIC picture", "????ftypmif1", NULL},
    {"a HEIC picture", "????ftypmsf1", NULL},
    {"a video", "????ftyp", NULL},
    {"a GIF picture", "GIF8", NULL},
    {"a JPEG 2000 picture", "___\x0CjP  ", NULL},
    {"a JPEG XL picture", "___\x0CJXL ", NULL},
    {"a JPEG XL picture", "\xFF\x0A", NULL},
    {"an SVG drawing", "<svg", NULL},
    {"an SVG drawing or other XML", "<?xml", NULL},
    {"ZPL for a printer", "^XA", NULL},
    {"a ZIP archive or an office document", "PK\x03\x04", NULL},
};

struct lm_picture {
    lm_buffer file; /* empty when the bytes are the caller's */
    lm_picture_source source;
    const format *format;
    int page_count;
    double tiff_pixels;
    lm_page page;
};

static bool has_signature(const lm_picture_source *source, const char *signature)
{
    size_t length = strlen(signature);
    if (source->size < length) {
        return false;
    }
    for (size_t i = 0; i < length; i++) {
        uint8_t expected = signature[i] == '_' ? 0 : (uint8_t)signature[i];
        bool blank = expected == '~' && source->bytes[i] && strchr(" \t\r\n", source->bytes[i]);
        if (expected != '?' && expected != source->bytes[i] && !blank) {
            return false;
        }
    }
    return true;
}

/* NULL, with LM_INVALID in `error`, for anything that Lotmark does not read. */
static const format *identify(const lm_picture_source *source, lm_error *error)
{
    const format *known = NULL;
    for (size_t i = 0; i < LM_COUNT(formats) && !known; i++) {
        known = has_signature(source, formats[i].signature) ? &formats[i] : NULL;
    }
    if (known && known->load) {
        return known;
    }
    if (known) {
        lm_error_set(error, LM_INVALID, "this is %s, which Lotmark does not read", known->name);
    } else {
        lm_error_set(error, LM_INVALID, source->size ? "this is not a picture" : "it is empty");
    }
    lm_error_hint(error, LM_PICTURE_FORMATS_HINT);
    return NULL;
}

/* Its `bytes` are NULL if the file cannot be opened. */
static lm_picture_source read_head(uint8_t head[HEAD_SIZE], const char *path)
{
    FILE *file = fopen(path, "rbe");
    if (!file) {
        return (lm_picture_source){0};
    }
    lm_picture_source source = {.bytes = head, .size = fread(head, 1, HEAD_SIZE, file)};
    fclose(file);
    return source;
}

bool lm_picture_has_signature(const char *path)
{
    uint8_t head[HEAD_SIZE];
    lm_picture_source source = read_head(head, path);
    return identify(&source, NULL) != NULL;
}

/* Refuses a video, or an uncompressed picture past the limits, without reading it all. */
static lm_status check_head_of_large_file(const char *path, lm_error *error)
{
    struct stat about;
    if (strcmp(path, "-") == 0 || stat(path, &about) != 0 || about.st_size < LARGE_FILE_SIZE) {
        return LM_OK;
    }
    uint8_t head[HEAD_SIZE];
    lm_picture_source source = read_head(head, path);
    if (!source.bytes) {
        return LM_OK;
    }
    const format *known = identify(&source, error);
    if (!known) {
        return LM_INVALID;
    }
    lm_page page = {0};
    lm_status status = known->load(&page, &source, error);
    free(page.pixels);
    return status == LM_LIMIT ? LM_LIMIT : LM_OK;
}

lm_status lm_picture_open_memory(lm_picture **out, const void *bytes, size_t size, lm_error *error)
{
    *out = NULL;
    lm_picture picture = {.source = {.bytes = bytes, .size = size}, .page_count = 1};
    picture.format = identify(&picture.source, error);
    if (!picture.format) {
        return LM_INVALID;
    }
    if (picture.format->load == lm_load_tiff) {
        lm_status status =
            lm_count_tiff_pages(&picture.page_count, &picture.tiff_pixels, &picture.source, error);
        if (status != LM_OK) {
            return status;
        }
    }
    *out = malloc(sizeof picture);
    if (!*out) {
        return lm_fail_memory(error);
    }
    **out = picture;
    return LM_OK;
}

lm_status lm_picture_open(lm_picture **out, const char *path, lm_error *error)
{
    *out = NULL;
    lm_buffer file = {0};
    lm_status status = check_head_of_large_file(path, error);
    if (status == LM_OK) {
        status = lm_file_read(&file, path, LM_PICTURE_MAX_BYTES, error);
    }
    if (status == LM_OK) {
        status = lm_picture_open_memory(out, file.data, file.size, error);
    }
    if (status != LM_OK) {
        lm_buffer_free(&file);
        return status;
    }
    (*out)->file = file;
    return LM_OK;
}

double lm_picture_tiff_pixels(const char *path)
{
    uint8_t head[HEAD_SIZE];
    lm_picture_source source = read_head(head, path);
    const format *known = identify(&source, NULL);
    lm_picture *picture = NULL;
    bool opened =
        known && known->load == lm_load_tiff && lm_picture_open(&picture, path, NULL) == LM_OK;
    double pixels = opened ? picture->tiff_pixels : 0;
    lm_picture_free(picture);
    return pixels;
}

int lm_picture_page_count(const lm_picture *picture)
{
    return picture->page_count;
}

lm_status lm_picture_load_page(lm_grey *out, lm_picture *picture, int index, lm_error *error)
{
    if (index < 0 || index >= picture->page_count) {
        return lm_fail(error, LM_USAGE, "there is no page %d; the pages are 0 to %d", index,
                       picture->page_count - 1);
    }
    lm_page *page = &picture->page;
    free(page->pixels);
    *page = (lm_page){0};
    picture->source.page_index = index;
    lm_status status = picture->format->load(page, &picture->source, error);
    if (status == LM_OK) {
        status = lm_page_finish(page, error);
    }
    if (status == LM_OK) {
        *out = (lm_grey){page->pixels, page->width, page->height, page->width};
    }
    return status;
}

void lm_picture_free(lm_picture *picture)
{
    if (picture) {
        free(picture->page.pixels);
        lm_buffer_free(&picture->file);
        free(picture);
    }
}
