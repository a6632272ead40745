#include "base/file.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/spool.h"

enum {
    READ_CHUNK = 1 << 16,
    MEBIBYTE = 1 << 20,
    OPEN_FOLDERS = 8,
    MOST_LINKS = 40, /* in one path, as in the kernel */
};

static lm_status too_large(const char *path, size_t limit, lm_error *error)
{
    return lm_fail(error, LM_LIMIT, "%s is larger than the limit of %.4g MiB", path,
                   (double)limit / MEBIBYTE);
}

static lm_status read_stream(lm_buffer *out, FILE *stream, const char *path, size_t limit,
                             lm_error *error)
{
    struct stat facts;
    if (fstat(fileno(stream), &facts) == 0 && S_ISREG(facts.st_mode) &&
        (size_t)facts.st_size > limit) {
        return too_large(path, limit, error);
    }
    char chunk[READ_CHUNK];
    size_t total = 0;
    size_t size;
    do {
        size = fread(chunk, 1, sizeof chunk, stream);
        total += size;
        if (total > limit) {
            return too_large(path, limit, error);
        }
        lm_buffer_add(out, chunk, size);
    } while (size == sizeof chunk);
    return ferror(stream) ? lm_fail_system(error, "read", path) : lm_buffer_status(out, error);
}

lm_status lm_file_read(lm_buffer *out, const char *path, size_t limit, lm_error *error)
{
    if (strcmp(path, "-") == 0) {
        return read_stream(out, stdin, "standard input", limit, error);
    }
    FILE *stream = fopen(path, "rbe");
    if (!stream) {
        return lm_fail_system(error, "open", path);
    }
    lm_status status = read_stream(out, stream, path, limit, error);
    fclose(stream);
    return status;
}

