/* Compiles every integrator for one system of equations in one dimension, and defines the
 * `const cop_kernels COP_KERNELS`. Include it once, after defining the system:
 *
 *     COP_KERNELS      the name of the result
 *     COP_SYSTEM       its cop_system
 *     COP_CONSTANTS    the type of its constants, C below
 *     COP_DIM          1, 2 or 3
 *     COP_NVAR         the number of variables: conserved ones u, primitive ones w
 *
 *     void system_to_conserved(const C *, const cop_vec *w, cop_vec *u);
 *     void system_to_primitive(const C *, const cop_vec *u, cop_vec *w);
 *     void system_flux(const C *, int axis, const cop_vec *u, cop_vec *f);
 *     cop_vec system_speeds(const C *, const cop_vec *w, cop_vec *drift);
 *         Returns c, such that no wave along axis a is faster than |drift[a]| + c.
 *     cop_mask system_admissible(const C *, const cop_vec *u);
 *         The admissible states must form a convex set.
 *
 * Each of these macros announces an optional part:
 *
 *     COP_HAS_WAVES    eigenvectors; without them, each variable is reconstructed by itself
 *         typedef ... system_waves;
 *         void system_find_waves(const C *, int axis, const cop_vec *w, system_waves *);
 *         void system_to_waves(const system_waves *, int axis, const cop_vec *du, cop_vec *wave);
 *         void system_from_waves(const system_waves *, int axis, const cop_vec *wave, cop_vec *du);
 *         The amplitudes must be pure numbers.
 *
 *     COP_HAS_WAVE_SPEEDS    with those, lets scheme.splitting = waves upwind each by its own speed
 *         void system_wave_speeds(const C *, int axis, const cop_vec *w, cop_vec c, cop_vec *out);
 *         cop_vec system_pressure(const C *, const cop_vec *w);  positive; jumps at shocks alone
 *
 *     COP_HAS_SOURCE   void system_source(const C *, const cop_vec *u, cop_vec *s);
 *
 *     COP_HAS_FORCE    the source of an acceleration g; linear in g and u, and 0 if done thrice
 *         void system_force(const C *, const cop_vec *g, const cop_vec *u, cop_vec *s);
 *
 *     COP_HAS_HEAT     keeps WENO's fields apart in cold gas, under a force or along a radius
 *         void system_warm(const C *, cop_vec speed_squared, cop_vec *w);
 *         Adds the density times that to the pressure.
 *
 *     COP_HAS_GEOMETRY    lets x be a radius, in 1D or 2D
 *         enum { COP_RADIAL = ... };  the momentum along x, the only variable that is odd in x
 *         cop_vec system_hoop_stress(const C *, const cop_vec *u);
 *         The part of that momentum's flux along x that does not spread, such as the pressure.
 *
 *     COP_HAS_TIDY     void system_tidy(const C *, cop_vec *u);  drops noise from a new state
 *
 *     COP_HAS_SCALARS  any variables beyond COP_NVAR are passive fractions of variable 0
 *         COP_ONE_SCALAR then restricts the kernels to exactly one, which makes them faster.
 *
 *     COP_SERVES       names a function for cop_kernels.serves */
#ifndef COP_INTEGRATORS_KERNELS_H
#define COP_INTEGRATORS_KERNELS_H

#include "integrators/kernel/advance.h"
#include "integrators/kernel/cells.h"

const cop_kernels COP_KERNELS = {.system = &COP_SYSTEM,
                                 .dim = COP_DIM,
                                 .has_geometry = COP_CURVED,
#if !defined(COP_HAS_SCALARS) || defined(COP_ONE_SCALAR)
                                 .nvar = COP_WHOLE_VARS,
#endif
#ifdef COP_SERVES
                                 .serves = COP_SERVES,
#endif
                                 .to_conserved = cop_cells_to_conserved,
                                 .to_primitive = cop_cells_to_primitive,
                                 .admissible = cop_cells_admissible,
                                 .survey = cop_survey_law,
                                 .workspace_size = cop_workspace_size,
                                 .advance = cop_step_block,
                                 .feels = cop_layers_felt,
                                 .sound_speeds = cop_cells_sound_speeds,
                                 .add_source = COP_OWN_SOURCE ? cop_cells_add_source : NULL,
                                 .add_force = COP_FEELS_FORCE ? cop_cells_add_force : NULL,
                                 .kick = COP_FEELS_FORCE ? cop_kick_cells : NULL};

#endif
