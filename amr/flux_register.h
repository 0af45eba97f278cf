/* The flux correction: on a face between two levels, the mean of the fine fluxes replaces the
 * coarse one, which keeps the totals. */
#ifndef COP_AMR_FLUX_REGISTER_H
#define COP_AMR_FLUX_REGISTER_H

#include "amr/channel.h"

typedef struct cop_flux_register cop_flux_register;

/* Collective. Finds the faces between levels. */
cop_flux_register *cop_flux_register_create(const cop_mesh *mesh);

/* Whether the fluxes through that face of a local patch must be recorded. */
bool cop_flux_is_wanted(const cop_flux_register *fluxes, int patch, int axis, int side);

/* Whether a local patch has a finer neighbour across a face. */
bool cop_flux_corrects(const cop_flux_register *fluxes, int patch);

/* Records `flux` times `dt` for a wanted face; `flux` is indexed like the patch's cells, with 0
 * along the axis. The second of two steps within a coarser one `adds` to the first. Different
 * patches may be recorded in different threads. */
void cop_flux_record(cop_flux_register *fluxes, int patch, int axis, int side, cop_field flux,
                     double dt, bool adds);

/* Collective. Brings the fine records to the patches of `first_level` and finer. */
void cop_flux_exchange(cop_flux_register *fluxes, int first_level);

/* Then corrects the `state` of one such patch. `scratch` holds a patch's state. Different patches
 * may be corrected in different threads. */
void cop_flux_correct(const cop_flux_register *fluxes, int patch, double *state, double *scratch);

void cop_flux_register_destroy(cop_flux_register *fluxes);

#endif
