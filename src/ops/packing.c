/* `box open`, `pallet open`, `pack`, `close` and `unpack`. The rules are in sql/functions. */
#include "base/json_writer.h"
#include "ops/dry_run.h"
#include "ops/picture_ids.h"
#include "ops/table.h"
#include "serial/catalog.h"

static lm_status open_container(lm_call *call, const char *kind, const lm_model *model,
                                long long capacity, lm_error *error)
{
    char room[LM_NUMBER_SIZE];
    const char *places = lm_number_text(room, capacity);
    return lm_call_emit_query(call, "SELECT open_and_describe($1, $2, $3)",
                              LM_PARAMETERS(kind, model ? model->name : NULL, places), error);
}

static lm_status open_box(lm_call *call, lm_error *error)
{
    const lm_model *model;
    lm_status status = lm_catalog_model(&model, call->catalog, lm_call_text(call, "model"), error);
    return status == LM_OK ? open_container(call, "box", model, model->box_capacity, error)
                           : status;
}

const lm_operation lm_op_box_open = {
    .name = "box open",
    .summary = "Open an empty box for one model",
    .example = "box open M230HGE-L20",
    .parameters =
        (const lm_parameter[]){
            {"model", LM_TEXT, LM_POSITIONAL | LM_REQUIRED, "MODEL", "what it will hold", 0},
            {0},
        },
    .role = LM_OPERATOR,
    .needs = LM_USES_CATALOG | LM_WRITES,
    .run = open_box,
};

static lm_status open_pallet(lm_call *call, lm_error *error)
{
    const char *name = lm_call_text(call, "model");
    const lm_model *model = NULL;
    lm_status status = name ? lm_catalog_model(&model, call->catalog, name, error) : LM_OK;
    long long capacity = lm_call_number(call, "capacity");
    if (model && !capacity) {
        capacity = model->pallet_capacity;
    }
    return status == LM_OK ? open_container(call, "pallet", model, capacity, error) : status;
}

const lm_operation lm_op_pallet_open = {
    .name = "pallet open",
    .summary = "Open an empty pallet",
    .details = "Without --capacity it takes the catalog's figure for its boxes, if there is one.",
    .example = "pallet open --capacity 12",
    .parameters =
        (const lm_parameter[]){
            {"model", LM_TEXT, LM_POSITIONAL, "MODEL", "take boxes of this model only", 0},
            {"capacity", LM_NUMBER, 0, "N", "how many boxes fill it", 0},
            {0},
        },
    .role = LM_OPERATOR,
    .needs = LM_USES_CATALOG | LM_WRITES,
    .run = open_pallet,
};

static lm_status pack(lm_call *call, lm_error *error)
{
    char container[LM_ID_SIZE];
    lm_buffer keys = {0};
    lm_buffer capacities = {0};
    lm_buffer json = {0};
    lm_given_ids given = {0};
    lm_catalog_write_capacities(&capacities, call->catalog, true);
    lm_status status = lm_id_key(container, lm_call_text(call, "container"), error);
    if (status == LM_OK) {
        status = lm_given_ids_read(&given, call, container, error);
    }
    if (status == LM_OK) {
        status = lm_id_keys(&keys, given.ids, error);
    }
    if (status == LM_OK) {
        status = lm_db_value(call->db, &json, "SELECT pack($1, $2, $3)",
                             LM_PARAMETERS(container, keys.data, capacities.data), error);
    }
    if (status == LM_OK) {
        status = lm_given_ids_emit(&given, call, &json, error);
    }
    lm_given_ids_free(&given);
    lm_buffer_free(&json);
    lm_buffer_free(&capacities);
    lm_buffer_free(&keys);
    return status;
}

const lm_operation lm_op_pack = {
    .name = "pack",
    .summary = "Put modules in a box, or boxes on a pallet",
    .details = "A box holds one model and one grade, and closes when it is full. Either serial\n"
               "identifies a module, and what is already in the container counts once.",
    .example = "pack BX26122000001 00C200025J10042 00C200025J10043",
    .parameters =
        (const lm_parameter[]){
            {"container", LM_TEXT, LM_POSITIONAL | LM_REQUIRED | LM_ONE_ID, "CONTAINER",
             "an open box or pallet", 0},
            {"ids", LM_IDS, LM_POSITIONAL, "ID", "a module, or a closed box", 0},
            {"from", LM_PATH, LM_UPLOAD, "PICTURE",
             "pack what a photo shows; other barcodes are ignored", 0},
            {0},
        },
    .role = LM_OPERATOR,
    .needs = LM_USES_CATALOG | LM_WRITES,
    .run = pack,
};

static lm_status close_container(lm_call *call, lm_error *error)
{
    char key[LM_ID_SIZE];
    lm_status status = lm_id_key(key, lm_call_text(call, "container"), error);
    if (status != LM_OK) {
        return status;
    }
    const char *partial = lm_call_flag(call, "partial") ? "true" : "false";
    return lm_call_emit_query(call, "SELECT close_container($1, $2)", LM_PARAMETERS(key, partial),
                              error);
}

const lm_operation lm_op_close = {
    .name = "close",
    .summary = "Close a box or a pallet",
    .example = "close BX26122000001 --partial",
    .parameters =
        (const lm_parameter[]){
            {"container", LM_TEXT, LM_POSITIONAL | LM_REQUIRED | LM_ONE_ID, "CONTAINER",
             "a box or a pallet", 0},
            {"partial", LM_FLAG, 0, NULL, "close it although it is not full", 0},
            {0},
        },
    .role = LM_OPERATOR,
    .needs = LM_WRITES,
    .run = close_container,
};

static lm_status unpack(lm_call *call, lm_error *error)
{
    return lm_call_change_stock(call, "SELECT unpack($1, $2)",
                                LM_PARAMETERS(lm_call_text(call, "reason")), error);
}

const lm_operation lm_op_unpack = {
    .name = "unpack",
    .summary = "Take modules out of a box, or boxes off a pallet",
    .details =
        "A module leaves its box, which opens and leaves its pallet. A box on a pallet leaves\n"
        "the pallet; any other box, or a pallet, is emptied.",
    .example = "unpack 00C200025J10042 --reason 'scratched bezel'",
    .parameters =
        (const lm_parameter[]){
            {"ids", LM_IDS, LM_POSITIONAL | LM_REQUIRED, "ID", "a module, a box or a pallet", 0},
            {"reason", LM_TEXT, LM_REQUIRED, "TEXT", "why, for the history", 0},
            LM_DRY_RUN_PARAMETER,
            {0},
        },
    .role = LM_OPERATOR,
    .needs = LM_WRITES | LM_FOR_GOOD,
    .run = unpack,
};
