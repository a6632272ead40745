#include "store/backup_folder.h"

#include <dirent.h>
#include <fnmatch.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"

#define SERIES_PREFIX "series-"
#define BASE_PREFIX "base-"

enum {
    SEGMENTS_IN_4_GB = 256, /* a name counts those, and then the segments within one */
    FIELD_DIGITS = 8,
    OWNER_LIMIT = 2 * PATH_MAX,
};

static uint32_t read_field(const char *name, size_t index)
{
    char digits[FIELD_DIGITS + 1] = "";
    memcpy(digits, name + index * FIELD_DIGITS, FIELD_DIGITS);
    return (uint32_t)strtoul(digits, NULL, 16);
}

bool lm_segment_parse(lm_segment *out, const char *text)
{
    if (strspn(text, "0123456789ABCDEF") != LM_SEGMENT_NAME_SIZE - 1) {
        return false;
    }
    out->timeline = read_field(text, 0);
    out->number = (uint64_t)read_field(text, 1) * SEGMENTS_IN_4_GB + read_field(text, 2);
    return true;
}

const char *lm_segment_name(char out[LM_SEGMENT_NAME_SIZE], lm_segment segment)
{
    snprintf(out, LM_SEGMENT_NAME_SIZE, "%08" PRIX32 "%08" PRIX64 "%08" PRIX64, segment.timeline,
             segment.number / SEGMENTS_IN_4_GB, segment.number % SEGMENTS_IN_4_GB);
    return out;
}

const char *lm_backup_owner_path(char out[PATH_MAX], const char *folder)
{
    snprintf(out, PATH_MAX, "%s/lotmark-owner", folder);
    return out;
}

const char *lm_backup_base_path(char out[PATH_MAX], const char *folder, const lm_base_backup *base,
                                const char *file)
{
    char name[LM_SEGMENT_NAME_SIZE];
    snprintf(out, PATH_MAX, "%s/%s/" BASE_PREFIX "%s%s%s", folder, base->series,
             lm_segment_name(name, base->first), *file ? "/" : "", file);
    return out;
}

const char *lm_backup_segment_path(char out[PATH_MAX], const char *folder, const char *series,
                                   lm_segment segment)
{
    char name[LM_SEGMENT_NAME_SIZE];
    snprintf(out, PATH_MAX, "%s/%s/wal/%s.gz", folder, series, lm_segment_name(name, segment));
    return out;
}

static bool take_line(char *out, size_t size, const char **text)
{
    size_t length = strcspn(*text, "\n");
    snprintf(out, size, "%.*s", (int)length, *text);
    *text += length + ((*text)[length] == '\n');
    return length > 0 && length < size;
}

bool lm_backup_owner_read(lm_backup_owner *out, const char *path)
{
    lm_buffer content = {0};
    lm_file_read(&content, path, OWNER_LIMIT, NULL);
    const char *text = lm_buffer_text(&content);
    bool whole = take_line(out->series, sizeof out->series, &text) &&
                 take_line(out->system, sizeof out->system, &text) &&
                 take_line(out->host, sizeof out->host, &text) &&
                 take_line(out->cluster, sizeof out->cluster, &text);
    lm_buffer_free(&content);
    return whole;
}

lm_status lm_backup_owner_write(const lm_backup_owner *owner, const char *path, lm_error *error)
{
    char text[OWNER_LIMIT];
    snprintf(text, sizeof text, "%s\n%s\n%s\n%s", owner->series, owner->system, owner->host,
             owner->cluster);
    return lm_file_write_private(path, text, error);
}

bool lm_backup_owner_is_here(const lm_backup_owner *owner, const char *cluster_folder)
{
    char host[HOST_NAME_MAX + 1];
    return gethostname(host, sizeof host) == 0 && strcmp(owner->host, host) == 0 &&
           lm_is_same_path(owner->cluster, cluster_folder);
}

typedef struct entry {
    const char *parent;
    const char *name;
    const char *path;
} entry;

typedef lm_status (*visitor)(void *context, const entry *found, lm_error *error);

static int compare_names(const struct dirent **one, const struct dirent **other)
{
    return strcmp((*one)->d_name, (*other)->d_name);
}

