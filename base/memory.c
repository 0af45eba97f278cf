#include "base/memory.h"

#include "base/error.h"
#include "base/sizes.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static void *checked(void *items, size_t count, size_t size)
{
    if (items != NULL)
        return items;
    fprintf(stderr, "coppice: out of memory (asked for %zu items of %zu bytes)\n", count, size);
    fflush(NULL);
    _Exit(COP_FAILURE);
}

static bool overflows(size_t count, size_t size)
{
    return size != 0 && count > (PTRDIFF_MAX - COP_ALIGNMENT) / size;
}

void *cop_alloc(size_t count, size_t size)
{
    return checked(calloc(count ? count : 1, size ? size : 1), count, size);
}

double *cop_alloc_doubles(size_t count)
{
    size_t bytes = (count * sizeof(double) / COP_ALIGNMENT + 1) * COP_ALIGNMENT;
    void *items = overflows(count, sizeof(double)) ? NULL : aligned_alloc(COP_ALIGNMENT, bytes);
    return checked(items, count, sizeof(double));
}

void *cop_realloc(void *items, size_t count, size_t size)
{
    return checked(overflows(count, size) ? NULL : realloc(items, count * size + 1), count, size);
}
