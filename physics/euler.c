#include "physics/euler.h"

#include <stdio.h>

enum { MAX_SCALARS = COP_MAX_VARS - 5 };

static const cop_parameter parameters[] = {
    COP_PARAMETER(cop_euler_constants, gamma, COP_REAL, "1.4", .min = 1.0001, .max = 100,
                  .help = "ratio of specific heats"),
    COP_PARAMETER(cop_euler_constants, scalars, COP_INTEGER, "0", .min = 0, .max = MAX_SCALARS,
                  .help = "number of passive scalars, each a mass fraction in [0, 1]"),
    COP_PARAMETER(cop_euler_constants, gravity, COP_REALS, "0",
                  .help = "uniform acceleration, one number per axis; 0 for none"),
    {0}};

/* Any run may be given three components, as it may be given three for a corner. */
static bool check_gravity(const cop_reals *gravity, int dim, cop_error *error)
{
    bool none = gravity->count == 0 || (gravity->count == 1 && gravity->value[0] == 0);
    bool fits = gravity->count >= dim && gravity->count <= 3;
    for (int a = dim; fits && a < gravity->count; a++)
        fits = gravity->value[a] == 0;
    if (none || fits)
        return true;
    return cop_fail(error, COP_BAD_INPUT,
                    "physics.gravity needs %d numbers, one per axis, such as \"%s\"", dim,
                    &"0 0 -1"[(ptrdiff_t)2 * (3 - dim)]);
}

static bool describe(cop_equations *equations, cop_error *error)
{
    const cop_euler_constants *gas = equations->constants;
    int dim = equations->dim;
    if (!check_gravity(&gas->gravity, dim, error))
        return false;
    equations->nvar = cop_scalar_index(dim, gas->scalars);
    equations->carried = gas->scalars;
    equations->gamma = gas->gamma;

    cop_variable *variable = equations->variable;
    variable[COP_DENSITY] = (cop_variable){"density", "mass", "dens", .watched = true};
    for (int a = 0; a < dim; a++) {
        variable[COP_VELOCITY + a] = cop_velocity_variable(a);
        equations->gravity[a] = cop_euler_gravity(gas, a);
    }
    variable[cop_pressure_index(dim)] =
        (cop_variable){"pressure", "energy", "pres", .watched = true};
    for (int s = 0; s < gas->scalars; s++) {
        cop_variable *scalar = &variable[cop_scalar_index(dim, s)];
        *scalar = (cop_variable){0};
        (void)snprintf(scalar->primitive, COP_NAME_SIZE, "scalar_%02d", s);
        (void)snprintf(scalar->conserved, COP_NAME_SIZE, "scalar_%02d", s);
        (void)snprintf(scalar->snapshot, COP_NAME_SIZE, "scalar_%02d", s);
    }
    return true;
}

const cop_system cop_euler_system = {.name = "euler",
                                     .summary =
                                         "an ideal gas, with passive scalars, gravity and sources",
                                     .parameters = parameters,
                                     .constants_size = sizeof(cop_euler_constants),
                                     .describe = describe};
