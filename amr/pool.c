#include "amr/pool.h"

#include <stdlib.h>

double *cop_pool_take(cop_pool *pool)
{
    if (pool->spare.count == 0)
        return cop_alloc_doubles(pool->doubles);
    return pool->spare.item[--pool->spare.count];
}

void cop_pool_give(cop_pool *pool, double *buffer)
{
    if (buffer != NULL)
        COP_APPEND(pool->spare, buffer);
}

void cop_pool_trim(cop_pool *pool, size_t keep)
{
    while (pool->spare.count > keep)
        free(pool->spare.item[--pool->spare.count]);
}
