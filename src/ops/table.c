#include "ops/table.h"

/* clang-format off */
const lm_operation *const lm_operations[] = {
    &lm_op_decode,
    &lm_op_encode,
    &lm_op_catalog,
    &lm_op_catalog_check,

    &lm_op_lot_create,
    &lm_op_lot_list,

    &lm_op_label,
    &lm_op_label_copy,
    &lm_op_template_list,
    &lm_op_template_show,
    &lm_op_template_check,

    &lm_op_print,
    &lm_op_print_status,
    &lm_op_print_settle,
    &lm_op_print_confirm,
    &lm_op_print_void,
    &lm_op_printer_add,
    &lm_op_printer_list,
    &lm_op_printer_remove,
    &lm_op_printer_status,
    &lm_op_printer_test,

    &lm_op_box_open,
    &lm_op_pallet_open,
    &lm_op_pack,
    &lm_op_close,
    &lm_op_unpack,

    &lm_op_ship,
    &lm_op_packing_list,
    &lm_op_return,
    &lm_op_scrap,

    &lm_op_scan,
    &lm_op_lookup,
    &lm_op_trace,
    &lm_op_hold,
    &lm_op_hold_list,
    &lm_op_release,

    &lm_op_import,
    &lm_op_list_read,

    &lm_op_export_epcis,
    &lm_op_subscription_add,
    &lm_op_subscription_list,
    &lm_op_subscription_change,
    &lm_op_subscription_skip,
    &lm_op_subscription_remove,
    &lm_op_subscription_deliver,

    &lm_op_station_scan,
    &lm_op_station_heartbeat,
    &lm_op_station_list,
    &lm_op_refusal_list,
    &lm_op_refusal_dismiss,
    &lm_op_today,

    &lm_op_token_create,
    &lm_op_token_list,
    &lm_op_token_revoke,
    &lm_op_whoami,

    &lm_op_connect,
    &lm_op_db_status,
    &lm_op_db_start,
    &lm_op_db_stop,
    &lm_op_db_migrate,
    &lm_op_db_check,
    &lm_op_db_backup,
    &lm_op_db_restore,
    &lm_op_db_guard,
    &lm_op_restore_confirm,
    &lm_op_config,

    &lm_op_backup_start,
    &lm_op_backup_run,
    &lm_op_backup_status,
    &lm_op_backup_check,
    &lm_op_backup_stop,
    NULL,
};
/* clang-format on */
