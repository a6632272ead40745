#include "server/workers.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/clock.h"
#include "server/limits.h"
#include "server/worker_process.h"

enum {
    CHUNK = 32 << 10,
    ROOM_SECONDS = 60, /* that a job may spend on getting the memory that it needs */
};

struct lm_workers {
    lm_worker_table *table;
    pid_t fork_server;
    int control;
};

lm_status lm_workers_start(lm_workers **out, const lm_session *original, lm_error *error)
{
    lm_workers *workers = *out = calloc(1, sizeof *workers);
    void *table = workers ? mmap(NULL, sizeof *workers->table, PROT_READ | PROT_WRITE,
                                 MAP_SHARED | MAP_ANONYMOUS, -1, 0)
                          : MAP_FAILED;
    if (table == MAP_FAILED) {
        return lm_fail_memory(error);
    }
    workers->table = table;
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) != 0) {
        return lm_fail_system(error, "start", "the service's workers");
    }
    workers->control = ends[0];
    workers->fork_server = fork();
    if (workers->fork_server == 0) {
        close(ends[0]);
        lm_fork_server_run(ends[1], table, original);
    }
    lm_status status =
        workers->fork_server > 0 ? LM_OK : lm_fail_system(error, "start", "the service's workers");
    close(ends[1]);
    return status;
}

void lm_workers_free(lm_workers *workers)
{
    if (workers && workers->fork_server != 0) {
        close(workers->control);
    }
    if (workers && workers->fork_server > 0) {
        waitpid(workers->fork_server, NULL, 0);
    }
    if (workers && workers->table) {
        munmap(workers->table, sizeof *workers->table);
    }
    free(workers);
}

bool lm_workers_are_alive(const lm_workers *workers)
{
    return poll(&(struct pollfd){.fd = workers->control}, 1, 0) <= 0;
}

atomic_int *lm_workers_scans(lm_workers *workers)
{
    return &workers->table->scans;
}

/* There is a slot for each session of the pool, so one is free. */
static lm_worker_slot *claim_slot(lm_worker_table *table)
{
    for (size_t i = 0;; i = (i + 1) % LM_COUNT(table->slots)) {
        lm_worker_state wanted = LM_WORKER_FREE;
        if (atomic_compare_exchange_strong(&table->slots[i].state, &wanted, LM_WORKER_RUNNING)) {
            table->slots[i].outcome = (lm_outcome){0};
            return &table->slots[i];
        }
    }
}

static void free_slot(lm_worker_slot *slot)
{
    slot->mebibytes = 0;
    slot->backend = 0;
    slot->state = LM_WORKER_FREE;
}

/* A worker that ends early takes no more, and its slot says why. */
static void send_job(int link, const lm_buffer *job)
{
    ssize_t size = 0;
    for (size_t sent = 0; sent < job->size && size >= 0; sent += (size_t)size) {
        size = TEMP_FAILURE_RETRY(send(link, job->data + sent, job->size - sent, MSG_NOSIGNAL));
    }
}

/* Returns when the worker's process has ended. */
static void collect_output(int link, const lm_worker_slot *slot, lm_db_monitor monitor,
                           lm_overflow *output)
{
    char chunk[CHUNK];
    for (bool wanted = true;;) {
        if (poll(&(struct pollfd){.fd = link, .events = POLLIN}, 1, LM_MONITOR_MILLISECONDS) > 0) {
            ssize_t size = TEMP_FAILURE_RETRY(read(link, chunk, sizeof chunk));
            if (size <= 0) {
                return;
            }
            lm_overflow_add(output, chunk, (size_t)size);
        }
        if (wanted && (output->failed || !monitor.is_wanted(monitor.context, slot->backend))) {
            wanted = false;
            shutdown(link, SHUT_WR);
        }
    }
}

static void run_in_slot(lm_workers *workers, const lm_worker_slot *slot, const lm_buffer *job,
                        lm_db_monitor monitor, lm_overflow *output)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0) {
        return;
    }
    bool asked = lm_fork_server_ask(workers->control, (int)(slot - workers->table->slots), ends[1]);
    close(ends[1]);
    if (asked) {
        send_job(ends[0], job);
        collect_output(ends[0], slot, monitor, output);
    }
    close(ends[0]);
}

static void explain_end(lm_outcome *outcome, lm_worker_state end)
{
    lm_error *error = &outcome->error;
    outcome->retry = end != LM_WORKER_TOO_LARGE && end != LM_WORKER_COMMITTING;
    if (end == LM_WORKER_TOO_LARGE) {
        lm_error_set(error, LM_LIMIT, "the request needs more than the limit of %d MiB of memory",
                     LM_WORKER_MEMORY_LIMIT);
        lm_error_hint(error, "send it in smaller parts, or run the command without the service");
    } else if (end == LM_WORKER_CROWDED_OUT) {
        lm_error_set(error, LM_UNREACHABLE, "other requests have the service's memory; try again");
    } else if (end == LM_WORKER_STOPPED) {
        lm_error_set(error, LM_UNREACHABLE, "the work was stopped");
    } else {
        lm_error_set(error, LM_INTERNAL, "the process for this request failed%s",
                     outcome->retry ? "" : ", and may have stored its work");
    }
}

/* Waits until the other workers leave well over what this job had when it was ended. */
static bool wait_for_room(const lm_workers *workers, int mebibytes, double deadline,
                          lm_db_monitor monitor)
{
    int needed = 2 * mebibytes < LM_WORKER_MEMORY_LIMIT ? 2 * mebibytes : LM_WORKER_MEMORY_LIMIT;
    while (lm_clock_now() < deadline && monitor.is_wanted(monitor.context, 0)) {
        poll(NULL, 0, LM_MONITOR_MILLISECONDS);
        if (lm_worker_table_memory(workers->table) + needed <= LM_ALL_WORKERS_MEMORY_LIMIT) {
            return true;
        }
    }
    return false;
}

void lm_workers_run(lm_outcome *outcome, lm_workers *workers, const lm_buffer *job,
                    lm_db_monitor monitor, lm_overflow *output)
{
    double deadline = lm_clock_now() + ROOM_SECONDS;
    lm_worker_state end;
    int mebibytes;
    do {
        lm_worker_slot *slot = claim_slot(workers->table);
        run_in_slot(workers, slot, job, monitor, output);
        end = slot->state;
        mebibytes = slot->mebibytes;
        if (end == LM_WORKER_DONE) {
            *outcome = slot->outcome;
        } else {
            explain_end(outcome, end);
        }
        if (end != LM_WORKER_DONE && !output->failed) {
            lm_overflow_free(output);
        }
        free_slot(slot);
    } while (end == LM_WORKER_CROWDED_OUT && wait_for_room(workers, mebibytes, deadline, monitor));
}
