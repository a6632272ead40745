/*
 * Niceness ranks a thread only within its scheduling group. PostgreSQL's processes are often in
 * other groups, and Linux may leave one waiting behind a nice thread for a third of a second. A
 * thread that sleeps does let them run, so a timer on its processor time makes it pause.
 */
#include "server/low_priority.h"

#include <errno.h>
#include <signal.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

#ifndef sigev_notify_thread_id /* glibc has the member, but not yet its documented name */
#define sigev_notify_thread_id _sigev_un._tid
#endif

enum {
    NICENESS = 10,
    SLICE_NANOSECONDS = 2 * 1000 * 1000,
    PAUSE_NANOSECONDS = 1000 * 1000,
    MOST_PAUSES = 8, /* after a time slice, so that the work ends even if the scans do not */
};

static void give_way(int signal, siginfo_t *info, void *interrupted)
{
    (void)signal;
    (void)interrupted;
    const atomic_int *urgent = info->si_code == SI_TIMER ? info->si_value.sival_ptr : NULL;
    int kept = errno;
    for (int pauses = 0; urgent && *urgent > 0 && pauses < MOST_PAUSES; pauses++) {
        nanosleep(&(struct timespec){0, PAUSE_NANOSECONDS}, NULL);
    }
    errno = kept;
}

void lm_lower_priority(atomic_int *urgent)
{
    setpriority(PRIO_PROCESS, (id_t)gettid(), NICENESS);
    struct sigaction action = {.sa_sigaction = give_way, .sa_flags = SA_SIGINFO | SA_RESTART};
    struct sigevent event = {.sigev_notify = SIGEV_THREAD_ID,
                             .sigev_signo = SIGRTMIN,
                             .sigev_value.sival_ptr = urgent,
                             .sigev_notify_thread_id = gettid()};
    timer_t timer;
    if (sigaction(SIGRTMIN, &action, NULL) == 0 &&
        timer_create(CLOCK_THREAD_CPUTIME_ID, &event, &timer) == 0) {
        struct timespec slice = {0, SLICE_NANOSECONDS};
        timer_settime(timer, 0, &(struct itimerspec){slice, slice}, NULL);
    }
}
