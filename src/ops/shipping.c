/* `ship`, `packing-list`, `return` and `scrap`. The rules are in sql/functions/shipping.sql. */
#include <stdio.h>

#include "ops/dry_run.h"
#include "ops/listing.h"
#include "ops/table.h"

static lm_status ship(lm_call *call, lm_error *error)
{
    return lm_call_change_stock(call, "SELECT ship($1, $2, $3)",
                                LM_PARAMETERS(lm_call_text(call, "to"), lm_call_text(call, "ref")),
                                error);
}

const lm_operation lm_op_ship = {
    .name = "ship",
    .summary = "Record a shipment of pallets, boxes or loose modules",
    .details = "One held or scrapped module anywhere inside stops the whole shipment.",
    .example = "ship PL26122000001 --to 'Acme Displays' --ref DN-1042",
    .parameters =
        (const lm_parameter[]){
            {"ids", LM_IDS, LM_POSITIONAL | LM_REQUIRED, "ID", "a pallet, a closed box or a module",
             0},
            {"to", LM_TEXT, LM_REQUIRED, "CUSTOMER", "who gets it", 0},
            {"ref", LM_TEXT, 0, "DOCUMENT", "the delivery note or order", 0},
            LM_DRY_RUN_PARAMETER,
            {0},
        },
    .role = LM_OPERATOR,
    .needs = LM_WRITES | LM_FOR_GOOD,
    .run = ship,
};

static lm_status write_packing_list(lm_call *call, const json_t *shipment, lm_error *error)
{
    static const char *const keys[] = {
        "item", "pallet", "box", "model", "id", "customer_serial", "lot", "date", "zbd",
    };
    static const lm_pdf_column columns[LM_COUNT(keys)] = {
        {"No.", 6, true},     {"Pallet", 15, false}, {"Box", 15, false},
        {"Model", 14, false}, {"Serial", 17, false}, {"Customer serial", 26, false},
        {"Lot", 15, false},   {"Made", 11, false},   {"ZBD", 5, false},
    };
    char title[LM_ID_SIZE + sizeof "Packing list "];
    char content[sizeof "modules, boxes, pallets" + 3 * LM_NUMBER_SIZE + sizeof ": : : "];
    snprintf(title, sizeof title, "Packing list %s", lm_json_text(shipment, "id", ""));
    snprintf(content, sizeof content, "modules: %lld, boxes: %zu, pallets: %zu",
             lm_json_integer(shipment, "count", 0),
             json_array_size(json_object_get(shipment, "boxes")),
             json_array_size(json_object_get(shipment, "pallets")));
    const lm_pdf_fact facts[] = {
        {"Customer", lm_json_text(shipment, "customer", "")},
        {"Reference", lm_json_text(shipment, "ref", "none")},
        {"Shipped", lm_json_text(shipment, "date", "not recorded")},
        {"Content", content},
    };
    lm_pdf_table_plan pages = {
        title, facts, LM_COUNT(facts), columns, LM_COUNT(columns), .landscape = true,
    };
    return lm_listing_stream(call, &(lm_listing_plan){keys, LM_COUNT(keys), &pages}, error);
}

static lm_status packing_list(lm_call *call, lm_error *error)
{
    char key[LM_ID_SIZE];
    lm_buffer text = {0};
    json_t *shipment = NULL;
    lm_status status = lm_id_key(key, lm_call_text(call, "shipment"), error);
    if (status == LM_OK) {
        status = lm_db_begin_snapshot(call->db, error);
    }
    if (status == LM_OK) {
        status =
            lm_db_value(call->db, &text, "SELECT open_packing_list($1)", LM_PARAMETERS(key), error);
    }
    if (status == LM_OK) {
        status = lm_json_parse(&shipment, key, text.data, text.size, error);
    }
    if (status == LM_OK) {
        status = write_packing_list(call, shipment, error);
    }
    json_decref(shipment);
    lm_buffer_free(&text);
    return status;
}

const lm_operation lm_op_packing_list = {
    .name = "packing-list",
    .summary = "List what a shipment held on the day",
    .example = "packing-list SH26122000001 -o packing-list.pdf",
    .parameters =
        (const lm_parameter[]){
            {"shipment", LM_TEXT, LM_POSITIONAL | LM_REQUIRED | LM_ONE_ID, "SHIPMENT", "its ID", 0},
            {"output", LM_PATH, LM_DOWNLOAD, "FILE", "write FILE.pdf, FILE.xlsx or FILE.csv", 'o'},
            {0},
        },
    .role = LM_VIEWER,
    .needs = LM_USES_DB | LM_HEAVY,
    .run = packing_list,
};

static lm_status return_modules(lm_call *call, lm_error *error)
{
    return lm_call_change_stock(call, "SELECT return_modules($1, $2)",
                                LM_PARAMETERS(lm_call_text(call, "reason")), error);
}

const lm_operation lm_op_return = {
    .name = "return",
    .summary = "Record that modules came back from a customer",
    .details = "They come back loose, and may be packed and shipped again.",
    .example = "return 00C200025J10042 --reason 'RMA 7731'",
    .parameters =
        (const lm_parameter[]){
            {"ids", LM_IDS, LM_POSITIONAL | LM_REQUIRED, "ID", "a module, box, pallet or shipment",
             0},
            {"reason", LM_TEXT, LM_REQUIRED, "TEXT", "why, for the history", 0},
            LM_DRY_RUN_PARAMETER,
            {0},
        },
    .role = LM_OPERATOR,
    .needs = LM_WRITES | LM_FOR_GOOD,
    .run = return_modules,
};

static lm_status scrap(lm_call *call, lm_error *error)
{
    return lm_call_change_stock(call, "SELECT scrap($1, $2)",
                                LM_PARAMETERS(lm_call_text(call, "reason")), error);
}

const lm_operation lm_op_scrap = {
    .name = "scrap",
    .summary = "Scrap modules, for good",
    .details =
        "A packed module stays in its box, and stops it from shipping, until it is unpacked.",
    .example = "scrap 00C200025J10042 --reason 'cracked glass'",
    .parameters =
        (const lm_parameter[]){
            {"ids", LM_IDS, LM_POSITIONAL | LM_REQUIRED, "ID",
             "a module, or all in a box, pallet or lot", 0},
            {"reason", LM_TEXT, LM_REQUIRED, "TEXT", "why, for the history", 0},
            LM_DRY_RUN_PARAMETER,
            {0},
        },
    .role = LM_SUPERVISOR,
    .needs = LM_WRITES | LM_FOR_GOOD,
    .run = scrap,
};
