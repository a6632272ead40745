/* `lot create` and `lot list`. */
#include <stdlib.h>
#include <string.h>

#include "base/json_writer.h"
#include "ops/call.h"
#include "ops/names.h"
#include "ops/table.h"
#include "serial/encode.h"

enum {
    LOT_SIZE_LIMIT = 1000000,
};

typedef struct lot_plan {
    lm_recipe recipe;
    const char *factory; /* its ID, or NULL */
    lm_serial serials[2];
    size_t serial_count;
    long long count;
    long long starts[2]; /* the first number of each serial, or 0 to go on from the last */
} lot_plan;

/* Takes from `old` (name -> {code}) each value that the scheme has and that `asked` lacks. */
static bool inherit(json_t *values, const lm_recipe *asked, const json_t *old,
                    const lm_scheme *scheme)
{
    for (size_t i = 0; scheme && i < scheme->field_count; i++) {
        const lm_field *field = &scheme->fields[i];
        const json_t *stored = lm_stored_field(old, scheme, field);
        json_t *code = json_object_get(stored, "code");
        bool is_own = json_object_get(stored, "scheme") != NULL;
        const char *name = is_own ? field->full_name : lm_model_field_name(asked->model, field);
        /* A field that followed another in the old lot follows its new value. */
        const char *source = field->default_from;
        bool follows = source && lm_recipe_given_source(asked, field) &&
                       json_equal(code, json_object_get(json_object_get(old, source), "code"));
        /* In a lot of another model, the plain name may have meant the other serial's field. */
        bool fits =
            !lm_model_namesake(asked->model, field) || json_string_length(code) == field->width;
        if (code && fits && !follows && !field->identifies_model &&
            !lm_recipe_given(asked, field) && json_object_set(values, name, code) != 0) {
            return false;
        }
    }
    return true;
}

static lm_status inherit_values(lm_recipe *recipe, lm_call *call, const char *lot, lm_error *error)
{
    char key[LM_ID_SIZE];
    lm_buffer text = {0};
    json_t *old = NULL;
    lm_status status = lm_id_key(key, lot, error);
    if (status == LM_OK) {
        status = lm_db_value(call->db, &text, "SELECT fields_like($1)", LM_PARAMETERS(key), error);
    }
    if (status == LM_OK) {
        status = lm_json_parse(&old, lot, text.data, text.size, error);
    }
    lm_recipe asked = *recipe;
    asked.values = lm_call_json(call, "fields");
    json_t *factory = json_object_get(json_object_get(old, "factory"), "code");
    if (status == LM_OK && (!inherit(recipe->values, &asked, old, recipe->schemes[0]) ||
                            !inherit(recipe->values, &asked, old, recipe->schemes[1]) ||
                            (factory && !json_object_get(asked.values, "factory") &&
                             json_object_set(recipe->values, "factory", factory) != 0))) {
        status = lm_fail_memory(error);
    }
    json_decref(old);
    lm_buffer_free(&text);
    return status;
}

/* A lot's date can never be corrected, so one that no label could carry yet is taken for a slip. */
static lm_status choose_date(lm_date *date, lm_call *call, lm_error *error)
{
    lm_date today;
    lm_buffer text = {0};
    lm_status status = lm_db_value(call->db, &text, "SELECT current_date", LM_NO_PARAMETERS, error);
    if (status == LM_OK) {
        status = lm_date_parse(&today, lm_buffer_text(&text), error);
    }
    const char *given = lm_call_text(call, "date");
    if (status == LM_OK) {
        status = lm_date_parse(date, given ? given : lm_buffer_text(&text), error);
    }
    if (status == LM_OK &&
        lm_date_to_days(*date) > lm_date_to_days(today) + LM_DAYS_PRINTED_AHEAD) {
        status = lm_fail(error, LM_REFUSED, "%s is more than %d days after today, %s", given,
                         LM_DAYS_PRINTED_AHEAD, lm_buffer_text(&text));
    }
    lm_buffer_free(&text);
    return status;
}

