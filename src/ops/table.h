/* Every operation. Each is defined beside its code, and table.c lists them in order. */
#ifndef LM_OPS_TABLE_H
#define LM_OPS_TABLE_H

#include "ops/operation.h"

extern const lm_operation lm_op_decode;
extern const lm_operation lm_op_encode;
extern const lm_operation lm_op_catalog;
extern const lm_operation lm_op_catalog_check;

extern const lm_operation lm_op_lot_create;
extern const lm_operation lm_op_lot_list;

extern const lm_operation lm_op_label;
extern const lm_operation lm_op_label_copy;
extern const lm_operation lm_op_template_list;
extern const lm_operation lm_op_template_show;
extern const lm_operation lm_op_template_check;

extern const lm_operation lm_op_print;
extern const lm_operation lm_op_print_status;
extern const lm_operation lm_op_print_settle;
extern const lm_operation lm_op_print_confirm;
extern const lm_operation lm_op_print_void;
extern const lm_operation lm_op_printer_add;
extern const lm_operation lm_op_printer_list;
extern const lm_operation lm_op_printer_remove;
extern const lm_operation lm_op_printer_status;
extern const lm_operation lm_op_printer_test;

extern const lm_operation lm_op_box_open;
extern const lm_operation lm_op_pallet_open;
extern const lm_operation lm_op_pack;
extern const lm_operation lm_op_close;
extern const lm_operation lm_op_unpack;

extern const lm_operation lm_op_ship;
extern const lm_operation lm_op_packing_list;
extern const lm_operation lm_op_return;
extern const lm_operation lm_op_scrap;

extern const lm_operation lm_op_scan;
extern const lm_operation lm_op_lookup;
extern const lm_operation lm_op_trace;
extern const lm_operation lm_op_hold;
extern const lm_operation lm_op_hold_list;
extern const lm_operation lm_op_release;

extern const lm_operation lm_op_import;
extern const lm_operation lm_op_list_read;

extern const lm_operation lm_op_export_epcis;
extern const lm_operation lm_op_subscription_add;
extern const lm_operation lm_op_subscription_list;
extern const lm_operation lm_op_subscription_change;
extern const lm_operation lm_op_subscription_skip;
extern const lm_operation lm_op_subscription_remove;
extern const lm_operation lm_op_subscription_deliver;

extern const lm_operation lm_op_station_scan;
extern const lm_operation lm_op_station_heartbeat;
extern const lm_operation lm_op_station_list;
extern const lm_operation lm_op_refusal_list;
extern const lm_operation lm_op_refusal_dismiss;
extern const lm_operation lm_op_today;

extern const lm_operation lm_op_token_create;
extern const lm_operation lm_op_token_list;
extern const lm_operation lm_op_token_revoke;
extern const lm_operation lm_op_whoami;

extern const lm_operation lm_op_connect;
extern const lm_operation lm_op_db_status;
extern const lm_operation lm_op_db_start;
extern const lm_operation lm_op_db_stop;
extern const lm_operation lm_op_db_migrate;
extern const lm_operation lm_op_db_check;
extern const lm_operation lm_op_db_backup;
extern const lm_operation lm_op_db_restore;
extern const lm_operation lm_op_db_guard;
extern const lm_operation lm_op_restore_confirm;
extern const lm_operation lm_op_config;

extern const lm_operation lm_op_backup_start;
extern const lm_operation lm_op_backup_run;
extern const lm_operation lm_op_backup_status;
extern const lm_operation lm_op_backup_check;
extern const lm_operation lm_op_backup_stop;

#endif
