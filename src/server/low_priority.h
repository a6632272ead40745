/* Making heavy work, such as reading a picture, give way to scans. */
#ifndef LM_SERVER_LOW_PRIORITY_H
#define LM_SERVER_LOW_PRIORITY_H

#include <stdatomic.h>

/*
 * From now on the calling thread runs at a low priority, and pauses briefly every few milliseconds
 * for as long as `*urgent` is above 0. It takes over the signal SIGRTMIN.
 */
void lm_lower_priority(atomic_int *urgent);

#endif
