/* `station pack`, `station ship` and `station lookup`: the terminal, the signals and the exit. */
#include "cli/station.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include "base/home.h"
#include "cli/report.h"
#include "cli/screen.h"
#include "cli/terminal.h"
#include "ops/call.h"
#include "station/station.h"

static bool show_on_screen(void *context, json_t *result)
{
    screen_show(context, result);
    return !ferror(stdout);
}

static bool show_in_lines(void *context, json_t *result)
{
    return lm_call_emit_json(context, json_incref(result), NULL) == LM_OK;
}

/* A descriptor that can be read once the station is told to stop. Threads inherit the mask. */
static int watch_signals(void)
{
    static const int stopping[] = {SIGHUP, SIGINT, SIGQUIT, SIGTERM};
    static const int ignored[] = {SIGPIPE, SIGTSTP, SIGXFSZ};
    sigset_t signals;
    sigemptyset(&signals);
    for (size_t i = 0; i < LM_COUNT(stopping); i++) {
        struct sigaction present;
        if (sigaction(stopping[i], NULL, &present) == 0 && present.sa_handler != SIG_IGN) {
            sigaddset(&signals, stopping[i]);
        }
    }
    for (size_t i = 0; i < LM_COUNT(ignored); i++) {
        signal(ignored[i], SIG_IGN);
    }
    int descriptor = signalfd(-1, &signals, SFD_CLOEXEC);
    if (descriptor >= 0) {
        sigprocmask(SIG_BLOCK, &signals, NULL);
    }
    return descriptor;
}

static void tell(report *out, lm_status code, size_t count, const char *noun, const char *fate)
{
    if (count > 0) {
        print_to(stderr, code == LM_REFUSED ? RED : YELLOW, "%zu %s%s %s\n", count, noun,
                 plural((long long)count), fate);
        report_note(out, code);
    }
}

/* It goes to standard error, so that standard output has only results. */
static void sum_up(report *out, const lm_station_summary *summary)
{
    tell(out, LM_REFUSED, summary->refused - summary->unstored, "scan", "refused");
    tell(out, LM_REFUSED, summary->labels_failed, "label", "not printed");
    tell(out, LM_UNREACHABLE, summary->unstored, "scan", "not recorded: the disk did not take it");
    tell(out, LM_UNREACHABLE, summary->unchecked, "scan", "not looked up");
    tell(out, LM_UNREACHABLE, summary->waiting, "scan",
         "kept in the queue, to be sent when this station next runs");
    tell(out, LM_UNREACHABLE, summary->labels_waiting, "label",
         "to be printed when this station next runs");
    if (summary->obstacle.code != LM_OK) {
        print_to(stderr, YELLOW, "%s\n", summary->obstacle.message);
        report_note(out, LM_UNREACHABLE);
    }
}

static bool wants_whole_screen(const lm_call *call)
{
    const char *terminal = lm_setting(NULL, "TERM");
    return report_of(call->sink)->view && isatty(STDOUT_FILENO) &&
           (isatty(STDIN_FILENO) || lm_call_text(call, "device")) &&
           !(terminal && strcmp(terminal, "dumb") == 0);
}

static lm_status run_station(lm_call *call, lm_error *error)
{
    const char *mode = call->operation->name + strlen("station ");
    bool has_screen = wants_whole_screen(call);
    screen display = {.arguments = call->arguments, .mode = mode};
    lm_station_options options = {
        .mode = mode,
        .to = lm_call_text(call, "to"),
        .ref = lm_call_text(call, "ref"),
        .printer = lm_call_text(call, "printer"),
        .layout = lm_call_text(call, "layout"),
        .device = lm_call_text(call, "device"),
        .baud = lm_call_number(call, "baud"),
        .wait_ms = lm_call_number(call, "wait"),
        .input = STDIN_FILENO,
        .stop = watch_signals(),
        .wants_status = has_screen,
        .show = has_screen ? show_on_screen : show_in_lines,
        .context = has_screen ? (void *)&display : call,
    };
    if (has_screen) {
        static char whole_frame[1 << 16]; /* so that the screen does not flicker */
        setvbuf(stdout, whole_frame, _IOFBF, sizeof whole_frame);
    }
    lm_station_summary summary = {0};
    terminal_take(has_screen);
    lm_status status = lm_session_prefer_saved(call->session, error);
    if (status == LM_OK) {
        status = lm_station_run(&summary, call->session, &options, error);
    }
    fflush(stdout);
    terminal_restore();
    screen_free(&display);
    if (options.stop >= 0) {
        close(options.stop);
    }
    sum_up(report_of(call->sink), &summary);
    return status;
}

#define STATION_DETAILS                                                                            \
    "It reads a scanner, a pipe or a file, and needs a service: the one of `lotmark connect`,\n"   \
    "or --server URL and LOTMARK_TOKEN. Its name is --station, or the host's. At the end of its\n" \
    "input it sends what it can of its queue.\n"                                                   \
    "Exit status: 0 all was accepted; 1 something was refused; 3 something is still waiting."

/* clang-format off */
#define SCANNER_PARAMETERS                                                                         \
    {"layout", LM_TEXT, 0, "NAME", "this computer's keyboard layout: us, fr, de or kr", 0},        \
    {"device", LM_PATH, 0, "PORT", "read a serial scanner, such as /dev/ttyACM0", 0},              \
    {"baud", LM_NUMBER, 0, "N", "its speed (9600)", 0},                                            \
    {"wait", LM_NUMBER, 0, "MS", "for a verdict, before amber (900; from a file, 5000)", 0}
/* clang-format on */

const lm_operation station_pack = {
    .name = "station pack",
    .summary = "Run a packing station: boxes open, fill and close as modules are scanned",
    .details = STATION_DETAILS,
    .example = "station pack --server https://plant:8128 --station line-1 --printer boxes",
    .parameters =
        (const lm_parameter[]){
            {"printer", LM_TEXT, 0, "NAME", "print each closed box's label on it", 0},
            SCANNER_PARAMETERS,
            {0},
        },
    .role = LM_LOCAL,
    .needs = LM_KEEPS_RUNNING,
    .run = run_station,
};

const lm_operation station_ship = {
    .name = "station ship",
    .summary = "Run a shipping station: each pallet, box or module scanned is shipped",
    .details = STATION_DETAILS,
    .example = "station ship --server https://plant:8128 --to Acme --ref DN-1042",
    .parameters =
        (const lm_parameter[]){
            {"to", LM_TEXT, LM_REQUIRED, "CUSTOMER", "who gets it", 0},
            {"ref", LM_TEXT, 0, "DOCUMENT", "the delivery note or order", 0},
            SCANNER_PARAMETERS,
            {0},
        },
    .role = LM_LOCAL,
    .needs = LM_KEEPS_RUNNING,
    .run = run_station,
};

const lm_operation station_lookup = {
    .name = "station lookup",
    .summary = "Run a station that tells what each scan is, and where",
    .details = STATION_DETAILS,
    .example = "station lookup --server https://plant:8128",
    .parameters = (const lm_parameter[]){SCANNER_PARAMETERS, {0}},
    .role = LM_LOCAL,
    .needs = LM_KEEPS_RUNNING,
    .run = run_station,
};