/* The number in `key` if it is a serial with the counter of `serial`, and otherwise -1. */
static long long sequence_in(const char *key, const lm_serial *serial)
{
    const lm_scheme *scheme = serial->scheme;
    const lm_number *sequence = &scheme->numbers[LM_SEQUENCE];
    char prefix[LM_SERIAL_SIZE];
    lm_serial_counter_prefix(serial, prefix);
    if (strlen(key) != scheme->length && strlen(key) != scheme->short_length) {
        return -1;
    }
    for (size_t i = 0; prefix[i]; i++) {
        if (prefix[i] == LM_SEQUENCE_MARK ? !strchr(sequence->alphabet, key[i])
                                          : prefix[i] != key[i]) {
            return -1;
        }
    }
    return lm_number_read(sequence, key);
}

static lm_status start_after(lot_plan *plan, const char *text, lm_error *error)
{
    char key[LM_ID_SIZE];
    lm_status status = lm_id_key(key, text, error);
    if (status != LM_OK) {
        return status;
    }
    char prefixes[2][LM_SERIAL_SIZE] = {"", ""};
    for (size_t i = 0; i < plan->serial_count; i++) {
        long long next = sequence_in(key, &plan->serials[i]) + 1;
        if (next > 0) {
            plan->starts[i] = next > plan->starts[i] ? next : plan->starts[i];
            return LM_OK;
        }
        lm_serial_counter_prefix(&plan->serials[i], prefixes[i]);
    }
    return lm_fail_hint(error, LM_REFUSED,
                        "give the whole serial from a label with this lot's fields and date",
                        "%s is not a serial under %s%s%s", key, prefixes[0],
                        *prefixes[1] ? " or " : "", prefixes[1]);
}

/* The two serials count separately, so a serial in --after says nothing of the other one. */
static lm_status choose_starts(lot_plan *plan, const lm_call *call, lm_error *error)
{
    const char *after = lm_call_text(call, "after");
    char *texts = after ? strdup(after) : NULL;
    lm_status status = after && !texts ? lm_fail_memory(error) : LM_OK;
    for (char *rest = texts; rest && status == LM_OK;) {
        status = start_after(plan, strsep(&rest, ","), error);
    }
    free(texts);
    long long start = lm_call_number(call, "start");
    if (status == LM_OK && start && plan->starts[0] && plan->starts[plan->serial_count - 1]) {
        return lm_fail(error, LM_USAGE, "give --after or --start, not both");
    }
    for (size_t i = 0; i < plan->serial_count; i++) {
        plan->starts[i] = plan->starts[i] ? plan->starts[i] : start;
    }
    return status;
}

static lm_status make_plan(lot_plan *plan, lm_call *call, lm_error *error)
{
    lm_recipe *recipe = &plan->recipe;
    lm_status status =
        lm_catalog_model(&recipe->model, call->catalog, lm_call_text(call, "model"), error);
    if (status != LM_OK) {
        return status;
    }
    recipe->schemes[0] = recipe->model->scheme;
    recipe->schemes[1] = recipe->model->customer_scheme;
    plan->serial_count = recipe->schemes[1] ? 2 : 1;
    if (lm_call_text(call, "like")) {
        status = inherit_values(recipe, call, lm_call_text(call, "like"), error);
    }
    if (status == LM_OK) {
        status = choose_date(&recipe->date, call, error);
    }
    if (status == LM_OK) {
        status = lm_recipe_encode(recipe, 1, plan->serials, error);
    }
    const char *factory = lm_json_text(recipe->values, "factory", "");
    if (status == LM_OK && *factory) {
        status = lm_catalog_factory(&plan->factory, call->catalog, recipe->model, factory, error);
    }
    return status == LM_OK ? choose_starts(plan, call, error) : status;
}

