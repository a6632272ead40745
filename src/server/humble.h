/* Running heavy work, such as reading a picture, so that it gives way to scans. */
#ifndef LM_SERVER_HUMBLE_H
#define LM_SERVER_HUMBLE_H

#include <stdatomic.h>

/*
 * Returns when `work` has. It runs at a low priority, and pauses briefly every few milliseconds for
 * as long as `*urgent` is above 0. It takes over the signal SIGRTMIN.
 */
void lm_run_humbly(void (*work)(void *context), void *context, atomic_int *urgent);

#endif
