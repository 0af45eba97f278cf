#include "amr/key_map.h"

#include "base/memory.h"

#include <stdint.h>
#include <stdlib.h>

struct cop_key_slot {
    cop_key key;
    int value_plus_one; /* 0 in a free slot */
};

/* The slot that holds `key`, or the free one where it belongs. */
static struct cop_key_slot *slot_for(const cop_key_map *map, cop_key key)
{
    uint64_t hash = (uint64_t)key.level;
    for (int a = 0; a < 3; a++)
        hash = ((hash ^ hash >> 29) + (uint64_t)key.index[a]) * 0x9E3779B97F4A7C15U;
    for (size_t at = hash >> 32;; at++) {
        struct cop_key_slot *slot = &map->slot[at & (map->capacity - 1)];
        if (slot->value_plus_one == 0 || cop_key_equal(slot->key, key))
            return slot;
    }
}

static void grow(cop_key_map *map)
{
    cop_key_map larger = {.count = map->count, .capacity = map->capacity ? 4 * map->capacity : 256};
    larger.slot = cop_alloc(larger.capacity, sizeof *larger.slot);
    for (size_t at = 0; at < map->capacity; at++)
        if (map->slot[at].value_plus_one != 0)
            *slot_for(&larger, map->slot[at].key) = map->slot[at];
    free(map->slot);
    *map = larger;
}

bool cop_key_map_add(cop_key_map *map, cop_key key, int value)
{
    if (2 * map->count >= map->capacity)
        grow(map);
    struct cop_key_slot *slot = slot_for(map, key);
    if (slot->value_plus_one != 0)
        return false;
    *slot = (struct cop_key_slot){key, value + 1};
    map->count++;
    return true;
}

int cop_key_map_find(const cop_key_map *map, cop_key key)
{
    return map->count == 0 ? COP_ABSENT : slot_for(map, key)->value_plus_one - 1;
}

void cop_key_map_clear(cop_key_map *map)
{
    free(map->slot);
    *map = (cop_key_map){0};
}
