/* Buffers of one patch's size, cut from large slabs and used again and again: regridding seldom
 * asks the system for memory, and patches lie on huge pages. Not thread-safe. */
#ifndef COP_AMR_POOL_H
#define COP_AMR_POOL_H

#include "base/memory.h"

/* Zero-initialised, with `doubles` set, means empty. */
typedef struct cop_pool {
    size_t doubles; /* in each buffer */
    COP_LIST(double *) spare, slabs;
} cop_pool;

/* An uninitialised buffer. */
double *cop_pool_take(cop_pool *pool);

/* Takes a buffer back; accepts NULL. */
void cop_pool_give(cop_pool *pool, double *buffer);

/* Frees all buffers, given back or not. */
void cop_pool_clear(cop_pool *pool);

#endif
