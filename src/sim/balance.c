/* Where the flow is like the equilibrium, all that a step does to the equilibrium is undone. Where
 * it is not, only what a central step does is undone, and of that nothing that a source accounts
 * for. The rest, the damping, fades face by face, so that totals hold. */
#include "src/sim/balance.h"

#include "amr/mesh.h"
#include "amr/transfer.h"
#include "base/vec.h"
#include "src/sim/advance.h"
#include "src/sim/jump_damping.h"
#include "src/sim/likeness.h"
#include "src/sim/steady_step.h"

#include <string.h>

/* Fields are counted from the block's lower corner. */
typedef struct {
    const cop_config *config;
    const cop_step *step;
    int dim, nvar, own; /* the last is the number of variables that are not carried */
    cop_box cells;
    double lambda[3];
    cop_field steady, spare; /* the equilibrium, and a copy for steps to spoil */
    cop_field start;         /* the flow before its step */
    cop_field likeness;
    double *likeness_scratch;
    cop_outcome full, central; /* of the equilibrium's steps */
    cop_field flux[3]; /* of the flow; in the end, what the scalars' fluxes have had too much */
} balance;

static balance lay_out(const cop_config *config, const int cells[3], cop_room *room)
{
    const cop_equations *equations = &config->equations;
    const int ghosts = cop_kernel_ghosts(config), size = config->grid.patch;
    balance b = {config, .dim = equations->dim, .nvar = equations->nvar,
                 .own = equations->nvar - equations->carried,
                 .cells = {{0}, {cells[0], cells[1], cells[2]}}};
    b.steady = cop_take_block(room, equations, cells, ghosts);
    b.spare = cop_take_block(room, equations, cells, ghosts);
    b.likeness_scratch =
        cop_take_room(room, cop_likeness_scratch_size(config, cop_box_grow(b.cells, b.dim, 1)));
    b.full = cop_take_outcome(room, equations, cells, size);
    b.central = cop_take_outcome(room, equations, cells, size);
    b.start = cop_take_block(room, equations, cells, ghosts);
    if (equations->carried > 0)
        memcpy(b.flux, cop_take_outcome(room, equations, cells, size).flux, sizeof b.flux);
    return b;
}

size_t cop_balance_size(const cop_config *config, const int cells[3])
{
    cop_room room = {0};
    lay_out(config, cells, &room);
    return room.used;
}

static double *address(cop_field field, int v, const int cell[3])
{
    return cop_field_at(field, v, cell[0], cell[1], cell[2]);
}

static void copy_block(const balance *b, cop_field to, cop_field from, int ghosts)
{
    const cop_box all = cop_box_grow(b->cells, b->dim, ghosts);
    cop_copy_cells(cop_field_from(to, all.lo), cop_field_from(from, all.lo), all, b->nvar);
}

static bool has_departed(const balance *b)
{
    const cop_box all = cop_box_grow(b->cells, b->dim, 1);
    COP_FOR_ROWS (all, j, k)
        for (int i = all.lo[0]; i < all.hi[0]; i += COP_LANES)
            if (!cop_all(cop_load_some(cop_field_at(b->likeness, 0, i, j, k), all.hi[0] - i) == 1))
                return true;
    return false;
}

/* The part of the equilibrium's damping flux that is undone at a face. */
static double undone_damping(const balance *b, int axis, int v, const int face[3])
{
    const double share = cop_likeness_at_face(b->likeness, axis, face);
    return share > 0 ? share * (*address(b->full.flux[axis], v, face) -
                                *address(b->central.flux[axis], v, face))
                     : 0;
}

/* The scalars follow the corrected flux of their carrier: as the kernel had them, as far as that
 * flux is a part of the kernel's, and beyond that from the upwind cell. `handed` is NULL, or the
 * face in cop_step.face_flux. */
