/* The fields that a snapshot stores, and their values and places in a block. */
#ifndef COP_IO_SNAPSHOT_FIELDS_H
#define COP_IO_SNAPSHOT_FIELDS_H

#include "src/input/config.h"

enum { COP_MAX_FIELDS = 3 * COP_MAX_VARS + 4, COP_FIELD_NAME_SIZE = 80 };

/* The primitive variables come first. The other groups start at these positions, or are absent
 * (0). */
typedef struct {
    int count;
    char name[COP_MAX_FIELDS][COP_FIELD_NAME_SIZE];
    int internal_energy, temperature, exact, conserved;
    int zeros, zero_count; /* velocities along the axes that the run lacks */
    int density, pressure; /* the primitives that give the internal energy and temperature */
} cop_snapshot_fields;

void cop_list_snapshot_fields(const cop_config *config, cop_snapshot_fields *fields);

/* Fills `values`, a dense [field][z][y][x] array, for the block `key` with this conserved state.
 * `scratch` has the size of a state. */
void cop_evaluate_snapshot_fields(const cop_config *config, const cop_snapshot_fields *fields,
                                  cop_key key, double time, const double *state, double *scratch,
                                  double *values);

/* Where the domain ends along an axis. FLASH's angles are (r, z, phi) and (r, theta, phi). */
static inline double cop_snapshot_end(const cop_grid *grid, int axis)
{
    if (grid->geometry != COP_CARTESIAN && axis == 2)
        return 2 * M_PI;
    return grid->geometry == COP_SPHERICAL && axis == 1 ? M_PI : grid->upper[axis];
}

/* The coordinate of the lower face of cell `face` of `level`. The domain's edges are exact. */
static inline double cop_snapshot_face(const cop_grid *grid, int level, int axis, int face)
{
    if (axis < grid->dim && face == 0)
        return grid->lower[axis];
    if (axis < grid->dim && face == cop_level_cells(grid, level, axis))
        return grid->upper[axis];
    if (axis >= grid->dim && grid->geometry != COP_CARTESIAN)
        return face * cop_snapshot_end(grid, axis);
    return cop_coordinate(grid, level, axis, face);
}

#endif
