#include "store/restore_plan.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "base/file.h"
#include "base/process.h"
#include "store/base_backup.h"
#include "store/programs.h"

enum {
    LAST_FILE_LIMIT = 256
};

lm_segment lm_restore_plan_segment(const lm_restore_plan *plan, size_t index)
{
    return (lm_segment){plan->base.first.timeline, plan->base.first.number + index};
}

void lm_restore_plan_report(const lm_restore_plan *plan, const char *what, size_t done,
                            size_t total)
{
    if (plan->progress) {
        plan->progress(plan->context, what, done, total);
    }
}

/* `gzip` is NULL to go by the size alone. */
static lm_status verify_segment(const char *path, const char *gzip, lm_error *error)
{
    struct stat facts;
    if (stat(path, &facts) != 0) {
        return lm_fail_system(error, "open", path);
    }
    lm_process test = {.arguments = (const char *[]){gzip, "--test", "--", path, NULL},
                       .environment = (const char *[]){NULL}};
    if (facts.st_size == 0 || (gzip && lm_process_run(&test, NULL) != LM_OK)) {
        return lm_fail(error, LM_INVALID, "%s is damaged", path);
    }
    return LM_OK;
}

static lm_status read_last_segment(lm_segment *out, lm_restore_plan *plan, lm_error *error)
{
    char path[PATH_MAX];
    lm_buffer text = {0};
    snprintf(path, sizeof path, "%s/%s/wal/last", plan->folder, plan->base.series);
    lm_status status = lm_file_read(&text, path, LAST_FILE_LIMIT, error);
    if (status == LM_OK && !lm_segment_parse(out, lm_buffer_text(&text))) {
        status = lm_fail(error, LM_INVALID, "%s is damaged", path);
    }
    if (status == LM_OK && text.size > LM_SEGMENT_NAME_SIZE) {
        snprintf(plan->until, sizeof plan->until, "%s", text.data + LM_SEGMENT_NAME_SIZE);
    }
    lm_buffer_free(&text);
    return status;
}

/* Counts the sound segments after the base backup, and fails if there should be more. */
static lm_status follow_log(lm_restore_plan *plan, const char *gzip, lm_error *error)
{
    lm_segment last = {0};
    lm_status status = read_last_segment(&last, plan, error);
    uint64_t first = plan->base.first.number;
    size_t expected = last.number >= first ? last.number - first + 1 : 0;
    char path[PATH_MAX];
    lm_error end;
    for (;; plan->segment_count++) {
        lm_backup_segment_path(path, plan->folder, plan->base.series,
                               lm_restore_plan_segment(plan, plan->segment_count));
        if (verify_segment(path, gzip, &end) != LM_OK) {
            break;
        }
        lm_restore_plan_report(plan, "Checking the log", plan->segment_count, expected);
    }
    if (plan->segment_count < expected) {
        *error = end;
        return end.code;
    }
    return status;
}

/* An older base backup loses nothing, as long as the log goes on from it. */
static bool choose_base(lm_restore_plan *plan, const lm_backup_listing *listing)
{
    for (size_t i = listing->count; i-- > 0;) {
        plan->base = listing->bases[i];
        lm_error *first_damage = plan->damage.code == LM_OK ? &plan->damage : NULL;
        if (lm_base_backup_verify(&plan->version, plan->folder, &plan->base, plan->thorough,
                                  first_damage) == LM_OK) {
            return true;
        }
    }
    return false;
}

static lm_status plan_from(lm_restore_plan *plan, const lm_backup_listing *listing, lm_error *error)
{
    if (listing->count == 0) {
        return lm_fail_hint(error, LM_INVALID,
                            "give the folder of `lotmark backup start`, with its disk mounted",
                            "%s holds no finished backup", plan->folder);
    }
    if (!choose_base(plan, listing)) {
        return lm_fail(error, LM_INVALID, "no base backup in %s can be used: %s", plan->folder,
                       plan->damage.message);
    }
    char gzip[PATH_MAX];
    lm_status status = plan->thorough ? lm_system_program(gzip, "gzip", error) : LM_OK;
    if (status != LM_OK) {
        return status;
    }
    lm_error gap;
    if (follow_log(plan, plan->thorough ? gzip : NULL, &gap) != LM_OK) {
        plan->damage = gap;
    } else if (strcmp(plan->base.series, listing->last_series) == 0) {
        plan->complete = true;
    } else if (plan->damage.code == LM_OK) {
        lm_error_set(&plan->damage, LM_INVALID, "%s/%s has no base backup", plan->folder,
                     listing->last_series);
    }
    return LM_OK;
}

lm_status lm_restore_plan_make(lm_restore_plan *plan, lm_error *error)
{
    lm_backup_listing listing;
    lm_status status = lm_backup_list(&listing, plan->folder, error);
    plan->base_count = listing.count;
    if (status == LM_OK) {
        status = plan_from(plan, &listing, error);
    }
    if (!plan->complete) {
        plan->until[0] = '\0';
    }
    free(listing.bases);
    return status;
}
