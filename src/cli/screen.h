/* A station's results on the whole terminal, to be read from two metres, and its beeps. */
#ifndef LM_CLI_SCREEN_H
#define LM_CLI_SCREEN_H

#include <jansson.h>

#include "cli/frame.h"

/* Start from {.arguments, .mode}. */
typedef struct screen {
    const json_t *arguments;
    const char *mode;
    frame out;
    json_t *banner;    /* the verdict that is shown large, or NULL */
    json_t *label;     /* the last result of a box's label, or NULL */
    json_t *recent;    /* lines of text, newest first */
    long long hurried; /* verdicts to come of scans that were made before the banner went red */
    int beeps_due;
    double next_beep;
} screen;

void screen_show(screen *self, json_t *result);
void screen_free(screen *self);

#endif
