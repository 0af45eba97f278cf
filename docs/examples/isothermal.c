/* A system of your own: isothermal gas in 2D, whose pressure is sound_speed^2 times its density.
 *   cc -O2 isothermal.c $(pkg-config --cflags --libs coppice) -o isothermal
 *   ./isothermal isothermal.ini */
#include <base/vec.h>
#include <coppice.h>

typedef struct {
    double sound_speed;
} gas;

static const cop_parameter parameters[] = {
    COP_PARAMETER(gas, sound_speed, COP_REAL, "1", .min = 1e-30, .max = 1e30, .help = "constant"),
    {0}};

static bool describe(cop_equations *equations, cop_error *error)
{
    equations->nvar = 3;
    equations->variable[0] = (cop_variable){"density", "mass", "dens", .watched = true};
    equations->variable[1] = cop_velocity_variable(0);
    equations->variable[2] = cop_velocity_variable(1);
    return equations->dim == 2 || cop_fail(error, COP_BAD_INPUT, "isothermal gas is 2D");
}

static const cop_system isothermal = {.name = "isothermal",
                                      .summary = "gas at one temperature",
                                      .parameters = parameters,
                                      .constants_size = sizeof(gas),
                                      .describe = describe};

/* Each cop_vec holds one variable of several cells: u are conserved, w primitive. */
COP_INLINE void system_to_conserved(const gas *c, const cop_vec *w, cop_vec *u)
{
    (void)c;
    u[0] = w[0], u[1] = w[0] * w[1], u[2] = w[0] * w[2];
}

COP_INLINE void system_to_primitive(const gas *c, const cop_vec *u, cop_vec *w)
{
    (void)c;
    w[0] = u[0], w[1] = u[1] / u[0], w[2] = u[2] / u[0];
}

COP_INLINE void system_flux(const gas *c, int axis, const cop_vec *u, cop_vec *f)
{
    cop_vec velocity = u[1 + axis] * (1 / u[0]);
    f[0] = u[1 + axis], f[1] = u[1] * velocity, f[2] = u[2] * velocity;
    f[1 + axis] += c->sound_speed * c->sound_speed * u[0];
}

COP_INLINE cop_vec system_speeds(const gas *c, const cop_vec *w, cop_vec *drift)
{
    drift[0] = w[1], drift[1] = w[2];
    return cop_splat(c->sound_speed);
}

COP_INLINE cop_mask system_admissible(const gas *c, const cop_vec *u)
{
    (void)c;
    return u[0] > 0;
}

#define COP_KERNELS isothermal_kernels
#define COP_SYSTEM isothermal
#define COP_CONSTANTS gas
#define COP_DIM 2
#define COP_NVAR 3
#include <integrators/kernels.h>

int main(int argc, char **argv)
{
    const cop_kernels *const kernels[] = {&isothermal_kernels, NULL};
    return cop_main(argc, argv, &(cop_extensions){.kernels = kernels});
}
