#include "base/process.h"

#include <errno.h>
#include <fcntl.h>
#include <grp.h>
#include <signal.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    EXIT_NOT_STARTED = 127,
    INHERITED_DESCRIPTOR = 3,
    QUOTED_BYTES = 700,
};

/* Other threads may hold locks at a fork, so the child makes nothing but system calls. */

static void become_user(const lm_process *process)
{
    if (process->user != 0 && geteuid() == 0 &&
        (setgroups(0, NULL) != 0 || setgid(process->group) != 0 || setuid(process->user) != 0 ||
         chdir("/") != 0)) {
        _exit(EXIT_NOT_STARTED);
    }
}

static _Noreturn void execute(const lm_process *process, int messages)
{
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    dup2(process->input ? process->input : open("/dev/null", O_RDONLY), STDIN_FILENO);
    dup2(process->output ? process->output : messages, STDOUT_FILENO);
    dup2(messages, STDERR_FILENO);
    int first_closed = INHERITED_DESCRIPTOR;
    if (process->inherited) {
        dup2(process->inherited, INHERITED_DESCRIPTOR);
        fcntl(INHERITED_DESCRIPTOR, F_SETFD, 0);
        first_closed++;
    }
    closefrom(first_closed);
    execve(process->arguments[0], (char *const *)process->arguments,
           (char *const *)process->environment);
    _exit(EXIT_NOT_STARTED);
}

static bool succeeded(pid_t child)
{
    int result = 0;
    while (waitpid(child, &result, 0) < 0) {
        if (errno != EINTR) {
            return false;
        }
    }
    return WIFEXITED(result) && WEXITSTATUS(result) == 0;
}

const char *lm_last_lines(lm_buffer *text)
{
    while (text->size > 0 && text->data[text->size - 1] == '\n') {
        lm_buffer_truncate(text, text->size - 1);
    }
    if (text->size <= QUOTED_BYTES) {
        return lm_buffer_text(text);
    }
    const char *tail = text->data + text->size - QUOTED_BYTES;
    const char *line_end = strchr(tail, '\n');
    return line_end ? line_end + 1 : tail;
}

lm_status lm_process_run(const lm_process *process, lm_error *error)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0) {
        return lm_fail_system(error, "start", process->arguments[0]);
    }
    pid_t child = fork();
    if (child == 0) {
        become_user(process);
        execute(process, ends[1]);
    }
    lm_status status = child < 0 ? lm_fail_system(error, "start", process->arguments[0]) : LM_OK;
    close(ends[1]);

    lm_buffer said = {0};
    char chunk[QUOTED_BYTES];
    for (ssize_t size; (size = read(ends[0], chunk, sizeof chunk)) != 0;) {
        if (size > 0) {
            lm_buffer_add(&said, chunk, (size_t)size);
        } else if (errno != EINTR) {
            break;
        }
    }
    close(ends[0]);
    if (status == LM_OK && !succeeded(child)) {
        status = lm_fail(error, LM_UNREACHABLE, "%s failed: %s", process->arguments[0],
                         said.size ? lm_last_lines(&said) : "it could not be run");
    }
    lm_buffer_free(&said);
    return status;
}

lm_status lm_process_detach(const lm_process *process, const char *log, lm_error *error)
{
    pid_t child = fork();
    if (child == 0) {
        become_user(process);
        int messages = open(log, O_WRONLY | O_CREAT | O_APPEND, 0600);
        pid_t grandchild = messages < 0 || setsid() < 0 ? -1 : fork();
        if (grandchild == 0) {
            execute(process, messages);
        }
        _exit(grandchild < 0 ? EXIT_NOT_STARTED : 0);
    }
    if (child < 0 || !succeeded(child)) {
        return lm_fail(error, LM_UNREACHABLE, "cannot start %s with its log in %s",
                       process->arguments[0], log);
    }
    return LM_OK;
}
