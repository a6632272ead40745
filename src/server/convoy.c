#include "server/convoy.h"

#include <errno.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    /* Fewer convoys are larger, and so cheaper. But one can write while another waits for the disk.
     */
    READING_DRIVERS = 1,
    WRITING_DRIVERS = 2,
    ENOUGH_RIDERS = 6, /* to leave while another convoy is under way */
    MOST_ROUNDS = 8,   /* in a convoy, so that one sender's slow requests make none long */
    PATIENCE_SECONDS = 1,
};

typedef struct rider {
    lm_share *share;
    lm_sender sender;
    size_t round; /* the queue is in this order, and a sender has one rider in each */
    sem_t back;
    struct rider *next; /* in the queue, and then in its convoy */
} rider;

/* The queue of one operation, in a list of them. */
typedef struct lm_convoys {
    const lm_operation *operation;
    lm_pool *pool;
    pthread_t drivers[WRITING_DRIVERS];
    size_t driver_count;
    struct lm_convoys *next;

    pthread_mutex_t lock;
    pthread_cond_t due;
    rider *waiting; /* the next to go first */
    size_t waiting_count;
    int under_way;
    bool closing;
} queue;

/* Where the list points at `wanted`, or else its end. */
static rider **place_of(queue *line, const rider *wanted)
{
    rider **link = &line->waiting;
    while (*link && *link != wanted) {
        link = &(*link)->next;
    }
    return link;
}

/* Fair queuing: the senders take turns, and each one's riders keep their order. */
static void join_queue(queue *line, rider *self)
{
    self->round = line->waiting ? line->waiting->round : 0;
    for (const rider *other = line->waiting; other; other = other->next) {
        self->round = other->sender == self->sender ? other->round + 1 : self->round;
    }
    rider **link = &line->waiting;
    while (*link && (*link)->round <= self->round) {
        link = &(*link)->next;
    }
    self->next = *link;
    *link = self;
    line->waiting_count++;
}

static bool is_due(const queue *line)
{
    return line->waiting_count >= (line->under_way ? ENOUGH_RIDERS : 1);
}

/* Takes the next convoy off the queue, once it is due. NULL when the queue is closing. */
static rider *await_convoy(queue *line)
{
    while (!line->closing && !is_due(line)) {
        pthread_cond_wait(&line->due, &line->lock);
    }
    rider *first = line->waiting;
    rider **end = &first;
    for (size_t count = 0;
         *end && count < LM_MOST_TOGETHER && (*end)->round < first->round + MOST_ROUNDS; count++) {
        end = &(*end)->next;
        line->waiting_count--;
    }
    line->waiting = *end;
    *end = NULL;
    return first;
}

static void make_trip(const queue *line, const rider *first)
{
    lm_share *shares[LM_MOST_TOGETHER];
    size_t count = 0;
    for (const rider *member = first; member; member = member->next) {
        shares[count++] = member->share;
    }
    lm_session *session;
    if (lm_pool_take(&session, line->pool, LM_LANE_CONVOY, NULL) == LM_OK) {
        lm_operation_run_together(line->operation, session, shares, count);
        lm_pool_give(line->pool, LM_LANE_CONVOY, session);
    }
}

/* It wakes only the first rider, who wakes the next, so that the database is not kept waiting. */
static void *drive(void *context)
{
    queue *line = context;
    pthread_mutex_lock(&line->lock);
    for (rider *first; (first = await_convoy(line));) {
        line->under_way++;
        if (is_due(line)) {
            pthread_cond_signal(&line->due); /* for those who did not fit */
        }
        pthread_mutex_unlock(&line->lock);
        make_trip(line, first);
        sem_post(&first->back);
        pthread_mutex_lock(&line->lock);
        line->under_way--;
    }
    pthread_mutex_unlock(&line->lock);
    return NULL;
}

/* Convoys that are stuck must not hold up everyone, so a rider that none has taken gives up. */
static bool wait_for_return(queue *line, rider *self)
{
    struct timespec deadline;
    clock_gettime(CLOCK_REALTIME, &deadline);
    deadline.tv_sec += PATIENCE_SECONDS;
    if (TEMP_FAILURE_RETRY(sem_timedwait(&self->back, &deadline)) == 0) {
        return true;
    }
    pthread_mutex_lock(&line->lock);
    rider **place = place_of(line, self);
    bool taken = !*place;
    if (!taken) {
        *place = self->next;
        line->waiting_count--;
    }
    pthread_mutex_unlock(&line->lock);
    return taken && TEMP_FAILURE_RETRY(sem_wait(&self->back)) == 0;
}

void lm_convoy_ride(lm_convoys *convoys, const lm_operation *operation, lm_share *share,
                    lm_sender sender)
{
    queue *line = convoys;
    while (line->operation != operation) {
        line = line->next;
    }
    rider self = {.share = share, .sender = sender};
    sem_init(&self.back, 0, 0);
    pthread_mutex_lock(&line->lock);
    join_queue(line, &self);
    bool due = is_due(line);
    pthread_mutex_unlock(&line->lock);
    if (due) {
        pthread_cond_signal(&line->due);
    }
    if (wait_for_return(line, &self) && self.next) {
        sem_post(&self.next->back);
    }
    sem_destroy(&self.back);
}

static bool add_queue(lm_convoys **list, const lm_operation *operation, lm_pool *pool)
{
    queue *line = malloc(sizeof *line);
    if (!line) {
        return false;
    }
    *line = (queue){.operation = operation, .pool = pool, .next = *list};
    *list = line;
    pthread_mutex_init(&line->lock, NULL);
    pthread_cond_init(&line->due, NULL);
    size_t wanted = operation->needs & LM_WRITES ? WRITING_DRIVERS : READING_DRIVERS;
    while (line->driver_count < wanted &&
           pthread_create(&line->drivers[line->driver_count], NULL, drive, line) == 0) {
        line->driver_count++;
    }
    return line->driver_count == wanted;
}

lm_status lm_convoys_start(lm_convoys **out, lm_pool *pool, lm_error *error)
{
    *out = NULL;
    for (const lm_operation *const *operation = lm_operations; *operation; operation++) {
        if ((*operation)->sharing && !add_queue(out, *operation, pool)) {
            return lm_fail_memory(error);
        }
    }
    return LM_OK;
}

void lm_convoys_free(lm_convoys *convoys)
{
    for (queue *line = convoys, *next; line; line = next) {
        pthread_mutex_lock(&line->lock);
        line->closing = true;
        pthread_cond_broadcast(&line->due);
        pthread_mutex_unlock(&line->lock);
        for (size_t i = 0; i < line->driver_count; i++) {
            pthread_join(line->drivers[i], NULL);
        }
        pthread_cond_destroy(&line->due);
        pthread_mutex_destroy(&line->lock);
        next = line->next;
        free(line);
    }
}