/* Reserves the lot's numbers under the prefix of `serial`, and spells them into an SQL array. */
static lm_status take_serials(lm_buffer *array, const lot_plan *plan, const lm_serial *serial,
                              lm_call *call, lm_error *error)
{
    const lm_number *counter = &serial->scheme->numbers[LM_SEQUENCE];
    char prefix[LM_SERIAL_SIZE];
    char count[LM_NUMBER_SIZE];
    char start[LM_NUMBER_SIZE];
    char highest[LM_NUMBER_SIZE];
    char period[LM_DATE_SIZE];
    char companion[LM_SERIAL_SIZE];
    const lm_serial *last = &plan->serials[plan->serial_count - 1];
    lm_serial_counter_prefix(serial, prefix);
    lm_serial_counter_prefix(last, companion);
    lm_number_text(count, plan->count);
    lm_number_text(highest, counter->count - 1);
    lm_date_format(lm_scheme_period_start(serial->scheme, plan->recipe.date), period);
    const lm_number *year = &serial->scheme->numbers[LM_YEAR];
    char years[LM_NUMBER_SIZE];
    const char *cycle = year->repeats ? lm_number_text(years, year->count) : NULL;
    const char *chosen_start = lm_number_text(start, plan->starts[serial - plan->serials]);

    lm_buffer answer = {0};
    lm_status status =
        lm_db_value(call->db, &answer, "SELECT reserve_numbers($1, $2, $3, $4, $5, $6, $7)",
                    LM_PARAMETERS(prefix, count, chosen_start, highest, period, cycle,
                                  serial == last ? NULL : companion),
                    error);
    long long first = strtoll(lm_buffer_text(&answer), NULL, 10);
    lm_buffer_free(&answer);
    if (status == LM_OK && plan->count > LOT_SIZE_LIMIT) {
        return lm_fail(error, LM_LIMIT, "a lot has at most %d modules", LOT_SIZE_LIMIT);
    }
    char text[LM_SERIAL_SIZE];
    lm_serial_prefix(serial, text);
    for (long long i = 0; status == LM_OK && i < plan->count; i++) {
        lm_number_write(counter, first + i, text);
        lm_db_array_add(array, text);
    }
    return status == LM_OK ? lm_buffer_status(array, error) : status;
}

static lm_status write_name(lm_buffer *facts, const lm_call *call, lm_error *error)
{
    const char *name = lm_call_text(call, "name");
    if (!name) {
        return LM_OK;
    }
    char key[LM_ID_SIZE];
    lm_status status = lm_name_key(key, name, "lot", call->catalog, error);
    if (status != LM_OK) {
        return status;
    }
    lm_json_write_text(facts, "name", name);
    lm_json_write_text(facts, "key", key);
    return LM_OK;
}

static lm_status write_facts(lm_buffer *facts, const lot_plan *plan, const lm_call *call,
                             lm_error *error)
{
    const lm_recipe *recipe = &plan->recipe;
    char date[LM_DATE_SIZE];
    lm_json_begin_object(facts, NULL);
    lm_status status = write_name(facts, call, error);
    lm_json_write_text(facts, "model", recipe->model->name);
    lm_json_write_text(facts, "date", lm_date_format(recipe->date, date));
    lm_json_write_boolean(facts, "zbd",
                          lm_serial_is_zbd(&plan->serials[0]) ||
                              lm_serial_is_zbd(&plan->serials[plan->serial_count - 1]));
    lm_json_write_text(facts, "scheme", recipe->schemes[0]->name);
    lm_json_write_text(facts, "customer_scheme",
                       recipe->schemes[1] ? recipe->schemes[1]->name : NULL);
    lm_fields_write_json(facts, "fields", plan->serials, plan->serial_count, call->catalog,
                         plan->factory);
    lm_json_end_object(facts);
    return status == LM_OK ? lm_buffer_status(facts, error) : status;
}

