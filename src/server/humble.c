/*
 * Niceness ranks a thread only within its scheduling group. PostgreSQL's processes are often in
 * other groups, and Linux may leave one waiting behind a nice thread for a third of a second. A
 * thread that sleeps does let them run, so a timer on its processor time makes it take naps.
 */
#include "server/humble.h"

#include <errno.h>
#include <malloc.h>
#include <pthread.h>
#include <signal.h>
#include <stdbool.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

#ifndef sigev_notify_thread_id /* glibc has the member, but not yet its documented name */
#define sigev_notify_thread_id _sigev_un._tid
#endif

enum {
    NICENESS = 10,
    STINT_NANOSECONDS = 2 * 1000 * 1000,
    NAP_NANOSECONDS = 1000 * 1000,
    MOST_NAPS = 8, /* after a stint, so that the work ends even if the scans do not */
};

typedef struct task {
    void (*work)(void *context);
    void *context;
    atomic_int *urgent;
} task;

static void give_way(int signal, siginfo_t *info, void *interrupted)
{
    (void)signal;
    (void)interrupted;
    const atomic_int *urgent = info->si_code == SI_TIMER ? info->si_value.sival_ptr : NULL;
    int kept = errno;
    for (int naps = 0; urgent && *urgent > 0 && naps < MOST_NAPS; naps++) {
        nanosleep(&(struct timespec){0, NAP_NANOSECONDS}, NULL);
    }
    errno = kept;
}

static bool start_naps(timer_t *timer, atomic_int *urgent)
{
    struct sigaction action = {.sa_sigaction = give_way, .sa_flags = SA_SIGINFO | SA_RESTART};
    struct sigevent event = {.sigev_notify = SIGEV_THREAD_ID,
                             .sigev_signo = SIGRTMIN,
                             .sigev_value.sival_ptr = urgent,
                             .sigev_notify_thread_id = gettid()};
    if (sigaction(SIGRTMIN, &action, NULL) != 0 ||
        timer_create(CLOCK_THREAD_CPUTIME_ID, &event, timer) != 0) {
        return false;
    }
    struct timespec stint = {0, STINT_NANOSECONDS};
    timer_settime(*timer, 0, &(struct itimerspec){stint, stint}, NULL);
    return true;
}

static void *run_task(void *context)
{
    const task *self = context;
    setpriority(PRIO_PROCESS, (id_t)gettid(), NICENESS);
    timer_t timer;
    bool napping = start_naps(&timer, self->urgent);
    self->work(self->context);
    if (napping) {
        timer_delete(timer);
    }
    malloc_trim(0); /* a picture's memory would otherwise stay with the process */
    return NULL;
}

/* A thread cannot take its niceness back, so the work has one of its own. */
void lm_run_humbly(void (*work)(void *context), void *context, atomic_int *urgent)
{
    pthread_t thread;
    task self = {work, context, urgent};
    if (pthread_create(&thread, NULL, run_task, &self) == 0) {
        pthread_join(thread, NULL);
    } else {
        work(context);
    }
}
