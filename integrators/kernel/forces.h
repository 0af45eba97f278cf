/* An acceleration that does not change in time. Its source is linear in U, so each time derivative
 * of the source is the source of that derivative. */
#ifndef COP_INTEGRATORS_KERNEL_FORCES_H
#define COP_INTEGRATORS_KERNEL_FORCES_H

#include "integrators/kernel/sweep.h"

COP_INLINE void cop_get_acceleration(cop_cursor at, cop_vec g[COP_DIM])
{
    const cop_step *step = at.sweep->step;
    const cop_field field = step->acceleration;
    COP_FOR_AXES (a)
        g[a] = field.data ? cop_load(cop_block_address(at, field) + a * field.var)
                          : cop_splat(step->equations->gravity[a]);
}

/* Adds dt times the force on what the cursor's cells hold in a ring. */
COP_INLINE void cop_add_push(cop_cursor at, int ring, cop_vec *sum)
{
    cop_vec g[COP_DIM];
    cop_state u;
    cop_get_acceleration(at, g);
    cop_get_state(at, ring, u);
    cop_add_force(&at.sweep->law, g, u, at.sweep->dt, sum);
}

/* What the mean of the force over a cell has beyond the force on its mean: c times the sum over its
 * neighbours of the force of g_there - g_here on their states. */
COP_INLINE void cop_add_tide(cop_cursor at, int ring, cop_vec *sum)
{
    const cop_sweep *sw = at.sweep;
    if (sw->mean_weight == 0 || !sw->step->acceleration.data)
        return;
    cop_vec here[COP_DIM], part[COP_DIM][2][COP_NVAR] = {0}, weight[COP_DIM];
    cop_get_acceleration(at, here);
    COP_FOR_AXES (e) {
        weight[e] = cop_splat(sw->mean_weight);
        COP_EACH (side, 2) {
            const cop_cursor there = cop_shifted(at, e, 2 * side - 1);
            cop_vec g[COP_DIM];
            cop_state u;
            cop_get_acceleration(there, g);
            COP_FOR_AXES (a)
                g[a] -= here[a];
            cop_get_state(there, ring, u);
            cop_add_force(&sw->law, g, u, sw->dt, part[e][side]);
        }
    }
    COP_FOR_OWN (v) {
        cop_vec along[COP_DIM];
        COP_FOR_AXES (e)
            along[e] = part[e][0][v] + part[e][1][v];
        sum[v] += cop_dot(COP_DIM, weight, along);
    }
}

/* The ring of the state that the force acts on over the whole step. */
COP_INLINE int cop_pushed_ring(const cop_sweep *sw)
{
    return sw->depth[COP_RING_MEAN] ? COP_RING_MEAN : COP_RING_U;
}

/* Adds the force to the step's gain, which holds the source if there is one. */
COP_STAGE void cop_average_forces(const cop_sweep *restrict sw, int slab)
{
    COP_FOR_REGION (at, sw, ((cop_reach){0, 0}), slab) {
        cop_state gain;
        COP_FOR_OWN (v)
            gain[v] = sw->sourced ? cop_ring_get(at, COP_RING_GAIN, v) : cop_splat(0.0);
        cop_add_push(at, cop_pushed_ring(sw), gain);
        cop_add_tide(at, cop_pushed_ring(sw), gain);
        cop_put_own(at, COP_RING_GAIN, gain);
    }
}

/* Accelerates u for the whole step by the midpoint rule, which leaves a gas's heat as it is. */
COP_INLINE void cop_kick(cop_cursor at, cop_vec *u)
{
    cop_vec g[COP_DIM], midway[COP_NVAR];
    cop_get_acceleration(at, g);
    COP_FOR_OWN (v)
        midway[v] = u[v];
    cop_add_force(&at.sweep->law, g, u, at.sweep->dt / 2, midway);
    cop_add_force(&at.sweep->law, g, midway, at.sweep->dt, u);
}

#endif
