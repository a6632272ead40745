#include "ops/print/job.h"

#include <stdlib.h>
#include <string.h>

/* The next few labels, drawn before they are claimed so that a claimed one can only be sent. */
typedef struct batch {
    size_t count;
    struct {
        size_t index;
        char *zpl;
        size_t size;
    } labels[LM_BATCH_SIZE];
    lm_buffer keys;
    lm_buffer contents;
} batch;

static lm_verdict verdict_named(const char *name, lm_verdict due)
{
    static const char *const names[] = {
        [LM_ELSEWHERE] = "sending",
        [LM_PRINTED] = "printed",
        [LM_DOUBTFUL] = "uncertain",
        [LM_SCRAPPED] = "scrapped",
    };
    for (lm_verdict verdict = LM_ELSEWHERE; verdict <= LM_SCRAPPED; verdict++) {
        if (strcmp(names[verdict], name) == 0) {
            return verdict;
        }
    }
    return due;
}

/* Runs one statement in a transaction of its own. */
static lm_status record(lm_print_job *job, lm_rows **rows, const char *sql,
                        lm_parameters parameters, lm_error *error)
{
    lm_session *session = job->call->session;
    lm_status status = lm_session_begin(session, error);
    job->call->db = session->db;
    if (status == LM_OK) {
        status = lm_db_query(session->db, rows, sql, parameters, error);
    }
    if (status == LM_OK) {
        status = lm_db_commit(session->db, error);
    }
    if (session->db) {
        lm_db_rollback(session->db);
    }
    return status;
}

static lm_status add_key(lm_buffer *keys, const lm_print_job *job, size_t index, lm_error *error)
{
    char key[LM_ID_SIZE];
    lm_status status = lm_id_key(key, lm_label_run_id(&job->run, index), error);
    if (status == LM_OK) {
        lm_db_array_add(keys, key);
        status = lm_buffer_status(keys, error);
    }
    return status;
}

/* It goes by what the labels are drawn from, which claim_prints() requires to be true still. */
static lm_status require_closed(const lm_label_run *run, lm_error *error)
{
    for (size_t i = 0; i < run->count; i++) {
        json_t *facts = json_loads(lm_label_run_contents(run, i), 0, NULL);
        bool is_open = json_is_true(json_object_get(facts, "open"));
        json_decref(facts);
        if (is_open) {
            return lm_fail_hint(error, LM_REFUSED, "its label is printed when it is closed",
                                "%s %s is open", lm_label_run_kind(run, i),
                                lm_label_run_id(run, i));
        }
    }
    return LM_OK;
}

lm_status lm_print_job_plan(lm_print_job *job, lm_error *error)
{
    const json_t *ids = lm_call_json(job->call, "ids");
    bool is_automatic = lm_call_flag(job->call, "automatic");
    lm_status status = lm_label_run_find(&job->run, ids, error);
    if (status == LM_OK && is_automatic) {
        status = require_closed(&job->run, error);
    }
    if (status != LM_OK) {
        return status;
    }
    job->verdicts = calloc(job->run.count, sizeof *job->verdicts);
    status = job->verdicts ? lm_id_keys(&job->ids, ids, error) : lm_fail_memory(error);
    lm_buffer keys = {0};
    for (size_t i = 0; i < job->run.count && status == LM_OK; i++) {
        status = add_key(&keys, job, i, error);
    }
    lm_rows *rows = NULL;
    if (status == LM_OK) {
        const char *reason = lm_call_text(job->call, "reprint");
        status = record(job, &rows, "SELECT * FROM plan_print_job($1, $2, $3, $4)",
                        LM_PARAMETERS(job->ids.data, keys.data, reason, is_automatic ? "t" : "f"),
                        error);
    }
    for (size_t i = 0; i < job->run.count && status == LM_OK; i++) {
        job->verdicts[i] = verdict_named(lm_rows_text(rows, i, 0), LM_DUE);
    }
    if (status == LM_OK) {
        snprintf(job->since, sizeof job->since, "%s", lm_rows_text(rows, 0, 1));
    }
    lm_rows_free(rows);
    lm_buffer_free(&keys);
    return status;
}

