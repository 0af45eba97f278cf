/* The XDMF text through which ParaView reads the leaves of a snapshot. */
#ifndef COP_IO_XDMF_H
#define COP_IO_XDMF_H

#include "src/io/snapshot_fields.h"
#include "src/sim/simulation.h"

/* Collective. Writes `path`, which points into the file `data_name` beside it, whose datasets have
 * `rows` rows. Fails on all ranks alike, naming the file and leaving no partial one. */
bool cop_write_xdmf(const cop_simulation *simulation, const cop_snapshot_fields *fields,
                    const char *data_name, int64_t rows, const char *path, cop_error *error);

#endif
