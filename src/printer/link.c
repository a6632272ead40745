#include "printer/link.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/sockios.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "base/clock.h"

enum {
    CONNECT_MS = 3000,
    FLUSH_POLL_MS = 2,
    GOODBYE_MS = 200, /* for the printer to close its side, and be free for the next job */
};

long long lm_link_now(void)
{
    return (long long)(lm_clock_now() * 1000);
}

/* False when the deadline came first. */
static bool wait_for(int descriptor, short events, long long deadline)
{
    struct pollfd wanted = {.fd = descriptor, .events = events};
    for (long long left; (left = deadline - lm_link_now()) > 0;) {
        if (poll(&wanted, 1, (int)left) > 0) {
            return true;
        }
    }
    return false;
}

void lm_link_sleep(int milliseconds)
{
    wait_for(-1, 0, lm_link_now() + milliseconds);
}

static lm_status fail_with(int number, const char *what, lm_error *error)
{
    char room[128];
    return lm_fail(error, LM_UNREACHABLE, "%s (%s)", what, strerror_r(number, room, sizeof room));
}

/* Returns 0 or an errno. */
static int connect_to(lm_link *out, const struct addrinfo *place)
{
    int descriptor = socket(place->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (descriptor < 0) {
        return errno;
    }
    int failure = connect(descriptor, place->ai_addr, place->ai_addrlen) == 0 ? 0 : errno;
    if (failure == EINPROGRESS) {
        failure = ETIMEDOUT;
        if (wait_for(descriptor, POLLOUT, lm_link_now() + CONNECT_MS)) {
            getsockopt(descriptor, SOL_SOCKET, SO_ERROR, &failure, &(socklen_t){sizeof failure});
        }
    }
    if (failure) {
        close(descriptor);
        return failure;
    }
    /* A status query is three bytes, and would be held back to wait for more. */
    setsockopt(descriptor, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    *out = (lm_link){LM_LINK_SOCKET, descriptor};
    return 0;
}

static lm_status open_socket(lm_link *out, const lm_printer_address *address, lm_error *error)
{
    struct addrinfo *found;
    lm_status status = lm_printer_address_resolve(&found, address, error);
    if (status != LM_OK) {
        return status;
    }
    int failure = EHOSTUNREACH;
    for (const struct addrinfo *place = found; place && failure; place = place->ai_next) {
        failure = connect_to(out, place);
    }
    freeaddrinfo(found);
    return failure ? fail_with(failure, "cannot connect", error) : LM_OK;
}

static lm_status open_file(lm_link *out, const char *path, lm_error *error)
{
    /* An unplugged printer has no device, and a file made in its place would swallow labels. */
    int create = strncmp(path, "/dev/", strlen("/dev/")) == 0 ? 0 : O_CREAT;
    int descriptor =
        open(path, O_WRONLY | O_APPEND | O_NONBLOCK | O_NOCTTY | O_CLOEXEC | create, DEFFILEMODE);
    if (descriptor < 0) {
        return fail_with(errno, "cannot be opened", error);
    }
    struct stat facts;
    bool is_regular = fstat(descriptor, &facts) == 0 && S_ISREG(facts.st_mode);
    *out = (lm_link){is_regular ? LM_LINK_FILE : LM_LINK_DEVICE, descriptor};
    return LM_OK;
}

lm_status lm_link_open(lm_link *out, const lm_printer_address *address, lm_error *error)
{
    *out = (lm_link){0};
    const char *path = lm_printer_address_path(address);
    return path ? open_file(out, path, error) : open_socket(out, address, error);
}

/* A pipe has no MSG_NOSIGNAL, so the signal is blocked in this thread and then taken. */
static ssize_t write_without_signal(int descriptor, const char *bytes, size_t size)
{
    sigset_t broken_pipe;
    sigset_t before;
    sigemptyset(&broken_pipe);
    sigaddset(&broken_pipe, SIGPIPE);
    pthread_sigmask(SIG_BLOCK, &broken_pipe, &before);
    ssize_t written = write(descriptor, bytes, size);
    int failure = errno;
    if (written < (ssize_t)size) {
        sigtimedwait(&broken_pipe, NULL, &(struct timespec){0});
    }
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    errno = failure;
    return written;
}

static lm_status fail_dropped(lm_error *error)
{
    return lm_fail(error, LM_UNREACHABLE, "the connection was dropped");
}

static lm_status fail_stuck(int patience, lm_error *error)
{
    return lm_fail(error, LM_UNREACHABLE, "it took no data for %d s", patience / 1000);
}

lm_status lm_link_write(lm_link *link, const char *bytes, size_t size, int patience,
                        lm_error *error)
{
    long long deadline = lm_link_now() + patience;
    while (size > 0) {
        ssize_t written = write_without_signal(link->descriptor, bytes, size);
        if (written > 0) {
            bytes += written;
            size -= (size_t)written;
            deadline = lm_link_now() + patience;
        } else if (written < 0 && errno != EAGAIN && errno != EINTR) {
            return link->kind == LM_LINK_SOCKET ? fail_dropped(error)
                                                : fail_with(errno, "cannot be written", error);
        } else if (!wait_for(link->descriptor, POLLOUT, deadline)) {
            return fail_stuck(patience, error);
        }
    }
    return LM_OK;
}

lm_status lm_link_read(lm_link *link, char *out, size_t room, size_t *size, long long deadline,
                       lm_error *error)
{
    *size = 0;
    while (wait_for(link->descriptor, POLLIN, deadline)) {
        ssize_t got = recv(link->descriptor, out, room, 0);
        if (got > 0) {
            *size = (size_t)got;
            break;
        }
        if (got == 0 || (errno != EAGAIN && errno != EINTR)) {
            return fail_dropped(error);
        }
    }
    return LM_OK;
}

/* The bytes that the printer has not acknowledged. */
static int undelivered(const lm_link *link)
{
    int count = 0;
    return ioctl(link->descriptor, SIOCOUTQ, &count) == 0 ? count : 0;
}

static lm_status flush_socket(lm_link *link, int patience, lm_error *error)
{
    long long deadline = 0;
    int least = INT_MAX;
    for (int left; (left = undelivered(link)) > 0;) {
        if (left < least) {
            least = left;
            deadline = lm_link_now() + patience;
        }
        if (wait_for(link->descriptor, POLLRDHUP, lm_link_now() + FLUSH_POLL_MS)) {
            return fail_dropped(error);
        }
        if (lm_link_now() > deadline) {
            return fail_stuck(patience, error);
        }
    }
    return LM_OK;
}

lm_status lm_link_flush(lm_link *link, int patience, lm_error *error)
{
    if (link->kind == LM_LINK_SOCKET) {
        return flush_socket(link, patience, error);
    }
    if (link->kind == LM_LINK_FILE) {
        return fsync(link->descriptor) == 0 ? LM_OK : fail_with(errno, "cannot be written", error);
    }
    /* Linux's USB printer driver drops the last write if it is closed before it can take more. */
    return wait_for(link->descriptor, POLLOUT, lm_link_now() + patience)
               ? LM_OK
               : fail_stuck(patience, error);
}

bool lm_link_end_input(lm_link *link, int wait, bool *has_spoken)
{
    char unwanted[256];
    size_t size = 0;
    long long deadline = lm_link_now() + wait;
    shutdown(link->descriptor, SHUT_WR);
    *has_spoken = false;
    while (lm_link_read(link, unwanted, sizeof unwanted, &size, deadline, NULL) == LM_OK) {
        if (size == 0) {
            return false;
        }
        *has_spoken = true;
    }
    return true;
}

/* Closing with unread input would reset the connection, and the printer might drop what it has. */
static void say_goodbye(lm_link *link)
{
    bool has_spoken;
    lm_link_end_input(link, GOODBYE_MS, &has_spoken);
    /* The kernel would deliver the rest whenever the printer recovers, long after the job. */
    if (undelivered(link) > 1) { /* the end of the stream counts as a byte */
        setsockopt(link->descriptor, SOL_SOCKET, SO_LINGER, &(struct linger){.l_onoff = 1},
                   sizeof(struct linger));
    }
}

void lm_link_close(lm_link *link)
{
    if (link->kind == LM_LINK_SOCKET) {
        say_goodbye(link);
    }
    if (link->kind != LM_LINK_CLOSED) {
        close(link->descriptor);
    }
    *link = (lm_link){0};
}
