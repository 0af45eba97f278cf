/* Snapshots for yt and ParaView: an HDF5 file in FLASH's layout, and XDMF that points into it. */
#ifndef COP_IO_SNAPSHOT_H
#define COP_IO_SNAPSHOT_H

#include "src/sim/simulation.h"

/* Collective. Writes <name>_hdf5_plt_cnt_<number>.flash and <name>_<number>.xmf2 into `directory`.
 * Fails on all ranks alike, naming the file and leaving no partial one. */
bool cop_write_snapshot(const cop_simulation *simulation, const char *directory, int number,
                        cop_error *error);

#endif