lm_status lm_rename_durably(const char *from, const char *to, lm_error *error)
{
    char parent[PATH_MAX];
    snprintf(parent, sizeof parent, "%s", to);
    int folder = open(dirname(parent), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    /* Some network file systems have no way to sync a folder, and say so with EINVAL. */
    bool done = folder >= 0 && rename(from, to) == 0 && (fsync(folder) == 0 || errno == EINVAL);
    lm_status status = done ? LM_OK : lm_fail_system(error, "write", to);
    if (folder >= 0) {
        close(folder);
    }
    return status;
}

lm_status lm_file_write_private(const char *path, const char *text, lm_error *error)
{
    char draft[PATH_MAX];
    snprintf(draft, sizeof draft, "%s.XXXXXX", path);
    int file = mkostemp(draft, O_CLOEXEC);
    if (file < 0) {
        return lm_fail_system(error, "write", path);
    }
    bool written = dprintf(file, "%s\n", text) >= 0 && fsync(file) == 0;
    lm_status status =
        written ? lm_rename_durably(draft, path, error) : lm_fail_system(error, "write", path);
    close(file);
    if (status != LM_OK) {
        unlink(draft);
    }
    return status;
}

/* Like realpath(), for an absolute path whose last parts need not exist. */
static bool resolve_path(char out[PATH_MAX], const char *path)
{
    char rest[PATH_MAX];
    char target[PATH_MAX];
    snprintf(rest, sizeof rest, "%s", path);
    *out = '\0';
    int links = 0;
    for (char *next = rest, *name; (name = strsep(&next, "/"));) {
        size_t length = strlen(out);
        if (strcmp(name, "..") == 0 && length > 0) {
            *strrchr(out, '/') = '\0';
        }
        if (!*name || strcmp(name, ".") == 0 || strcmp(name, "..") == 0) {
            continue;
        }
        if (length + 1 + strlen(name) >= PATH_MAX) {
            return false;
        }
        snprintf(out + length, PATH_MAX - length, "/%s", name);
        ssize_t size = readlink(out, target, sizeof target);
        if (size <= 0) {
            continue;
        }
        size_t room = sizeof target - (size_t)size;
        if (++links > MOST_LINKS ||
            (size_t)snprintf(target + size, room, "/%s", next ? next : "") >= room) {
            return false;
        }
        out[*target == '/' ? 0 : length] = '\0';
        next = memcpy(rest, target, strlen(target) + 1);
    }
    return true;
}

bool lm_is_same_path(const char *one, const char *other)
{
    struct stat first;
    struct stat second;
    if (stat(one, &first) == 0 && stat(other, &second) == 0) {
        return first.st_dev == second.st_dev && first.st_ino == second.st_ino;
    }
    char first_path[PATH_MAX];
    char second_path[PATH_MAX];
    return resolve_path(first_path, one) && resolve_path(second_path, other) &&
           strcmp(first_path, second_path) == 0;
}

bool lm_is_empty_folder(const char *path)
{
    DIR *folder = opendir(path);
    if (!folder) {
        return false;
    }
    bool is_empty = true;
    for (const struct dirent *entry; is_empty && (entry = readdir(folder));) {
        const char *name = entry->d_name;
        is_empty =
            strcmp(name, ".") == 0 || strcmp(name, "..") == 0 || strcmp(name, "lost+found") == 0;
    }
    closedir(folder);
    return is_empty;
}

lm_status lm_make_temporary_folder(char out[PATH_MAX], lm_error *error)
{
    snprintf(out, PATH_MAX, "%s/lotmark.XXXXXX", lm_spool_folder());
    if (!mkdtemp(out)) {
        lm_error_system(error, "create the folder", out);
        *out = '\0';
        return LM_UNREACHABLE;
    }
    return LM_OK;
}

static int remove_entry(const char *path, const struct stat *facts, int kind, struct FTW *place)
{
    (void)facts;
    (void)kind;
    (void)place;
    return remove(path);
}

void lm_remove_tree(const char *path)
{
    nftw(path, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
}

lm_status lm_make_directories(const char *path, lm_error *error)
{
    char *partial = strdup(path);
    if (!partial) {
        return lm_fail_memory(error);
    }
    lm_status status = LM_OK;
    size_t length = strlen(path);
    for (size_t end = 1; end <= length && status == LM_OK; end++) {
        if (path[end] != '/' && path[end] != '\0') {
            continue;
        }
        partial[end] = '\0';
        if (mkdir(partial, 0777) != 0 && errno != EEXIST) {
            status = lm_fail_system(error, "create the folder", partial);
        }
        partial[end] = path[end];
    }
    free(partial);
    return status;
}

static FILE *open_temporary(lm_output *output)
{
    unsigned long long unique = 0;
    if (getrandom(&unique, sizeof unique, 0) < 0 ||
        asprintf(&output->temporary, "%s.%llx.part", output->path, unique) < 0) {
        output->temporary = NULL;
        return NULL;
    }
    return fopen(output->temporary, "wbxe");
}

lm_status lm_output_open(lm_output *output, const char *path, lm_error *error)
{
    /* A link to a file stays a link, and its target is what gets replaced. */
    struct stat facts;
    bool is_link = lstat(path, &facts) == 0 && S_ISLNK(facts.st_mode) && stat(path, &facts) == 0 &&
                   S_ISREG(facts.st_mode) && strncmp(path, "/dev/", strlen("/dev/")) != 0;
    *output = (lm_output){.path = is_link ? realpath(path, NULL) : strdup(path)};
    if (!output->path) {
        return lm_fail_memory(error);
    }
    if (strcmp(path, "-") == 0) {
        output->stream = stdout;
    } else if (lstat(output->path, &facts) == 0 && !S_ISREG(facts.st_mode)) {
        output->stream = fopen(path, "wbe");
    } else {
        output->stream = open_temporary(output);
    }
    if (!output->stream) {
        lm_error_system(error, "write", path);
        lm_output_abandon(output);
        return LM_UNREACHABLE;
    }
    return LM_OK;
}

lm_status lm_output_write(lm_output *output, const void *bytes, size_t size, lm_error *error)
{
    if (size > 0 && fwrite(bytes, 1, size, output->stream) != size) {
        return lm_fail_system(error, "write", output->path);
    }
    return LM_OK;
}

lm_status lm_output_copy(lm_output *output, int spool, lm_error *error)
{
    char chunk[READ_CHUNK];
    for (off_t offset = 0;;) {
        ssize_t size = pread(spool, chunk, sizeof chunk, offset);
        if (size <= 0) {
            return size == 0 ? LM_OK : lm_fail_system(error, "read", "a temporary file");
        }
        lm_status status = lm_output_write(output, chunk, (size_t)size, error);
        if (status != LM_OK) {
            return status;
        }
        offset += size;
    }
}

lm_status lm_output_commit(lm_output *output, lm_error *error)
{
    bool written = fflush(output->stream) == 0 && !ferror(output->stream);
    if (output->stream != stdout) {
        written = fclose(output->stream) == 0 && written;
        output->stream = NULL;
    }
    if (written && output->temporary) {
        written = rename(output->temporary, output->path) == 0;
    }
    lm_status status = written ? LM_OK : lm_fail_system(error, "write", output->path);
    lm_output_abandon(output);
    return status;
}

void lm_output_abandon(lm_output *output)
{
    if (output->stream && output->stream != stdout) {
        fclose(output->stream);
    }
    if (output->temporary) {
        unlink(output->temporary);
    }
    free(output->temporary);
    free(output->path);
    *output = (lm_output){0};
}