static void redirect_scalars(const balance *b, int axis, const int face[3], double *handed,
                             ptrdiff_t handed_var)
{
    double *flux = address(b->flux[axis], 0, face);
    const double undone = undone_damping(b, axis, 0, face), mass = flux[0] - undone;
    const double share = mass * flux[0] > 0 ? (mass / flux[0] < 1 ? mass / flux[0] : 1) : 0;
    const double *above = address(b->start, 0, face),
                 *below = above - cop_field_step(b->start, axis);
    const double steady = *address(b->central.flux[axis], 0, face);
    for (int v = b->own; v < b->nvar; v++) {
        double *scalar = flux + v * b->flux[axis].var;
        const double lower = below[v * b->start.var] / below[0];
        const double upper = above[v * b->start.var] / above[0];
        const double fraction = mass > 0 ? lower : mass < 0 ? upper : (lower + upper) / 2;
        const double corrected = share * *scalar + (mass - share * flux[0]) * fraction;
        if (handed != NULL)
            handed[v * handed_var] =
                corrected - steady * (2 * fabs(mass) > fabs(steady) ? corrected / mass : fraction);
        *scalar -= corrected;
    }
    flux[0] = undone;
}

/* Levels meet with their fluxes less the equilibrium's, which are then 0 on both sides. */
static void correct_handed_flux(const balance *b, int axis, const int face[3], double *handed,
                                ptrdiff_t handed_var)
{
    const bool alike = cop_likeness_at_face(b->likeness, axis, face) == 1;
    for (int v = 0; v < b->own; v++)
        handed[v * handed_var] -=
            alike ? *address(b->full.flux[axis], v, face)
                  : *address(b->central.flux[axis], v, face) + undone_damping(b, axis, v, face);
}

static void correct_faces(const balance *b, int axis)
{
    for (int layer = 0; layer <= b->cells.hi[axis]; layer++) {
        const bool outer = layer == 0 || layer == b->cells.hi[axis];
        const cop_field out = outer ? b->step->face_flux[axis][layer > 0] : (cop_field){0};
        const cop_box plane = cop_box_face(b->cells, axis, 0);
        if (out.data == NULL && b->own == b->nvar)
            continue;
        COP_FOR_BOX (plane, i, j, k) {
            int face[3] = {i, j, k};
            double *handed = out.data != NULL ? address(out, 0, face) : NULL;
            face[axis] = layer;
            if (handed != NULL)
                correct_handed_flux(b, axis, face, handed, out.var);
            if (b->own < b->nvar)
                redirect_scalars(b, axis, face, handed, out.var);
        }
    }
}

/* Up to a vector of cells in a row of one tile. */
typedef struct {
    int cell[3], count;
    int tile;
    ptrdiff_t at, var;   /* within the tile */
    cop_vec share[3][2]; /* the likeness at the cells' faces */
    cop_vec least;       /* of those */
} run;

COP_INLINE cop_vec from_tile(const run *r, const cop_tiles *tiles, int v)
{
    return cop_load_some(tiles->tile[r->tile] + r->at + v * r->var, r->count);
}

COP_INLINE void to_tile(const run *r, const cop_tiles *tiles, int v, cop_vec value)
{
    cop_store_some(tiles->tile[r->tile] + r->at + v * r->var, value, r->count);
}

COP_INLINE cop_vec from_field(const run *r, cop_field field, int v, int axis, int shift)
{
    return cop_load_some(address(field, v, r->cell) + shift * cop_field_step(field, axis),
                         r->count);
}

COP_INLINE cop_vec part_of(cop_vec share, cop_vec value)
{
    return cop_select(share > 0, share * value, 0.0);
}

/* What fluxes through the cells' lower and upper faces along an axis take from them in the step. */
COP_INLINE cop_vec net_flux(const balance *b, const run *r, int axis, cop_vec lower, cop_vec upper)
{
    for (int i = 0; axis == 0 && b->step->metric.geometry != COP_CARTESIAN && i < COP_LANES; i++) {
        COP_LANE(lower, i) *= cop_opening_of(b->step->metric, r->cell[0] + i, 0);
        COP_LANE(upper, i) *= cop_opening_of(b->step->metric, r->cell[0] + i, 1);
    }
    return b->lambda[axis] * (upper - lower);
}

