/* `restore confirm`. The rules are in sql/functions/restore.sql. */
#include "ops/call.h"
#include "ops/table.h"

static lm_status confirm_restore(lm_call *call, lm_error *error)
{
    const char *reason = lm_call_text(call, "reason");
    return lm_call_emit_query(call, "SELECT confirm_restore($1)", LM_PARAMETERS(reason), error);
}

const lm_operation lm_op_restore_confirm = {
    .name = "restore confirm",
    .summary = "Confirm that the holds are back after a restore",
    .details = "A restore loses the holds and scraps that were made after the backup, so every\n"
               "shipment warns. Make them again, and then confirm it to end the warnings.",
    .example = "restore confirm --reason 'checked against the quality log'",
    .parameters =
        (const lm_parameter[]){
            {"reason", LM_TEXT, 0, "TEXT", "what was checked, for the history", 0},
            {0},
        },
    .role = LM_SUPERVISOR,
    .needs = LM_WRITES,
    .run = confirm_restore,
};
