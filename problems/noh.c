/* Cold gas falls on the origin at unit speed, and an infinitely strong shock runs out (Noh 1987).
 */
#include "problems/gas.h"
#include "problems/geometry.h"

#include <float.h>

typedef struct {
    double pressure;
} infall;

static const cop_parameter parameters[] = {
    COP_PARAMETER(infall, pressure, COP_REAL, "1e-6", .min = DBL_MIN, .max = DBL_MAX,
                  .help = "pressure of the falling gas; the exact solution takes it as negligible"),
    {0}};

static bool prepare(cop_setup *setup, cop_error *error)
{
    (void)error;
    setup->plain_boundary = true;
    setup->has_exact = !cop_has_gravity(setup);
    return true;
}

static void exact(const cop_setup *setup, const double x[3], double time, double *primitive)
{
    const infall *self = setup->data;
    double gamma = setup->equations->gamma, shock_speed = (gamma - 1) / 2, r = cop_norm(x);
    cop_gas gas = {.density = 1, .pressure = self->pressure};
    if (r < shock_speed * time) {
        gas.density = pow((gamma + 1) / (gamma - 1), cop_space_dimension(setup));
        gas.pressure = gas.density * shock_speed;
    } else if (r > 0) {
        double squeeze = 1 + time / r;
        for (int a = 1; a < cop_space_dimension(setup); a++)
            gas.density *= squeeze;
        for (int a = 0; a < setup->dim; a++)
            gas.velocity[a] = -x[a] / r;
    }
    cop_put_gas(setup, gas, primitive);
}

static void initial(const cop_setup *setup, const double x[3], double *primitive)
{
    exact(setup, x, 0, primitive);
}

const cop_problem cop_problem_noh = {
    .name = "noh",
    .summary = "Noh's cold implosion",
    .defaults = "mesh.lower = 0 0 0\n"
                "mesh.upper = 1 1 1\n"
                "boundary.x = reflect problem\n"
                "boundary.y = reflect problem\n"
                "boundary.z = reflect problem\n"
                "physics.gamma = 5/3\n"
                "time.end = 2\n",
    .parameters = parameters,
    .data_size = sizeof(infall),
    .prepare = prepare,
    .initial = initial,
    .exact = exact,
};
