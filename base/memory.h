/* Allocation that never returns NULL: without memory the process says so and exits with
 * status 1, which the program turns into the end of all ranks. Release with free(). */
#ifndef COP_BASE_MEMORY_H
#define COP_BASE_MEMORY_H

#include <stddef.h>

/* Passes on what another allocator returned for `count` items of `size` bytes. */
void *cop_allocated(void *items, size_t count, size_t size) __attribute__((returns_nonnull));

/* Returns `count` zeroed items. */
void *cop_alloc(size_t count, size_t size) __attribute__((returns_nonnull, malloc));

/* Returns `count` uninitialised doubles, aligned to COP_ALIGNMENT; on huge pages if they fill
 * one and the system allows it. */
double *cop_alloc_doubles(size_t count) __attribute__((returns_nonnull, malloc));

/* Resizes `items` (or NULL) to `count` items; new ones are uninitialised. */
void *cop_realloc(void *items, size_t count, size_t size) __attribute__((returns_nonnull));

/* A growing array; zero-initialised means empty. */
#define COP_LIST(type)                                                                             \
    struct {                                                                                       \
        type *item;                                                                                \
        size_t count, capacity;                                                                    \
    }

/* Appends a value to a COP_LIST. Pointers into the list do not survive it. */
#define COP_APPEND(list, ...)                                                                      \
    do {                                                                                           \
        if ((list).count == (list).capacity) {                                                     \
            (list).capacity = 2 * (list).capacity + 16;                                            \
            (list).item = cop_realloc((list).item, (list).capacity, sizeof *(list).item);          \
        }                                                                                          \
        (list).item[(list).count] = (__VA_ARGS__);                                                 \
        (list).count++;                                                                            \
    } while (0)

#endif
