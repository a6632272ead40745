/* The fork server, and the life of a worker. */
#include "server/worker_process.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <unistd.h>

#include "server/limits.h"
#include "server/low_priority.h"

enum {
    CHECK_MILLISECONDS = 5
};

typedef struct worker {
    lm_worker_table *table;
    lm_worker_slot *slot;
    int link;
} worker;

static int memory_of(const lm_worker_slot *slot)
{
    lm_worker_state state = slot->state;
    return state == LM_WORKER_RUNNING || state == LM_WORKER_COMMITTING ? slot->mebibytes : 0;
}

int lm_worker_table_memory(const lm_worker_table *table)
{
    int total = 0;
    for (size_t i = 0; i < LM_COUNT(table->slots); i++) {
        total += memory_of(&table->slots[i]);
    }
    return total;
}

static bool is_largest(const worker *self)
{
    for (size_t i = 0; i < LM_COUNT(self->table->slots); i++) {
        const lm_worker_slot *other = &self->table->slots[i];
        if (other->state == LM_WORKER_RUNNING && other->mebibytes > self->slot->mebibytes) {
            return false;
        }
    }
    return true;
}

/* False if it has left that state already. */
static bool leave_running(const worker *self, lm_worker_state next)
{
    lm_worker_state running = LM_WORKER_RUNNING;
    return atomic_compare_exchange_strong(&self->slot->state, &running, next);
}

static lm_worker_state judge_memory(const worker *self)
{
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    self->slot->mebibytes = (int)(usage.ru_maxrss >> 10);
    if (self->slot->mebibytes > LM_WORKER_MEMORY_LIMIT) {
        return LM_WORKER_TOO_LARGE;
    }
    return lm_worker_table_memory(self->table) > LM_ALL_WORKERS_MEMORY_LIMIT && is_largest(self)
               ? LM_WORKER_CROWDED_OUT
               : LM_WORKER_RUNNING;
}

/* A thread beside the job. With the service gone, nothing is worth finishing. */
static void *enforce_limits(void *context)
{
    const worker *self = context;
    struct pollfd service = {.fd = self->link, .events = POLLRDHUP};
    while (poll(&service, 1, CHECK_MILLISECONDS) <= 0 || !(service.revents & POLLHUP)) {
        lm_worker_state end = judge_memory(self);
        if (service.revents & POLLRDHUP) {
            end = LM_WORKER_STOPPED;
            service.events = 0;
        }
        if (end != LM_WORKER_RUNNING && leave_running(self, end)) {
            break;
        }
    }
    _exit(EXIT_FAILURE);
}

static lm_status begin_committing(void *context, lm_error *error)
{
    const worker *self = context;
    return leave_running(self, LM_WORKER_COMMITTING) || self->slot->state == LM_WORKER_COMMITTING
               ? LM_OK
               : lm_fail(error, LM_UNREACHABLE, "the work was stopped");
}

static void run_job(worker *self, const lm_job *job, const lm_session *original,
                    lm_overflow *output)
{
    lm_outcome *outcome = &self->slot->outcome;
    lm_session *session;
    if (lm_session_clone(&session, original, &outcome->error) != LM_OK) {
        return;
    }
    session->catalog = original->catalog;
    session->role = LM_VIEWER;
    if (lm_job_authenticate(outcome, session, job->key.secret, job->operation) == LM_OK) {
        self->slot->backend = lm_db_backend(session->db);
        lm_db_swap_commit_hook(session->db, (lm_commit_hook){begin_committing, self});
        /* What has gone to a printer cannot be taken back. */
        if (!(job->operation->needs & LM_WAITS) ||
            begin_committing(self, &outcome->error) == LM_OK) {
            lm_job_run(outcome, session, job, output);
        }
    }
    session->catalog = NULL;
    lm_session_free(session);
}

static json_t *receive_job(int link)
{
    FILE *input = fdopen(fcntl(link, F_DUPFD_CLOEXEC, 0), "r");
    json_t *written = input ? json_loadf(input, JSON_DISABLE_EOF_CHECK, NULL) : NULL;
    if (input) {
        fclose(input);
    }
    return written;
}

static _Noreturn void be_worker(worker *self, const lm_session *original)
{
    signal(SIGCHLD, SIG_DFL);
    pthread_t guard;
    lm_overflow output = {.file = fdopen(self->link, "w")};
    json_t *written = pthread_create(&guard, NULL, enforce_limits, self) == 0 && output.file
                          ? receive_job(self->link)
                          : NULL;
    if (!written) {
        _exit(EXIT_FAILURE);
    }
    lm_job job = lm_job_read(written);
    if (job.lane == LM_LANE_HEAVY) {
        lm_lower_priority(&self->table->scans);
    }
    run_job(self, &job, original, &output);
    if (lm_overflow_finish(&output, NULL) == LM_OK && begin_committing(self, NULL) == LM_OK) {
        self->slot->state = LM_WORKER_DONE;
    }
    _exit(EXIT_SUCCESS);
}

/* A slot's number, with a descriptor beside it. */
typedef struct message {
    struct msghdr header;
    struct iovec part;
    int slot;
    _Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(int))];
} message;

static void set_up_message(message *out, int slot)
{
    *out = (message){
        .header = {.msg_iov = &out->part,
                   .msg_iovlen = 1,
                   .msg_control = out->control,
                   .msg_controllen = sizeof out->control},
        .part = {&out->slot, sizeof out->slot},
        .slot = slot,
    };
}

bool lm_fork_server_ask(int control, int slot, int link)
{
    message request;
    set_up_message(&request, slot);
    struct cmsghdr *rights = CMSG_FIRSTHDR(&request.header);
    rights->cmsg_level = SOL_SOCKET;
    rights->cmsg_type = SCM_RIGHTS;
    rights->cmsg_len = CMSG_LEN(sizeof link);
    memcpy(CMSG_DATA(rights), &link, sizeof link);
    return TEMP_FAILURE_RETRY(sendmsg(control, &request.header, MSG_NOSIGNAL)) > 0;
}

_Noreturn void lm_fork_server_run(int control, lm_worker_table *table, const lm_session *original)
{
    signal(SIGCHLD, SIG_IGN); /* the service learns of a worker's end from its link */
    for (;;) {
        message request;
        set_up_message(&request, 0);
        if (TEMP_FAILURE_RETRY(recvmsg(control, &request.header, MSG_CMSG_CLOEXEC)) <= 0) {
            _exit(EXIT_SUCCESS);
        }
        const struct cmsghdr *rights = CMSG_FIRSTHDR(&request.header);
        if (!rights) {
            continue;
        }
        worker child = {.table = table, .slot = &table->slots[request.slot]};
        memcpy(&child.link, CMSG_DATA(rights), sizeof child.link);
        if (fork() == 0) {
            close(control);
            be_worker(&child, original);
        }
        close(child.link);
    }
}