/* A label that another job was sending may be due by the time that this one gets to it. */
static bool is_candidate(const lm_print_job *job, size_t index)
{
    return job->verdicts[index] == LM_DUE || job->verdicts[index] == LM_ELSEWHERE;
}

bool lm_print_job_is_needless(const lm_print_job *job)
{
    size_t printed = 0;
    while (printed < job->run.count && job->verdicts[printed] == LM_PRINTED) {
        printed++;
    }
    return printed == job->run.count && lm_call_flag(job->call, "automatic");
}

static lm_status load_templates(lm_print_job *job, lm_error *error)
{
    lm_label_run *run = &job->run;
    run->dpi = job->turn.dpi;
    lm_status status = lm_label_run_choose(run, error);
    for (size_t slot = 0; slot < LM_LABEL_KINDS && status == LM_OK && !run->only_kind; slot++) {
        const char *kind = lm_template_settings[slot].kind;
        size_t i = 0;
        while (i < run->count && strcmp(lm_label_run_kind(run, i), kind) != 0) {
            i++;
        }
        status = i < run->count ? lm_printer_setup_template(&job->setup, run, kind, error) : LM_OK;
    }
    return status;
}

/* A label that does not fit refuses the whole job, before any is sent. */
static lm_status check_layouts(lm_print_job *job, lm_error *error)
{
    lm_status status = load_templates(job, error);
    for (size_t i = 0; i < job->run.count && status == LM_OK; i++) {
        const lm_label *label;
        status = is_candidate(job, i) ? lm_label_run_fill(&label, &job->run, i, error) : LM_OK;
    }
    return status;
}

static lm_status start(lm_print_job *job, lm_error *error)
{
    lm_rows *rows = NULL;
    const char *has_status = job->turn.feed.has_status ? "t" : "f";
    lm_status status =
        record(job, &rows, "SELECT start_print_job($1, $2, $3, $4, $5, $6)",
               LM_PARAMETERS(job->setup.name, job->turn.device, has_status, job->ids.data,
                             lm_call_text(job->call, "reprint"), job->since),
               error);
    if (rows) {
        lm_buffer_add_text(&job->number, lm_rows_text(rows, 0, 0));
    }
    lm_rows_free(rows);
    return status == LM_OK ? lm_buffer_status(&job->number, error) : status;
}

static lm_status draw(batch *next, lm_print_job *job, size_t index, lm_error *error)
{
    const lm_label *label;
    lm_status status = lm_label_run_fill(&label, &job->run, index, error);
    if (status == LM_OK) {
        status = lm_label_render(&next->labels[next->count].zpl, &next->labels[next->count].size,
                                 label, LM_LABEL_ZPL, &job->setup.options, error);
    }
    if (status != LM_OK) {
        return status;
    }
    next->labels[next->count++].index = index;
    lm_db_array_add(&next->contents, lm_label_run_contents(&job->run, index));
    status = lm_buffer_status(&next->contents, error);
    return status == LM_OK ? add_key(&next->keys, job, index, error) : status;
}

static lm_status claim(const batch *next, lm_print_job *job, lm_error *error)
{
    lm_rows *rows = NULL;
    char done[LM_NUMBER_SIZE];
    char taken[LM_NUMBER_SIZE];
    lm_number_text(done, (long long)job->turn.feed.done);
    lm_number_text(taken, (long long)job->turn.feed.sent);
    lm_status status = record(
        job, &rows, "SELECT * FROM claim_prints($1, $2, $3, $4, $5)",
        LM_PARAMETERS(job->number.data, done, taken, next->keys.data, next->contents.data), error);
    for (size_t i = 0; i < next->count && status == LM_OK; i++) {
        lm_verdict verdict = verdict_named(lm_rows_text(rows, i, 0), LM_CLAIMED);
        job->verdicts[next->labels[i].index] = verdict;
        job->copies += verdict == LM_CLAIMED && strcmp(lm_rows_text(rows, i, 1), "t") == 0;
    }
    lm_rows_free(rows);
    return status;
}

