/* Going over all the modules: serials that come twice, and how many each thing gains. */
#include <stdlib.h>

#include "ops/import/import.h"

typedef struct ordering {
    const lm_import *import;
    int kind; /* of serial */
} ordering;

static int compare(long long a, long long b)
{
    return (a > b) - (a < b);
}

static uint32_t prefix_of(const ordering *order, const lm_import_module *module)
{
    return lm_import_batch_at(order->import, module->batch)->prefixes[order->kind];
}

static int compare_serials(const ordering *order, const lm_import_module *a,
                           const lm_import_module *b)
{
    int result = a->batch == b->batch ? 0 : compare(prefix_of(order, a), prefix_of(order, b));
    return result ? result : compare(a->sequences[order->kind], b->sequences[order->kind]);
}

/* By serial, and then as in the file. */
static int compare_modules(const void *one, const void *other, void *order)
{
    const lm_import_module *a = one;
    const lm_import_module *b = other;
    int result = compare_serials(order, a, b);
    result = result ? result : compare(a->origin.table, b->origin.table);
    return result ? result : compare(a->origin.row, b->origin.row);
}

static void find_repeats(lm_import *import, int kind)
{
    ordering order = {import, kind};
    lm_import_module *modules = import->modules;
    size_t sorted = 1;
    while (sorted < import->module_count &&
           compare_modules(&modules[sorted - 1], &modules[sorted], &order) <= 0) {
        sorted++;
    }
    if (sorted < import->module_count) {
        qsort_r(modules, import->module_count, sizeof *modules, compare_modules, &order);
    }
    for (size_t first = 0, i = 1; i < import->module_count; i++) {
        if (compare_serials(&order, &modules[first], &modules[i]) != 0) {
            first = i;
        } else if (prefix_of(&order, &modules[i])) {
            char serial[LM_SERIAL_SIZE];
            lm_error problem;
            lm_error_set(&problem, LM_REFUSED, "%s is a duplicate: it is in %s too",
                         lm_import_spell(serial, import, &modules[i], kind),
                         lm_import_where(import, modules[first].origin).row);
            lm_error_hint(&problem, "check both rows against the labels, and keep one");
            /* A module with only a customer serial has that as both. */
            const uint32_t *prefixes = lm_import_batch_at(import, modules[i].batch)->prefixes;
            bool is_own = kind == LM_OWN || prefixes[LM_OWN] == prefixes[LM_CUSTOMERS];
            lm_import_reject_module(import, &modules[i],
                                    is_own ? LM_COLUMN_SERIAL : LM_COLUMN_CUSTOMER_SERIAL,
                                    &problem);
        }
    }
}

/* -1 for a module with only its own serial, 1 for one with only its customer's, and otherwise 0. */
static int only_serial(const lm_import_batch *batch)
{
    const uint32_t *prefixes = batch->prefixes;
    return !prefixes[LM_CUSTOMERS] ? -1 : prefixes[LM_OWN] == prefixes[LM_CUSTOMERS];
}

/* A scanner's dump of both barcodes of each module would be stored as twice as many modules. */
static void find_split_modules(lm_import *import)
{
    bool alternates = import->module_count % 2 == 0;
    for (size_t i = 0; alternates && i < import->module_count; i += 2) {
        const lm_import_batch *a = lm_import_batch_at(import, import->modules[i].batch);
        const lm_import_batch *b = lm_import_batch_at(import, import->modules[i + 1].batch);
        alternates =
            only_serial(a) * only_serial(b) < 0 && a->model == b->model &&
            lm_date_to_days(a->date) == lm_date_to_days(b->date) &&
            !lm_list_has_column(import->list, import->modules[i].origin, LM_COLUMN_CUSTOMER_SERIAL);
    }
    if (alternates && import->module_count > 0) {
        lm_error problem;
        lm_error_set(&problem, LM_INVALID,
                     "serials and customer serials take turns, so each two rows may be one module");
        lm_error_hint(&problem, "put a module's two serials in one row; if they are different "
                                "modules, give the customer serials a column of their own");
        lm_import_reject_module(import, &import->modules[1], LM_COLUMN_SERIAL, &problem);
    }
}

void lm_import_find_repeats(lm_import *import)
{
    find_split_modules(import);
    find_repeats(import, LM_CUSTOMERS);
    find_repeats(import, LM_OWN);
}

static void count_in_batch(lm_import *import, const lm_import_module *module)
{
    lm_import_batch *batch = lm_import_batch_at(import, module->batch);
    for (int kind = 0; kind < LM_SERIAL_KINDS && batch->prefixes[kind]; kind++) {
        long long sequence = module->sequences[kind];
        lm_import_prefix *prefix = lm_import_prefix_at(import, batch->prefixes[kind]);
        prefix->highest = sequence > prefix->highest ? sequence : prefix->highest;
        if (batch->count == 0 || sequence < batch->first[kind]) {
            batch->first[kind] = sequence;
        }
        if (batch->count == 0 || sequence > batch->last[kind]) {
            batch->last[kind] = sequence;
        }
    }
    batch->count++;
}

static void check_room(lm_import *import, lm_import_module *module)
{
    const lm_import_item *box = lm_import_item_at(import, module->box);
    if (box->count <= (uint32_t)box->model->box_capacity) {
        return;
    }
    lm_error problem;
    lm_error_set(
        &problem, LM_REFUSED, "box %s would hold %u modules, and a box of %s is full at %d",
        lm_import_text(import, box->name), box->count, box->model->name, box->model->box_capacity);
    lm_error_hint(&problem,
                  "if these boxes are larger, set the model's box.capacity with --catalog");
    lm_import_reject_module(import, module, LM_COLUMN_BOX, &problem);
}

void lm_import_count_new(lm_import *import)
{
    for (size_t i = 0; i < import->module_count; i++) {
        lm_import_module *module = &import->modules[i];
        if (module->is_bad || module->is_stored) {
            continue;
        }
        import->new_count++;
        import->held_count += module->held;
        count_in_batch(import, module);
        const uint32_t items[] = {lm_import_batch_at(import, module->batch)->lot, module->box,
                                  lm_import_pallet_of(import, module), module->shipment};
        for (size_t item = 0; item < LM_COUNT(items); item++) {
            if (items[item]) {
                lm_import_item_at(import, items[item])->count++;
            }
        }
        if (module->box) {
            check_room(import, module);
        }
    }
}
