/* Spare buffers of one patch's size, so that regridding seldom asks the system for memory.
 * Not thread-safe. */
#ifndef COP_AMR_POOL_H
#define COP_AMR_POOL_H

#include "base/memory.h"

typedef struct cop_pool {
    size_t doubles; /* in each buffer */
    COP_LIST(double *) spare;
} cop_pool;

/* An uninitialised buffer. */
double *cop_pool_take(cop_pool *pool);

/* Takes a buffer back; accepts NULL. */
void cop_pool_give(cop_pool *pool, double *buffer);

/* Frees all but `keep` spare buffers. */
void cop_pool_trim(cop_pool *pool, size_t keep);

#endif
