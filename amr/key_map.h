/* A hash map from keys to numbers. */
#ifndef COP_AMR_KEY_MAP_H
#define COP_AMR_KEY_MAP_H

#include "amr/grid.h"

enum { COP_ABSENT = -1 };

/* Zero-initialised means empty. */
typedef struct {
    struct cop_key_slot *slot;
    size_t count, capacity;
} cop_key_map;

/* Adds `key` with a value of 0 or more, unless it is there. Returns whether it was new. */
bool cop_key_map_add(cop_key_map *map, cop_key key, int value);

/* The value of `key`, or COP_ABSENT. */
int cop_key_map_find(const cop_key_map *map, cop_key key);

/* Empties the map and frees its memory. */
void cop_key_map_clear(cop_key_map *map);

#endif
