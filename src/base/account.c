#include "base/account.h"

#include <pwd.h>
#include <stdio.h>
#include <unistd.h>

#include "base/utf8.h"

bool lm_account_name(char out[LOGIN_NAME_MAX])
{
    struct passwd account;
    struct passwd *found = NULL;
    char room[PATH_MAX];
    if (getpwuid_r(geteuid(), &account, room, sizeof room, &found) != 0 || !found) {
        return false;
    }
    snprintf(out, LOGIN_NAME_MAX, "%s", account.pw_name);
    lm_line_repair(out);
    return true;
}
