/* A sweep through a box of cells along its last axis, slab by slab: rows in 2D, planes in 3D. A
 * box in 1D is a single row.
 *
 * Each stage of the step works a fixed number of slabs ahead of the faces, and keeps its results in
 * a ring of just the slabs that later stages still need, so they stay in cache. */
#ifndef COP_INTEGRATORS_KERNEL_SWEEP_H
#define COP_INTEGRATORS_KERNEL_SWEEP_H

#include "base/box.h"
#include "integrators/kernel/law.h"
#include "integrators/step.h"
#include "integrators/weno.h"

enum {
    COP_LAST_AXIS = COP_DIM == 3 ? 2 : 1,
    COP_MAX_WIDTH = COP_DIM == 3   ? 32
                    : COP_DIM == 2 ? 128
                                   : 512, /* along x; wider blocks take several sweeps */
    COP_MAX_HEIGHT = 32,                  /* likewise along y in 3D */
    COP_RING_ROW = COP_MAX_WIDTH + 24,    /* from one variable to the next, with room for halos */
    COP_MAX_DEPTH = 11,                   /* slabs in a ring */
    COP_SLOTS = 16,                       /* the next power of 2 */
    /* Rows of F(U) and of the primitive variables stay in cache until their last use. Planes do
     * not, and are quicker to compute again. */
    COP_KEEPS_ROWS = COP_DIM < 3,
    COP_HOOP = -1 /* a variable before the others, in the rings of radial fluxes: see geometry.h */
};

/* The rings. A name with a number after it is the first of that many. With t the time in units of
 * the step, U(t) = U + A t + B t^2/2 + C t^3/6. */
enum {
    COP_RING_U,
    COP_RING_A,
    COP_RING_B,
    COP_RING_MEAN,                            /* U averaged over the step */
    COP_RING_DRIFT,                           /* what A and B add to the half step */
    COP_RING_CALM,                            /* along each axis, 1 unless a jump is near */
    COP_RING_SPEED,                           /* see speeds.h */
    COP_RING_SHOCK,                           /* the shock sensor */
    COP_RING_PRIMITIVE,                       /* of U */
    COP_RING_LOW,                             /* a first-order update */
    COP_RING_GAIN,                            /* all that sources and forces add in the step */
    COP_RING_SHARE,                           /* what bad cells bear of their lower, upper faces */
    COP_RING_S = COP_RING_SHARE + 2,          /* dt times S, S_t and S_tt */
    COP_RING_F = COP_RING_S + 3,              /* F(U) */
    COP_RING_Q = COP_RING_F + COP_DIM,        /* c Q(U) */
    COP_RING_F1 = COP_RING_Q + COP_DIM,       /* F_t */
    COP_RING_F2 = COP_RING_F1 + COP_DIM,      /* F_tt, as C needs it */
    COP_RING_AVERAGE = COP_RING_F2 + COP_DIM, /* the time-averaged flux */
    COP_RING_FACE = COP_RING_AVERAGE + COP_DIM, /* the numerical flux through the upper face */
    COP_RINGS = COP_RING_FACE + COP_DIM
};

/* For each row of a slab, the cells from `first` up to `end`. Row j is at COP_SPAN_ORIGIN + j. */
enum { COP_SPAN_ORIGIN = COP_DIM == 3 ? 16 : 0, COP_SPAN_ROWS = COP_DIM == 3 ? 80 : 1 };
typedef struct {
    int16_t first[COP_SPAN_ROWS], end[COP_SPAN_ROWS];
} cop_spans;

/* What geometry.h keeps for each column, with lengths in cell widths. */
enum {
    COP_POWER,     /* r^m */
    COP_PER_POWER, /* its inverse */
    COP_SPREAD,    /* m / r */
    COP_PER_AREA,  /* of the upper face; 0 on the axis */
    COP_OPENING,   /* the area of the lower, and of the upper face, over the volume */
    COP_COLUMN_FACTORS = COP_OPENING + 2,
    COP_MEASURED_HALO = 7,
    COP_COLUMN_MARGIN = 16,
    COP_COLUMNS = COP_CURVED ? COP_RING_ROW + 2 * COP_COLUMN_MARGIN : 1
};

