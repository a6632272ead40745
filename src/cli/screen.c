#include "cli/screen.h"

#include <string.h>

#include "base/clock.h"
#include "base/home.h"
#include "cli/big_text.h"
#include "cli/view.h"

enum {
    RECENT_LIMIT = 30,
    ROWS_FOR_EACH_SCALE = 21, /* of the terminal, for the big letters to grow by one */
    MESSAGE_ROWS = 3,
    CONSOLE_BEEP_MS = 90,
};

static const double BEEP_INTERVAL = 0.18; /* terminals make one of two bells that are closer */

typedef struct look {
    const char *verdict;
    const char *big;
    paint colour;
    int beeps;
    int pitch; /* in Hz, where the terminal has a say */
} look;

static const look looks[] = {
    {"ok", BIG_TICK " OK", PAINT_GREEN, 1, 1760},
    {"repeat", BIG_EQUALS " REPEAT", PAINT_GREEN, 1, 1320},
    {"queued", BIG_HOURGLASS " QUEUED", PAINT_AMBER, 2, 880},
    {"unchecked", BIG_HOURGLASS " OFFLINE", PAINT_AMBER, 2, 880},
    {"refused", BIG_CROSS " REFUSED", PAINT_RED, 4, 220},
};

static const look *look_of(const json_t *result)
{
    static const look ready = {"", "READY", PAINT_BLUE, 0, 0};
    static const look held = {"", BIG_CROSS " HELD", PAINT_RED, 4, 220};
    static const look warned = {"", BIG_TICK " CHECK", PAINT_AMBER, 3, 660};
    if (json_array_size(json_object_get(result, "warnings")) > 0) {
        return &warned;
    }
    const json_t *item = json_object_get(result, "item");
    if (json_is_true(json_object_get(item, "held")) || number_of(item, "held_count") > 0) {
        return &held;
    }
    for (size_t i = 0; i < LM_COUNT(looks); i++) {
        if (strcmp(looks[i].verdict, station_word(result)) == 0) {
            return &looks[i];
        }
    }
    return &ready;
}

static void sound(screen *self, const look *kind)
{
    const char *terminal = lm_setting(NULL, "TERM");
    if (terminal && strcmp(terminal, "linux") == 0) {
        printf("\033[10;%d]\033[11;%d]", kind->pitch, CONSOLE_BEEP_MS);
    }
    self->beeps_due = kind->beeps > self->beeps_due ? kind->beeps : self->beeps_due;
}

static void beep_if_due(screen *self)
{
    double now = lm_clock_now();
    if (self->beeps_due > 0 && now >= self->next_beep) {
        putchar('\a');
        self->beeps_due--;
        self->next_beep = now + BEEP_INTERVAL;
    }
}

static void draw_heading(screen *self, const json_t *status)
{
    bool is_online = json_is_true(json_object_get(status, "online"));
    bool is_away = *text_of(status, "reason");
    const char *to = text_of(self->arguments, "to");
    const char *ref = text_of(self->arguments, "ref");
    frame_line(&self->out, PAINT_BAR, "%s  |  %s%s%s%s%s  |  %s  |  %lld queued",
               text_of(status, "station"), self->mode, *to ? " to " : "", to, *ref ? ", " : "", ref,
               is_online ? "online"
               : is_away ? "OFFLINE"
                         : "connecting",
               number_of(status, "waiting"));
}

