#include "src/sim/equilibrium.h"

#include "amr/boundary.h"
#include "amr/key_map.h"
#include "amr/mesh.h"
#include "amr/transfer.h"
#include "base/memory.h"
#include "problems/formula_set.h"
#include "src/sim/equilibrium_means.h"
#include "src/sim/sample.h"

#include <stdlib.h>

/* The cells of a place. Places that differ only along axes that do not matter share one. */
typedef struct {
    cop_key key;
    double *cells;
    bool read;
} tile;

struct cop_equilibrium {
    const cop_config *config;
    cop_rules rules;
    cop_config as_problem; /* the same run, with the equilibrium for its initial and inflow data */
    COP_LIST(tile) tiles;
    cop_key_map numbers; /* of the tiles */
};

static void evaluate(const cop_setup *setup, const double x[3], double *primitive)
{
    cop_evaluate_point(setup->data, (const double[COP_INPUT_COUNT]){x[0], x[1], x[2]}, primitive);
}

cop_equilibrium *cop_equilibrium_create(const cop_config *config, const cop_rules *rules)
{
    static const cop_problem problem = {.name = "equilibrium", .initial = evaluate};
    if (config->forcing.equilibrium == NULL)
        return NULL;
    cop_equilibrium *self = cop_alloc(1, sizeof *self);
    *self = (cop_equilibrium){config, *rules, .as_problem = *config};
    self->as_problem.problem = &problem;
    self->as_problem.setup.data = config->forcing.equilibrium;
    self->as_problem.setup.has_exact = false;
    self->as_problem.arrays = NULL;
    return self;
}

void cop_equilibrium_destroy(cop_equilibrium *equilibrium)
{
    if (equilibrium == NULL)
        return;
    for (size_t n = 0; n < equilibrium->tiles.count; n++)
        free(equilibrium->tiles.item[n].cells);
    free(equilibrium->tiles.item);
    cop_key_map_clear(&equilibrium->numbers);
    free(equilibrium);
}

void cop_equilibrium_tidy(cop_equilibrium *equilibrium)
{
    size_t kept = 0;
    cop_key_map_clear(&equilibrium->numbers);
    for (size_t n = 0; n < equilibrium->tiles.count; n++) {
        const tile old = equilibrium->tiles.item[n];
        if (!old.read) {
            free(old.cells);
            continue;
        }
        cop_key_map_add(&equilibrium->numbers, old.key, (int)kept);
        equilibrium->tiles.item[kept++] = (tile){old.key, old.cells, false};
    }
    equilibrium->tiles.count = kept;
}

/* The stored cells of a place. If there are none, `offer` becomes them, unless it is NULL. */
static double *look_up(cop_equilibrium *self, cop_key key, double *offer)
{
    double *cells = NULL;
#pragma omp critical(cop_equilibrium_tiles)
    {
        if (offer != NULL && cop_key_map_add(&self->numbers, key, (int)self->tiles.count))
            COP_APPEND(self->tiles, (tile){key, offer, true});
        const int number = cop_key_map_find(&self->numbers, key);
        if (number != COP_ABSENT) {
            self->tiles.item[number].read = true;
            cells = self->tiles.item[number].cells;
        }
    }
    return cells;
}

/* The place may lie in a periodic image. */
static cop_field cells_of(cop_equilibrium *self, cop_key key)
{
    const cop_grid *grid = &self->config->grid;
    cop_key_wrap(grid, &key);
    for (int a = 0; a < 3; a++)
        key.index[a] = self->config->forcing.equilibrium_varies[a] ? key.index[a] : 0;
    double *cells = look_up(self, key, NULL);
    if (cells == NULL) {
        double *fresh = cop_alloc_doubles((size_t)self->rules.nvar * cop_patch_cells(grid));
        cop_average_equilibrium(self->config, key.level, cop_key_cells(grid, key),
                                cop_patch_field(grid, fresh));
        cells = look_up(self, key, fresh);
        if (cells != fresh) /* another thread was faster */
            free(fresh);
    }
    return cop_patch_field(grid, cells);
}

typedef struct {
    const cop_equilibrium *equilibrium;
    double time;
} surroundings;

static void fill_inflow(const void *context, const cop_strip *strip, cop_boundary *kinds)
{
    const surroundings *around = context;
    const cop_equilibrium *self = around->equilibrium;
    cop_strip now = *strip;
    now.time = around->time;
    self->rules.boundary(self->rules.context, &now, kinds);
    cop_sample_boundary(&self->as_problem, strip, (cop_boundary[COP_STRIP_COLUMNS]){0});
}

static void adjust_wall(const void *context, const cop_strip *strip)
{
    const cop_rules *rules = &((const surroundings *)context)->equilibrium->rules;
    if (rules->wall != NULL)
        rules->wall(rules->context, strip);
}

void cop_gather_equilibrium(cop_equilibrium *equilibrium, int level, cop_box box, double time,
                            cop_field out)
{
    const cop_grid *grid = &equilibrium->config->grid;
    const cop_box places =
        cop_box_coarsen(cop_box_inside(grid, level, box), grid->dim, grid->patch);
    COP_FOR_BOX (places, i, j, k) {
        const cop_key key = {level, {i, j, k}};
        const cop_box whole = cop_key_cells(grid, key), part = cop_box_meet(box, whole);
        cop_copy_cells(cop_field_from(out, cop_box_from(part, box.lo).lo),
                       cop_field_from(cells_of(equilibrium, key), cop_box_from(part, whole.lo).lo),
                       part, equilibrium->rules.nvar);
    }
    const surroundings around = {equilibrium, time};
    cop_rules rules = equilibrium->rules;
    rules.context = &around;
    rules.boundary = fill_inflow;
    rules.wall = adjust_wall;
    cop_fill_boundaries(grid, &rules, level, box, out, 0); /* walls feel the sources at t = 0 */
}

/* The arguments are one cell of three arrays. A large error is that of a jump, and does not apply
 * to data whose own jump lies elsewhere. */
static void settle_cell(const cop_rules *rules, double *state, const double *sampled,
                        const double *steady, ptrdiff_t stride)
{
    const int own = rules->nvar - rules->carried;
    const double error = fabs(steady[0] - sampled[0]);
    if (error > 1e-4 * fabs(steady[0]) && fabs(state[0] - sampled[0]) > error / 2)
        return;
    double settled[COP_MAX_VARS] = {0};
    for (int v = 0; v < rules->nvar; v++)
        settled[v] = v < own ? (state[v * stride] - sampled[v * stride]) + steady[v * stride]
                             : state[v * stride] / state[0] * settled[0];
    if (!rules->admissible(rules->context, settled, 1, 1, NULL))
        return;
    for (int v = 0; v < rules->nvar; v++)
        state[v * stride] = settled[v];
}

void cop_settle_initial(cop_equilibrium *equilibrium, cop_key key, double *conserved)
{
    const cop_field steady = cells_of(equilibrium, key);
    double *sampled = cop_alloc_doubles((size_t)(equilibrium->rules.nvar * steady.var));
    cop_sample_initial(&equilibrium->as_problem, key, sampled);
    for (ptrdiff_t i = 0; i < steady.var; i++)
        settle_cell(&equilibrium->rules, conserved + i, sampled + i, steady.data + i, steady.var);
    free(sampled);
}
