/* Filters on the fields of serials, which may be in the catalog, or only in older lots. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "ops/selection.h"
#include "serial/catalog.h"

typedef struct field_search {
    const char *given;
    char code[LM_ID_SIZE];
    json_t *names;
    json_t *offered; /* so that each name is offered once */
    lm_suggestion suggestion;
    bool known;
} field_search;

static void add_name(json_t *names, const char *name)
{
    char *lower = strdup(name);
    for (char *at = lower; at && *at; at++) {
        *at = (char)tolower((unsigned char)*at);
    }
    json_array_append_new(names, json_string(lower));
    free(lower);
}

/* A lot may have been stored when the entry went by another of its spellings. */
static void add_spellings(json_t *names, const json_t *entry)
{
    if (json_is_string(entry)) {
        add_name(names, json_string_value(entry));
    }
    for (size_t i = 0; i < json_array_size(entry); i++) {
        add_name(names, json_string_value(json_array_get(entry, i)));
    }
}

static void search_table(field_search *search, json_t *table)
{
    const char *code;
    json_t *entry;
    json_object_foreach (table, code, entry) {
        const char *name = lm_table_name(table, code);
        bool named = lm_table_entry_is_named(entry, search->given);
        if (named) {
            add_spellings(search->names, entry);
        }
        search->known = search->known || named || strcmp(code, search->code) == 0;
        if (!json_object_get(search->offered, name)) {
            json_object_set(search->offered, name, json_true());
            lm_suggestion_offer(&search->suggestion, name);
        }
    }
}

/* Returns the first field of that name, or NULL. */
static const lm_field *search_catalog(field_search *search, const lm_catalog *catalog,
                                      const char *name)
{
    const lm_field *first = NULL;
    for (size_t i = 0; i < catalog->scheme_count; i++) {
        const lm_field *field = lm_scheme_field(&catalog->schemes[i], name);
        if (field) {
            first = first ? first : field;
            search_table(search, field->codes);
            search_table(search, field->retired);
            search->known =
                search->known || (!field->codes && lm_field_issues(field, NULL, search->code));
        }
    }
    for (size_t i = 0; i < catalog->model_count; i++) {
        const lm_model *model = &catalog->models[i];
        for (size_t j = 0; j < model->read_count; j++) {
            const lm_field *field = lm_scheme_field(model->reads[j], name);
            search_table(search, field ? lm_model_table(model, field) : NULL);
        }
    }
    return first;
}

static lm_status is_stored(bool *stored, const char *name, const json_t *wanted, lm_call *call,
                           lm_error *error)
{
    char *text = wanted ? json_dumps(wanted, JSON_COMPACT) : NULL;
    lm_buffer answer = {0};
    lm_status status = wanted && !text
                           ? lm_fail_memory(error)
                           : lm_db_value(call->db, &answer, "SELECT field_is_stored($1, $2)",
                                         LM_PARAMETERS(name, text), error);
    *stored = *lm_buffer_text(&answer) == 't';
    lm_buffer_free(&answer);
    free(text);
    return status;
}

static lm_status refuse_value(const field_search *search, const lm_field *field, const char *name,
                              lm_error *error)
{
    lm_error_set(error, LM_INVALID, "'%s' is not a value of %s", search->given, name);
    lm_suggestion_hint(&search->suggestion, error);
    if (field && !field->codes) {
        lm_buffer choices = {0};
        lm_field_describe_choices(&choices, field, NULL);
        lm_error_hint(error, "%s takes %s", name, lm_buffer_text(&choices));
        lm_buffer_free(&choices);
    }
    return LM_INVALID;
}

lm_status lm_field_filter_add(json_t *wanted, const char *name, const char *value, lm_call *call,
                              lm_error *error)
{
    field_search search = {value, "", json_array(), json_object(), {.typed = value}, false};
    lm_fold(search.code, sizeof search.code, value);
    add_name(search.names, value);
    const lm_field *field = search_catalog(&search, call->catalog, name);

    json_t *own = json_pack("{s[s] so}", "codes", search.code, "names", search.names);
    lm_status status = own ? LM_OK : lm_fail_memory(error);
    if (status == LM_OK && !search.known) {
        status = is_stored(&search.known, name, own, call, error);
    }
    if (status == LM_OK && !search.known) {
        status = refuse_value(&search, field, name, error);
    }
    const char *key;
    json_t *list;
    json_object_foreach (own, key, list) {
        if (status == LM_OK && json_array_extend(json_object_get(wanted, key), list) != 0) {
            status = lm_fail_memory(error);
        }
    }
    json_decref(own);
    json_decref(search.offered);
    return status;
}

lm_status lm_field_filter_exists(bool *exists, const char *name, lm_suggestion *suggestion,
                                 lm_call *call, lm_error *error)
{
    const lm_catalog *catalog = call->catalog;
    for (size_t i = 0; i < catalog->scheme_count; i++) {
        if (lm_scheme_field(&catalog->schemes[i], name)) {
            *exists = true;
            return LM_OK;
        }
        for (size_t j = 0; j < catalog->schemes[i].field_count; j++) {
            const char *field = catalog->schemes[i].fields[j].name;
            size_t first = 0;
            while (!lm_scheme_field(&catalog->schemes[first], field)) {
                first++;
            }
            if (strchr(name, '.')) {
                lm_suggestion_offer(suggestion, catalog->schemes[i].fields[j].full_name);
            } else if (first == i) {
                lm_suggestion_offer(suggestion, field);
            }
        }
    }
    return is_stored(exists, name, NULL, call, error);
}