/* Visits the entries of `folder` whose names match `pattern`, in order. */
static lm_status visit(const char *folder, const char *pattern, visitor take, void *context,
                       lm_error *error)
{
    struct dirent **names;
    int count = scandir(folder, &names, NULL, compare_names);
    if (count < 0) {
        return lm_fail_system(error, "read the folder", folder);
    }
    const char *slash = strrchr(folder, '/');
    lm_status status = LM_OK;
    for (int i = 0; i < count; i++) {
        if (status == LM_OK && fnmatch(pattern, names[i]->d_name, 0) == 0) {
            char path[PATH_MAX];
            snprintf(path, sizeof path, "%s/%s", folder, names[i]->d_name);
            entry found = {slash ? slash + 1 : folder, names[i]->d_name, path};
            status = take(context, &found, error);
        }
        free(names[i]);
    }
    free((void *)names);
    return status;
}

static lm_status visit_series(const char *folder, visitor take, void *context, lm_error *error)
{
    return visit(folder, SERIES_PREFIX "[0-9][0-9][0-9][0-9][0-9][0-9]", take, context, error);
}

static lm_status list_base(void *context, const entry *found, lm_error *error)
{
    lm_backup_listing *listing = context;
    lm_base_backup base;
    const char *segment = found->name + strlen(BASE_PREFIX);
    if (!lm_segment_parse(&base.first, segment) || segment[LM_SEGMENT_NAME_SIZE - 1]) {
        return LM_OK;
    }
    snprintf(base.series, sizeof base.series, "%s", found->parent);
    lm_base_backup *bases = reallocarray(listing->bases, listing->count + 1, sizeof *bases);
    if (!bases) {
        return lm_fail_memory(error);
    }
    listing->bases = bases;
    bases[listing->count++] = base;
    return LM_OK;
}

static lm_status list_series(void *context, const entry *found, lm_error *error)
{
    lm_backup_listing *listing = context;
    snprintf(listing->last_series, sizeof listing->last_series, "%s", found->name);
    return visit(found->path, BASE_PREFIX "*", list_base, listing, error);
}

lm_status lm_backup_list(lm_backup_listing *out, const char *folder, lm_error *error)
{
    *out = (lm_backup_listing){0};
    return visit_series(folder, list_series, out, error);
}

lm_status lm_backup_add_series(char out[LM_SERIES_NAME_SIZE], const char *folder,
                               const char *last_series, lm_error *error)
{
    long last = *last_series ? strtol(last_series + strlen(SERIES_PREFIX), NULL, 10) : 0;
    snprintf(out, LM_SERIES_NAME_SIZE, SERIES_PREFIX "%06ld", last + 1);
    static const char *const parts[] = {"", "/wal"};
    for (size_t i = 0; i < LM_COUNT(parts); i++) {
        char path[PATH_MAX];
        snprintf(path, sizeof path, "%s/%s%s", folder, out, parts[i]);
        if (mkdir(path, S_IRWXU) != 0) {
            return lm_fail_system(error, "create the folder", path);
        }
    }
    return LM_OK;
}

static lm_status remove_if_before(void *context, const entry *found, lm_error *error)
{
    const lm_base_backup *oldest = context;
    const char *dash = strchr(found->name, '-');
    lm_segment segment;
    if (lm_segment_parse(&segment, dash ? dash + 1 : found->name) &&
        segment.number < oldest->first.number) {
        lm_remove_tree(found->path);
        if (access(found->path, F_OK) == 0) {
            return lm_fail(error, LM_UNREACHABLE, "cannot remove the old backup %s", found->path);
        }
    }
    return LM_OK;
}

static lm_status prune_series(void *context, const entry *found, lm_error *error)
{
    lm_base_backup *oldest = context;
    int order = strcmp(found->name, oldest->series);
    if (order < 0) {
        lm_remove_tree(found->path);
    }
    if (order != 0) {
        return LM_OK;
    }
    char wal[PATH_MAX];
    snprintf(wal, sizeof wal, "%s/wal", found->path);
    lm_status status = visit(found->path, BASE_PREFIX "*", remove_if_before, oldest, error);
    return status == LM_OK ? visit(wal, "*.gz", remove_if_before, oldest, error) : status;
}

lm_status lm_backup_prune(const char *folder, size_t keep, lm_error *error)
{
    lm_backup_listing listing;
    lm_status status = lm_backup_list(&listing, folder, error);
    if (status == LM_OK && listing.count > 0) {
        size_t oldest = listing.count > keep ? listing.count - keep : 0;
        status = visit_series(folder, prune_series, &listing.bases[oldest], error);
    }
    free(listing.bases);
    return status;
}
