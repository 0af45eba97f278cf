/* A sweep through a box of cells along its last axis, slab by slab: rows in 2D, planes in 3D.
 *
 * Each stage of the step works a fixed number of slabs ahead of the one being updated, and keeps
 * its results in a ring of just the slabs that later stages still need, so they stay in cache. */
#ifndef COP_INTEGRATORS_KERNEL_SWEEP_H
#define COP_INTEGRATORS_KERNEL_SWEEP_H

#include "base/box.h"
#include "integrators/kernel/law.h"
#include "integrators/step.h"
#include "integrators/weno.h"

enum {
    LAST_AXIS = COP_DIM - 1,
    MAX_WIDTH = COP_DIM == 2 ? 128 : 32, /* of the box along x; wider blocks take several sweeps */
    MAX_HEIGHT = 32,                     /* likewise along y in 3D */
    ROW = MAX_WIDTH + 24,                /* from one variable to the next, with room for halos */
    MAX_DEPTH = 10,                      /* slabs in a ring */
    SLOTS = 16,                          /* the next power of 2 */
    /* Rows of F(U) and of the primitive variables stay in cache until their last use. Planes do
     * not, and are quicker to compute again. */
    KEEPS_ROWS = COP_DIM == 2
};

/* The rings. A name with TERMS or COP_DIM after it is the first of that many. With t the time in
 * units of the step, U(t) = U + A t + B t^2/2 + C t^3/6. */
enum {
    RING_U,
    RING_A,
    RING_B,
    RING_DRIFT,                       /* what A and B add to the half step */
    RING_SPEED,                       /* the fastest wave along each axis */
    RING_PRIMITIVE,                   /* of U */
    RING_LOW,                         /* the first-order update */
    RING_F,                           /* F(U) */
    RING_Q = RING_F + TERMS,          /* c Q(U) */
    RING_F1 = RING_Q + TERMS,         /* F_t */
    RING_F2 = RING_F1 + TERMS,        /* F_tt, as C needs it */
    RING_AVERAGE = RING_F2 + TERMS,   /* the time-averaged flux */
    RING_FACE = RING_AVERAGE + TERMS, /* the numerical flux through a cell's upper face */
    RINGS = RING_FACE + COP_DIM
};

typedef struct {
    law law;
    cop_scheme scheme;
    cop_weno_rule weno;
    const cop_step *step;
    cop_box box;  /* within the block */
    int cells[3]; /* of the box */
    double dt, mean_weight;
    bool wants_half;
    double lambda[COP_DIM]; /* dt / h */
    double alpha[COP_DIM], per_alpha[COP_DIM];

    int plain_flux; /* the first of the rings that keep F(U) */
    int lead[RINGS], depth[RINGS];
    double *slab[SLOTS][RINGS];       /* cell (0, 0) of slab s is at [s % SLOTS] */
    double *spare[MAX_DEPTH * RINGS]; /* a stack of the slabs that no ring holds */
    int spares;
} sweep;

/* The stages are functions of their own, so that each gets all the registers. */
#define STAGE static __attribute__((noinline))

/* A vector of cells along x, by its first one: (i, j) in a slab, and then a few cells further. */
typedef struct {
    const sweep *sweep;
    int i, j, slab; /* j is 0 in 2D */
    int di, dj;
} cursor;

COP_INLINE cursor cursor_at(const sweep *sw, int i, int j, int slab)
{
    return (cursor){sw, i, j, slab, 0, 0};
}

COP_INLINE cursor shifted(cursor at, int axis, int cells)
{
    at.di += axis == 0 ? cells : 0;
    at.dj += axis == 1 && COP_DIM == 3 ? cells : 0;
    at.slab += axis == LAST_AXIS ? cells : 0;
    return at;
}

/* From one row of cells to the next. Even a scalar law has a speed for each axis. */
COP_INLINE ptrdiff_t row_stride(const sweep *sw)
{
    return (ptrdiff_t)cop_max_int(NVAR(&sw->law), COP_DIM) * ROW;
}

COP_INLINE double *address(cursor at, int ring, int v)
{
    const ptrdiff_t row = row_stride(at.sweep);
    double *cell = at.sweep->slab[at.slab & (SLOTS - 1)][ring] + (at.j * row + at.i);
    /* Holds the compiler to one register per slab, with the rest as constant displacements. */
    __asm__("" : "+r"(cell));
    return cell + (at.dj * row + v * ROW + at.di);
}

COP_INLINE cop_vec get(cursor at, int ring, int v)
{
    return cop_load(address(at, ring, v));
}

COP_INLINE cop_vec get_beside(cursor at, int axis, int cells, int ring, int v)
{
    return get(shifted(at, axis, cells), ring, v);
}

COP_INLINE void put(cursor at, int ring, int v, cop_vec value)
{
    cop_store(address(at, ring, v), value);
}