/* The same along all axes. */
COP_INLINE cop_vec outflow(const balance *b, const run *r, const cop_field flux[3], int v)
{
    cop_vec sum = {0};
    for (int a = 0; a < b->dim; a++)
        sum += net_flux(b, r, a, from_field(r, flux[a], v, a, 0), from_field(r, flux[a], v, a, 1));
    return sum;
}

/* The error to undo in cells with some face at which the likeness is below 1. */
COP_INLINE cop_vec faded_error(const balance *b, const run *r, int v, cop_vec steady)
{
    cop_vec damping = {0};
    for (int a = 0; a < b->dim; a++) {
        cop_vec flux[2];
        COP_EACH (side, 2)
            flux[side] =
                part_of(r->share[a][side], from_field(r, b->full.flux[a], v, a, side) -
                                               from_field(r, b->central.flux[a], v, a, side));
        damping += net_flux(b, r, a, flux[0], flux[1]);
    }
    const cop_vec residual = from_tile(r, &b->central.next, v) - steady;
    const cop_vec gain = residual + outflow(b, r, b->central.flux, v);
    const cop_vec full_gain =
        (from_tile(r, &b->full.next, v) - steady) + outflow(b, r, b->full.flux, v);
    const cop_vec of_source = cop_max(-cop_abs(gain), cop_min(residual, cop_abs(gain)));
    return (residual - (1 - r->least) * of_source) +
           (part_of(r->least, full_gain - gain) - damping);
}

/* `stepped` is the carrier as the kernel left it. */
COP_INLINE void correct_scalars(const balance *b, const run *r, cop_vec stepped)
{
    const double round_off = 1e-14;
    const cop_tiles *next = &b->step->next;
    const cop_vec carrier = stepped + outflow(b, r, b->flux, 0);
    for (int v = b->own; v < b->nvar; v++) {
        const cop_vec fraction = (from_tile(r, next, v) + outflow(b, r, b->flux, v)) / carrier;
        const cop_vec safe = cop_min(cop_max(fraction, cop_splat(0)), cop_splat(1));
        to_tile(r, next, v,
                cop_select(cop_abs(safe - fraction) < round_off, safe, fraction) *
                        from_tile(r, next, 0) +
                    0.0);
    }
}

COP_INLINE void correct_next(const balance *b, const run *r)
{
    const cop_tiles *next = &b->step->next;
    const cop_vec stepped = from_tile(r, next, 0);
    for (int v = 0; v < b->own; v++) {
        const cop_vec steady = from_field(r, b->steady, v, 0, 0), flow = from_tile(r, next, v);
        cop_vec result = (flow - from_tile(r, &b->full.next, v)) + steady;
        if (!cop_all(r->least == 1))
            result = cop_select(r->least == 1, result, flow - faded_error(b, r, v, steady));
        to_tile(r, next, v, result);
    }
    if (b->own < b->nvar)
        correct_scalars(b, r, stepped);
}

/* The half step need not conserve, but must stay admissible. */
COP_INLINE void correct_half(const balance *b, const run *r)
{
    const cop_tiles *half = &b->step->half;
    cop_vec result[COP_MAX_VARS] = {0};
    bool good[COP_LANES];
    for (int v = 0; v < b->own; v++) {
        const cop_vec steady = from_field(r, b->steady, v, 0, 0), flow = from_tile(r, half, v);
        const cop_vec stepped = from_tile(r, &b->full.half, v);
        result[v] = cop_select(r->least == 1, (flow - stepped) + steady,
                               flow - part_of(r->least, stepped - steady));
    }
    for (int v = b->own; v < b->nvar; v++)
        result[v] = from_tile(r, half, v) / from_tile(r, half, 0) * result[0];
    b->config->kernels->admissible(&b->config->equations, (const double *)result, COP_LANES,
                                   COP_LANES, good);
    for (int v = 0; v < b->nvar; v++)
        for (int i = 0; i < COP_LANES && i < r->count; i++)
            if (good[i])
                half->tile[r->tile][r->at + v * r->var + i] = COP_LANE(result[v], i);
}

