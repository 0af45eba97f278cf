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
    COP_MAX_WIDTH = COP_BEST_WIDTH(COP_DIM), /* along x; wider blocks take several sweeps */
    COP_MAX_HEIGHT = COP_BEST_WIDTH(3),      /* likewise along y in 3D */
    COP_RING_ROW = COP_MAX_WIDTH + 24, /* from one variable to the next, with room for halos */
    COP_MAX_DEPTH = 11,                /* slabs in a ring */
    COP_SLOTS = 16,                    /* the next power of 2 */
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
    COP_RING_COLD,                            /* see cold.h */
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

/* The ring of speeds holds the fastest wave along each axis, and then these. */
enum { COP_SOUND = COP_DIM, COP_PRESSURE };

/* The cells along x from `first` up to `end`. */
typedef struct {
    int first, end;
} cop_columns;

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
    bool warms; /* see cold.h */
    /* The columns of each slab that have cold gas, and those of the two beside the faces. */
    cop_columns cold[COP_SLOTS], cold_faces;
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

#endif
