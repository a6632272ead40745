#include "printer/reply.h"

#include <string.h>

#include "base/macros.h"

enum {
    STX = 0x02,
    ETX = 0x03,
    MOST_FIELDS = 12,
    MOST_DIGITS = 8,
    FASTEST_SPEED = 14, /* inches a second; a greater number is in some other unit */
};

/* The fields of the three frames of ~HS, and of the one of ~HI, from 0. */
enum {
    PAPER_OUT = 1,
    PAUSED = 2,
    FORMATS_WAITING = 4,
    BUFFER_FULL = 5,
    DIAGNOSTICS = 6,
    PARTIAL_FORMAT = 7,
    TOO_HOT = 11,
    FIRST_FIELDS = 12,
};
enum {
    HEAD_OPEN = 2,
    RIBBON_OUT = 3,
    LABEL_OFFERED = 7,
    LABELS_LEFT = 8,
    SECOND_FIELDS = 11,
    THIRD_FIELDS = 2,
};
enum {
    MODEL,
    FIRMWARE,
    DOTS_PER_MM,
    IDENTITY_FIELDS = 4, /* and then any options */
};

typedef struct span {
    const char *data;
    size_t size;
} span;

typedef struct frame {
    span fields[MOST_FIELDS];
    size_t count; /* may be more than were kept */
} frame;

const char *lm_printer_fault_name(lm_printer_fault fault)
{
    static const char *const names[] = {"paper out",      "ribbon out", "head open",
                                        "cutter fault",   "too hot",    "in diagnostic mode",
                                        "hardware fault", "paused"};
    return names[__builtin_ctz(fault)];
}

static void skip(span *text, size_t count)
{
    text->data += count;
    text->size -= count;
}

static void skip_spaces(span *text)
{
    while (text->size > 0 && *text->data == ' ') {
        skip(text, 1);
    }
}

/* Takes the text between the next STX and ETX off `rest`. */
static bool next_frame(frame *out, span *rest)
{
    const char *start = NULL;
    for (; rest->size > 0; skip(rest, 1)) {
        char byte = *rest->data;
        if (byte == STX) {
            out->count = 0;
            start = rest->data + 1;
        } else if (start && (byte == ',' || byte == ETX)) {
            if (out->count < MOST_FIELDS) {
                out->fields[out->count] = (span){start, (size_t)(rest->data - start)};
            }
            out->count++;
            start = rest->data + 1;
            if (byte == ETX) {
                return true;
            }
        }
    }
    return false;
}

static int digit_value(char character)
{
    if (character >= '0' && character <= '9') {
        return character - '0';
    }
    char lower = (char)(character | 0x20);
    return lower >= 'a' && lower <= 'f' ? lower - 'a' + 10 : -1;
}

/* Takes a number off `text`, with the spaces around it. */
static bool take_number(size_t *out, span *text, int base)
{
    size_t digits = 0;
    *out = 0;
    for (skip_spaces(text); text->size > 0; skip(text, 1)) {
        int value = digit_value(*text->data);
        if (value < 0 || value >= base) {
            break;
        }
        if (++digits > MOST_DIGITS) {
            return false;
        }
        *out = *out * (size_t)base + (size_t)value;
    }
    skip_spaces(text);
    return digits > 0;
}

static size_t number_in(span field, bool *good)
{
    size_t number;
    *good &= take_number(&number, &field, 10) && field.size == 0;
    return number;
}

static bool flag_in(span field, bool *good)
{
    size_t number = number_in(field, good);
    *good &= number <= 1;
    return number == 1;
}

static bool read_status(lm_host_status *out, const span *first, const span *second)
{
    const struct {
        span field;
        lm_printer_fault fault;
    } flags[] = {
        {first[PAPER_OUT], LM_FAULT_PAPER_OUT},     {first[PAUSED], LM_FAULT_PAUSED},
        {first[DIAGNOSTICS], LM_FAULT_DIAGNOSTICS}, {first[TOO_HOT], LM_FAULT_TOO_HOT},
        {second[HEAD_OPEN], LM_FAULT_HEAD_OPEN},    {second[RIBBON_OUT], LM_FAULT_RIBBON_OUT},
    };
    bool good = true;
    lm_host_status status = {0};
    for (size_t i = 0; i < LM_COUNT(flags); i++) {
        status.faults |= flag_in(flags[i].field, &good) ? flags[i].fault : 0;
    }
    status.waiting = number_in(first[FORMATS_WAITING], &good);
    status.waiting += number_in(second[LABELS_LEFT], &good);
    status.buffer_full = flag_in(first[BUFFER_FULL], &good);
    status.partial_format = flag_in(first[PARTIAL_FORMAT], &good);
    status.label_offered = flag_in(second[LABEL_OFFERED], &good);
    if (good) {
        *out = status;
    }
    return good;
}