static void correct_tile(const balance *b, int tile, const int corner[3])
{
    const int size = b->step->next.size;
    const cop_box cells = cop_cube(b->dim, size);
    const bool halves = b->step->half.tile != NULL && b->step->half.tile[tile] != NULL;
    run r = {.tile = tile, .var = (ptrdiff_t)cop_box_cells(cells)};
    COP_FOR_ROWS (cells, j, k)
        for (int i = 0; i < size; i += COP_LANES) {
            r.cell[0] = corner[0] + i;
            r.cell[1] = corner[1] + j;
            r.cell[2] = corner[2] + k;
            r.count = size - i;
            r.at = ((ptrdiff_t)k * size + j) * size + i;
            const cop_vec own = r.least = from_field(&r, b->likeness, 0, 0, 0);
            for (int a = 0; a < b->dim; a++)
                COP_EACH (side, 2) {
                    r.share[a][side] =
                        cop_min(own, from_field(&r, b->likeness, 0, a, 2 * side - 1));
                    r.least = cop_min(r.least, r.share[a][side]);
                }
            correct_next(b, &r);
            if (halves)
                correct_half(b, &r);
        }
}

static void correct_cells(const balance *b)
{
    const cop_config *config = b->config;
    const cop_tiles *next = &b->step->next;
    const size_t count = cop_patch_cells(&config->grid);
    const cop_box tiles = cop_box_coarsen(b->cells, b->dim, next->size);
    int tile = 0;
    COP_FOR_BOX (tiles, i, j, k) {
        correct_tile(b, tile, (int[]){i * next->size, j * next->size, k * next->size});
        if (config->scheme.limiter)
            b->step->report->spoiled_cells += !config->kernels->admissible(
                &config->equations, next->tile[tile], (ptrdiff_t)count, count, NULL);
        tile++;
    }
}

int64_t cop_advance_balanced(const cop_config *config, cop_equilibrium *equilibrium,
                             const cop_task *task, const cop_step *step, double *memory)
{
    const int ghosts = cop_kernel_ghosts(config);
    balance b = lay_out(config, step->cells, &(cop_room){memory, 0});
    b.step = step;
    for (int a = 0; a < b.dim; a++)
        b.lambda[a] = step->dt / step->width[a];
    cop_gather_equilibrium(equilibrium, task->level, cop_box_grow(task->cells, b.dim, ghosts),
                           task->time,
                           cop_field_from(b.steady, cop_box_grow(b.cells, b.dim, ghosts).lo));
    b.likeness = cop_find_likeness(config, step->state, b.steady, cop_box_grow(b.cells, b.dim, 1),
                                   b.likeness_scratch);
    copy_block(&b, b.start, step->state, 1);

    cop_step flow = *step;
    memcpy(flow.all_fluxes, b.flux, sizeof flow.all_fluxes);
    const int64_t limited_faces = config->kernels->advance(&flow);
    copy_block(&b, b.spare, b.steady, ghosts);
    cop_step_steady(config, step, b.spare, false, &b.full);
    if (b.own < b.nvar || has_departed(&b)) {
        copy_block(&b, b.spare, b.steady, ghosts);
        cop_step_steady(config, step, b.spare, true, &b.central);
    }
    for (int a = 0; a < b.dim; a++)
        correct_faces(&b, a);
    cop_damp_at_jumps(config, step, b.start, b.steady, b.likeness);
    correct_cells(&b);
    return limited_faces;
}
