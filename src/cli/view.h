/* How each command's results are shown to people. With --json, none of this is used. */
#ifndef LM_CLI_VIEW_H
#define LM_CLI_VIEW_H

#include "cli/print.h"
#include "ops/operation.h"

typedef struct view_state {
    const json_t *arguments;
    size_t index; /* how many results came before this one */
} view_state;

typedef struct view {
    const char *operation;
    void (*show)(const view_state *state, json_t *result);
    void (*finish)(const view_state *state); /* after the last result of a success; or NULL */
} view;

const view *view_for(const lm_operation *operation);

void show_decoded(const view_state *state, json_t *result);
void show_encoded(const view_state *state, json_t *result);
void show_catalog_entry(const view_state *state, json_t *result);
void show_catalog_check(const view_state *state, json_t *result);

void show_new_lot(const view_state *state, json_t *result);
void show_lot_line(const view_state *state, json_t *result);
void finish_lot_list(const view_state *state);

void show_labels(const view_state *state, json_t *result);
void show_template_line(const view_state *state, json_t *result);
void show_template_source(const view_state *state, json_t *result);
void show_template_check(const view_state *state, json_t *result);

void show_print(const view_state *state, json_t *result);
void show_print_group(const view_state *state, json_t *result);
void finish_print_status(const view_state *state);
void show_settled(const view_state *state, json_t *result);
void show_new_printer(const view_state *state, json_t *result);
void show_printer_line(const view_state *state, json_t *result);
void finish_printer_list(const view_state *state);
void show_removed_printer(const view_state *state, json_t *result);
void show_printer_status(const view_state *state, json_t *result);
void show_printer_test(const view_state *state, json_t *result);

void show_container_change(const view_state *state, json_t *result);

void show_shipment(const view_state *state, json_t *result);
void show_scrap(const view_state *state, json_t *result);

void show_symbol(const view_state *state, json_t *result);
void show_lookup(const view_state *state, json_t *result);
void show_traced(const view_state *state, json_t *result);
void finish_trace(const view_state *state);
void show_hold(const view_state *state, json_t *result);
void show_hold_line(const view_state *state, json_t *result);
void finish_hold_list(const view_state *state);
void show_release(const view_state *state, json_t *result);

void show_import(const view_state *state, json_t *result);
void show_list(const view_state *state, json_t *result);

void show_export(const view_state *state, json_t *result);
void show_subscription(const view_state *state, json_t *result);
void show_removed_subscription(const view_state *state, json_t *result);
void show_delivery(const view_state *state, json_t *result);

void show_station_result(const view_state *state, json_t *result);
void show_station_answer(const view_state *state, json_t *result);
void show_station_line(const view_state *state, json_t *result);
void show_refusal(const view_state *state, json_t *result);
void show_day(const view_state *state, json_t *result);
void finish_list(const view_state *state);

void show_new_token(const view_state *state, json_t *result);
void show_token_line(const view_state *state, json_t *result);
void show_author(const view_state *state, json_t *result);
void show_service_log(const view_state *state, json_t *result);

void show_connection(const view_state *state, json_t *result);
void show_db_status(const view_state *state, json_t *result);
void show_db_check(const view_state *state, json_t *result);
void show_backup(const view_state *state, json_t *result);
void show_backup_status(const view_state *state, json_t *result);
void show_backup_check(const view_state *state, json_t *result);
void show_restore(const view_state *state, json_t *result);
void show_restore_confirmed(const view_state *state, json_t *result);
void print_restore_notice(const json_t *restore);
void show_setting(const view_state *state, json_t *result);

/* For lm_session_on_notice(). It goes to standard error, with --json too. */
void show_notice(void *context, const char *message);

/* Parts that several views share. */
void print_serial_ranges(const json_t *lot);
void print_container_line(const json_t *container);
void print_backup(const json_t *backup);
void print_census(json_t *item);
void print_grade(const json_t *item);

/* A result of a running station: its verdict or outcome, and the rest of it in one line. */
const char *station_word(const json_t *result);
void describe_scan(lm_buffer *out, const json_t *result);

#endif
