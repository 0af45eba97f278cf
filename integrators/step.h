/* One block of cells with ghosts in, its next state and boundary fluxes out. A cell's result has
 * the same bits whatever the shape of the block and wherever in it the cell lies. */
#ifndef COP_INTEGRATORS_STEP_H
#define COP_INTEGRATORS_STEP_H

#include "base/field.h"
#include "physics/source.h"
#include "physics/system.h"

#include <stdint.h>

typedef enum { COP_SFPIF4, COP_SFPIF3, COP_RK3, COP_RK4 } cop_integrator;
typedef enum { COP_NESTED, COP_EXPANDED } cop_taylor;
typedef enum { COP_WENO_JS, COP_WENO_Z } cop_weno;
typedef enum { COP_GLOBAL_SPLITTING, COP_LOCAL_SPLITTING, COP_WAVE_SPLITTING } cop_splitting;
typedef enum { COP_SPLIT_START, COP_SPLIT_MEAN } cop_split_state;
typedef enum { COP_LIMIT_FACES, COP_LIMIT_CELLS } cop_positivity;

/* Whether the integrator is one of the SF-PIF schemes. */
static inline bool cop_is_single_step(cop_integrator integrator)
{
    return integrator == COP_SFPIF4 || integrator == COP_SFPIF3;
}

typedef struct {
    cop_integrator integrator; /* for Runge-Kutta, a step here is one forward Euler stage */
    cop_taylor taylor;
    cop_weno weno;
    double weno_epsilon, weno_power;
    cop_splitting splitting;
    bool limiter;
    bool skip_uniform;
    bool taylor_limiter;
    cop_split_state split_state;
    cop_positivity positivity;
    double smooth_below; /* 0 for nonlinear weights everywhere */
    /* A Runge-Kutta stage leaves out the force on each cell's own state, and its caller applies
     * that with cop_kernels.kick. */
    bool kicks_between_stages;
    bool warm_cold_gas; /* in Cartesian geometry; elsewhere it always is */
} cop_scheme;

/* Whether faces choose between linear and nonlinear weights, or give each field a speed. */
static inline bool cop_is_hybrid(const cop_scheme *scheme)
{
    return scheme->splitting == COP_WAVE_SPLITTING || scheme->smooth_below > 0;
}

/* What a step has to say beside the number of limited faces. */
typedef struct {
    int64_t limited_sources; /* cells that could not bear their whole source */
    int64_t
        spoiled_cells; /* left with a scalar out of bounds, or by the cell limiter not admissible */
} cop_mishaps;

typedef struct {
    const cop_equations *equations;
    const cop_scheme *scheme;
    int cells[3]; /* of the block; 1 along the axes that it lacks */
    double width[3], dt;
    double alpha[3];    /* the largest wave speed along each axis in the whole domain */
    double mean_weight; /* c of the flux F + c Q that cell means obey; 0 for point values */
    cop_field state;    /* laid out by cop_block_layout, ghosts filled; the step may spoil it */
    cop_tiles next;     /* receives the state after dt */
    cop_tiles half;     /* receives an admissible state at dt/2; `tile` is NULL if unwanted */
    /* Receive the numerical fluxes through the block's lower and upper faces, indexed like cells
     * with 0 along the axis. `data` is NULL if unwanted. */
    cop_field face_flux[3][2];
    double *workspace; /* aligned; any contents, NaN included */

    /* The rest may be left 0. */
    cop_mishaps *report;
    bool cautious; /* limit face by face, whatever the scheme says, which is safer */
    /* A source beside the system's own. It is also called on ghost cells, and in many threads. */
    void (*source)(const void *context, const cop_source_points *points);
    const void *source_context;
    double time;             /* at which the step starts */
    const double *centre[3]; /* of each cell along each axis, ghosts included; for `source` */
    /* Replaces the uniform gravity. Laid out like `state`, with a variable for each axis. */
    cop_field acceleration;
    /* Nonzero at each face of the block's boundary that is a wall, laid out like `face_flux`.
     * Needed wherever a source or a force makes the ghosts differ from the cells' mirror images. */
    cop_field wall[3][2];
    /* Receive the flux through every face along each axis; a cell's index names its lower face. */
    cop_field all_fluxes[3];
    cop_metric metric; /* counted like the cells; for kernels with COP_HAS_GEOMETRY */
    /* Layers at each side of the block, not all of it, that are known to feel only one state.
     * `state` then needs only the other cells, with their ghosts. For scheme->skip_uniform alone,
     * without any source, force or `all_fluxes`. */
    int calm_layers[3][2];
} cop_step;

