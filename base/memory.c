#include "base/memory.h"

#include "base/error.h"
#include "base/sizes.h"

#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

void *cop_allocated(void *items, size_t count, size_t size)
{
    if (items != NULL)
        return items;
    static atomic_flag leaving = ATOMIC_FLAG_INIT; /* only one thread may call exit() */
    while (atomic_flag_test_and_set(&leaving))
        pause();
    fprintf(stderr, "coppice: out of memory (asked for %zu items of %zu bytes)\n", count, size);
    exit(COP_FAILURE);
}

static bool overflows(size_t count, size_t size)
{
    return size != 0 && count > PTRDIFF_MAX / size;
}

void *cop_alloc(size_t count, size_t size)
{
    return cop_allocated(calloc(count ? count : 1, size ? size : 1), count, size);
}

double *cop_alloc_doubles(size_t count)
{
    size_t bytes = (count ? count : 1) * sizeof(double);
    bool huge = bytes >= COP_HUGE_PAGE;
    void *items = NULL;
    if (overflows(count, sizeof(double)) ||
        posix_memalign(&items, huge ? COP_HUGE_PAGE : COP_ALIGNMENT, bytes) != 0)
        return cop_allocated(NULL, count, sizeof(double));
#ifdef MADV_HUGEPAGE
    if (huge)
        madvise(items, bytes, MADV_HUGEPAGE); /* only a hint */
#endif
    return items;
}

void *cop_realloc(void *items, size_t count, size_t size)
{
    return cop_allocated(overflows(count, size) ? NULL : realloc(items, count * size + 1), count,
                         size);
}
