/* Warning of new serials that differ from another only in an optional tail. */
#include "ops/import/import.h"
#include "ops/short_serials.h"

enum {
    COMPARED_AT_ONCE = 50000
};

typedef struct comparison {
    lm_import *import;
    int kind;            /* of serial */
    lm_dictionary first; /* from a short form to the index of the first module that has it */
    lm_short_forms forms;
} comparison;

static void warn(const comparison *self, size_t index, const char *other, const char *where)
{
    const lm_import_module *module = &self->import->modules[index];
    char serial[LM_SERIAL_SIZE];
    lm_list_warn(self->import->list, LM_WARNING_OF_ID, module->origin,
                 "%s and %s (%s) are the same without the tail; check that they are two modules",
                 lm_import_spell(serial, self->import, module, self->kind), other, where);
}

static void warn_of_stored(void *self, size_t index, const char *stored)
{
    warn(self, index, stored, "stored");
}

/* The scheme of a new module's serial if it has a tail, and otherwise NULL. */
static const lm_scheme *scheme_with_tail(const comparison *self, const lm_import_module *module)
{
    const uint32_t *prefixes = lm_import_batch_at(self->import, module->batch)->prefixes;
    bool repeats_own = self->kind != LM_OWN && prefixes[self->kind] == prefixes[LM_OWN];
    if (module->is_bad || module->is_stored || !prefixes[self->kind] || repeats_own) {
        return NULL;
    }
    const lm_scheme *scheme = lm_import_prefix_at(self->import, prefixes[self->kind])->scheme;
    return scheme->short_length < scheme->length ? scheme : NULL;
}

static lm_status compare_module(comparison *self, size_t index, lm_error *error)
{
    const lm_import *import = self->import;
    const lm_scheme *scheme = scheme_with_tail(self, &import->modules[index]);
    if (!scheme) {
        return LM_OK;
    }
    char serial[LM_SERIAL_SIZE];
    lm_import_spell(serial, import, &import->modules[index], self->kind);
    lm_short_forms_add(&self->forms, scheme, serial, index);
    serial[scheme->short_length] = '\0';
    uint32_t number = lm_dictionary_find(&self->first, serial);
    if (!number) {
        return lm_dictionary_add(&number, &self->first, serial, &index, error);
    }
    const size_t *earlier = lm_dictionary_entry(&self->first, number);
    const lm_import_module *other = &import->modules[*earlier];
    const lm_import_batch *batch = lm_import_batch_at(import, other->batch);
    bool is_own = lm_import_prefix_at(import, batch->prefixes[LM_OWN])->scheme == scheme;
    warn(self, index, lm_import_spell(serial, import, other, is_own ? LM_OWN : LM_CUSTOMERS),
         lm_import_where(import, other->origin).row);
    return LM_OK;
}

lm_status lm_import_compare_tails(lm_import *import, lm_error *error)
{
    comparison self = {import, .first.entry_size = sizeof(size_t)};
    lm_status status = LM_OK;
    for (self.kind = 0; self.kind < LM_SERIAL_KINDS; self.kind++) {
        for (size_t i = 0; i < import->module_count && status == LM_OK; i++) {
            status = compare_module(&self, i, error);
            bool is_last = i + 1 == import->module_count;
            if (status == LM_OK && (is_last || self.forms.count == COMPARED_AT_ONCE)) {
                status = lm_short_forms_find(&self.forms, import->call->db, warn_of_stored, &self,
                                             error);
            }
        }
    }
    lm_short_forms_free(&self.forms);
    lm_dictionary_free(&self.first);
    return status;
}
