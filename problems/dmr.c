/* Double Mach reflection (Woodward & Colella 1984): a shock meets a wall at 60 degrees. */
#include "problems/gas.h"

#include <math.h>

static const double wall_start = 1.0 / 6;

typedef struct {
    double mach;
    double ahead[COP_MAX_VARS], behind[COP_MAX_VARS]; /* primitive variables */
} reflection;

static const cop_parameter parameters[] = {
    COP_PARAMETER(reflection, mach, COP_REAL, "10", .min = 1, .max = 1e6,
                  .help = "Mach number of the incident shock"),
    {0}};

/* The gas ahead has unit sound speed; the Rankine-Hugoniot conditions give the gas behind. */
static bool prepare(cop_setup *setup, cop_error *error)
{
    (void)error;
    setup->plain_boundary = true;
    reflection *self = setup->data;
    double gamma = setup->equations->gamma, square = self->mach * self->mach;
    double compression = (gamma + 1) * square / ((gamma - 1) * square + 2);
    double speed = self->mach * (1 - 1 / compression);
    const cop_gas behind = {.density = gamma * compression,
                            .velocity = {speed * sqrt(3) / 2, -speed / 2},
                            .pressure = 1 + gamma * self->mach * speed,
                            .dye = 1};
    cop_put_gas(setup, (cop_gas){.density = gamma, .pressure = 1}, self->ahead);
    cop_put_gas(setup, behind, self->behind);
    return true;
}

static void put_state(const cop_setup *setup, const double *state, double *primitive)
{
    for (int v = 0; v < setup->equations->nvar; v++)
        primitive[v] = state[v];
}

static void put_incident_shock(const cop_setup *setup, const double x[3], double time,
                               double *primitive)
{
    const reflection *self = setup->data;
    bool passed = (x[0] - wall_start) * sqrt(3) < x[1] + 2 * self->mach * time;
    put_state(setup, passed ? self->behind : self->ahead, primitive);
}

static void initial(const cop_setup *setup, const double x[3], double *primitive)
{
    put_incident_shock(setup, x, 0, primitive);
}

static cop_boundary boundary(const cop_setup *setup, int axis, int side, const double x[3],
                             double time, double *primitive)
{
    const reflection *self = setup->data;
    if (axis != 1 || side != 0)
        put_incident_shock(setup, x, time, primitive);
    else if (x[0] <= wall_start)
        put_state(setup, self->behind, primitive);
    else
        return COP_REFLECT;
    return COP_PROBLEM;
}

const cop_problem cop_problem_dmr = {
    .name = "dmr",
    .summary = "double Mach reflection of a Mach 10 shock",
    .cartesian_only = true,
    .defaults = "mesh.lower = 0 0\n"
                "mesh.upper = 4 2\n"
                "boundary.x = problem outflow\n"
                "boundary.y = problem\n"
                "physics.gamma = 1.4\n"
                "time.end = 0.25\n",
    .dim = 2,
    .parameters = parameters,
    .data_size = sizeof(reflection),
    .prepare = prepare,
    .initial = initial,
    .boundary = boundary,
};
