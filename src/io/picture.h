/* A picture of one variable, with patch outlines and a colour bar; of one plane in 3D. */
#ifndef COP_IO_PICTURE_H
#define COP_IO_PICTURE_H

#include "src/sim/simulation.h"

/* Collective. Writes <name>_<number>.png into `directory`. Fails on all ranks alike. */
bool cop_write_picture(const cop_simulation *simulation, const char *directory, int number,
                       cop_error *error);

#endif
