#include "physics/shallow_water.h"

#include <float.h>

static const cop_parameter parameters[] = {
    COP_PARAMETER(cop_shallow_water_constants, gravity, COP_REAL, "9.81", .min = DBL_MIN,
                  .max = DBL_MAX, .help = "acceleration toward the bed"),
    {0}};

static bool describe(cop_equations *equations, cop_error *error)
{
    if (equations->dim != 2)
        return cop_fail(error, COP_BAD_INPUT,
                        "shallow water is two-dimensional: give mesh.cells two numbers");
    equations->nvar = 3;
    equations->variable[0] = (cop_variable){"height", "mass", "height", .watched = true};
    for (int a = 0; a < 2; a++)
        equations->variable[1 + a] = cop_velocity_variable(a);
    return true;
}

const cop_system cop_shallow_water_system = {.name = "shallow_water",
                                             .summary = "a layer of water over a flat bed",
                                             .parameters = parameters,
                                             .constants_size = sizeof(cop_shallow_water_constants),
                                             .describe = describe};