typedef struct {
    cop_law law;
    cop_scheme scheme;
    cop_weno_rule weno;
    const cop_step *step;
    cop_box box;  /* within the block */
    int cells[3]; /* of the box */
    cop_box own;  /* the cells to deliver, counted in the box; the rest only inform the limiter */
    double dt, mean_weight;
    double lambda[COP_DIM]; /* dt / h */
    double alpha[COP_DIM], per_alpha[COP_DIM];
    bool wants_half;
    bool sourced, forced;
    bool hybrid;       /* faces choose between the linear flux and WENO's */
    double per_smooth; /* 1 / scheme.smooth_below */
    /* Level cells exchange their own flux F(U). Gas ahead of a front then feels nothing until the
     * front is two cells away, where the stencil would send it noise from seven. */
    bool keeps_still, skips_still;
    bool limits_faces, limits_cells;
    double scalar_spare[COP_DIM]; /* the flux that a face may take of a cell's scalar, per unit */
    bool even[COP_NVAR];          /* the variable is no component of a vector */
    int lag;                      /* slabs by which the update follows the faces */

    int plain_flux;  /* the first of the rings that keep F(U) */
    int split_state; /* the ring of the state in the split fluxes */
    int lead[COP_RINGS], depth[COP_RINGS];
    /* Cell (0, 0) of slab s is at [s % COP_SLOTS], and again COP_SLOTS further, so that the slabs
     * beside one lie at constant offsets. */
    double *slab[2 * COP_SLOTS][COP_RINGS];
    double *spare[COP_MAX_DEPTH * COP_RINGS]; /* a stack of the slabs that no ring holds */
    int spares;
    cop_spans disturbed[COP_SLOTS], stirred[COP_SLOTS]; /* see spans.h */
    uint64_t troubled[COP_SLOTS];                       /* a bit for each row with a bad cell */
    int64_t limited_faces, limited_sources, spoiled_cells;

    double column[COP_COLUMN_FACTORS][COP_COLUMNS];
    int near_axis;            /* the box's columns before this one have weights of their own */
    double axis_weight[2][7]; /* for the hoop stress, by the domain's columns */
} cop_sweep;

/* The stages are functions of their own, so that each gets all the registers. */
#define COP_STAGE static __attribute__((noinline, unused))

/* A vector of cells along x, by its first one: (i, j) in a slab, and then a few cells further. */
typedef struct {
    const cop_sweep *sweep;
    int i, j, slab; /* j is 0 in 2D */
    int di, dj, dslab;
    int scalar; /* which one variable COP_SCALAR means */
} cop_cursor;

COP_INLINE cop_cursor cop_cursor_at(const cop_sweep *sw, int i, int j, int slab)
{
    return (cop_cursor){sw, i, j, slab, 0, 0, 0, 0};
}

/* The same cells, for the rings that hold no scalars. */
COP_INLINE cop_cursor cop_cursor_of_gas(cop_cursor at)
{
    at.scalar = 0;
    return at;
}

COP_INLINE cop_cursor cop_shifted(cop_cursor at, int axis, int cells)
{
    at.di += axis == 0 ? cells : 0;
    at.dj += axis == 1 && COP_DIM == 3 ? cells : 0;
    at.dslab += axis == COP_LAST_AXIS ? cells : 0;
    return at;
}

/* The first cell's index along an axis, counted in the box. */
COP_INLINE int cop_index_along(cop_cursor at, int axis)
{
    return axis == 0 ? at.i + at.di : axis == COP_LAST_AXIS ? at.slab + at.dslab : at.j + at.dj;
}

/* Variable 0 of that cell in a field of the step's block. */
COP_INLINE double *cop_block_address(cop_cursor at, cop_field field)
{
    int cell[3] = {0};
    COP_FOR_AXES (a)
        cell[a] = at.sweep->box.lo[a] + cop_index_along(at, a);
    return cop_field_at(field, 0, cell[0], cell[1], cell[2]);
}

