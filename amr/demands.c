#include "amr/demands.h"

#include "amr/forest.h"
#include "amr/post.h"

#include <stdlib.h>

static void add_demand(cop_demands *demands, cop_demand demand)
{
    if (cop_key_map_add(&demands->known, demand.key, 0))
        COP_APPEND(demands->list, demand);
}

void cop_demand_places(cop_demands *demands, const cop_grid *grid, int level, cop_box places)
{
    for (int a = 0; a < grid->dim; a++) {
        int all = grid->roots[a] << level;
        if (!cop_is_periodic(grid, a))
            places.lo[a] = cop_max_int(places.lo[a], 0);
        places.hi[a] = cop_min_int(places.hi[a], places.lo[a] + all);
    }
    COP_FOR_BOX (places, i, j, k) {
        cop_key key = {level, {i, j, k}};
        if (cop_key_wrap(grid, &key))
            add_demand(demands, (cop_demand){0, key});
    }
}

static void clear(cop_demands *demands)
{
    cop_key_map_clear(&demands->known);
    free(demands->list.item);
    *demands = (cop_demands){0};
}

static void add_with_ancestors(cop_key_map *places, cop_key key)
{
    while (key.level >= 0 && cop_key_map_add(places, key, 0))
        key = cop_key_parent(key);
}

static int compare_ranks(const void *a, const void *b)
{
    return ((const cop_demand *)a)->rank - ((const cop_demand *)b)->rank;
}

/* A family that may coarsen lies on one rank, so the owner of a place's corner is the one to tell.
 */
cop_key_map cop_demands_deliver(const cop_mesh *mesh, cop_demands *sets, int count)
{
    cop_key_map places = {0};
    cop_demands away = {0};
    for (cop_demands *set = sets; set < sets + count; set++) {
        for (size_t n = 0; n < set->list.count; n++) {
            cop_key key = set->list.item[n].key;
            int rank = mesh->ranks > 1 ? cop_forest_of(&mesh->grid)->owner(mesh->forest, key) : 0;
            if (rank == mesh->rank)
                add_with_ancestors(&places, key);
            else
                add_demand(&away, (cop_demand){rank, key});
        }
        clear(set);
    }
    if (away.list.count > 0)
        qsort(away.list.item, away.list.count, sizeof(cop_demand), compare_ranks);
    size_t received = 0;
    cop_demand *inbox = cop_post(mesh, away.list.item, away.list.count, sizeof *inbox, &received);
    for (size_t n = 0; n < received; n++)
        add_with_ancestors(&places, inbox[n].key);
    free(inbox);
    clear(&away);
    return places;
}
