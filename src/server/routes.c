#include "server/routes.h"

#include <stdio.h>
#include <string.h>

#include "ops/table.h"

enum {
    NAME_SIZE = 64
};

/* clang-format off */
const lm_route lm_routes[] = {
    {"GET", "/v1/session", &lm_op_whoami, LM_ONE, "Session", NULL},
    {"GET", "/v1/catalog", &lm_op_catalog, LM_PAGED, "CatalogEntry", "{\"name\": null}"},
    {"GET", "/v1/catalog/{name}", &lm_op_catalog, LM_ONE, "CatalogEntry", NULL},
    {"GET", "/v1/serials/{text}", &lm_op_decode, LM_ONE, "Serial", NULL},
    {"POST", "/v1/decodings", &lm_op_decode, LM_MANY, "Serial", NULL},
    {"POST", "/v1/encodings", &lm_op_encode, LM_ONE, "Serial", NULL},
    {"POST", "/v1/pictures", &lm_op_scan, LM_MANY, "Symbol", NULL},

    {"GET", "/v1/items/{id}", &lm_op_lookup, LM_ONE, "Item", NULL},
    {"GET", "/v1/items/{id}/label", &lm_op_label_copy, LM_FILE, "png", NULL},
    {"POST", "/v1/lookups", &lm_op_lookup, LM_MANY, "Item", NULL},
    {"GET", "/v1/lots", &lm_op_lot_list, LM_PAGED, "Item", NULL},
    {"POST", "/v1/lots", &lm_op_lot_create, LM_CREATED, "Item", NULL},
    {"POST", "/v1/imports", &lm_op_import, LM_ONE, "Result", NULL},
    {"POST", "/v1/lists", &lm_op_list_read, LM_ONE, "Result", NULL},

    {"GET", "/v1/templates", &lm_op_template_list, LM_PAGED, "Result", NULL},
    {"GET", "/v1/models/{model}/label", &lm_op_label, LM_FILE, "png", "{\"preview\": true}"},
    {"POST", "/v1/labels", &lm_op_label, LM_FILE, "pdf", NULL},
    {"POST", "/v1/prints", &lm_op_print, LM_MANY, "Result", NULL},
    {"GET", "/v1/prints", &lm_op_print_status, LM_MANY, "Result", NULL},
    {"POST", "/v1/prints/settle", &lm_op_print_settle, LM_MANY, "Result", NULL},
    {"POST", "/v1/prints/confirm", &lm_op_print_confirm, LM_MANY, "Result", NULL},
    {"POST", "/v1/prints/void", &lm_op_print_void, LM_MANY, "Result", NULL},
    {"GET", "/v1/printers", &lm_op_printer_list, LM_PAGED, "Result", NULL},
    {"POST", "/v1/printers", &lm_op_printer_add, LM_CREATED, "Result", NULL},
    {"GET", "/v1/printers/{printer}", &lm_op_printer_status, LM_ONE, "Result", NULL},
    {"DELETE", "/v1/printers/{printer}", &lm_op_printer_remove, LM_ONE, "Result", NULL},
    {"POST", "/v1/printers/{printer}/test", &lm_op_printer_test, LM_ONE, "Result", NULL},

    {"POST", "/v1/boxes", &lm_op_box_open, LM_CREATED, "Item", NULL},
    {"POST", "/v1/pallets", &lm_op_pallet_open, LM_CREATED, "Item", NULL},
    {"POST", "/v1/containers/{container}/pack", &lm_op_pack, LM_ONE, "Item", NULL},
    {"POST", "/v1/containers/{container}/close", &lm_op_close, LM_ONE, "Item", NULL},
    {"POST", "/v1/unpackings", &lm_op_unpack, LM_MANY, "Item", NULL},
    {"POST", "/v1/shipments", &lm_op_ship, LM_CREATED, "Item", NULL},
    {"GET", "/v1/shipments/{shipment}/modules", &lm_op_packing_list, LM_PAGED, "Result", NULL},
    {"GET", "/v1/shipments/{shipment}/packing-list", &lm_op_packing_list, LM_FILE, "pdf", NULL},
    {"POST", "/v1/returns", &lm_op_return, LM_MANY, "Item", NULL},
    {"POST", "/v1/scrappings", &lm_op_scrap, LM_ONE, "Result", NULL},

    {"GET", "/v1/modules", &lm_op_trace, LM_PAGED, "Item", "{\"summary\": false}"},
    {"GET", "/v1/modules/summary", &lm_op_trace, LM_ONE, "Summary", "{\"summary\": true}"},
    {"GET", "/v1/modules/export", &lm_op_trace, LM_FILE, "csv", NULL},
    {"GET", "/v1/holds", &lm_op_hold_list, LM_PAGED, "Hold", NULL},
    {"POST", "/v1/holds", &lm_op_hold, LM_ONE, "Summary", NULL},
    {"POST", "/v1/releases", &lm_op_release, LM_MANY, "Hold", NULL},

    {"POST", "/v1/scans", &lm_op_station_scan, LM_ONE, "Scan", NULL},
    {"GET", "/v1/stations", &lm_op_station_list, LM_PAGED, "Result", NULL},
    {"POST", "/v1/stations/{station}/heartbeats", &lm_op_station_heartbeat, LM_ONE, "Station", NULL},
    {"GET", "/v1/refusals", &lm_op_refusal_list, LM_PAGED, "Result", NULL},
    {"POST", "/v1/refusals/{id}/dismiss", &lm_op_refusal_dismiss, LM_ONE, "Result", NULL},
    {"POST", "/v1/restore/confirm", &lm_op_restore_confirm, LM_ONE, "Result", NULL},
    {"GET", "/v1/today", &lm_op_today, LM_ONE, "Result", NULL},

    {"GET", "/v1/epcis", &lm_op_export_epcis, LM_FILE, "jsonld", NULL},
    {"GET", "/v1/subscriptions", &lm_op_subscription_list, LM_PAGED, "Result", NULL},
    {"POST", "/v1/subscriptions", &lm_op_subscription_add, LM_CREATED, "Result", NULL},
    {"POST", "/v1/subscriptions/{name}/change", &lm_op_subscription_change, LM_ONE, "Result", NULL},
    {"POST", "/v1/subscriptions/{name}/skip", &lm_op_subscription_skip, LM_ONE, "Result", NULL},
    {"DELETE", "/v1/subscriptions/{name}", &lm_op_subscription_remove, LM_ONE, "Result", NULL},

    {"GET", "/v1/tokens", &lm_op_token_list, LM_PAGED, "Token", NULL},
    {"POST", "/v1/tokens", &lm_op_token_create, LM_CREATED, "Token", NULL},
    {"DELETE", "/v1/tokens/{name}", &lm_op_token_revoke, LM_ONE, "Token", NULL},
    {"GET", "/v1/settings", &lm_op_config, LM_PAGED, "Result", "{\"key\": null, \"value\": null}"},
    {"PUT", "/v1/settings/{key}", &lm_op_config, LM_ONE, "Result", NULL},
    {"GET", "/v1/backup", &lm_op_backup_status, LM_ONE, "Result", NULL},
    {"GET", "/v1/check", &lm_op_db_check, LM_ONE, "Result", NULL},

    {"POST", "/v1/commands/{command}", NULL, LM_COMMAND, "Result", NULL},
    {0},
};
/* clang-format on */

bool lm_route_matches(const lm_route *route, const char *path, lm_buffer *segment)
{
    size_t before = strcspn(route->path, "{");
    if (strncmp(route->path, path, before) != 0) {
        return false;
    }
    path += before;
    if (!route->path[before]) {
        return !*path;
    }
    size_t length = strcspn(path, "/");
    if (length == 0 || strcmp(strchr(route->path, '}') + 1, path + length) != 0) {
        return false;
    }
    lm_buffer_truncate(segment, 0);
    lm_buffer_add(segment, path, length);
    return true;
}

const lm_parameter *lm_route_parameter(const lm_route *route)
{
    const char *start = strchr(route->path, '{');
    if (!start || !route->operation) {
        return NULL;
    }
    char name[NAME_SIZE];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(start + 1, "}"), start + 1);
    const lm_parameter *named = lm_parameter_named(route->operation, name);
    return named ? named : lm_parameter_of_kind(route->operation, LM_IDS);
}

const lm_operation *lm_command_named(const char *command)
{
    char name[NAME_SIZE];
    snprintf(name, sizeof name, "%s", command);
    for (char *dot = name; (dot = strchr(dot, '.'));) {
        *dot = ' ';
    }
    return lm_operation_find(name);
}