/* From one row of cells to the next. Even a scalar law fills a ring of speeds. */
COP_INLINE ptrdiff_t cop_row_stride(const cop_sweep *sw)
{
    const int least = cop_max_int(COP_NVAR + COP_CARRIES, COP_DIM + 2);
    return (ptrdiff_t)(cop_max_int(COP_VARS(&sw->law), least) + COP_CURVED) * COP_RING_ROW;
}

COP_INLINE double *cop_ring_address(cop_cursor at, int ring, int v)
{
    const ptrdiff_t row = cop_row_stride(at.sweep);
    double *const(*slabs)[COP_RINGS] =
        at.sweep->slab + COP_SLOTS / 2 + ((at.slab - COP_SLOTS / 2) & (COP_SLOTS - 1));
    double *cell = slabs[at.dslab][ring] + (at.j * row + at.i);
    /* Holds the compiler to one register per slab, with the rest as constant displacements. */
    __asm__("" : "+r"(cell));
    if (COP_CARRIES && v >= COP_SCALAR)
        cell += at.scalar * COP_RING_ROW;
    return cell + (at.dj * row + v * COP_RING_ROW + at.di);
}

COP_INLINE cop_vec cop_ring_get(cop_cursor at, int ring, int v)
{
    return cop_load(cop_ring_address(at, ring, v));
}

COP_INLINE cop_vec cop_ring_beside(cop_cursor at, int axis, int cells, int ring, int v)
{
    return cop_ring_get(cop_shifted(at, axis, cells), ring, v);
}

COP_INLINE void cop_ring_put(cop_cursor at, int ring, int v, cop_vec value)
{
    cop_store(cop_ring_address(at, ring, v), value);
}

COP_INLINE void cop_get_state(cop_cursor at, int ring, cop_state u)
{
    COP_FOR_VARS (v)
        u[v] = cop_ring_get(at, ring, v);
}

COP_INLINE void cop_put_state(cop_cursor at, int ring, const cop_state u)
{
    COP_FOR_VARS (v)
        cop_ring_put(at, ring, v, u[v]);
}

/* Stores the system's own variables alone. */
COP_INLINE void cop_put_own(cop_cursor at, int ring, const cop_vec *u)
{
    COP_FOR_OWN (v)
        cop_ring_put(at, ring, v, u[v]);
}

/* Planes outgrow the caches, and the processor foresees too few of a stage's many streams. So the
 * stages ask for the next row of each ring, a few rings at a time between stretches of arithmetic.
 */
COP_INLINE void cop_fetch_row(cop_cursor at, int ring)
{
    if (COP_DIM == 3)
        COP_FOR_VARS (v)
            __builtin_prefetch(cop_ring_address(cop_shifted(at, 1, 1), ring, v), 0, 2);
}

/* The same for what a stencil along an axis first meets `cells` from the cursor. */
COP_INLINE void cop_fetch_beside(cop_cursor at, int axis, int cells, int ring)
{
    cop_fetch_row(cop_shifted(at, axis, cells), ring);
}

/* A view of one slab of a ring, from the cursor on. */
COP_INLINE cop_field cop_slab_view(cop_cursor at, int ring)
{
    return (cop_field){cop_ring_address(at, ring, 0), cop_row_stride(at.sweep), 0, COP_RING_ROW};
}

/* F(U) along an axis. */
COP_INLINE void cop_get_flux(cop_cursor at, int axis, cop_state f)
{
    if (COP_KEEPS_ROWS) {
        cop_get_state(at, at.sweep->plain_flux + axis, f);
        return;
    }
    cop_state u;
    cop_get_state(at, COP_RING_U, u);
    cop_flux_along(&at.sweep->law, axis, u, f);
}

/* The jump in a ring between the cells n and n + 1 from the cursor. */
COP_INLINE cop_vec cop_jump(cop_cursor at, int axis, int n, int ring, int v)
{
    return cop_ring_beside(at, axis, n + 1, ring, v) - cop_ring_beside(at, axis, n, ring, v);
}

