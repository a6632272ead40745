/*
 * An operation is one thing that a user can do. Its entry gives its arguments, from which come the
 * command line, the help and the checks, and says who may run it and what it needs.
 */
#ifndef LM_OPS_OPERATION_H
#define LM_OPS_OPERATION_H

#include <jansson.h>

#include "base/json_file.h"
#include "ops/session.h"

typedef enum lm_parameter_kind {
    LM_TEXT,   /* a line of text */
    LM_SCAN,   /* text as a scanner sends it, control characters and all */
    LM_NUMBER, /* a whole number from 1 */
    LM_FLAG,
    LM_DATE,   /* text that reaches the operation as YYYY-MM-DD */
    LM_PATH,   /* a file on this machine */
    LM_PATHS,  /* a list of them */
    LM_IDS,    /* IDs, ranges or scanned texts; on the command line, "-" reads them */
    LM_VALUES, /* an object of texts; on the command line, FIELD=VALUE */
} lm_parameter_kind;

enum {
    LM_POSITIONAL = 1 << 0, /* given by its place on the command line, not as --name */
    LM_REQUIRED = 1 << 1,
    /* A request to the service can give no path. These three say what it gives instead. */
    LM_UPLOAD = 1 << 2,   /* the file itself, as its body */
    LM_DOWNLOAD = 1 << 3, /* nothing: the file comes back as the answer */
    LM_TEMPLATE = 1 << 4, /* the name of a built-in or configured template */
    LM_DOCUMENT = 1 << 5, /* a download of one form only, which goes to "-" unless it is given */
    LM_ONE_ID = 1 << 6,   /* a text that names a stored lot or container */
};

typedef struct lm_parameter {
    const char *name; /* its JSON key; the option has - for _ */
    lm_parameter_kind kind;
    unsigned flags;
    const char *placeholder; /* in the help: "DATE"; NULL for a flag */
    const char *help;
    char letter; /* its short option, or 0 */
} lm_parameter;

/* What is made ready before an operation runs. */
enum {
    LM_USES_CATALOG = 1 << 0,
    LM_USES_DB = 1 << 1,
    /* One transaction around it all, run again after a deadlock. Results wait for the commit. */
    LM_WRITES = 1 << 2,
    /* Its IDs are independent, so a long list may be given to it piece by piece. */
    LM_ITEMWISE = 1 << 3,
    LM_OWN_TRANSACTIONS = 1 << 4, /* it changes data, and begins and commits for itself */
    LM_MANAGES_DB = 1 << 5,       /* it connects for itself, if at all */
    LM_SECRET_RESULT = 1 << 6,    /* its result must not be stored as it is */
    LM_KEEPS_RUNNING = 1 << 7,    /* each result is wanted at once */
    LM_HEAVY = 1 << 8,            /* a service runs it apart from scans, at a low priority */
    LM_WAITS = 1 << 9,            /* likewise, as it may wait long on a device */
    LM_FOR_GOOD = 1 << 10,        /* it cannot be taken back; see dry_run.h */
};

typedef struct lm_call lm_call;

typedef struct lm_operation {
    const char *name;               /* "lot create" */
    const char *summary;            /* a short line for lists */
    const char *details;            /* more lines for --help, or NULL */
    const char *example;            /* the words after "lotmark" */
    const lm_parameter *parameters; /* ends with {0} */
    lm_role role;
    unsigned needs;
    lm_status (*run)(lm_call *call, lm_error *error);
    const struct lm_sharing *sharing; /* NULL unless calls can run together; see together.h */
} lm_operation;

/* One run of an operation. */
struct lm_call {
    const lm_operation *operation;
    lm_session *session;
    const lm_catalog *catalog; /* with LM_USES_CATALOG */
    lm_db *db;                 /* with LM_USES_DB or LM_WRITES */
    json_t *arguments;         /* checked against the parameters */
    const lm_sink *sink;
    bool withholding; /* results are kept in `withheld`, each ended by a NUL */
    lm_buffer withheld;
};

/* Every operation, in the order of the help; ends with NULL. */
extern const lm_operation *const lm_operations[];

/* NULL when there is none of that name. */
const lm_operation *lm_operation_find(const char *name);

/* Checks `arguments`, which it may tidy in place, and runs the operation. */
lm_status lm_operation_run(const lm_operation *operation, lm_session *session, json_t *arguments,
                           const lm_sink *sink, lm_error *error);

/* Its first parameter that has `flag`, or NULL. */
const lm_parameter *lm_parameter_flagged(const lm_operation *operation, unsigned flag);

/* Where the operation is to write its file, or NULL. */
const char *lm_download_path(const lm_operation *operation, const json_t *arguments);

/* Its first parameter of that kind, or NULL. */
const lm_parameter *lm_parameter_of_kind(const lm_operation *operation, lm_parameter_kind kind);

/* NULL when it has none of that name. */
const lm_parameter *lm_parameter_named(const lm_operation *operation, const char *name);

/* The parameter as the command line spells it: "--dry-run", or "MODEL". Returns `out`. */
const char *lm_parameter_spelling(const lm_parameter *parameter, char *out, size_t size);

/* With `by_key`, an error names an argument as JSON does, not as the command line does. */
lm_status lm_arguments_check(const lm_operation *operation, json_t *arguments, bool by_key,
                             lm_error *error);

#endif
