#ifndef LM_BASE_ACCOUNT_H
#define LM_BASE_ACCOUNT_H

#include <limits.h>
#include <stdbool.h>

/* Writes the name of the account that this process runs as. False if it has none. */
bool lm_account_name(char out[LOGIN_NAME_MAX]);

#endif
