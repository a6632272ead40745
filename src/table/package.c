#include "table/package.h"

#include <expat.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zip.h>

enum {
    CHUNK_SIZE = 1 << 16,
    SEARCH_OVERLAP = 32,
    MEBIBYTE = 1 << 20,
    /* Expat keeps a whole tag, and every open element, in memory. */
    TAG_LIMIT = 4 * MEBIBYTE,
    DEPTH_LIMIT = 100,
};

struct lm_package {
    const char *name;
    zip_t *archive;
    uint64_t unpacked;
    uint64_t limit;
};

typedef struct xml_reading {
    lm_package *package;
    XML_Parser parser;
    const lm_xml_handlers *handlers;
    void *context;
    int depth;
    size_t since_event; /* bytes given to the parser since it last reported anything */
    lm_status status;
    lm_error *error;
} xml_reading;

lm_status lm_package_damaged(const lm_package *package, const char *reason, lm_error *error)
{
    return lm_fail_hint(error, LM_INVALID, "copy it again, or open it and save it again",
                        "%s is a damaged workbook: %s", package->name, reason);
}

lm_status lm_package_past_limit(const lm_package *package, int limit, const char *what,
                                lm_error *error)
{
    return lm_fail_hint(error, LM_LIMIT, "save the sheet as CSV",
                        "%s has more than the limit of %d %s", package->name, limit, what);
}

static lm_status unpacks_hugely(const lm_package *package, lm_error *error)
{
    return lm_fail_hint(error, LM_LIMIT, "save the sheet as CSV",
                        "%s unpacks to more than the limit of %llu MiB for a file of its size",
                        package->name, (unsigned long long)(package->limit / MEBIBYTE));
}

static lm_status open_archive(lm_package *package, const lm_table *table, lm_error *error)
{
    int descriptor = fcntl(table->descriptor, F_DUPFD_CLOEXEC, 0);
    if (descriptor < 0) {
        return lm_fail_system(error, "read", table->name);
    }
    lseek(descriptor, 0, SEEK_SET);
    package->archive = zip_fdopen(descriptor, 0, NULL);
    if (!package->archive) {
        close(descriptor);
        return lm_package_damaged(package, "its zip archive is incomplete", error);
    }
    uint64_t declared = 0;
    zip_int64_t parts = zip_get_num_entries(package->archive, 0);
    for (zip_int64_t i = 0; i < parts; i++) {
        zip_stat_t facts;
        if (zip_stat_index(package->archive, (zip_uint64_t)i, 0, &facts) != 0) {
            return lm_package_damaged(package, zip_strerror(package->archive), error);
        }
        if (facts.size > package->limit - declared) {
            return unpacks_hugely(package, error);
        }
        declared += facts.size;
    }
    return LM_OK;
}

lm_status lm_package_open(lm_package **out, const lm_table *table, lm_error *error)
{
    *out = NULL;
    lm_package *package = calloc(1, sizeof *package);
    if (!package) {
        return lm_fail_memory(error);
    }
    uint64_t by_ratio = (uint64_t)LM_PACKAGE_ALLOWANCE_MIB * MEBIBYTE +
                        (uint64_t)table->size * LM_PACKAGE_RATIO_LIMIT;
    uint64_t most = (uint64_t)LM_PACKAGE_LIMIT_MIB * MEBIBYTE;
    package->name = table->name;
    package->limit = by_ratio < most ? by_ratio : most;
    lm_status status = open_archive(package, table, error);
    if (status != LM_OK) {
        lm_package_close(package);
        return status;
    }
    *out = package;
    return LM_OK;
}

/* Some Windows libraries write \ for / in the names of parts, and Excel reads those. */
static zip_int64_t locate(const lm_package *package, const char *part)
{
    zip_int64_t index = zip_name_locate(package->archive, part, ZIP_FL_NOCASE);
    char name[PATH_MAX];
    snprintf(name, sizeof name, "%s", part);
    for (char *slash = name; (slash = strchr(slash, '/'));) {
        *slash = '\\';
    }
    return index >= 0 ? index : zip_name_locate(package->archive, name, ZIP_FL_NOCASE);
}

bool lm_package_has(const lm_package *package, const char *part)
{
    return locate(package, part) >= 0;
}

static lm_status open_part(zip_file_t **out, const lm_package *package, const char *part,
                           lm_error *error)
{
    zip_int64_t index = locate(package, part);
    *out = index < 0 ? NULL : zip_fopen_index(package->archive, (zip_uint64_t)index, 0);
    if (*out) {
        return LM_OK;
    }
    char reason[256];
    snprintf(reason, sizeof reason, "%s: %s", part, zip_strerror(package->archive));
    return lm_package_damaged(package, reason, error);
}

/* Unpacks up to CHUNK_SIZE bytes; `*size` is 0 at the end. */
static lm_status unpack(lm_package *package, zip_file_t *file, void *chunk, size_t *size,
                        lm_error *error)
{
    zip_int64_t result = zip_fread(file, chunk, CHUNK_SIZE);
    *size = result > 0 ? (size_t)result : 0;
    if (result < 0) {
        return lm_package_damaged(package, zip_file_strerror(file), error);
    }
    /* The sizes that the archive states may be false. */
    package->unpacked += *size;
    return package->unpacked > package->limit ? unpacks_hugely(package, error) : LM_OK;
}

