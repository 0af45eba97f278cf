/* Forces and sources at points, from the input and the problem together. Safe in any thread. */
#ifndef COP_SIM_FORCING_H
#define COP_SIM_FORCING_H

#include "src/sim/cell_formulas.h"

enum { COP_POINTS = COP_BATCH_CELLS };

/* Some points and their states. */
typedef struct {
    _Alignas(COP_ALIGNMENT) double x[3][COP_POINTS];
    double conserved[COP_MAX_VARS][COP_POINTS];
    double time;
    int count;
} cop_points;

/* One number for each variable of those points. */
typedef struct {
    _Alignas(COP_ALIGNMENT) double of[COP_MAX_VARS][COP_POINTS];
} cop_point_values;

/* Takes the cells of a batch from a dense array of its whole box. */
void cop_take_points(const cop_config *config, const cop_batch *batch, const double *conserved,
                     cop_points *points);

/* The whole potential per mass, with that of the uniform gravity. */
void cop_find_potential(const cop_config *config, const cop_points *points, double *potential);

/* The acceleration that stays in time, uniform gravity included, with axis a of point i at
 * [a * stride + i]. Where a potential has no slope, as at a cusp, it counts for nothing. */
void cop_find_acceleration(const cop_config *config, cop_arrangement arrangement,
                           const double *const x[3], int count, double *acceleration,
                           ptrdiff_t stride);

/* Adds all sources but the system's own. The points' stride is at most COP_POINTS. */
void cop_add_sources(const cop_config *config, cop_arrangement arrangement,
                     const cop_source_points *points);

/* The rates from all sources. */
void cop_find_rates(const cop_config *config, const cop_points *points, cop_point_values *rates);

#endif
