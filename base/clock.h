/* Wall-clock time. */
#ifndef COP_BASE_CLOCK_H
#define COP_BASE_CLOCK_H

#include <time.h>

/* Seconds since an arbitrary moment; monotonic and safe in any thread. */
static inline double cop_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* The processor time that all threads of this process have used. */
static inline double cop_processor_seconds(void)
{
    struct timespec used;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &used);
    return (double)used.tv_sec + 1e-9 * (double)used.tv_nsec;
}

#endif
