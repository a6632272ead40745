/* One run of `print`. sql/functions/printing.sql decides which of its labels may go out. */
#ifndef LM_OPS_PRINT_JOB_H
#define LM_OPS_PRINT_JOB_H

#include "ops/print/turn.h"

/* What the job knows of one label. */
typedef enum lm_verdict {
    LM_DUE,       /* still to be printed */
    LM_ELSEWHERE, /* another job is sending it */
    LM_PRINTED,   /* by another job */
    LM_DOUBTFUL,  /* another job left it uncertain */
    LM_SCRAPPED,
    LM_CLAIMED, /* recorded as this job's */
} lm_verdict;

typedef struct lm_print_job {
    lm_call *call;
    lm_printer_setup setup;
    lm_turn turn;
    lm_label_run run;
    lm_buffer ids; /* an SQL array of the keys that were given */
    char since[LM_NUMBER_SIZE];
    lm_buffer number;     /* the job's, in digits, once it has started */
    lm_verdict *verdicts; /* one for each label of `run` */
    size_t copies;        /* claimed labels of which another copy may exist */
    bool has_stopped;     /* with labels that are neither confirmed nor sent */
} lm_print_job;

/* Finds the labels and their verdicts, or refuses. It does not touch the printer. */
lm_status lm_print_job_plan(lm_print_job *job, lm_error *error);

/* Whether it is automatic, and other jobs have printed all of its labels. */
bool lm_print_job_is_needless(const lm_print_job *job);

/* Records and sends the due labels, on a turn that has begun, and records how that ended. */
lm_status lm_print_job_run(lm_print_job *job, lm_error *error);

/* Gives the result. When `status` is a failure, its message gains what was and was not done. */
lm_status lm_print_job_report(const lm_print_job *job, lm_status status, lm_error *error);

void lm_print_job_free(lm_print_job *job);

#endif