static lm_status send_claimed(const batch *next, lm_print_job *job, lm_error *error)
{
    lm_buffer zpl = {0};
    size_t count = 0;
    for (size_t i = 0; i < next->count; i++) {
        size_t index = next->labels[i].index;
        if (job->verdicts[index] == LM_CLAIMED) {
            job->turn.feed.last_label_mm =
                lm_label_run_length(&job->run, lm_label_run_kind(&job->run, index));
            lm_buffer_add(&zpl, next->labels[i].zpl, next->labels[i].size);
            count++;
        }
    }
    lm_status status = lm_buffer_status(&zpl, error);
    if (status == LM_OK && count > 0) {
        status = lm_feed_send(&job->turn.feed, zpl.data, zpl.size, count, error);
    }
    lm_buffer_free(&zpl);
    job->has_stopped = status != LM_OK;
    return status;
}

/* Prints the next batch from the label `*at` on, and moves `*at` past it. */
static lm_status print_batch(lm_print_job *job, size_t *at, lm_error *error)
{
    batch next = {0};
    lm_status status = LM_OK;
    for (; *at < job->run.count && next.count < LM_BATCH_SIZE && status == LM_OK; ++*at) {
        status = is_candidate(job, *at) ? draw(&next, job, *at, error) : LM_OK;
    }
    if (status == LM_OK && next.count > 0) {
        status = claim(&next, job, error);
    }
    if (status == LM_OK) {
        status = send_claimed(&next, job, error);
    }
    for (size_t i = 0; i < next.count; i++) {
        free(next.labels[i].zpl);
    }
    lm_buffer_free(&next.keys);
    lm_buffer_free(&next.contents);
    return status;
}

/* Sees out the labels that were sent, also when it is not the printer that ended the job. */
static lm_status finish(lm_print_job *job, lm_status status, lm_error *error)
{
    lm_feed *feed = &job->turn.feed;
    if (!job->has_stopped && feed->sent > 0 && lm_feed_finish(feed, error) != LM_OK) {
        job->has_stopped = true;
        status = error->code;
    }
    if (job->has_stopped) {
        lm_feed_cancel(feed);
    }
    char done[LM_NUMBER_SIZE];
    lm_number_text(done, (long long)feed->done);
    char delivered[LM_NUMBER_SIZE];
    lm_number_text(delivered, job->has_stopped ? 0 : (long long)feed->sent);
    const char *trouble = status == LM_OK ? NULL : error->message;
    lm_error unrecorded;
    if (record(job, NULL, "SELECT end_print_job($1, $2, $3, $4)",
               LM_PARAMETERS(job->number.data, done, delivered, trouble), &unrecorded) != LM_OK &&
        status == LM_OK) {
        *error = unrecorded;
        status = unrecorded.code;
    }
    return job->has_stopped ? lm_printer_blame(job->setup.name, status, error) : status;
}

lm_status lm_print_job_run(lm_print_job *job, lm_error *error)
{
    lm_status status = check_layouts(job, error);
    if (status == LM_OK) {
        status = start(job, error);
    }
    if (status != LM_OK) {
        return status;
    }
    for (size_t at = 0; at < job->run.count && status == LM_OK;) {
        lm_call_progress(job->call, "labels", at, job->run.count);
        status = print_batch(job, &at, error);
    }
    return finish(job, status, error);
}

void lm_print_job_free(lm_print_job *job)
{
    lm_db *db = job->call->session->db;
    if (job->number.size > 0 && db) {
        lm_db_query(db, NULL, "SELECT release_print_job($1)", LM_PARAMETERS(job->number.data),
                    NULL);
    }
    lm_turn_end(&job->turn);
    lm_label_run_free(&job->run);
    lm_printer_setup_free(&job->setup);
    lm_buffer_free(&job->ids);
    lm_buffer_free(&job->number);
    free(job->verdicts);
}
