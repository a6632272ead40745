#include "server/log.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "ops/call.h"

enum {
    WAITING_LIMIT = 1 << 20,
    GATHERING_NANOSECONDS = 10 * 1000 * 1000, /* so that not every request wakes the writer */
    FINISH_SECONDS = 5,
};

struct lm_log {
    lm_call *call;
    pthread_t writer;

    pthread_mutex_t lock;
    pthread_cond_t changed;
    lm_buffer waiting; /* entries, each ended by a NUL */
    size_t left_out;   /* after those */
    bool finishing;
};

lm_log *lm_log_new(lm_call *call)
{
    lm_log *log = calloc(1, sizeof *log);
    if (log) {
        log->call = call;
        pthread_mutex_init(&log->lock, NULL);
        pthread_cond_init(&log->changed, NULL);
    }
    return log;
}

static void add_entry(lm_buffer *entries, const char *json)
{
    char ending[sizeof ",\"at\":\"2026-12-20T08:15:02Z\"}"] = "}";
    struct tm parts;
    strftime(ending, sizeof ending, ",\"at\":\"%FT%TZ\"}", gmtime_r(&(time_t){time(NULL)}, &parts));
    lm_buffer_add(entries, json, strlen(json) - strlen("}"));
    lm_buffer_add(entries, ending, strlen(ending) + 1);
}

void lm_log_add(lm_log *log, const char *json)
{
    pthread_mutex_lock(&log->lock);
    if (log->waiting.size < WAITING_LIMIT) {
        add_entry(&log->waiting, json);
        pthread_cond_signal(&log->changed);
    } else {
        log->left_out++;
    }
    pthread_mutex_unlock(&log->lock);
}

/* It frees the entries. A failure to write is nobody's to deal with. */
static void write_entries(lm_log *log, lm_buffer *entries)
{
    for (size_t at = 0; !entries->failed && at < entries->size;
         at += strlen(entries->data + at) + 1) {
        lm_call_emit(log->call, entries->data + at, NULL);
    }
    lm_buffer_free(entries);
}

static void note_gap(lm_buffer *entries, size_t count)
{
    char json[128];
    snprintf(json, sizeof json,
             "{\"kind\":\"gap\",\"count\":%zu,\"message\":\"%zu lines were not read in time\"}",
             count, count);
    add_entry(entries, json);
}

static void *keep_writing(void *context)
{
    lm_log *log = context;
    for (bool last = false; !last;) {
        nanosleep(&(struct timespec){0, GATHERING_NANOSECONDS}, NULL);
        pthread_mutex_lock(&log->lock);
        while (log->waiting.size == 0 && !log->waiting.failed && !log->finishing) {
            pthread_cond_wait(&log->changed, &log->lock);
        }
        lm_buffer entries = log->waiting;
        if (log->left_out > 0) {
            note_gap(&entries, log->left_out);
        }
        log->waiting = (lm_buffer){0};
        log->left_out = 0;
        last = log->finishing;
        pthread_mutex_unlock(&log->lock);
        write_entries(log, &entries);
    }
    return NULL;
}

lm_status lm_log_start(lm_log *log, const char *first, lm_error *error)
{
    lm_buffer entry = {0};
    add_entry(&entry, first);
    write_entries(log, &entry);
    return pthread_create(&log->writer, NULL, keep_writing, log) == 0 ? LM_OK
                                                                      : lm_fail_memory(error);
}

bool lm_log_finish(lm_log *log)
{
    pthread_mutex_lock(&log->lock);
    log->finishing = true;
    pthread_cond_signal(&log->changed);
    pthread_mutex_unlock(&log->lock);
    struct timespec deadline = {time(NULL) + FINISH_SECONDS, 0};
    return pthread_timedjoin_np(log->writer, NULL, &deadline) == 0;
}

void lm_log_free(lm_log *log)
{
    if (log) {
        lm_buffer_free(&log->waiting);
        pthread_cond_destroy(&log->changed);
        pthread_mutex_destroy(&log->lock);
        free(log);
    }
}