/* Twice the central difference on three points. */
COP_INLINE cop_vec cop_twice_delta3(cop_cursor at, int axis, int ring, int v)
{
    return cop_ring_beside(at, axis, 1, ring, v) - cop_ring_beside(at, axis, -1, ring, v);
}

/* Twelve times the central difference on five points. */
COP_INLINE cop_vec cop_twelve_delta5(cop_cursor at, int axis, int ring, int v)
{
    return cop_fma(8.0, cop_twice_delta3(at, axis, ring, v),
                   cop_ring_beside(at, axis, -2, ring, v) - cop_ring_beside(at, axis, 2, ring, v));
}

/* The second difference between the cells `reach` away. */
COP_INLINE cop_vec cop_second_difference(cop_cursor at, int axis, int reach, int ring, int v)
{
    return cop_fma(-2.0, cop_ring_get(at, ring, v),
                   cop_ring_beside(at, axis, reach, ring, v) +
                       cop_ring_beside(at, axis, -reach, ring, v));
}

/* scale * (the sum over axes of dt/h times a difference along each) */
COP_INLINE cop_vec cop_divergence(const cop_sweep *sw, double scale, const cop_vec *difference)
{
    cop_vec weight[COP_DIM];
    COP_FOR_AXES (a)
        weight[a] = cop_splat(scale * sw->lambda[a]);
    return cop_dot(COP_DIM, weight, difference);
}

/* The cells that a stage works on: the box with `arm` more layers along one axis at a time, and all
 * that lies within `slack` moves of that cross. */
typedef struct {
    int arm, slack;
} cop_reach;

COP_INLINE int cop_distance_outside(int index, int cells)
{
    return cop_max_int(cop_max_int(-index, index - cells + 1), 0);
}

/* How far along x the region reaches beyond the box, in a row that lies y rows and z slabs outside
 * it; a negative number if it has no cells there. */
COP_INLINE int cop_reach_at(cop_reach shape, int y, int z)
{
    if (COP_DIM == 1 && z > 0)
        return -1;
    if (y + z <= shape.slack)
        return shape.arm + shape.slack - y - z;
    return shape.slack - cop_min_int(y, z) - cop_max_int(cop_max_int(y, z) - shape.arm, 0);
}

COP_INLINE int cop_row_reach(const cop_sweep *sw, cop_reach shape, int j, int slab)
{
    return cop_reach_at(shape, COP_DIM == 3 ? cop_distance_outside(j, sw->cells[1]) : 0,
                        cop_distance_outside(slab, sw->cells[COP_LAST_AXIS]));
}

/* Whether a stage on `reader`, with stencils of this `reach`, uses the flux along `axis` in the
 * cursor's row. */
COP_INLINE bool cop_is_read(cop_cursor at, int axis, cop_reach reader, int reach)
{
    const cop_sweep *sw = at.sweep;
    int y = COP_DIM == 3 ? cop_distance_outside(at.j, sw->cells[1]) : 0;
    int z = cop_distance_outside(at.slab, sw->cells[COP_LAST_AXIS]);
    return cop_reach_at(reader, axis == 1 && COP_DIM == 3 ? cop_max_int(y - reach, 0) : y,
                        axis == COP_LAST_AXIS ? cop_max_int(z - reach, 0) : z) >= 0;
}

/* A row with a halo starts half a vector out, or whole vectors further. That wastes no lane on a
 * halo of four cells, and the rings are aligned to suit. */
COP_INLINE int cop_row_start(int reach)
{
    const int half = COP_LANES / 2;
    return reach == 0 ? 0 : -half - (reach - half + COP_LANES - 1) / COP_LANES * COP_LANES;
}

COP_INLINE int cop_row_halo(cop_reach shape)
{
    return COP_DIM == 3 ? shape.arm + shape.slack : 0;
}

COP_INLINE int cop_row_count(const cop_sweep *sw)
{
    return COP_DIM == 3 ? sw->cells[1] : 1;
}

