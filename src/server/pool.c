#include "server/pool.h"

#include <pthread.h>
#include <stdlib.h>
#include <time.h>

enum {
    LARGEST_LANE = 12
};

static const struct {
    size_t sessions;
    int wait_seconds;
} plans[LM_LANES] = {
    [LM_LANE_QUICK] = {LARGEST_LANE, 10},
    [LM_LANE_CONVOY] = {3, 10},
    [LM_LANE_HEAVY] = {4, 60},
    [LM_LANE_WAITING] = {8, 10},
};

/* A request that is waiting. Sessions are handed over in turn, so that none is overtaken. */
typedef struct waiter {
    pthread_cond_t served;
    lm_session *session;
    struct waiter *next;
} waiter;

typedef struct lane_state {
    lm_session *idle[LARGEST_LANE]; /* a stack, so that a quiet service keeps few connections */
    size_t idle_count;
    waiter *first;
} lane_state;

struct lm_pool {
    pthread_mutex_t lock;
    lane_state lanes[LM_LANES];
};

lm_status lm_pool_new(lm_pool **out, const lm_session *original, lm_error *error)
{
    lm_pool *pool = *out = calloc(1, sizeof *pool);
    if (!pool) {
        return lm_fail_memory(error);
    }
    pthread_mutex_init(&pool->lock, NULL);
    for (lm_lane lane = 0; lane < LM_LANES; lane++) {
        lane_state *state = &pool->lanes[lane];
        while (state->idle_count < plans[lane].sessions) {
            lm_session *session;
            lm_status status = lm_session_open(&session, &original->options, error);
            if (status != LM_OK) {
                return status;
            }
            session->catalog = original->catalog;
            session->role = LM_VIEWER;
            state->idle[state->idle_count++] = session;
        }
    }
    return LM_OK;
}

void lm_pool_free(lm_pool *pool)
{
    if (!pool) {
        return;
    }
    for (lane_state *state = pool->lanes; state < pool->lanes + LM_LANES; state++) {
        for (size_t i = 0; i < state->idle_count; i++) {
            state->idle[i]->catalog = NULL;
            lm_session_free(state->idle[i]);
        }
    }
    pthread_mutex_destroy(&pool->lock);
    free(pool);
}

static waiter **link_to(lane_state *state, const waiter *wanted)
{
    waiter **link = &state->first;
    while (*link != wanted) {
        link = &(*link)->next;
    }
    return link;
}

static lm_session *wait_in_line(lm_pool *pool, lm_lane lane)
{
    waiter self = {0};
    pthread_condattr_t steady;
    pthread_condattr_init(&steady);
    pthread_condattr_setclock(&steady, CLOCK_MONOTONIC);
    pthread_cond_init(&self.served, &steady);
    pthread_condattr_destroy(&steady);

    struct timespec deadline;
    clock_gettime(CLOCK_MONOTONIC, &deadline);
    deadline.tv_sec += plans[lane].wait_seconds;
    *link_to(&pool->lanes[lane], NULL) = &self;
    for (int timed_out = 0; !self.session && !timed_out;) {
        timed_out = pthread_cond_timedwait(&self.served, &pool->lock, &deadline);
    }
    if (!self.session) {
        *link_to(&pool->lanes[lane], &self) = self.next;
    }
    pthread_cond_destroy(&self.served);
    return self.session;
}

lm_status lm_pool_take(lm_session **out, lm_pool *pool, lm_lane lane, lm_error *error)
{
    lane_state *state = &pool->lanes[lane];
    pthread_mutex_lock(&pool->lock);
    *out = state->idle_count > 0 ? state->idle[--state->idle_count] : wait_in_line(pool, lane);
    pthread_mutex_unlock(&pool->lock);
    return *out ? LM_OK : lm_fail(error, LM_UNREACHABLE, "the service is busy; try again");
}

void lm_pool_give(lm_pool *pool, lm_lane lane, lm_session *session)
{
    session->role = LM_VIEWER;
    session->actor = session->peer = NULL;
    lane_state *state = &pool->lanes[lane];
    pthread_mutex_lock(&pool->lock);
    waiter *next = state->first;
    if (next) {
        state->first = next->next;
        next->session = session;
        pthread_cond_signal(&next->served);
    } else {
        state->idle[state->idle_count++] = session;
    }
    pthread_mutex_unlock(&pool->lock);
}