static lm_status create_lot(lm_call *call, lm_error *error)
{
    json_t *given = lm_call_json(call, "fields");
    lot_plan plan = {
        .recipe = {call->catalog, .values = given ? json_copy(given) : json_object(),
                   .other_field = "factory"},
        .count = lm_call_number(call, "count"),
    };
    lm_buffer facts = {0};
    lm_buffer serials[2] = {{0}, {0}};
    lm_status status = plan.recipe.values ? make_plan(&plan, call, error) : lm_fail_memory(error);
    if (status == LM_OK) {
        status = write_facts(&facts, &plan, call, error);
    }
    for (size_t i = 0; i < plan.serial_count && status == LM_OK; i++) {
        status = take_serials(&serials[i], &plan, &plan.serials[i], call, error);
    }
    if (status == LM_OK) {
        status =
            lm_call_emit_query(call, "SELECT issue_lot($1, $2, $3)",
                               LM_PARAMETERS(facts.data, serials[0].data, serials[1].data), error);
    }
    lm_buffer_free(&serials[1]);
    lm_buffer_free(&serials[0]);
    lm_buffer_free(&facts);
    json_decref(plan.recipe.values);
    return status;
}

const lm_operation lm_op_lot_create = {
    .name = "lot create",
    .summary = "Issue the serials of a lot of modules",
    .details =
        "`lotmark catalog MODEL` lists the fields. factory=ID adds the UL factory ID and the\n"
        "origin to the labels.",
    .example = "lot create M230HGE-L20 14 revision=C2 line=1 customer_revision=A source_ic=novatek "
               "gate_ic=himax cell_location=tainan cell_line=1 module_location=ningbo factory=LEOO",
    .parameters =
        (const lm_parameter[]){
            {"model", LM_TEXT, LM_POSITIONAL | LM_REQUIRED, "MODEL", "one from `catalog`", 0},
            {"count", LM_NUMBER, LM_POSITIONAL | LM_REQUIRED, "COUNT", "how many modules", 0},
            {"fields", LM_VALUES, LM_POSITIONAL, "FIELD=VALUE", "a code, or its name", 0},
            {"date", LM_DATE, 0, "DATE",
             "the day of manufacture; today at the factory if not given", 0},
            {"name", LM_TEXT, 0, "ID", "your own ID for the lot, such as a work order", 0},
            {"like", LM_TEXT, LM_ONE_ID, "LOT", "take the fields that are not given from this lot",
             0},
            {"start", LM_NUMBER, 0, "N", "start at this decimal number, past the last issued", 0},
            {"after", LM_TEXT, 0, "SERIAL[,SERIAL]", "go on after the highest serial on any label",
             0},
            {0},
        },
    .role = LM_SUPERVISOR,
    .needs = LM_USES_CATALOG | LM_WRITES,
    .run = create_lot,
};

static lm_status list_lots(lm_call *call, lm_error *error)
{
    const char *name = lm_call_text(call, "model");
    const lm_model *model = NULL;
    lm_status status = name ? lm_catalog_model(&model, call->catalog, name, error) : LM_OK;
    lm_page page;
    if (status != LM_OK || (status = lm_call_page(&page, call, error)) != LM_OK) {
        return status;
    }
    char room[LM_NUMBER_SIZE];
    const char *last = lm_number_text(room, lm_call_number(call, "last"));
    const char *from = lm_call_text(call, "from");
    const char *to = lm_call_text(call, "to");
    return lm_call_emit_query(
        call, "SELECT list_lots($1, $2, $3, $4, $5, $6)",
        LM_PARAMETERS(model ? model->name : NULL, from, to, last, page.after, page.limit), error);
}

const lm_operation lm_op_lot_list = {
    .name = "lot list",
    .summary = "List the lots, oldest first",
    .example = "lot list --model M230HGE-L20 --last 10",
    .parameters =
        (const lm_parameter[]){
            {"model", LM_TEXT, 0, "MODEL", "only lots of this model", 0},
            {"from", LM_DATE, 0, "DATE", "only lots made on or after this day", 0},
            {"to", LM_DATE, 0, "DATE", "only lots made on or before this day", 0},
            {"last", LM_NUMBER, 0, "N", "only the newest N", 0},
            LM_PAGE_PARAMETERS,
            {0},
        },
    .role = LM_VIEWER,
    .needs = LM_USES_CATALOG | LM_USES_DB,
    .run = list_lots,
};
