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

#ifndef SW2
#define SW2 128
#define SW3 32
#define SH3 32
#endif
enum {
    LAST_AXIS = COP_DIM - 1,
    MAX_WIDTH = COP_DIM == 2 ? SW2 : SW3, /* of the box along x; wider blocks take several sweeps */
    MAX_HEIGHT = SH3,                     /* likewise along y in 3D */
    MARGIN = 8,                           /* cells beside each row */
    ROW = MAX_WIDTH + 2 * MARGIN,         /* from one variable to the next */
    SLOTS = 16                            /* more than any ring holds */
};

/* The rings. A name with TERMS or COP_DIM after it is the first of that many. With t the time in
 * units of the step, U(t) = U + A t + B t^2/2 + C t^3/6. */
enum {
    RING_U,
    RING_A,
    RING_B,
    RING_DRIFT,     /* what A and B add to the half step */
    RING_PRIMITIVE, /* of U */
    RING_LOW,       /* the first-order update */
    RING_NEXT,
    RING_HALF,
    RING_F,                             /* F(U) */
    RING_Q = RING_F + TERMS,            /* c Q(U) */
    RING_F1 = RING_Q + TERMS,           /* F_t */
    RING_F2 = RING_F1 + TERMS,          /* F_tt, as C needs it */
    RING_AVERAGE = RING_F2 + TERMS,     /* the time-averaged flux */
    RING_LATE_F = RING_AVERAGE + TERMS, /* F(U) again, for the limiter */
    RING_FACE = RING_LATE_F + COP_DIM,  /* the numerical flux through a cell's upper face */
    RING_SPEED = RING_FACE + COP_DIM,   /* the fastest wave, as variable 0 */
    RINGS = RING_SPEED + COP_DIM
};

typedef struct {
    law law;
    cop_scheme scheme;
    cop_weno_rule weno;
    const cop_step *step;
    cop_box box;  /* within the block */
    int cells[3]; /* of the box */
    double dt, mean_weight;
    double lambda[COP_DIM]; /* dt / h */
    double alpha[COP_DIM], per_alpha[COP_DIM];
    int plain_flux; /* the rings that hold F(U) for the limiter */
    int lead[RINGS], depth[RINGS];
    double *slab[SLOTS][RINGS]; /* cell (0, 0) of slab s is at [s % SLOTS] */
} sweep;

/* The stages are functions of their own, so that each gets all the registers. */
#define STAGE static __attribute__((noinline))

/* A vector of cells along x, by its first one. */
typedef struct {
    const sweep *sweep;
    int i, j, slab; /* j is 0 in 2D */
} cursor;

COP_INLINE cursor shifted(cursor at, int axis, int cells)
{
    at.i += axis == 0 ? cells : 0;
    at.j += axis == 1 && COP_DIM == 3 ? cells : 0;
    at.slab += axis == LAST_AXIS ? cells : 0;
    return at;
}

COP_INLINE double *address(cursor at, int ring, int v)
{
    ptrdiff_t row = (ptrdiff_t)at.j * NVAR(&at.sweep->law) + v;
    return at.sweep->slab[at.slab & (SLOTS - 1)][ring] + (row * ROW + at.i);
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

/* How far a row of the region reaches beyond the box, or a negative number if it has no cells. */
COP_INLINE int row_reach(const sweep *sw, region shape, int j, int slab)
{
    int y = COP_DIM == 3 ? distance_outside(j, sw->cells[1]) : 0;
    int z = distance_outside(slab, sw->cells[LAST_AXIS]);
    if (y + z <= shape.slack)
        return shape.arm + shape.slack - y - z;
    return shape.slack - cop_min_int(y, z) - cop_max_int(cop_max_int(y, z) - shape.arm, 0);
}

/* Rows start half a vector or a whole one before the box, which wastes the fewest lanes. */
COP_INLINE int row_start(int reach)
{
    const int half = (COP_LANES + 1) / 2;
    return -((reach + half - 1) / half * half);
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
            for (cursor at = {sw, row_start(reach_), j_, slab}; (at).i < (sw)->cells[0] + reach_;  \
                 (at).i += COP_LANES)

#endif
