/* What a print job tells its user. */
#include <stdlib.h>

#include "ops/print/job.h"
#include "ops/print/spans.h"

enum {
    SPANS_IN_MESSAGE = 4
};

typedef struct tally {
    size_t counts[LM_CLAIMED + 1];
    json_t *confirmed;
    json_t *sent;
    json_t *uncertain;
    json_t *doubtful; /* left uncertain by other jobs */
} tally;

static bool count_labels(tally *out, const lm_print_job *job)
{
    *out = (tally){{0}, json_array(), json_array(), json_array(), json_array()};
    bool complete = true;
    for (size_t i = 0; i < job->run.count; i++) {
        lm_verdict verdict = job->verdicts[i];
        json_t *list = out->doubtful;
        if (verdict == LM_CLAIMED) {
            bool is_done = out->counts[LM_CLAIMED] < job->turn.feed.done;
            list = is_done ? out->confirmed : job->has_stopped ? out->uncertain : out->sent;
        }
        if (verdict == LM_CLAIMED || verdict == LM_DOUBTFUL) {
            complete &=
                json_array_append_new(list, json_string(lm_label_run_id(&job->run, i))) == 0;
        }
        out->counts[verdict]++;
    }
    return complete;
}

static json_t *describe(const lm_print_job *job, const tally *labels)
{
    size_t count = json_array_size(labels->confirmed) + json_array_size(labels->sent);
    size_t others = labels->counts[LM_PRINTED] + labels->counts[LM_ELSEWHERE];
    size_t scrapped = job->run.scrapped + labels->counts[LM_SCRAPPED];
    long long number = strtoll(lm_buffer_text(&job->number), NULL, 10);
    return json_pack("{sI ss si sI sO sO sO sO sI sI sI sI}",         //
                     "job", number,                                   //
                     "printer", job->setup.name,                      //
                     "dpi", job->turn.dpi,                            //
                     "count", (json_int_t)count,                      //
                     "confirmed", labels->confirmed,                  //
                     "sent", labels->sent,                            //
                     "uncertain", labels->uncertain,                  //
                     "uncertain_before", labels->doubtful,            //
                     "remaining", (json_int_t)labels->counts[LM_DUE], //
                     "already_printed", (json_int_t)others,           //
                     "labelled_before", (json_int_t)job->copies,      //
                     "scrapped", (json_int_t)scrapped);
}

static void add_part(lm_buffer *words, const char *what, const json_t *ids)
{
    if (json_array_size(ids) > 0) {
        lm_buffer_printf(words, "; %zu %s (", json_array_size(ids), what);
        lm_spans_add(words, ids, SPANS_IN_MESSAGE);
        lm_buffer_add_char(words, ')');
    }
}

/* A caller that shows only the error must still learn where the job stands. */
static void explain_stop(const lm_print_job *job, const tally *labels, lm_error *error)
{
    lm_buffer words = {0};
    add_part(&words, "confirmed", labels->confirmed);
    add_part(&words, "sent", labels->sent);
    add_part(&words, "uncertain", labels->uncertain);
    if (labels->counts[LM_DUE] > 0) {
        lm_buffer_printf(&words, "; %zu not sent", labels->counts[LM_DUE]);
    }
    lm_error cause = *error;
    lm_error_set(error, cause.code, "%s%s", cause.message, lm_buffer_text(&words));
    lm_buffer_free(&words);
    if (json_array_size(labels->uncertain) > 0) {
        lm_error_hint(error,
                      "fix the printer, and scan the last good label into `lotmark print settle "
                      "ID` (if none came out, use `lotmark print void ID --job %s`); then repeat "
                      "this command, which prints only the rest",
                      job->number.data);
    } else {
        lm_error_hint(error, "`lotmark print status` shows what was recorded; repeat this command "
                             "to print the rest");
    }
}

lm_status lm_print_job_report(const lm_print_job *job, lm_status status, lm_error *error)
{
    tally labels;
    bool complete = count_labels(&labels, job);
    if (labels.counts[LM_CLAIMED] > 0 || (status == LM_OK && lm_print_job_is_needless(job))) {
        json_t *result = complete ? lm_turn_add_warnings(describe(job, &labels), &job->turn) : NULL;
        if (status == LM_OK) {
            status = lm_call_emit_json(job->call, result, error);
        } else {
            lm_call_emit_json(job->call, result, NULL);
            explain_stop(job, &labels, error);
        }
    } else if (status == LM_OK) {
        status = lm_fail_hint(error, LM_REFUSED, "`lotmark print status ID` shows who has them",
                              "nothing is left to print: meanwhile another job took these labels, "
                              "or their modules were scrapped");
    }
    json_decref(labels.confirmed);
    json_decref(labels.sent);
    json_decref(labels.uncertain);
    json_decref(labels.doubtful);
    return status;
}
