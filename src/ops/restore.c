/* `restore confirm`. The rules are in sql/functions/restore.sql. */
#include "ops/call.h"
#include "ops/table.h"
#include "serial/serial.h"

static lm_status confirm_restore(lm_call *call, lm_error *error)
{
    const char *reason = lm_call_text(call, "reason");
    const char *through = lm_call_text(call, "through");
    char room[LM_NUMBER_SIZE];
    const char *most_ahead = lm_number_text(room, LM_DAYS_PRINTED_AHEAD);
    return lm_call_emit_query(call, "SELECT confirm_restore($1, $2, $3)",
                              LM_PARAMETERS(reason, through, most_ahead), error);
}

const lm_operation lm_op_restore_confirm = {
    .name = "restore confirm",
    .summary = "Confirm that the holds are back after a restore",
    .details =
        "A restore loses the holds, scraps, shipments and returns made after the backup, so\n"
        "every shipment warns. Make them again, and then confirm it to end the warnings.\n"
        "If labels were dated ahead, give --through, so that their serials are not repeated.",
    .example = "restore confirm --reason 'checked against the quality log'",
    .parameters =
        (const lm_parameter[]){
            {"reason", LM_TEXT, 0, "TEXT", "what was checked, for the history", 0},
            {"through", LM_DATE, 0, "DATE", "the latest date on any label, if after tomorrow", 0},
            {0},
        },
    .role = LM_SUPERVISOR,
    .needs = LM_WRITES,
    .run = confirm_restore,
};
