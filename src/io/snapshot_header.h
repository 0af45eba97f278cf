/* The small datasets of a snapshot: versions, field names, FLASH's parameter tables, the input. */
#ifndef COP_IO_SNAPSHOT_HEADER_H
#define COP_IO_SNAPSHOT_HEADER_H

#include "src/io/h5.h"
#include "src/io/snapshot_fields.h"
#include "src/sim/simulation.h"

/* Collective. `blocks` counts leaves and ancestors. */
void cop_write_snapshot_header(cop_h5 *file, const cop_simulation *simulation,
                               const cop_snapshot_fields *fields, int32_t blocks);

#endif
