/* The terms of each equation, the flux along each axis and the source, must cancel in a central
 * step of the formulas' point values. Truncation error may be as large as the fourth differences of
 * the second roughest term: a density jump shows in two terms, but a pressure jump in one alone. */
#include "src/sim/equilibrium_check.h"

#include "amr/agree.h"
#include "amr/boundary.h"
#include "amr/transfer.h"
#include "base/memory.h"
#include "base/text.h"
#include "src/sim/advance.h"
#include "src/sim/equilibrium_means.h"
#include "src/sim/steady_step.h"

#include <stdio.h>
#include <stdlib.h>

enum { STENCIL = 3, MARGIN = 4, SOURCE = 3, TERMS, MOST_ROOTS = 256 };

static const double tolerance = 1e-3, round_off = 1e-11;

/* A patch with a margin. Fields are counted from the margin's corner. */
typedef struct {
    cop_config config; /* whose finest level is the patch's */
    int level;
    cop_box patch, cells; /* among all cells of the level */
    cop_field steady;
    cop_field change; /* in the central step */
    cop_field term[TERMS];
    double dt;
} trial;

static double at(cop_field field, int v, const int cell[3])
{
    return *cop_field_at(field, v, cell[0], cell[1], cell[2]);
}

static bool refuse(const trial *t, const int cell[3], const char *fault, const char *detail,
                   cop_error *error)
{
    double x[3];
    for (int a = 0; a < 3; a++)
        x[a] = cop_cell_centre(&t->config.grid, t->level, a, t->cells.lo[a] + cell[a]);
    char place[COP_PLACE_TEXT];
    return cop_fail(error, COP_BAD_INPUT, "[equilibrium] %s at %s%s", fault,
                    cop_place_text(place, t->config.grid.dim, x), detail);
}

static double sound_speed(const trial *t, const int cell[3])
{
    double speed = 0;
    t->config.kernels->sound_speeds(&t->config.equations, cop_field_from(t->steady, cell).data,
                                    t->steady.var, 1, &speed);
    return speed;
}

/* Also sets dt to the time that sound needs for a cell. */
static bool check_states(trial *t, cop_error *error)
{
    const cop_config *config = &t->config;
    const cop_box own = cop_box_from(t->patch, t->cells.lo);
    double fastest = 0;
    COP_FOR_BOX (own, i, j, k) {
        if (!config->kernels->admissible(&config->equations, cop_field_at(t->steady, 0, i, j, k),
                                         t->steady.var, 1, NULL))
            return refuse(t, (int[]){i, j, k}, "is not admissible", "; what it leaves out is 0",
                          error);
        fastest = fmax(fastest, sound_speed(t, (int[]){i, j, k}));
    }
    t->dt = cop_cell_width(&config->grid, t->level, 0) / (fastest > 0 ? fastest : 1);
    return true;
}

/* Leaves in `term` and `change` what each does in dt. */
static void take_step(trial *t, cop_outcome *outcome, double *workspace)
{
    const cop_config *config = &t->config;
    const int dim = config->grid.dim;
    const cop_box all = cop_box_from(t->cells, t->cells.lo);
    const cop_box wide = cop_box_grow(all, dim, cop_kernel_ghosts(config));
    double *kept = NULL;
    const cop_task task = {t->level, t->cells, .dt = t->dt, .workspace = workspace, .kept = &kept};
    const cop_field spare = cop_place_block(config, t->cells, workspace);
    cop_copy_cells(cop_field_from(spare, wide.lo), cop_field_from(t->steady, wide.lo), wide,
                   config->equations.nvar);
    const cop_step step = cop_step_of(config, &task);
    cop_step_steady(config, &step, spare, true, outcome);
    free(kept);
    t->change = cop_box_field(outcome->next.tile[0], all);
    for (int v = 0; v < config->equations.nvar; v++)
        COP_FOR_BOX (all, i, j, k) {
            double gain = *cop_field_at(t->change, v, i, j, k) -=
                *cop_field_at(t->steady, v, i, j, k);
            for (int a = 0; a < dim; a++) {
                const int above[3] = {i + (a == 0), j + (a == 1), k + (a == 2)};
                gain -= *cop_field_at(t->term[a], v, i, j, k) =
                    t->dt / step.width[a] *
                    (at(outcome->flux[a], v, (int[]){i, j, k}) - at(outcome->flux[a], v, above));
            }
            *cop_field_at(t->term[SOURCE], v, i, j, k) = gain;
        }
}

