#include "cli/commands.h"

#include <string.h>

#include "cli/station.h"
#include "server/service.h"
#include "station/station.h"

/* These use the table of operations, and so cannot be in it. */
static const lm_operation *const runners[] = {&lm_op_serve, &station_pack, &station_ship,
                                              &station_lookup, &lm_op_station_sheet};

const lm_operation *command_at(size_t index)
{
    size_t count = 0;
    while (lm_operations[count]) {
        count++;
    }
    if (index < count) {
        return lm_operations[index];
    }
    return index - count < LM_COUNT(runners) ? runners[index - count] : NULL;
}

const lm_operation *command_named(const char *name)
{
    const lm_operation *command;
    for (size_t i = 0; (command = command_at(i)); i++) {
        if (strcmp(command->name, name) == 0) {
            break;
        }
    }
    return command;
}

const char *command_heading(const lm_operation *command)
{
    static const char *const groups[][2] = {
        {"decode", "Serials"},
        {"lot create", "Lots and labels"},
        {"print", "Printing"},
        {"box open", "Packing and shipping"},
        {"scan", "Finding and recalling"},
        {"station scan", "Watching the stations"},
        {"token create", "Access"},
        {"connect", "The database"},
        {"backup start", "Continuous backup"},
        {"serve", "The service and its stations"},
    };
    for (size_t i = 0; i < LM_COUNT(groups); i++) {
        if (strcmp(groups[i][0], command->name) == 0) {
            return groups[i][1];
        }
    }
    return NULL;
}
