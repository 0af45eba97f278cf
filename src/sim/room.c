#include "src/sim/room.h"

#include "base/memory.h"

double *cop_take_room(cop_room *room, size_t doubles)
{
    enum { ALIGNED = COP_ALIGNMENT / sizeof(double) };
    double *piece = room->memory != NULL ? room->memory + room->used : NULL;
    room->used += (doubles / ALIGNED + 1) * ALIGNED;
    return piece;
}

cop_field cop_take_field(cop_room *room, cop_layout layout)
{
    double *memory = cop_take_room(room, layout.size);
    return (cop_field){memory != NULL ? memory + layout.origin : NULL, layout.row, layout.plane,
                       layout.var};
}

cop_field cop_take_block(cop_room *room, const cop_equations *equations, const int cells[3],
                         int ghosts)
{
    return cop_take_field(room, cop_block_layout(equations->dim, equations->nvar, cells, ghosts));
}