/* The largest fourth difference near a cell. What is no number, beyond the domain, is left out. */
static double roughness(const trial *t, cop_field term, int v, const int cell[3])
{
    const ptrdiff_t steps[3] = {1, term.row, term.plane};
    const cop_box near = cop_box_grow(cop_cube(3, 1), t->config.grid.dim, MARGIN - 2);
    double largest = 0;
    COP_FOR_BOX (near, i, j, k)
        for (int a = 0; a < t->config.grid.dim; a++) {
            const double *f = cop_field_at(term, v, cell[0] + i, cell[1] + j, cell[2] + k);
            const ptrdiff_t s = steps[a];
            largest = fmax(largest, fabs(f[-2 * s] + f[2 * s] - 4 * (f[-s] + f[s]) + 6 * f[0]));
        }
    return largest;
}

static bool is_plainly_unsteady(const trial *t, int v, const int cell[3])
{
    const cop_grid *grid = &t->config.grid;
    const bool *odd = t->config.equations.variable[v].odd;
    double allowed = round_off * fabs(at(t->steady, v, cell)), roughest = 0, second = 0;
    if (odd[0] || odd[1] || odd[2])
        allowed +=
            round_off * fabs(at(t->steady, 0, cell)) * cop_cell_width(grid, t->level, 0) / t->dt;
    for (int n = 0; n < TERMS; n++)
        if (n < grid->dim || n == SOURCE)
            allowed += tolerance / 2 * fabs(at(t->term[n], v, cell));
    const double change = fabs(at(t->change, v, cell));
    if (!(change > allowed))
        return false;
    for (int n = 0; n < TERMS; n++)
        if (n < grid->dim || n == SOURCE) {
            const double own = roughness(t, t->term[n], v, cell);
            second = fmax(second, fmin(own, roughest));
            roughest = fmax(roughest, own);
        }
    return change > allowed + second / 2;
}

/* The formulas need not hold beyond the domain, so cells whose stencil leaves it are not judged. */
static bool check_balance(const trial *t, cop_error *error)
{
    const cop_equations *equations = &t->config.equations;
    const int dim = equations->dim;
    const cop_box inside =
        cop_box_inside(&t->config.grid, t->level, cop_box_grow(t->patch, dim, STENCIL));
    const cop_box judged = cop_box_from(cop_box_grow(inside, dim, -STENCIL), t->cells.lo);
    for (int v = 0; v < equations->nvar - equations->carried; v++)
        COP_FOR_BOX (judged, i, j, k) {
            const int cell[3] = {i, j, k};
            if (!is_plainly_unsteady(t, v, cell))
                continue;
            const double gain = at(t->term[SOURCE], v, cell);
            char detail[256];
            (void)snprintf(
                detail, sizeof detail,
                ": %s changes at the rate %.4g by its fluxes, and %.4g by forces and "
                "sources at t = 0",
                equations->variable[v].conserved, (at(t->change, v, cell) - gain) / t->dt,
                fabs(gain) > round_off * fabs(at(t->change, v, cell)) ? gain / t->dt : 0);
            return refuse(t, cell, "is out of balance", detail, error);
        }
    return true;
}

/* Whether a variable that a wall mirrors with its sign changed stays clear of 0 there. */
static bool crosses_wall(const trial *t, int v, int axis, int side, const int cell[3])
{
    const ptrdiff_t inward = (side ? -1 : 1) * cop_field_step(t->steady, axis);
    const double *f = cop_field_at(t->steady, v, cell[0], cell[1], cell[2]);
    const double noise = round_off * at(t->steady, 0, cell) * sound_speed(t, cell);
    return fabs(f[0]) > noise + fabs(f[inward] - f[0]) + fabs(f[2 * inward] - f[inward]);
}

