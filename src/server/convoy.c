#include "server/convoy.h"

#include <errno.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    /* With two, one is worked on while the other waits for the disk. More only makes them smaller.
     */
    CONVOYS_AT_ONCE = 2,
    PATIENCE_SECONDS = 1,
};

typedef struct rider {
    lm_share *share;
    sem_t called; /* to lead, or because its convoy is back */
    bool leads;
    struct rider *next;
} rider;

/* Of one operation. */
typedef struct queue {
    const lm_operation *operation;
    lm_pool *pool;
    pthread_mutex_t lock;
    int under_way;
    rider *waiting; /* the earliest first */
} queue;

struct lm_convoys {
    size_t count;
    queue lines[];
};

lm_convoys *lm_convoys_new(lm_pool *pool)
{
    size_t room = 0;
    for (const lm_operation *const *operation = lm_operations; *operation; operation++) {
        room += (*operation)->sharing != NULL;
    }
    lm_convoys *convoys = calloc(1, sizeof *convoys + room * sizeof(queue));
    for (const lm_operation *const *operation = lm_operations; convoys && *operation; operation++) {
        if ((*operation)->sharing) {
            queue *line = &convoys->lines[convoys->count++];
            *line = (queue){.operation = *operation, .pool = pool};
            pthread_mutex_init(&line->lock, NULL);
        }
    }
    return convoys;
}

void lm_convoys_free(lm_convoys *convoys)
{
    for (size_t i = 0; convoys && i < convoys->count; i++) {
        pthread_mutex_destroy(&convoys->lines[i].lock);
    }
    free(convoys);
}

/* Where the list points at `wanted`, or else its end. */
static rider **place_of(queue *line, const rider *wanted)
{
    rider **link = &line->waiting;
    while (*link && *link != wanted) {
        link = &(*link)->next;
    }
    return link;
}

static rider *take_first(queue *line)
{
    rider *first = line->waiting;
    line->waiting = first ? first->next : NULL;
    return first;
}

/* Convoys that are stuck must not hold up everyone, so a rider that nobody has taken gives up. */
static void wait_to_be_called(queue *line, rider *self)
{
    struct timespec deadline;
    clock_gettime(CLOCK_REALTIME, &deadline);
    deadline.tv_sec += PATIENCE_SECONDS;
    if (TEMP_FAILURE_RETRY(sem_timedwait(&self->called, &deadline)) == 0) {
        return;
    }
    pthread_mutex_lock(&line->lock);
    rider **place = place_of(line, self);
    bool taken = !*place;
    *place = taken ? NULL : self->next;
    pthread_mutex_unlock(&line->lock);
    if (taken) {
        TEMP_FAILURE_RETRY(sem_wait(&self->called));
    }
}

static void pass_the_lead_on(queue *line)
{
    pthread_mutex_lock(&line->lock);
    rider *next = take_first(line);
    line->under_way -= !next;
    pthread_mutex_unlock(&line->lock);
    if (next) {
        next->leads = true;
        sem_post(&next->called);
    }
}

static void lead(queue *line, lm_share *own)
{
    rider *riders[LM_MOST_TOGETHER] = {NULL};
    lm_share *shares[LM_MOST_TOGETHER] = {own};
    size_t count = 1;
    lm_session *session;
    if (lm_pool_take(&session, line->pool, LM_LANE_QUICK, own->error) == LM_OK) {
        pthread_mutex_lock(&line->lock);
        for (; count < LM_MOST_TOGETHER && (riders[count] = take_first(line)); count++) {
            shares[count] = riders[count]->share;
        }
        pthread_mutex_unlock(&line->lock);
        lm_operation_run_together(line->operation, session, shares, count);
        lm_pool_give(line->pool, LM_LANE_QUICK, session);
    }
    pass_the_lead_on(line);
    for (size_t i = 1; i < count; i++) {
        sem_post(&riders[i]->called);
    }
}

void lm_convoy_ride(lm_convoys *convoys, const lm_operation *operation, lm_share *share)
{
    queue *line = convoys->lines;
    while (line->operation != operation) {
        line++;
    }
    rider self = {.share = share};
    sem_init(&self.called, 0, 0);
    pthread_mutex_lock(&line->lock);
    bool must_wait = line->under_way >= CONVOYS_AT_ONCE;
    if (must_wait) {
        *place_of(line, NULL) = &self;
    } else {
        line->under_way++;
    }
    pthread_mutex_unlock(&line->lock);

    if (must_wait) {
        wait_to_be_called(line, &self);
    }
    if (!must_wait || self.leads) {
        lead(line, share);
    }
    sem_destroy(&self.called);
}
