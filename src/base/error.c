#include "base/error.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/account.h"
#include "base/utf8.h"

const char *lm_status_name(lm_status status)
{
    static const char *const names[] = {
        [LM_OK] = "ok",
        [LM_INVALID] = "invalid",
        [LM_NOT_FOUND] = "not_found",
        [LM_REFUSED] = "refused",
        [LM_AMBIGUOUS] = "ambiguous",
        [LM_LIMIT] = "limit",
        [LM_USAGE] = "usage",
        [LM_UNREACHABLE] = "unreachable",
        [LM_NO_MEMORY] = "no_memory",
        [LM_INTERNAL] = "internal",
        [LM_FORBIDDEN] = "forbidden",
    };
    return (size_t)status < LM_COUNT(names) ? names[status] : "unknown";
}

lm_status lm_status_named(const char *name)
{
    for (lm_status status = LM_INVALID; status <= LM_FORBIDDEN; status++) {
        if (strcmp(lm_status_name(status), name) == 0) {
            return status;
        }
    }
    return LM_INTERNAL;
}

void lm_error_set(lm_error *error, lm_status code, const char *format, ...)
{
    if (!error) {
        return;
    }
    /* The arguments may point into `error` itself. */
    char message[sizeof error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);

    lm_utf8_repair(message);
    memcpy(error->message, message, strlen(message) + 1);
    error->code = code;
    error->hint[0] = '\0';
    error->subject[0] = '\0';
    error->position = 0;
}

void lm_error_hint(lm_error *error, const char *format, ...)
{
    if (!error) {
        return;
    }
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->hint, sizeof error->hint, format, arguments);
    va_end(arguments);
    lm_utf8_repair(error->hint);
}

void lm_error_prefix(lm_error *error, const char *format, ...)
{
    if (!error) {
        return;
    }
    char message[sizeof error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);

    size_t length = strlen(message);
    snprintf(message + length, sizeof message - length, ": %s", error->message);
    lm_utf8_repair(message);
    memcpy(error->message, message, strlen(message) + 1);
}

void lm_error_point(lm_error *error, const char *subject, int position)
{
    if (!error) {
        return;
    }
    snprintf(error->subject, sizeof error->subject, "%s", subject);
    lm_utf8_repair(error->subject);
    error->position = position;
}

/* Under lotmark-admin or a service, the account is not that of whoever reads the message. */
static void hint_at_account(lm_error *error)
{
    char account[LOGIN_NAME_MAX];
    if (lm_account_name(account)) {
        lm_error_hint(error, "Lotmark is running as the account '%s', which needs that permission",
                      account);
    }
}

void lm_error_system(lm_error *error, const char *verb, const char *path)
{
    int cause = errno;
    char reason[128];
    lm_error_set(error, LM_UNREACHABLE, "cannot %s %s: %s", verb, path,
                 strerror_r(cause, reason, sizeof reason));
    if (cause == EACCES) {
        hint_at_account(error);
    }
    errno = cause;
}
