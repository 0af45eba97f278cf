#include "amr/regrid.h"

#include "amr/leaf_index.h"
#include "amr/pool.h"
#include "amr/prolong.h"
#include "amr/transfer.h"

#include <stdlib.h>

/* A new leaf that needs values. */
typedef struct {
    int patch;
    int source; /* the old leaf that was its parent, or its first child */
} newcomer;

typedef COP_LIST(newcomer) newcomers;

/* Walks the old and the new leaves together. Those that stay share their state for now. */
static newcomers match(const cop_mesh *mesh, cop_patch *fresh, int count, bool *stays)
{
    const int children = 1 << mesh->grid.dim;
    newcomers found = {0};
    for (int old = 0, p = 0; p < count;) {
        int change = fresh[p].key.level - mesh->patch[old].key.level;
        if (change == 0) {
            stays[old] = true;
            fresh[p++].state = mesh->patch[old++].state;
            continue;
        }
        for (int n = change > 0 ? children : 1; n > 0; n--, p++) {
            fresh[p].state = cop_pool_take(mesh->pool);
            COP_APPEND(found, (newcomer){p, old});
        }
        old += change > 0 ? 1 : children;
    }
    return found;
}

static void restrict_family(const cop_mesh *mesh, const cop_patch *family, const cop_patch *parent)
{
    const cop_grid *grid = &mesh->grid;
    cop_box whole = cop_key_cells(grid, parent->key);
    for (const cop_patch *child = family; child < family + (1 << grid->dim); child++) {
        cop_box part = cop_box_coarsen(cop_key_cells(grid, child->key), grid->dim, 2);
        part = cop_box_from(part, whole.lo);
        cop_restrict_cells(cop_field_from(cop_patch_field(grid, parent->state), part.lo),
                           cop_patch_field(grid, child->state), part, mesh->nvar, grid->dim,
                           cop_key_metric(grid, child->key));
    }
}

static size_t child_stencil_size(const cop_mesh *mesh)
{
    const cop_grid *grid = &mesh->grid;
    return (size_t)mesh->nvar *
           cop_box_cells(cop_prolong_stencil(cop_cube(grid->dim, grid->patch), grid->dim));
}

static void prolong_child(const cop_moment *moment, int block, const cop_patch *child,
                          double *scratch)
{
    const cop_mesh *mesh = moment->plan->mesh;
    cop_box cells = cop_key_cells(&mesh->grid, child->key);
    cop_box stencil = cop_prolong_stencil(cells, mesh->grid.dim);
    double *spare = scratch + child_stencil_size(mesh);
    cop_gather(moment, block, stencil, cop_box_field(scratch, stencil), spare);
    cop_refine_cells(moment->rules,
                     &(cop_refinement){child->key.level, moment->time,
                                       cop_patch_field(&mesh->grid, child->state), cells, scratch,
                                       spare, cop_level_metric(&mesh->grid, child->key.level, 0)});
}

static void fill_newcomers(const cop_moment *moment, const cop_patch *fresh, newcomers list)
{
    const cop_mesh *mesh = moment->plan->mesh;
    const cop_blocks *blocks = moment->plan->blocks;
    int *block_of = cop_alloc((size_t)mesh->count, sizeof *block_of);
    for (int b = 0; b < blocks->count; b++)
        for (int n = 0; n < blocks->block[b].count; n++)
            block_of[blocks->block[b].patch[n]] = b;
#pragma omp parallel
    {
        double *scratch = cop_alloc_doubles(child_stencil_size(mesh) +
                                            cop_gather_scratch_size(&mesh->grid, moment->rules));
#pragma omp for schedule(dynamic)
        for (size_t n = 0; n < list.count; n++) {
            const cop_patch *patch = &fresh[list.item[n].patch];
            int source = list.item[n].source;
            if (patch->key.level < mesh->patch[source].key.level)
                restrict_family(mesh, &mesh->patch[source], patch);
            else
                prolong_child(moment, block_of[source], patch, scratch);
        }
        free(scratch);
    }
    free(block_of);
}

/* Balance may refine again what was just coarsened, so the mesh settles before any data move. */
bool cop_regrid(cop_mesh *mesh, const cop_moment *moment, const cop_mark *marks)
{
    cop_forest_of(&mesh->grid)->adapt(mesh->forest, marks);
    int count = 0;
    cop_patch *fresh = cop_forest_patches(mesh, &count);
    bool *stays = cop_alloc((size_t)mesh->count, sizeof *stays);
    newcomers list = match(mesh, fresh, count, stays);
    if (list.count > 0)
        fill_newcomers(moment, fresh, list);
    for (int p = 0; p < mesh->count; p++)
        if (!stays[p])
            cop_pool_give(mesh->pool, mesh->patch[p].state);
    free(mesh->patch);
    mesh->patch = fresh;
    mesh->count = count;

    int changed = list.count > 0;
    MPI_Allreduce(MPI_IN_PLACE, &changed, 1, MPI_INT, MPI_LOR, mesh->comm);
    free(list.item);
    free(stays);
    return changed;
}