/* Whether any acceleration acts in the step. */
static inline bool cop_step_is_forced(const cop_step *step)
{
    const double *g = step->equations->gravity;
    return step->acceleration.data != NULL || g[0] != 0 || g[1] != 0 || g[2] != 0;
}

/* How a step wants its input laid out. Padding between rows may hold anything, NaN included. */
typedef struct {
    size_t size;   /* doubles to allocate, aligned */
    size_t origin; /* position of cell (0, 0, 0) in them */
    ptrdiff_t row, plane, var;
} cop_layout;

/* The fastest signals among some cells. */
typedef struct {
    double speed[3]; /* the largest |u| + c along each axis */
    double sum_rate; /* the largest sum of |u|/h over the axes, plus c * sqrt(sum of 1/h^2) */
} cop_signals;

/* The compiled code of one system in one dimension. Functions on `count` cells take variable v of
 * cell i at [v * stride + i], need no alignment and touch nothing beyond those cells. */
typedef struct {
    const cop_system *system;
    int dim;
    int nvar; /* 0 if any number is served */
    /* Whether it serves these constants; NULL if it serves all. */
    bool (*serves)(const cop_equations *);
    void (*to_conserved)(const cop_equations *, const double *primitive, double *conserved,
                         ptrdiff_t stride, size_t count);
    void (*to_primitive)(const cop_equations *, const double *conserved, double *primitive,
                         ptrdiff_t stride, size_t count);
    /* Whether all cells are finite and admissible. `verdicts`, unless NULL, gets each cell's. */
    bool (*admissible)(const cop_equations *, const double *conserved, ptrdiff_t stride,
                       size_t count, bool *verdicts);
    /* Raises `signals` to cover the cells; returns whether all are finite and admissible. */
    bool (*survey)(const cop_equations *, const double *conserved, ptrdiff_t stride, size_t count,
                   const double width[3], cop_signals *signals);
    /* Doubles of workspace that suffice for any block of at most `cells`. */
    size_t (*workspace_size)(const cop_equations *, const cop_scheme *, const int cells[3]);
    /* Takes the step. Returns how many of its cells' lower faces were limited. */
    int64_t (*advance)(const cop_step *);
    /* The c of system_speeds in each cell. */
    void (*sound_speeds)(const cop_equations *, const double *conserved, ptrdiff_t stride,
                         size_t count, double *speeds);
    /* These add to `rate` the system's own source, and the work of an acceleration that has a
     * variable for each axis. Each is NULL if the system has no such part. */
    void (*add_source)(const cop_equations *, const double *conserved, double *rate,
                       ptrdiff_t stride, size_t count);
    void (*add_force)(const cop_equations *, const double *acceleration, const double *conserved,
                      double *rate, ptrdiff_t stride, size_t count);
    bool has_geometry; /* serves any cop_geometry, not only the Cartesian one */
    /* Lets such an acceleration, with a stride of its own, act alone for a time of either sign. */
    void (*kick)(const cop_equations *, const double *acceleration, ptrdiff_t acceleration_stride,
                 double duration, double *conserved, ptrdiff_t stride, size_t count);
    /* How far uniform gas without sources feels other gas, in a step that reads so many layers. */
    int (*feels)(const cop_scheme *, int layers);
} cop_kernels;

/* Whether these kernels can run these equations. */
static inline bool cop_kernels_fit(const cop_kernels *kernels, const cop_equations *equations)
{
    return kernels->system == equations->system && kernels->dim == equations->dim &&
           (kernels->has_geometry || equations->geometry == COP_CARTESIAN) &&
           (kernels->nvar == 0 || kernels->nvar == equations->nvar) &&
           (!kernels->serves || kernels->serves(equations));
}

/* The ghost layers that a step reads, edges and corners included. `means` says whether any block
 * of the run has a mean_weight. */
int cop_ghost_layers(const cop_scheme *scheme, bool means);

/* The layout of a block of `cells` with `ghosts` layers. Its size never falls as `cells` grow. */
cop_layout cop_block_layout(int dim, int nvar, const int cells[3], int ghosts);

/* The cells along x, and along y in 3D, that one sweep of a step covers. */
#define COP_BEST_WIDTH(dim) ((dim) == 3 ? 32 : (dim) == 2 ? 128 : 512)

/* The block that steps fastest per cell; callers join patches up to this size. */
void cop_best_block(int dim, int cells[3]);

#endif
