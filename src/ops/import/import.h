/*
 * The inside of `import`. The file is read into a compact plan, without any lock. The plan is then
 * checked against itself and the database, and only if no row is bad is it stored.
 *
 * - rows.c reads the serials of an entry; batches.c, dating.c and places.c read the rest
 * - tally.c finds repeated serials and counts what is new
 * - conflicts.c compares the plan with the database
 * - tails.c finds serials that differ only in an optional tail
 * - store.c writes the plan
 * - findings.c reports bad rows
 */
#ifndef LM_OPS_IMPORT_IMPORT_H
#define LM_OPS_IMPORT_IMPORT_H

#include "list/list.h"
#include "ops/call.h"
#include "table/dates.h"

typedef enum lm_import_state {
    LM_STATE_ISSUED,
    LM_STATE_PACKED,
    LM_STATE_SHIPPED,
    LM_STATE_RETURNED,
    LM_STATE_SCRAPPED,
} lm_import_state;

/* Below, a uint32_t is the number of an entry in one of the plan's dictionaries, or 0 for none. */

/*
 * There is one of these for each module, so it is kept small: a serial is a prefix and a number. A
 * module that came with only its customer serial has that as both.
 */
typedef struct lm_import_module {
    long long sequences[LM_SERIAL_KINDS];
    lm_origin origin;
    uint32_t batch;
    uint32_t box;
    uint32_t shipment;
    unsigned char state; /* an lm_import_state */
    bool held;
    bool is_stored; /* the database has it already */
    bool is_bad;
} lm_import_module;

/* Its key is the printed prefix, as in the table `counter`. */
typedef struct lm_import_prefix {
    const lm_scheme *scheme;
    long long highest;        /* among the new modules */
    long long stored_highest; /* -1 when the database has no such counter */
} lm_import_prefix;

typedef struct lm_import_batch {
    const lm_model *model;
    const char *factory;                  /* its ID, or NULL */
    uint32_t prefixes[LM_SERIAL_KINDS];   /* the second may be 0 */
    unsigned char cells[LM_SERIAL_KINDS]; /* which of the row's serials each of those is */
    bool zbd;
    lm_date date;
    uint32_t lot;

    /* Of its new modules. */
    uint32_t count;
    long long first[LM_SERIAL_KINDS];
    long long last[LM_SERIAL_KINDS];
    long long id;
} lm_import_batch;

/* A lot, box, pallet or shipment. They share one dictionary as they share one namespace. */
typedef struct lm_import_item {
    lm_column kind;
    uint32_t name;         /* in `texts`; 0 when the database is to make one up */
    lm_origin origin;      /* where it first appears */
    const lm_model *model; /* of a lot or a box */
    bool zbd;              /* of a box */
    uint32_t pallet;       /* of a box */
    uint32_t shipment;     /* of a box or a pallet */
    uint32_t customer;     /* of a shipment, like the next two; all three are in `texts` */
    uint32_t reference;
    uint32_t shipped_on;
    uint32_t count; /* of its new modules */
    long long id;
} lm_import_item;

typedef struct lm_import {
    lm_call *call;
    lm_list *list;
    lm_decoder decoder; /* with the model of --model */
    lm_date today;      /* at the factory */
    lm_date_order date_order;
    int first_year; /* of --year; 0 without it */
    int last_year;
    const char *id_prefixes[LM_COLUMN_COUNT]; /* of --box-prefix and the like; or NULL */

    size_t listed_count; /* of modules, with the bad ones */
    lm_import_module *modules;
    size_t module_count;
    size_t module_capacity;
    lm_dictionary prefixes; /* of lm_import_prefix */
    lm_dictionary batches;  /* of lm_import_batch */
    lm_dictionary items;    /* of lm_import_item */
    lm_dictionary texts;    /* keys alone */
    lm_buffer scratch;
    lm_buffer name; /* the cell that is being read */

    size_t new_count;
    size_t held_count; /* of the new modules */
    size_t bad_count;
    size_t unshown_count;
    size_t open_count;       /* of the bad rows, those that an option would settle */
    lm_dictionary questions; /* from a hint to how many rows have had it, as a size_t */
    lm_origin last_rejected;
} lm_import;

/* The entry of the list that is being read. */
typedef struct lm_import_row {
    const lm_cell *const *cells; /* for each lm_column */
    const lm_scheme *const *schemes;
    lm_origin origin;
    bool dates_from_1904;
    lm_column at_fault; /* set before each cell is read, for the report of a failure */
} lm_import_row;

/* A serial of the row, taken apart no further than it takes to find its batch. */
typedef struct lm_row_serial {
    lm_column column;
    const lm_scheme *scheme;
    char text[LM_ID_SIZE];
    long long sequence;
} lm_row_serial;

