#include "list/scans.h"

#include <string.h>

#include "serial/carton.h"
#include "serial/scan_text.h"

/* A scan may end in Tab or EOT. Only those end a carton payload, which may hold commas. */
#define SCAN_ENDS "\t\x04\r\n"
#define ID_ENDS SCAN_ENDS ",;"

char *lm_take_scan(char **rest)
{
    char *id = strsep(rest, lm_carton_is_payload(*rest) ? SCAN_ENDS : ID_ENDS);
    id += strspn(id, " ");
    size_t length = strlen(id);
    while (length > 0 && id[length - 1] == ' ') {
        length--;
    }
    if (length >= 2 && id[0] == '"' && id[length - 1] == '"') {
        id++;
        length -= 2;
    }
    id[length] = '\0';
    char folded[LM_ID_SIZE];
    lm_fold(folded, sizeof folded, id);
    return *folded ? id : id + length;
}

bool lm_starts_with_scan(const char *bytes, size_t size)
{
    if (lm_carton_is_payload(bytes)) {
        return true;
    }
    size_t line = strcspn(bytes, "\r\n");
    size_t length = strcspn(bytes, ID_ENDS " ");
    bool has_digit = strcspn(bytes, "0123456789") < length;
    bool is_alone = length + strspn(bytes + length, " \t\x04") >= line;
    bool is_listed = memmem(bytes, line, "，", strlen("，")) ||
                     memmem(bytes, line, "、", strlen("、")) ||
                     memmem(bytes, line, "；", strlen("；"));
    return has_digit && is_alone && !is_listed && *bytes != '#' && !memchr(bytes, '\0', size);
}