/* The box or the shipment: in big letters, and in words. */
static void describe_place(const screen *self, const json_t *status, lm_buffer *big,
                           lm_buffer *words)
{
    const json_t *place = json_object_get(status, "place");
    const json_t *expected = json_object_get(status, "expected");
    const json_t *box = json_object_get(place, "box");
    const json_t *shipment = json_object_get(place, "shipment");
    long long strays = (long long)json_array_size(json_object_get(place, "strays"));
    bool is_open = strcmp(text_of(box, "state"), "open") == 0;
    if (strcmp(text_of(place, "mode"), self->mode) != 0) {
        return;
    }
    if (number_of(status, "waiting") > 0) {
        if (json_is_object(expected)) {
            lm_buffer_printf(big, "%lld of %lld", number_of(expected, "count"),
                             number_of(expected, "capacity"));
        }
        lm_buffer_printf(words, "%s%s%lld waiting to be sent", lm_buffer_text(big),
                         big->size ? " by this station's count; " : "",
                         number_of(status, "waiting"));
    } else if (json_is_object(box) && (is_open || strays == 0)) {
        lm_buffer_printf(big, "%lld of %lld", number_of(box, "count") + strays,
                         number_of(box, "capacity"));
        lm_buffer_printf(words, "Box %s, %s: %s", text_of(box, "id"), text_of(box, "model"),
                         lm_buffer_text(big));
        if (strays > 0) {
            lm_buffer_printf(words, ", with %lld refused", strays);
        }
        lm_buffer_add_text(words, is_open ? "" : ", CLOSED. Start a new box");
        bool is_full = number_of(box, "count") == number_of(box, "capacity");
        lm_buffer_add_text(big, is_open ? "" : is_full ? " FULL" : " END");
    } else if (json_is_object(shipment)) {
        long long count = number_of(shipment, "count");
        lm_buffer_printf(big, "%lld", count);
        lm_buffer_printf(words, "Shipment %s: %lld module%s", text_of(shipment, "id"), count,
                         plural(count));
    }
}

static void draw_banner(screen *self, const json_t *status)
{
    frame *out = &self->out;
    const look *kind = look_of(self->banner);
    int scale = out->height / ROWS_FOR_EACH_SCALE;
    lm_buffer count = {0};
    lm_buffer place = {0};
    lm_buffer message = {0};
    describe_place(self, status, &count, &place);
    if (self->banner) {
        describe_scan(&message, self->banner);
        const char *hint = text_of(self->banner, "hint");
        lm_buffer_printf(&message, "%s%s", *hint ? " - " : "", hint);
    } else {
        lm_buffer_add_text(&message, "Scan a barcode");
    }
    frame_fill(out, kind->colour, out->row + scale);
    frame_big(out, kind->colour, scale, kind->big);
    frame_fill(out, kind->colour, out->row + scale);
    frame_paragraph(out, kind->colour, MESSAGE_ROWS, lm_buffer_text(&message));
    if (strcmp(self->mode, "lookup") != 0) {
        frame_fill(out, PAINT_PLAIN, out->row + scale);
        frame_big(out, PAINT_PLAIN, scale, lm_buffer_text(&count));
        frame_paragraph(out, PAINT_PLAIN, 1, lm_buffer_text(&place));
    }
    lm_buffer_free(&message);
    lm_buffer_free(&place);
    lm_buffer_free(&count);
}

static void draw_obstacles(frame *out, const json_t *status)
{
    if (*text_of(status, "scanner_problem")) {
        frame_line(out, PAINT_RED, "NO SCANNER: %s", text_of(status, "scanner_problem"));
    }
    if (*text_of(status, "reason")) {
        frame_line(out, PAINT_AMBER, "OFFLINE: %s", text_of(status, "reason"));
    } else if (*text_of(status, "printer_problem")) {
        long long labels = number_of(status, "labels");
        frame_line(out, PAINT_AMBER, "%lld label%s waiting: %s", labels, plural(labels),
                   text_of(status, "printer_problem"));
    }
}

/* The list of recent results would cut them off. */
static void draw_label_warnings(frame *out, const json_t *label, int end)
{
    if (json_array_size(json_object_get(label, "warnings")) > 0 && out->row < end) {
        lm_buffer words = {0};
        describe_scan(&words, label);
        int rows = end - out->row < MESSAGE_ROWS ? end - out->row : MESSAGE_ROWS;
        frame_paragraph(out, PAINT_AMBER, rows, lm_buffer_text(&words));
        lm_buffer_free(&words);
    }
}

