#include "amr/pool.h"

#include "base/sizes.h"

#include <stdlib.h>

/* Slabs grow, so that small runs stay small and large ones waste little at each slab's end. */
static size_t slab_bytes(const cop_pool *pool)
{
#ifdef __SANITIZE_ADDRESS__
    (void)pool;
    return 0; /* one buffer to a slab, so that an overrun shows */
#else
    return (size_t)COP_HUGE_PAGE << (pool->slabs.count < 4 ? pool->slabs.count : 4);
#endif
}

static void add_slab(cop_pool *pool)
{
    /* A line between buffers keeps the same cell of each from sharing a cache set. */
    size_t stride = pool->doubles + COP_ALIGNMENT / sizeof(double);
    size_t buffers = slab_bytes(pool) / sizeof(double) / stride;
    double *slab = cop_alloc_doubles(buffers ? slab_bytes(pool) / sizeof(double) : pool->doubles);
    COP_APPEND(pool->slabs, slab);
    for (size_t n = buffers ? buffers : 1; n > 0; n--)
        cop_pool_give(pool, slab + (n - 1) * stride);
}

double *cop_pool_take(cop_pool *pool)
{
    if (pool->spare.count == 0)
        add_slab(pool);
    return pool->spare.item[--pool->spare.count];
}

void cop_pool_give(cop_pool *pool, double *buffer)
{
    if (buffer != NULL)
        COP_APPEND(pool->spare, buffer);
}

void cop_pool_clear(cop_pool *pool)
{
    for (size_t n = 0; n < pool->slabs.count; n++)
        free(pool->slabs.item[n]);
    free(pool->slabs.item);
    free(pool->spare.item);
    *pool = (cop_pool){.doubles = pool->doubles};
}
