#include "server/pool.h"

#include <assert.h>
#include <pthread.h>
#include <stdlib.h>
#include <time.h>

#include "base/clock.h"

static const double LOOK_SECONDS = 0.1; /* between looks at whether a borrower has left */

static const struct {
    size_t sessions;
    size_t share; /* the most that one sender may have */
    int wait_seconds;
} plans[LM_LANES] = {
    [LM_LANE_CONTROL] = {2, 1, 10}, [LM_LANE_SCANS] = {6, 4, 10},  [LM_LANE_HOLDS] = {2, 1, 60},
    [LM_LANE_QUICK] = {6, 3, 10},   [LM_LANE_CONVOY] = {3, 3, 10}, [LM_LANE_HEAVY] = {4, 2, 60},
    [LM_LANE_WAITING] = {8, 7, 10},
};

typedef struct loan {
    lm_session *session;
    bool lent;
    lm_sender sender;
} loan;

typedef struct waiter {
    lm_sender sender;
    pthread_cond_t served;
    lm_session *session;
    struct waiter *next;
} waiter;

typedef struct lane_state {
    loan *loans; /* the first that is free is lent, so that a quiet service keeps few connections */
    size_t size;
    size_t share;
    size_t idle;
    waiter *first;
} lane_state;

struct lm_pool {
    pthread_mutex_t lock;
    loan loans[LM_POOL_SESSIONS];
    lane_state lanes[LM_LANES];
};

lm_status lm_pool_new(lm_pool **out, const lm_session *original, lm_error *error)
{
    lm_pool *pool = *out = calloc(1, sizeof *pool);
    if (!pool) {
        return lm_fail_memory(error);
    }
    pthread_mutex_init(&pool->lock, NULL);
    size_t count = 0;
    for (lm_lane lane = 0; lane < LM_LANES; count += plans[lane++].sessions) {
        size_t size = plans[lane].sessions;
        pool->lanes[lane] = (lane_state){pool->loans + count, size, plans[lane].share, size, NULL};
    }
    assert(count == LM_POOL_SESSIONS);
    for (loan *one = pool->loans; one < pool->loans + LM_POOL_SESSIONS; one++) {
        lm_status status = lm_session_clone(&one->session, original, error);
        if (status != LM_OK) {
            return status;
        }
        one->session->catalog = original->catalog;
        one->session->role = LM_VIEWER;
    }
    return LM_OK;
}

void lm_pool_free(lm_pool *pool)
{
    if (!pool) {
        return;
    }
    for (size_t i = 0; i < LM_POOL_SESSIONS && pool->loans[i].session; i++) {
        pool->loans[i].session->catalog = NULL;
        lm_session_free(pool->loans[i].session);
    }
    pthread_mutex_destroy(&pool->lock);
    free(pool);
}

static size_t count_lent(const lane_state *lane, lm_sender sender)
{
    size_t count = 0;
    for (size_t i = 0; i < lane->size; i++) {
        count += lane->loans[i].lent && lane->loans[i].sender == sender;
    }
    return count;
}

/* The last free session of a lane that is shared out is kept for a sender who has none. */
static bool may_borrow(const lane_state *lane, size_t already)
{
    size_t kept = already > 0 && lane->share < lane->size;
    return already < lane->share && lane->idle > kept;
}

static lm_session *lend(lane_state *lane, lm_sender sender)
{
    loan *one = lane->loans;
    while (one->lent) {
        one++;
    }
    one->lent = true;
    one->sender = sender;
    lane->idle--;
    return one->session;
}

static waiter **link_to(lane_state *lane, const waiter *wanted)
{
    waiter **link = &lane->first;
    while (*link != wanted) {
        link = &(*link)->next;
    }
    return link;
}

/* The earliest of those whose senders have the fewest sessions; NULL if none may borrow. */
static waiter *choose_waiter(const lane_state *lane)
{
    waiter *chosen = NULL;
    size_t fewest = SIZE_MAX;
    for (waiter *one = lane->first; one && fewest > 0; one = one->next) {
        size_t already = count_lent(lane, one->sender);
        if (already < fewest) {
            chosen = one;
            fewest = already;
        }
    }
    return may_borrow(lane, fewest) ? chosen : NULL;
}

static struct timespec time_after(double seconds)
{
    double then = lm_clock_now() + seconds;
    return (struct timespec){(time_t)then, (long)((then - (double)(time_t)then) * 1e9)};
}

static lm_session *wait_in_line(lm_pool *pool, lm_lane lane, const lm_borrower *borrower)
{
    waiter self = {.sender = borrower->sender};
    pthread_condattr_t steady;
    pthread_condattr_init(&steady);
    pthread_condattr_setclock(&steady, CLOCK_MONOTONIC);
    pthread_cond_init(&self.served, &steady);
    pthread_condattr_destroy(&steady);

    *link_to(&pool->lanes[lane], NULL) = &self;
    double deadline = lm_clock_now() + plans[lane].wait_seconds;
    while (!self.session && lm_clock_now() < deadline &&
           !(borrower->has_left && borrower->has_left(borrower->context))) {
        struct timespec next_look = time_after(LOOK_SECONDS);
        pthread_cond_timedwait(&self.served, &pool->lock, &next_look);
    }
    if (!self.session) {
        *link_to(&pool->lanes[lane], &self) = self.next;
    }
    pthread_cond_destroy(&self.served);
    return self.session;
}

lm_status lm_pool_lend(lm_session **out, lm_pool *pool, lm_lane lane, const lm_borrower *borrower,
                       lm_error *error)
{
    lane_state *state = &pool->lanes[lane];
    pthread_mutex_lock(&pool->lock);
    *out = may_borrow(state, count_lent(state, borrower->sender))
               ? lend(state, borrower->sender)
               : wait_in_line(pool, lane, borrower);
    pthread_mutex_unlock(&pool->lock);
    return *out ? LM_OK : lm_fail(error, LM_UNREACHABLE, "the service is busy; try again");
}

lm_status lm_pool_take(lm_session **out, lm_pool *pool, lm_lane lane, lm_error *error)
{
    return lm_pool_lend(out, pool, lane, &(lm_borrower){0}, error);
}

void lm_pool_give(lm_pool *pool, lm_lane lane, lm_session *session)
{
    lane_state *state = &pool->lanes[lane];
    pthread_mutex_lock(&pool->lock);
    loan *one = state->loans;
    while (one->session != session) {
        one++;
    }
    one->lent = false;
    state->idle++;
    for (waiter *next; (next = choose_waiter(state));) {
        *link_to(state, next) = next->next;
        next->session = lend(state, next->sender);
        pthread_cond_signal(&next->served);
    }
    pthread_mutex_unlock(&pool->lock);
}