static void draw_refusals(frame *out, const json_t *status, int end)
{
    const json_t *notices = json_object_get(status, "notices");
    const json_t *refusals = json_object_get(status, "refusals");
    long long count = number_of(json_object_get(status, "place"), "refusals");
    if (count > 0 && out->row < end) {
        frame_line(out, PAINT_RED, "%lld REFUSED after amber. Fix, then: lotmark refusal dismiss N",
                   count);
    }
    int share = json_array_size(notices) > 0 ? end - 2 : end;
    for (size_t i = 0; count > 0 && i < json_array_size(refusals) && out->row < share; i++) {
        const json_t *refusal = json_array_get(refusals, i);
        const char *box = text_of(refusal, "box");
        frame_line(out, PAINT_PLAIN, "%lld  %s%s%s", number_of(refusal, "id"), box,
                   *box ? ": " : "", text_of(refusal, "message"));
    }
    if (json_array_size(notices) > 0 && out->row < end) {
        frame_line(out, PAINT_RED, "%zu NOT DONE. Fix, then press Delete",
                   json_array_size(notices));
    }
    for (size_t i = 0; i < json_array_size(notices) && out->row < end; i++) {
        const json_t *notice = json_array_get(notices, i);
        frame_line(out, PAINT_PLAIN, "%s: %s", text_of(notice, "text"), text_of(notice, "message"));
    }
}

static void draw(screen *self, const json_t *status)
{
    frame *out = &self->out;
    frame_begin(out);
    int last_row = out->height - 1;
    draw_heading(self, status);
    draw_banner(self, status);
    draw_obstacles(out, status);
    draw_refusals(out, status, last_row);
    draw_label_warnings(out, self->label, last_row);
    for (size_t i = 0; i < json_array_size(self->recent) && out->row < last_row; i++) {
        frame_line(out, PAINT_PLAIN, "%s", json_string_value(json_array_get(self->recent, i)));
    }
    frame_fill(out, PAINT_PLAIN, last_row);
    const char *typed = text_of(status, "typed");
    frame_line(out, PAINT_BAR, "> %s_%s", typed, *typed ? "" : "    (Ctrl+C ends the station)");
}

static void add_recent(screen *self, const json_t *result)
{
    lm_buffer line = {0};
    lm_buffer_printf(&line, "%-9s ", station_word(result));
    describe_scan(&line, result);
    self->recent = self->recent ? self->recent : json_array();
    json_array_insert_new(self->recent, 0, json_string(lm_buffer_text(&line)));
    json_array_remove(self->recent, RECENT_LIMIT);
    lm_buffer_free(&line);
}

/* Red stays until a scan is made after it, or the green of the next in a burst would hide it. */
static void take_verdict(screen *self, json_t *result)
{
    bool is_red = look_of(result)->colour == PAINT_RED;
    if (!is_red && self->hurried > 0) {
        self->hurried--;
        return;
    }
    self->hurried = is_red ? number_of(result, "behind") : 0;
    json_decref(self->banner);
    self->banner = json_incref(result);
    sound(self, look_of(result));
}

/* The amber that is on show gives way to the real verdict of its scan. */
static void take_replay(screen *self, json_t *result)
{
    if (strcmp(text_of(result, "at"), text_of(self->banner, "at")) != 0 ||
        strcmp(text_of(result, "input"), text_of(self->banner, "input")) != 0) {
        return;
    }
    json_decref(self->banner);
    self->banner = json_copy(result);
    if (json_array_size(json_object_get(result, "strays")) > 0 &&
        look_of(result)->colour == PAINT_RED) {
        json_object_set_new(self->banner, "hint",
                            json_string("if you take it out of the box now, scan UNDO"));
    }
}

void screen_show(screen *self, json_t *result)
{
    const char *kind = text_of(result, "kind");
    const char *outcome = text_of(result, "outcome");
    if (strcmp(kind, "status") == 0) {
        draw(self, result);
        beep_if_due(self);
        fflush(stdout);
        return;
    }
    if (strcmp(kind, "scan") == 0) {
        take_verdict(self, result);
    } else if (strcmp(kind, "replay") == 0) {
        take_replay(self, result);
    } else if (strcmp(kind, "label") == 0) {
        json_decref(self->label);
        self->label = json_incref(result);
    }
    if (strcmp(outcome, "refused") == 0 || strcmp(outcome, "failed") == 0) {
        sound(self, &looks[LM_COUNT(looks) - 1]);
    }
    add_recent(self, result);
}

void screen_free(screen *self)
{
    frame_free(&self->out);
    json_decref(self->banner);
    json_decref(self->label);
    json_decref(self->recent);
}
