/* One block outside any mesh, for the kernels' tests and their benchmark. */
#ifndef COP_TESTS_LONE_BLOCK_H
#define COP_TESTS_LONE_BLOCK_H

#include "base/box.h"
#include "integrators/step.h"
#include "physics/euler.h"

/* Gives the primitive variables at a point; they arrive zeroed. */
typedef void flow_function(const cop_equations *equations, const double x[3], double *primitive);

typedef struct {
    const cop_kernels *kernels;
    cop_equations equations;
    cop_scheme scheme;
    double width, dt, alpha, mean_weight; /* cell (i, j, k) is centred at (i + 1/2) width, ... */
} block_setup;

typedef struct {
    block_setup setup;
    cop_box box; /* in the cells of an endless grid */
    cop_step step;
    double *memory;
    int64_t limited;
    cop_mishaps mishaps;
} lone_block;

extern const cop_euler_constants plain_air;

/* The default scheme for a shipped system, with a step that suits signal speeds up to 4. */
block_setup default_setup(const cop_system *system, const void *constants, int dim);

/* That of scheme.preset = sharp, but with scheme.skip_uniform off. */
cop_scheme sharp_scheme(cop_integrator integrator, cop_taylor taylor);

/* A block over `box`, filled from `flow`, that wants every result. Its extents are multiples of
 * `tile`. All that the step may not rely on holds NaN. */
lone_block *make_block(const block_setup *setup, cop_box box, int tile, flow_function *flow);

/* Makes a block in tiles of 4 and advances it. */
lone_block *stepped_block(const block_setup *setup, cop_box box, flow_function *flow);

void free_block(lone_block *block);

/* Values by position in the endless grid. A face is that of the block in line with the cell. */
double old_value(const lone_block *block, int v, int i, int j, int k);
double new_value(const lone_block *block, int v, int i, int j, int k);
double half_value(const lone_block *block, int v, int i, int j, int k);
double face_value(const lone_block *block, int axis, int side, int v, int i, int j, int k);

#endif