bool lm_reply_host_status(lm_host_status *out, const char *bytes, size_t size)
{
    span rest = {bytes, size};
    frame first;
    frame second;
    frame third;
    /* An alert, or a late reply to something else, may come before it. */
    while (next_frame(&first, &rest)) {
        if (first.count == FIRST_FIELDS) {
            return next_frame(&second, &rest) && second.count == SECOND_FIELDS &&
                   next_frame(&third, &rest) && third.count == THIRD_FIELDS &&
                   read_status(out, first.fields, second.fields);
        }
    }
    return false;
}

static unsigned faults_of(size_t errors)
{
    static const struct {
        size_t bits;
        lm_printer_fault fault;
    } meanings[] = {
        {0x1, LM_FAULT_PAPER_OUT}, {0x2, LM_FAULT_RIBBON_OUT}, {0x4, LM_FAULT_HEAD_OPEN},
        {0x8, LM_FAULT_CUTTER},    {0x30, LM_FAULT_TOO_HOT},   {0x10000, LM_FAULT_PAUSED},
    };
    unsigned faults = 0;
    for (size_t i = 0; i < LM_COUNT(meanings); i++) {
        faults |= errors & meanings[i].bits ? meanings[i].fault : 0;
        errors &= ~meanings[i].bits;
    }
    return faults | (errors ? LM_FAULT_OTHER : 0);
}

bool lm_reply_errors(unsigned *out, const char *bytes, size_t size)
{
    static const char heading[] = "ERRORS:";
    const char *found = size > 0 ? memmem(bytes, size, heading, strlen(heading)) : NULL;
    if (!found) {
        return false;
    }
    span rest = {bytes, size};
    skip(&rest, (size_t)(found - bytes) + strlen(heading));
    size_t any;
    size_t high;
    size_t low;
    /* Without the end of the line, the last number may be cut short. */
    if (!take_number(&any, &rest, 10) || !take_number(&high, &rest, 16) ||
        !take_number(&low, &rest, 16) || rest.size == 0 ||
        (*rest.data != '\r' && *rest.data != '\n')) {
        return false;
    }
    *out = faults_of(low) | (high || (any && !low) ? LM_FAULT_OTHER : 0);
    return true;
}

static void copy_printable(char *out, size_t size, span text)
{
    size_t used = 0;
    for (size_t i = 0; i < text.size && used + 1 < size; i++) {
        if (text.data[i] >= ' ' && text.data[i] <= '~') {
            out[used++] = text.data[i];
        }
    }
    out[used] = '\0';
}

static int dpi_of(size_t dots_per_mm)
{
    static const int dpis[] = {[6] = 152, [8] = 203, [12] = 300, [24] = 600};
    return dots_per_mm < LM_COUNT(dpis) ? dpis[dots_per_mm] : 0;
}

bool lm_reply_identity(lm_printer_identity *out, const char *bytes, size_t size)
{
    span rest = {bytes, size};
    frame reply;
    while (next_frame(&reply, &rest)) {
        bool good = reply.count >= IDENTITY_FIELDS && reply.count < SECOND_FIELDS;
        int dpi = good ? dpi_of(number_in(reply.fields[DOTS_PER_MM], &good)) : 0;
        if (good && dpi) {
            copy_printable(out->model, sizeof out->model, reply.fields[MODEL]);
            copy_printable(out->firmware, sizeof out->firmware, reply.fields[FIRMWARE]);
            out->dpi = dpi;
            return true;
        }
    }
    return false;
}

bool lm_reply_speed(double *out, const char *bytes, size_t size)
{
    const char *start = size > 0 ? memchr(bytes, '"', size) : NULL;
    const char *end = start ? memchr(start + 1, '"', size - (size_t)(start + 1 - bytes)) : NULL;
    if (!end) {
        return false;
    }
    span value = {start + 1, (size_t)(end - start - 1)};
    size_t whole = 0;
    *out = 0;
    if (take_number(&whole, &value, 10) && whole <= FASTEST_SPEED) {
        bool has_tenths =
            value.size >= 2 && value.data[0] == '.' && value.data[1] >= '0' && value.data[1] <= '9';
        *out = (double)whole + (has_tenths ? digit_value(value.data[1]) / 10.0 : 0);
    }
    return true;
}
