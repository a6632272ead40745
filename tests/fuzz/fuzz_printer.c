/* A printer's replies, and its address. */
#include <stdlib.h>
#include <string.h>

#include "fuzz.h"
#include "printer/address.h"
#include "printer/reply.h"

static bool are_known(unsigned faults)
{
    return faults < (unsigned)LM_FAULT_LAST << 1;
}

static bool is_printable(const char *text)
{
    while (*text >= ' ' && *text <= '~') {
        text++;
    }
    return !*text;
}

static void check_replies(const char *bytes, size_t size)
{
    lm_host_status status = {0};
    if (lm_reply_host_status(&status, bytes, size)) {
        require(are_known(status.faults));
    } else {
        require(status.faults == 0 && status.waiting == 0);
    }
    unsigned faults = 0;
    require(lm_reply_errors(&faults, bytes, size) ? are_known(faults) : faults == 0);
    lm_printer_identity identity = {0};
    if (lm_reply_identity(&identity, bytes, size)) {
        require(is_printable(identity.model) && is_printable(identity.firmware));
        require(identity.dpi > 0);
    }
    double speed = 0;
    require(lm_reply_speed(&speed, bytes, size) ? speed >= 0 && speed < 15 : speed == 0);
}

/* The address as it is stored means the same when it is read again. Nothing is connected to. */
static void check_address(const char *text)
{
    lm_printer_address first;
    lm_printer_address second;
    lm_error error;
    if (accepted(lm_printer_address_parse(&first, text, &error), &error)) {
        require_ok(lm_printer_address_parse(&second, first.uri, &error), &error);
        require_same(second.uri, first.uri);
        require_same(second.host, first.host);
        require_same(second.port, first.port);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    check_replies((const char *)data, size);
    char *text = fuzz_text(data, size);
    check_address(text);
    free(text);
    return 0;
}
