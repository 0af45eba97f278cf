/* Laying out a workspace. */
#ifndef COP_SIM_ROOM_H
#define COP_SIM_ROOM_H

#include "integrators/step.h"

/* Memory that is handed out in aligned pieces. With `memory` NULL it only counts them. */
typedef struct {
    double *memory;
    size_t used;
} cop_room;

/* The next piece, or NULL if the room only counts. */
double *cop_take_room(cop_room *room, size_t doubles);

/* The same as a field with this layout. */
cop_field cop_take_field(cop_room *room, cop_layout layout);

/* Room for a block with `ghosts` layers, as a step wants its input. */
cop_field cop_take_block(cop_room *room, const cop_equations *equations, const int cells[3],
                         int ghosts);

#endif