COP_INLINE void get_state(cursor at, int ring, state u)
{
    FOR_VARS (&at.sweep->law, v)
        u[v] = get(at, ring, v);
}

COP_INLINE void put_state(cursor at, int ring, const state u)
{
    FOR_VARS (&at.sweep->law, v)
        put(at, ring, v, u[v]);
}

/* F(U) along an axis. */
COP_INLINE void get_flux(cursor at, int axis, state f)
{
    if (KEEPS_ROWS) {
        get_state(at, at.sweep->plain_flux + axis, f);
        return;
    }
    state u;
    get_state(at, RING_U, u);
    evaluate_term(&at.sweep->law, axis, u, f);
}

/* Twice the central difference on three points. */
COP_INLINE cop_vec twice_delta3(cursor at, int axis, int ring, int v)
{
    return get_beside(at, axis, 1, ring, v) - get_beside(at, axis, -1, ring, v);
}

/* Twelve times the central difference on five points. */
COP_INLINE cop_vec twelve_delta5(cursor at, int axis, int ring, int v)
{
    return cop_fma(8.0, twice_delta3(at, axis, ring, v),
                   get_beside(at, axis, -2, ring, v) - get_beside(at, axis, 2, ring, v));
}

/* The second difference between the cells `reach` away. */
COP_INLINE cop_vec second_difference(cursor at, int axis, int reach, int ring, int v)
{
    return cop_fma(-2.0, get(at, ring, v),
                   get_beside(at, axis, reach, ring, v) + get_beside(at, axis, -reach, ring, v));
}

/* scale * (the sum over axes of dt/h times a difference along each) */
COP_INLINE cop_vec divergence(const sweep *sw, double scale, const cop_vec *difference)
{
    cop_vec weight[COP_DIM];
    FOR_AXES (a)
        weight[a] = cop_splat(scale * sw->lambda[a]);
    return cop_dot(COP_DIM, weight, difference);
}

/* The cells that a stage works on: the box with `arm` more layers along one axis at a time, and all
 * that lies within `slack` moves of that cross. */
typedef struct {
    int arm, slack;
} region;

COP_INLINE int distance_outside(int index, int cells)
{
    return cop_max_int(cop_max_int(-index, index - cells + 1), 0);
}

/* How far along x the region reaches beyond the box, in a row that lies y rows and z slabs outside
 * it; a negative number if it has no cells there. */
COP_INLINE int reach_at(region shape, int y, int z)
{
    if (y + z <= shape.slack)
        return shape.arm + shape.slack - y - z;
    return shape.slack - cop_min_int(y, z) - cop_max_int(cop_max_int(y, z) - shape.arm, 0);
}

COP_INLINE int row_reach(const sweep *sw, region shape, int j, int slab)
{
    return reach_at(shape, COP_DIM == 3 ? distance_outside(j, sw->cells[1]) : 0,
                    distance_outside(slab, sw->cells[LAST_AXIS]));
}

/* Whether a stage on `reader`, with stencils of this `reach`, uses a term in the cursor's row. */
COP_INLINE bool is_read(cursor at, int term, region reader, int reach)
{
    const sweep *sw = at.sweep;
    int y = COP_DIM == 3 ? distance_outside(at.j, sw->cells[1]) : 0;
    int z = distance_outside(at.slab, sw->cells[LAST_AXIS]);
    return reach_at(reader, term == 1 && COP_DIM == 3 ? cop_max_int(y - reach, 0) : y,
                    term == LAST_AXIS ? cop_max_int(z - reach, 0) : z) >= 0;
}

/* A row with a halo starts half a vector out, or whole vectors further. That wastes no lane on a
 * halo of four cells, and the rings are aligned to suit. */
COP_INLINE int row_start(int reach)
{
    const int half = COP_LANES / 2;
    return reach == 0 ? 0 : -half - (reach - half + COP_LANES - 1) / COP_LANES * COP_LANES;
}

COP_INLINE int row_halo(region shape)
{
    return COP_DIM == 3 ? shape.arm + shape.slack : 0;
}

COP_INLINE int row_count(const sweep *sw)
{
    return COP_DIM == 3 ? sw->cells[1] : 1;
}

/* Moves the cursor `at` over a region's part of one slab. Lanes beyond the region hold anything. */
#define FOR_REGION(at, sw, shape, slab)                                                            \
    for (int j_ = -row_halo(shape); j_ < row_count(sw) + row_halo(shape); j_++)                    \
        for (int reach_ = row_reach(sw, shape, j_, slab); reach_ >= 0; reach_ = -1)                \
            for (cursor at = cursor_at(sw, row_start(reach_), j_, slab);                           \
                 (at).i < (sw)->cells[0] + reach_; (at).i += COP_LANES)

#endif