static bool check_walls(const trial *t, cop_error *error)
{
    const cop_grid *grid = &t->config.grid;
    const cop_equations *equations = &t->config.equations;
    for (int f = 0; f < 2 * grid->dim; f++) {
        const int axis = f / 2, side = f % 2;
        if (grid->boundary[axis][side] != COP_REFLECT ||
            cop_box_is_empty(cop_layer_beyond(grid, t->level, t->patch, axis, side)))
            continue;
        const cop_box layer = cop_box_from(cop_box_face(t->patch, axis, side), t->cells.lo);
        for (int v = 0; v < equations->nvar; v++)
            COP_FOR_BOX (layer, i, j, k)
                if (equations->variable[v].odd[axis] &&
                    crosses_wall(t, v, axis, side, (int[]){i, j, k}))
                    return refuse(t, (int[]){i, j, k}, "flows through the wall", "", error);
    }
    return true;
}

/* Returns the kernels' workspace. */
static double *lay_out(trial *t, cop_outcome *outcome, cop_room *room)
{
    const cop_config *config = &t->config;
    const cop_box all = cop_box_from(t->cells, t->cells.lo);
    t->steady = cop_take_block(room, &config->equations, all.hi, cop_kernel_ghosts(config));
    *outcome = cop_take_outcome(room, &config->equations, all.hi, all.hi[0]);
    for (int n = 0; n < TERMS; n++)
        t->term[n] = cop_box_field(
            cop_take_room(room, (size_t)config->equations.nvar * cop_box_cells(all)), all);
    return cop_take_room(room, cop_kernel_workspace(config, all.hi));
}

static bool check_patch(const cop_config *config, cop_key key, cop_error *error)
{
    const int dim = config->grid.dim;
    trial t = {*config, key.level, .patch = cop_key_cells(&config->grid, key)};
    t.config.grid.max_level = key.level;
    t.config.scheme = cop_central_scheme(&config->scheme);
    t.cells = cop_box_grow(t.patch, dim, MARGIN);
    cop_outcome outcome;
    cop_room count = {0};
    lay_out(&t, &outcome, &count);
    cop_room room = {cop_alloc_doubles(count.used), 0};
    double *workspace = lay_out(&t, &outcome, &room);
    const cop_box wide = cop_box_grow(t.cells, dim, cop_kernel_ghosts(&t.config));
    cop_average_equilibrium(&t.config, key.level, wide,
                            cop_field_from(t.steady, cop_box_from(wide, t.cells.lo).lo));
    bool steady = check_states(&t, error) && check_walls(&t, error);
    if (steady) {
        take_step(&t, &outcome, workspace);
        steady = check_balance(&t, error);
    }
    free(room.memory);
    return steady;
}

bool cop_check_equilibrium(MPI_Comm comm, const cop_config *config, cop_error *error)
{
    if (config->forcing.equilibrium == NULL)
        return true;
    const int *roots = config->grid.roots;
    const int64_t total = (int64_t)roots[0] * roots[1] * roots[2], prime = 2654435761;
    int rank = 0, ranks = 1;
    MPI_Comm_rank(comm, &rank);
    MPI_Comm_size(comm, &ranks);
    for (int64_t n = rank; n < total && n < MOST_ROOTS && error->status == COP_OK; n += ranks) {
        const int64_t root = n * prime % total, row = root / roots[0];
        check_patch(
            config,
            (cop_key){0, {(int)(root % roots[0]), (int)(row % roots[1]), (int)(row / roots[1])}},
            error);
    }
    return cop_agree(comm, error);
}

bool cop_check_equilibrium_on(const cop_mesh *mesh, const cop_config *config, cop_error *error)
{
    if (config->forcing.equilibrium == NULL)
        return true;
    int first = mesh->count;
#pragma omp parallel for schedule(dynamic) reduction(min : first)
    for (int p = 0; p < mesh->count; p++)
        if (p < first && !check_patch(config, mesh->patch[p].key, &(cop_error){0}))
            first = p;
    if (first < mesh->count)
        check_patch(config, mesh->patch[first].key, error);
    return cop_agree(mesh->comm, error);
}
