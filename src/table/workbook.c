/* Finding the sheets, strings and styles of a workbook by following its relationships. */
#include "table/workbook.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct discovery {
    lm_workbook *workbook;
    char main_part[LM_WORKBOOK_NAME_SIZE];
    char folder[LM_WORKBOOK_NAME_SIZE]; /* of the main part, with its slash */
} discovery;

static bool ends_with(const char *text, const char *ending)
{
    size_t size = strlen(text);
    return size >= strlen(ending) && strcmp(text + size - strlen(ending), ending) == 0;
}

/* A target is a URI reference: from the root or from `folder`, which is empty or ends in a slash.
 */
static void resolve(char *part, const char *folder, const char *target)
{
    char path[LM_WORKBOOK_NAME_SIZE];
    snprintf(path, sizeof path, "%s", target);
    for (char *backslash = path; (backslash = strchr(backslash, '\\'));) {
        *backslash = '/';
    }
    target = path;
    size_t kept = *target == '/' ? 0 : strlen(folder);
    target += *target == '/';
    while (strncmp(target, "./", 2) == 0 || strncmp(target, "../", 3) == 0) {
        if (target[1] == '.' && kept > 0) {
            const char *slash = memrchr(folder, '/', kept - 1);
            kept = slash ? (size_t)(slash + 1 - folder) : 0;
        }
        target = strchr(target, '/') + 1;
    }
    snprintf(part, LM_WORKBOOK_NAME_SIZE, "%.*s%s", (int)kept, folder, target);
}

static lm_status on_relationship(void *context, const char *name, const char **attributes,
                                 lm_error *error)
{
    (void)error;
    discovery *found = context;
    lm_workbook *workbook = found->workbook;
    if (strcmp(name, "Relationship") != 0) {
        return LM_OK;
    }
    const char *type = lm_xml_attribute(attributes, "Type");
    const char *target = lm_xml_attribute(attributes, "Target");
    if (ends_with(type, "/officeDocument")) {
        resolve(found->main_part, "", target);
    } else if (ends_with(type, "/sharedStrings")) {
        resolve(workbook->strings_part, found->folder, target);
    } else if (ends_with(type, "/styles")) {
        resolve(workbook->styles_part, found->folder, target);
    }
    const char *id = lm_xml_attribute(attributes, "Id");
    for (size_t i = 0; i < workbook->sheet_count; i++) {
        if (strcmp(workbook->sheets[i].relationship, id) == 0) {
            resolve(workbook->sheets[i].part, found->folder, target);
        }
    }
    return LM_OK;
}

static lm_status on_workbook_element(void *context, const char *name, const char **attributes,
                                     lm_error *error)
{
    lm_workbook *workbook = context;
    if (strcmp(name, "workbookPr") == 0) {
        /* Excel 2013 adds a second element of this name, which says nothing of dates. */
        workbook->dates_from_1904 |= lm_xml_flag(attributes, "date1904", false);
    } else if (strcmp(name, "calcPr") == 0) {
        workbook->is_uncalculated = lm_xml_flag(attributes, "fullCalcOnLoad", false);
    }
    if (strcmp(name, "sheet") != 0) {
        return LM_OK;
    }
    if (workbook->sheet_count == LM_WORKBOOK_SHEET_LIMIT) {
        return lm_package_past_limit(workbook->package, LM_WORKBOOK_SHEET_LIMIT, "sheets", error);
    }
    lm_sheet *sheet = &workbook->sheets[workbook->sheet_count++];
    snprintf(sheet->name, sizeof sheet->name, "%s", lm_xml_attribute(attributes, "name"));
    snprintf(sheet->relationship, sizeof sheet->relationship, "%s",
             lm_xml_attribute(attributes, "id"));
    sheet->hidden = strcasestr(lm_xml_attribute(attributes, "state"), "hidden") != NULL;
    return LM_OK;
}

static const lm_xml_handlers relationship_handlers = {.start = on_relationship};

static lm_status find_main_part(discovery *found, const lm_table *table, lm_error *error)
{
    lm_package *package = found->workbook->package;
    if (lm_package_has(package, "content.xml")) {
        return lm_table_refuse_format(table, "an OpenDocument file (.ods)", error);
    }
    if (!lm_package_has(package, "_rels/.rels")) {
        return lm_table_refuse_format(table, "a zip archive but no workbook", error);
    }
    lm_status status =
        lm_package_parse(package, "_rels/.rels", &relationship_handlers, found, error);
    if (status == LM_OK && ends_with(found->main_part, ".bin")) {
        return lm_table_refuse_format(table, "a binary Excel workbook (.xlsb)", error);
    }
    return status;
}

static lm_status find_parts(lm_workbook *workbook, const lm_table *table, lm_error *error)
{
    static const lm_xml_handlers workbook_handlers = {.start = on_workbook_element};
    discovery found = {.workbook = workbook};
    lm_status status = find_main_part(&found, table, error);
    if (status == LM_OK) {
        status = lm_package_parse(workbook->package, found.main_part, &workbook_handlers, workbook,
                                  error);
    }
    if (status != LM_OK) {
        return status;
    }
    if (workbook->sheet_count == 0) {
        return lm_table_refuse_format(table, "an Office document without sheets", error);
    }
    const char *slash = strrchr(found.main_part, '/');
    const char *file = slash ? slash + 1 : found.main_part;
    memcpy(found.folder, found.main_part, (size_t)(file - found.main_part));
    char relationships[2 * LM_WORKBOOK_NAME_SIZE];
    snprintf(relationships, sizeof relationships, "%s_rels/%s.rels", found.folder, file);
    return lm_package_parse(workbook->package, relationships, &relationship_handlers, &found,
                            error);
}

lm_status lm_workbook_open(lm_workbook *workbook, const lm_table *table, lm_error *error)
{
    *workbook = (lm_workbook){.sheets = calloc(LM_WORKBOOK_SHEET_LIMIT, sizeof(lm_sheet))};
    if (!workbook->sheets) {
        return lm_fail_memory(error);
    }
    lm_status status = lm_package_open(&workbook->package, table, error);
    if (status == LM_OK) {
        status = find_parts(workbook, table, error);
    }
    /* Some programs name these parts and leave them out when they would be empty. */
    if (status == LM_OK && lm_package_has(workbook->package, workbook->strings_part)) {
        status = lm_workbook_load_strings(workbook, error);
    }
    if (status == LM_OK && lm_package_has(workbook->package, workbook->styles_part)) {
        status = lm_workbook_load_styles(workbook, error);
    }
    return status;
}

void lm_workbook_close(lm_workbook *workbook)
{
    lm_package_close(workbook->package);
    free(workbook->sheets);
    lm_buffer_free(&workbook->strings);
    lm_buffer_free(&workbook->string_offsets);
    lm_buffer_free(&workbook->styles);
    lm_dictionary_free(&workbook->formats);
}
