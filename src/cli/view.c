#include "cli/view.h"

#include <string.h>

/* clang-format off */
static const view views[] = {
    {"decode", show_decoded, NULL},
    {"encode", show_encoded, NULL},
    {"catalog", show_catalog_entry, NULL},
    {"catalog check", show_catalog_check, NULL},

    {"lot create", show_new_lot, NULL},
    {"lot list", show_lot_line, finish_lot_list},

    {"label", show_labels, NULL},
    {"label copy", show_labels, NULL},
    {"template list", show_template_line, NULL},
    {"template show", show_template_source, NULL},
    {"template check", show_template_check, NULL},

    {"print", show_print, NULL},
    {"print status", show_print_group, finish_print_status},
    {"print settle", show_settled, NULL},
    {"print confirm", show_settled, NULL},
    {"print void", show_settled, NULL},
    {"printer add", show_new_printer, NULL},
    {"printer list", show_printer_line, finish_printer_list},
    {"printer remove", show_removed_printer, NULL},
    {"printer status", show_printer_status, NULL},
    {"printer test", show_printer_test, NULL},

    {"box open", show_container_change, NULL},
    {"pallet open", show_container_change, NULL},
    {"pack", show_container_change, NULL},
    {"close", show_container_change, NULL},
    {"unpack", show_container_change, NULL},

    {"ship", show_shipment, NULL},
    {"packing-list", show_traced, finish_trace},
    {"return", show_container_change, NULL},
    {"scrap", show_scrap, NULL},

    {"scan", show_symbol, NULL},
    {"lookup", show_lookup, NULL},
    {"trace", show_traced, finish_trace},
    {"hold", show_hold, NULL},
    {"hold list", show_hold_line, finish_hold_list},
    {"release", show_release, NULL},

    {"import", show_import, NULL},
    {"list read", show_list, NULL},

    {"export epcis", show_export, NULL},
    {"subscription add", show_subscription, NULL},
    {"subscription list", show_subscription, finish_list},
    {"subscription change", show_subscription, NULL},
    {"subscription skip", show_subscription, NULL},
    {"subscription remove", show_removed_subscription, NULL},
    {"subscription deliver", show_delivery, NULL},

    {"station pack", show_station_result, NULL},
    {"station ship", show_station_result, NULL},
    {"station lookup", show_station_result, NULL},
    {"station sheet", show_labels, NULL},
    {"station scan", show_station_answer, NULL},
    {"station heartbeat", show_station_answer, NULL},
    {"station list", show_station_line, finish_list},
    {"refusal list", show_refusal, finish_list},
    {"refusal dismiss", show_refusal, NULL},
    {"today", show_day, NULL},

    {"token create", show_new_token, NULL},
    {"token list", show_token_line, finish_list},
    {"token revoke", show_token_line, NULL},
    {"whoami", show_author, NULL},
    {"serve", show_service_log, NULL},

    {"connect", show_connection, NULL},
    {"db status", show_db_status, NULL},
    {"db start", show_db_status, NULL},
    {"db stop", show_db_status, NULL},
    {"db migrate", show_db_status, NULL},
    {"db check", show_db_check, NULL},
    {"db backup", show_backup, NULL},
    {"db restore", show_restore, NULL},
    {"db guard", show_restore, NULL},
    {"restore confirm", show_restore_confirmed, NULL},
    {"config", show_setting, NULL},

    {"backup start", show_backup_status, NULL},
    {"backup run", show_backup_status, NULL},
    {"backup status", show_backup_status, NULL},
    {"backup check", show_backup_check, NULL},
    {"backup stop", show_backup_status, NULL},
};
/* clang-format on */

const view *view_for(const lm_operation *operation)
{
    for (size_t i = 0; i < LM_COUNT(views); i++) {
        if (strcmp(views[i].operation, operation->name) == 0) {
            return &views[i];
        }
    }
    return NULL;
}