static inline lm_import_prefix *lm_import_prefix_at(const lm_import *import, uint32_t number)
{
    return lm_dictionary_entry(&import->prefixes, number);
}

static inline lm_import_batch *lm_import_batch_at(const lm_import *import, uint32_t number)
{
    return lm_dictionary_entry(&import->batches, number);
}

static inline lm_import_item *lm_import_item_at(const lm_import *import, uint32_t number)
{
    return lm_dictionary_entry(&import->items, number);
}

static inline const char *lm_import_text(const lm_import *import, uint32_t number)
{
    return lm_dictionary_key(&import->texts, number);
}

static inline uint32_t lm_import_pallet_of(const lm_import *import, const lm_import_module *module)
{
    return module->box ? lm_import_item_at(import, module->box)->pallet : 0;
}

/* rows.c */

/* Adds the entry's module to the plan, or reports its row. It fails only if reading cannot go on.
 */
lm_status lm_import_add_entry(lm_import *import, const lm_list_entry *entry, lm_error *error);

/* Puts `prefix`, which may be NULL, and a cell in `out`, if that is fit to be stored as a name. */
lm_status lm_import_clean_cell(lm_buffer *out, const char *prefix, lm_import_row *row,
                               lm_column column, lm_error *error);

/* Spells one of the module's serials into `out`. NULL when it has no such serial. */
const char *lm_import_spell(char out[LM_SERIAL_SIZE], const lm_import *import,
                            const lm_import_module *module, int kind);

/* batches.c */

/* The row's model: from its column or --model, or NULL. */
lm_status lm_import_row_model(const lm_model **out, const lm_import *import, lm_import_row *row,
                              lm_error *error);

lm_status lm_import_find_batch(uint32_t *number, lm_import *import, lm_import_row *row,
                               const lm_row_serial *serials, size_t count, lm_error *error);

/* dating.c */

/* Reads "2012" or "2011-2014". */
lm_status lm_import_parse_years(int *first, int *last, const char *text, lm_error *error);

bool lm_import_can_be_of(const lm_serial *serial, lm_date date);

/* The day of manufacture. `readings` are those of the row's date, and none if it has no date. */
lm_status lm_import_date_made(lm_date *date, const lm_serial *serial, const lm_import *import,
                              lm_import_row *row, const lm_date_readings *readings,
                              lm_error *error);

/* "" when the row has none. It must lie between the day `made` and today. */
lm_status lm_import_date_shipped(char out[LM_DATE_SIZE], const lm_import *import,
                                 lm_import_row *row, lm_date made, lm_error *error);

/* places.c */

const char *lm_import_state_name(lm_import_state state);

lm_status lm_import_find_lot(uint32_t *number, lm_import *import, lm_import_row *row,
                             const lm_model *model, lm_error *error);

/* Fills in the state, hold, box and shipment of a module whose batch is known. */
lm_status lm_import_place(lm_import_module *module, lm_import *import, lm_import_row *row,
                          lm_error *error);

/* Refuses `name`, or warns, if it is spelt unlike `known`, which has its key and is `where`. */
lm_status lm_import_check_spelling(lm_import *import, lm_origin origin, lm_column kind,
                                   const char *name, const char *known, const char *where,
                                   lm_error *error);

/* The key under which an item is stored; NULL for 0, or for one that has no name yet. */
const char *lm_import_item_key(const lm_import *import, uint32_t number);

/* tally.c */

/* It leaves the modules in the order of their serials, in which they are quickest to store. */
void lm_import_find_repeats(lm_import *import);

/* Counts the modules that are neither bad nor stored, and reports those that overfill a box. */
void lm_import_count_new(lm_import *import);

/* conflicts.c */

/* In the transaction: takes the locks, finds the modules that are stored, and counts the rest. */
lm_status lm_import_compare(lm_import *import, lm_error *error);

/* tails.c */

/* Warns of each new serial that is another one but for its optional tail. */
lm_status lm_import_compare_tails(lm_import *import, lm_error *error);

/* store.c */

/* After lm_import_compare(), if no row is bad. `file` is the name to put in the history. */
lm_status lm_import_store(lm_import *import, const char *file, lm_error *error);

/* findings.c */

/* "row 5", or "row 5 of sheet May", in the member `row`. */
lm_list_position lm_import_where(const lm_import *import, lm_origin origin);

/* Reports a bad row, once for all its modules. `column` is as for lm_list_locate(). */
void lm_import_reject(lm_import *import, lm_origin origin, lm_column column, const char *input,
                      lm_error *problem);

/* The same for a module of the plan, unless it has been reported already. */
void lm_import_reject_module(lm_import *import, lm_import_module *module, lm_column column,
                             lm_error *problem);

#endif