lm_status lm_package_search(bool *found, lm_package *package, const char *part, const char *word,
                            lm_error *error)
{
    *found = false;
    zip_file_t *file;
    lm_status status = open_part(&file, package, part, error);
    if (status != LM_OK) {
        return status;
    }
    /* The end of each chunk is kept before the next, for a word that lies across the two. */
    char window[SEARCH_OVERLAP + CHUNK_SIZE] = {0};
    size_t size = 0;
    do {
        memmove(window, window + size, SEARCH_OVERLAP);
        status = unpack(package, file, window + SEARCH_OVERLAP, &size, error);
        *found = memmem(window, SEARCH_OVERLAP + size, word, strlen(word)) != NULL;
    } while (status == LM_OK && size > 0 && !*found);
    zip_fclose(file);
    return status;
}

void lm_package_close(lm_package *package)
{
    if (package && package->archive) {
        zip_discard(package->archive);
    }
    free(package);
}

static const char *without_prefix(const char *name)
{
    const char *colon = strchr(name, ':');
    return colon ? colon + 1 : name;
}

const char *lm_xml_attribute(const char **attributes, const char *name)
{
    for (; *attributes; attributes += 2) {
        if (strcmp(without_prefix(attributes[0]), name) == 0 &&
            strncmp(attributes[0], "xmlns", strlen("xmlns")) != 0) {
            return attributes[1];
        }
    }
    return "";
}

bool lm_xml_flag(const char **attributes, const char *name, bool fallback)
{
    const char *value = lm_xml_attribute(attributes, name);
    return *value ? strcmp(value, "1") == 0 || strcmp(value, "true") == 0 : fallback;
}

/* Expat may still report a little after it has been stopped. */
static bool accepts_event(xml_reading *reading)
{
    reading->since_event = 0;
    return reading->status == LM_OK;
}

static void conclude(xml_reading *reading, lm_status status)
{
    reading->status = status;
    if (status != LM_OK) {
        XML_StopParser(reading->parser, XML_FALSE);
    }
}

static void on_start(void *context, const char *name, const char **attributes)
{
    xml_reading *reading = context;
    if (!accepts_event(reading)) {
        return;
    }
    if (++reading->depth > DEPTH_LIMIT) {
        conclude(reading, lm_package_past_limit(reading->package, DEPTH_LIMIT, "levels of XML",
                                                reading->error));
    } else if (reading->handlers->start) {
        conclude(reading, reading->handlers->start(reading->context, without_prefix(name),
                                                   attributes, reading->error));
    }
}

static void on_end(void *context, const char *name)
{
    xml_reading *reading = context;
    reading->depth--;
    if (accepts_event(reading) && reading->handlers->end) {
        conclude(reading,
                 reading->handlers->end(reading->context, without_prefix(name), reading->error));
    }
}

static void on_text(void *context, const char *text, int size)
{
    xml_reading *reading = context;
    if (accepts_event(reading) && reading->handlers->text) {
        conclude(reading,
                 reading->handlers->text(reading->context, text, (size_t)size, reading->error));
    }
}

/* No spreadsheet writes one, and its entities could expand without end. */
static void on_document_type(void *context, const char *name, const char *system_id,
                             const char *public_id, int has_subset)
{
    (void)name;
    (void)system_id;
    (void)public_id;
    (void)has_subset;
    xml_reading *reading = context;
    conclude(reading, lm_package_damaged(reading->package, "it has a DOCTYPE", reading->error));
}

static lm_status feed(xml_reading *reading, zip_file_t *file, lm_error *error)
{
    lm_package *package = reading->package;
    size_t size;
    do {
        void *chunk = XML_GetBuffer(reading->parser, CHUNK_SIZE);
        if (!chunk) {
            return lm_fail_memory(error);
        }
        lm_status status = unpack(package, file, chunk, &size, error);
        if (status != LM_OK) {
            return status;
        }
        reading->since_event += size;
        if (reading->since_event > TAG_LIMIT) {
            return lm_package_past_limit(package, TAG_LIMIT, "bytes in one XML tag", error);
        }
        if (XML_ParseBuffer(reading->parser, (int)size, size == 0) != XML_STATUS_OK) {
            const char *reason = XML_ErrorString(XML_GetErrorCode(reading->parser));
            return reading->status != LM_OK ? reading->status
                                            : lm_package_damaged(package, reason, error);
        }
    } while (size > 0);
    return LM_OK;
}

lm_status lm_package_parse(lm_package *package, const char *part, const lm_xml_handlers *handlers,
                           void *context, lm_error *error)
{
    zip_file_t *file;
    lm_status status = open_part(&file, package, part, error);
    if (status != LM_OK) {
        return status;
    }
    xml_reading reading = {.package = package,
                           .parser = XML_ParserCreate(NULL),
                           .handlers = handlers,
                           .context = context,
                           .error = error};
    if (!reading.parser) {
        zip_fclose(file);
        return lm_fail_memory(error);
    }
    XML_SetUserData(reading.parser, &reading);
    XML_SetElementHandler(reading.parser, on_start, on_end);
    XML_SetCharacterDataHandler(reading.parser, on_text);
    XML_SetStartDoctypeDeclHandler(reading.parser, on_document_type);
    status = feed(&reading, file, error);
    XML_ParserFree(reading.parser);
    zip_fclose(file);
    return status;
}
