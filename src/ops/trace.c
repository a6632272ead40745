/* `trace`. */
#include "ops/listing.h"
#include "ops/selection.h"
#include "ops/table.h"

/* `import` reads these columns back. */
static const char *const module_keys[] = {
    "id",       "customer_serial", "model", "date",       "lot",  "state", "box",     "pallet",
    "shipment", "customer",        "ref",   "shipped_on", "held", "zbd",   "factory",
};

static const char *const place_keys[] = {
    "place", "customer", "shipment", "ref", "shipped_on", "pallet", "box", "count",
};

static lm_status add_place(lm_listing *listing, json_t *row, lm_error *error)
{
    lm_status status = row ? lm_listing_add(listing, row, error) : lm_fail_memory(error);
    json_decref(row);
    return status;
}

/* A row for each shipment and each box, one for loose modules, and one for scrap. */
static lm_status add_places(lm_listing *listing, const json_t *summary, lm_error *error)
{
    lm_status status = LM_OK;
    const json_t *customers = json_object_get(summary, "customers");
    for (size_t i = 0; i < json_array_size(customers); i++) {
        const json_t *customer = json_array_get(customers, i);
        const json_t *shipments = json_object_get(customer, "shipments");
        for (size_t j = 0; j < json_array_size(shipments) && status == LM_OK; j++) {
            const json_t *sent = json_array_get(shipments, j);
            json_t *row = json_pack(
                "{ss sO sO sO sO sO}", "place", "customer", "customer",
                json_object_get(customer, "customer"), "shipment", json_object_get(sent, "id"),
                "ref", json_object_get(sent, "ref"), "shipped_on", json_object_get(sent, "date"),
                "count", json_object_get(sent, "count"));
            status = add_place(listing, row, error);
        }
    }
    const json_t *boxes = json_object_get(summary, "boxes");
    for (size_t i = 0; i < json_array_size(boxes) && status == LM_OK; i++) {
        const json_t *box = json_array_get(boxes, i);
        json_t *row =
            json_pack("{ss sO sO sO}", "place", "plant", "pallet", json_object_get(box, "pallet"),
                      "box", json_object_get(box, "id"), "count", json_object_get(box, "count"));
        status = add_place(listing, row, error);
    }
    static const char *const unboxed[][2] = {{"loose", "plant"}, {"scrapped", "scrapped"}};
    for (size_t i = 0; i < LM_COUNT(unboxed) && status == LM_OK; i++) {
        json_t *count = json_object_get(summary, unboxed[i][0]);
        if (json_integer_value(count) > 0) {
            json_t *row = json_pack("{ss sO}", "place", unboxed[i][1], "count", count);
            status = add_place(listing, row, error);
        }
    }
    return status;
}

static lm_status write_summary(lm_call *call, const lm_buffer *text, lm_error *error)
{
    static const lm_listing_plan plan = {place_keys, LM_COUNT(place_keys), NULL};
    lm_listing *listing = NULL;
    json_t *summary;
    lm_status status = lm_json_parse(&summary, "the summary", text->data, text->size, error);
    if (status == LM_OK) {
        status = lm_listing_open(&listing, lm_call_text(call, "output"), &plan, error);
    }
    if (status == LM_OK) {
        status = add_places(listing, summary, error);
    }
    if (status == LM_OK) {
        status = lm_listing_commit(listing, call, error);
    }
    lm_listing_free(listing);
    json_decref(summary);
    return status;
}

static lm_status summarise(lm_call *call, const char *selection, lm_error *error)
{
    lm_buffer text = {0};
    lm_status status =
        lm_db_value(call->db, &text, "SELECT trace_summary($1)", LM_PARAMETERS(selection), error);
    if (status == LM_OK) {
        status = lm_call_text(call, "output") ? write_summary(call, &text, error)
                                              : lm_call_emit(call, lm_buffer_text(&text), error);
    }
    lm_buffer_free(&text);
    return status;
}

static lm_status list_modules(lm_call *call, const char *selection, lm_error *error)
{
    static const lm_listing_plan plan = {module_keys, LM_COUNT(module_keys), NULL};
    lm_page page;
    lm_status status = lm_call_page(&page, call, error);
    if (status == LM_OK) {
        status = lm_db_query(call->db, NULL, "SELECT open_trace($1, $2, $3)",
                             LM_PARAMETERS(selection, page.after, page.limit), error);
    }
    return status == LM_OK ? lm_listing_stream(call, &plan, error) : status;
}

static lm_status trace(lm_call *call, lm_error *error)
{
    lm_buffer selection = {0};
    lm_status status = lm_db_begin_snapshot(call->db, error);
    if (status == LM_OK) {
        status = lm_selection_make(&selection, call, error);
    }
    if (status == LM_OK) {
        status = lm_call_flag(call, "summary") ? summarise(call, selection.data, error)
                                               : list_modules(call, selection.data, error);
    }
    lm_buffer_free(&selection);
    return status;
}

const lm_operation lm_op_trace = {
    .name = "trace",
    .summary = "List the modules that match, or sum up where they are",
    .details = LM_SELECTION_HELP,
    .example =
        "trace gate_ic=himax module_location=ningbo --from 2012-05-14 --to 2012-05-20 --summary",
    .parameters =
        (const lm_parameter[]){
            {"ids", LM_IDS, LM_POSITIONAL, "ID", "only this module, or those in this", 0},
            LM_SELECTION_PARAMETERS,
            {"summary", LM_FLAG, 0, NULL, "count by customer, shipment, pallet and box", 0},
            LM_PAGE_PARAMETERS,
            {"output", LM_PATH, LM_DOWNLOAD, "FILE",
             "write FILE.csv or FILE.xlsx; - for CSV on the screen", 'o'},
            {0},
        },
    .role = LM_VIEWER,
    .needs = LM_USES_CATALOG | LM_USES_DB | LM_HEAVY,
    .run = trace,
};