/* A bit for each lane of the cursor's vector that lies in [first, end) along x. */
COP_INLINE unsigned cop_lanes_within(cop_cursor at, int first, int end)
{
    if (__builtin_expect(at.i >= first && at.i + COP_LANES <= end, 1))
        return (1U << COP_LANES) - 1;
    const int skipped = cop_max_int(first - at.i, 0), lanes = cop_min_int(end - at.i, COP_LANES);
    return lanes <= skipped ? 0 : (1U << lanes) - (1U << skipped);
}

/* Whether the sweep delivers any cells of a slab, or of a row. */
COP_INLINE bool cop_is_own_slab(const cop_sweep *sw, int slab)
{
    return slab >= sw->own.lo[COP_LAST_AXIS] && slab < sw->own.hi[COP_LAST_AXIS];
}

COP_INLINE bool cop_is_own_row(const cop_sweep *sw, int j, int slab)
{
    return cop_is_own_slab(sw, slab) && (COP_DIM < 3 || (j >= sw->own.lo[1] && j < sw->own.hi[1]));
}

/* How many of these lanes' cells it delivers. */
COP_INLINE int cop_count_cells(cop_cursor at, unsigned lanes)
{
    const cop_sweep *sw = at.sweep;
    if (__builtin_expect((lanes & ((1U << COP_LANES) - 1)) == 0, 1))
        return 0;
    lanes &= cop_lanes_within(at, sw->own.lo[0], sw->own.hi[0]);
    return cop_is_own_row(sw, at.j, at.slab) ? __builtin_popcount(lanes) : 0;
}

/* The first vector of a row with this reach, and the end of its cells; if `stirred`, within the
 * sweep's spans. */
COP_INLINE int cop_first_vector(const cop_sweep *sw, int reach, int j, int slab, bool stirred)
{
    const int start = cop_row_start(reach);
    const int skipped =
        stirred
            ? cop_max_int(sw->stirred[slab & (COP_SLOTS - 1)].first[COP_SPAN_ORIGIN + j] - start, 0)
            : 0;
    return start + (skipped & -COP_LANES);
}

COP_INLINE int cop_row_end(const cop_sweep *sw, int reach, int j, int slab, bool stirred)
{
    const int end = sw->cells[0] + reach;
    return stirred ? cop_min_int(end, sw->stirred[slab & (COP_SLOTS - 1)].end[COP_SPAN_ORIGIN + j])
                   : end;
}

/* Moves the cursor `at` over a region's part of one slab, so many times with one scalar after
 * another. Lanes beyond the region hold anything. */
#define COP_FOR_PASSES(at, sw, shape, slab, passes, stirred)                                       \
    for (int j_ = -cop_row_halo(shape); j_ < cop_row_count(sw) + cop_row_halo(shape); j_++)        \
        for (int reach_ = cop_row_reach(sw, shape, j_, slab), pass_ = 0,                           \
                 end_ = cop_row_end(sw, reach_, j_, slab, stirred);                                \
             reach_ >= 0 && pass_ < cop_max_int(passes, 1); pass_++)                               \
            for (cop_cursor at = {sw, cop_first_vector(sw, reach_, j_, slab, stirred), j_, slab,   \
                                  0, 0, 0, pass_};                                                 \
                 (at).i < end_; (at).i += COP_LANES)

/* Once; once for each scalar; and the same within the spans. */
#define COP_FOR_REGION(at, sw, shape, slab) COP_FOR_PASSES (at, sw, shape, slab, 1, false)
#define COP_FOR_STATES(at, sw, shape, slab)                                                        \
    COP_FOR_PASSES (at, sw, shape, slab, COP_VARS(&(sw)->law) - COP_NVAR, false)
#define COP_FOR_STIRRED(at, sw, shape, slab)                                                       \
    COP_FOR_PASSES (at, sw, shape, slab, COP_VARS(&(sw)->law) - COP_NVAR, !COP_CARRIES)

#endif
