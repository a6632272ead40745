/* `token create`, `token list`, `token revoke` and `whoami`. */
#include "ops/token.h"

#include <stdio.h>
#include <string.h>

#include "base/json_writer.h"
#include "ops/call.h"
#include "ops/table.h"
#include "store/naming.h"

#define TOKEN_PREFIX "lm_" /* lets a scanner for leaked secrets know one */

enum {
    TOKEN_NAME_LIMIT = 64
};

/* A token is 256 random bits, so a plain digest is as good as a slow password hash. */
const char *lm_token_digest(char out[LM_DIGEST_SIZE], const char *token)
{
    return lm_digest(out, token, strlen(token));
}

lm_status lm_token_check(lm_buffer *name, lm_role *role, lm_session *session, const char *token,
                         lm_error *error)
{
    char digest[LM_DIGEST_SIZE];
    lm_token_digest(digest, token);
    lm_db *db;
    lm_rows *rows = NULL;
    lm_status status = lm_session_db(&db, session, error);
    if (status == LM_OK) {
        status =
            lm_db_query(db, &rows, "SELECT * FROM authenticate($1)", LM_PARAMETERS(digest), error);
    }
    if (status == LM_OK && !lm_rows_text(rows, 0, 0)) {
        status = lm_fail_hint(error, LM_FORBIDDEN, "an admin makes one with `lotmark token create`",
                              "the token is unknown, or has been revoked");
    }
    if (status == LM_OK) {
        lm_buffer_add_text(name, lm_rows_text(rows, 0, 0));
        status = name->failed ? lm_fail_memory(error)
                              : lm_role_parse(role, lm_rows_text(rows, 0, 1), error);
    }
    lm_rows_free(rows);
    return status;
}

static lm_status create_token(lm_call *call, lm_error *error)
{
    const char *name = lm_call_text(call, "name");
    lm_role role;
    lm_status status = lm_role_parse(&role, lm_call_text(call, "role"), error);
    if (status != LM_OK) {
        return status;
    }
    if (strlen(name) > TOKEN_NAME_LIMIT) {
        return lm_fail(error, LM_INVALID, "a token's name has at most %d bytes", TOKEN_NAME_LIMIT);
    }
    char random[LM_DIGEST_SIZE];
    char token[sizeof TOKEN_PREFIX + LM_DIGEST_SIZE];
    char digest[LM_DIGEST_SIZE];
    snprintf(token, sizeof token, TOKEN_PREFIX "%s", lm_random_text(random));
    lm_token_digest(digest, token);
    const char *role_name = lm_role_name(role);

    lm_buffer json = {0};
    status = lm_db_value(call->db, &json, "SELECT create_token($1, $2, $3)",
                         LM_PARAMETERS(name, role_name, digest), error);
    if (status == LM_OK) {
        lm_json_reopen_object(&json);
        lm_json_write_text(&json, "token", token);
        lm_json_end_object(&json);
        status = lm_call_emit_buffer(call, &json, error);
    }
    lm_buffer_free(&json);
    return status;
}

const lm_operation lm_op_token_create = {
    .name = "token create",
    .summary = "Make a token for the service, and show it this once",
    .details =
        "A viewer reads. An operator also packs, ships and prints. A supervisor also issues,\n"
        "reprints, holds, scraps and imports. An admin also manages tokens, printers and settings.",
    .example = "token create line-1 --role operator",
    .parameters =
        (const lm_parameter[]){
            {"name", LM_TEXT, LM_POSITIONAL | LM_REQUIRED, "NAME", "who, in the history", 0},
            {"role", LM_TEXT, LM_REQUIRED, "ROLE", "viewer, operator, supervisor or admin", 0},
            {0},
        },
    .role = LM_ADMIN,
    .needs = LM_WRITES | LM_SECRET_RESULT,
    .run = create_token,
};

static lm_status list_tokens(lm_call *call, lm_error *error)
{
    return lm_call_emit_query(call, "SELECT token_json(token) FROM token ORDER BY id",
                              LM_NO_PARAMETERS, error);
}

const lm_operation lm_op_token_list = {
    .name = "token list",
    .summary = "List the tokens, by name",
    .example = "token list",
    .parameters = (const lm_parameter[]){{0}},
    .role = LM_ADMIN,
    .needs = LM_USES_DB,
    .run = list_tokens,
};

static lm_status revoke_token(lm_call *call, lm_error *error)
{
    const char *name = lm_call_text(call, "name");
    return lm_call_emit_query(call, "SELECT revoke_token($1)", LM_PARAMETERS(name), error);
}

const lm_operation lm_op_token_revoke = {
    .name = "token revoke",
    .summary = "Stop a token from working, at once",
    .example = "token revoke line-1",
    .parameters =
        (const lm_parameter[]){
            {"name", LM_TEXT, LM_POSITIONAL | LM_REQUIRED, "NAME", "the token's name", 0},
            {0},
        },
    .role = LM_ADMIN,
    .needs = LM_WRITES,
    .run = revoke_token,
};

static lm_status who_am_i(lm_call *call, lm_error *error)
{
    const char *role = lm_role_name(call->session->role);
    lm_status status = lm_session_begin(call->session, error);
    call->db = call->session->db;
    if (status != LM_OK) {
        return status;
    }
    lm_buffer database = {0};
    lm_db_add_name(&database, call->db);
    status = lm_call_emit_query(
        call, "SELECT joined(author_json($1), json_build_object('database', $2::text))",
        LM_PARAMETERS(role, database.data), error);
    lm_buffer_free(&database);
    return status;
}

const lm_operation lm_op_whoami = {
    .name = "whoami",
    .summary = "Show how the history would name you, and your role",
    .example = "whoami",
    .parameters = (const lm_parameter[]){{0}},
    .role = LM_VIEWER,
    .needs = LM_USES_DB,
    .run = who_am_i,
};
