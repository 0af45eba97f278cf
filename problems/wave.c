/* A smooth plane wave that fits the domain a whole number of times, in a uniform flow or in free
 * fall. The background has unit density and pressure. */
#include "problems/gas.h"
#include "problems/geometry.h"
#include "problems/root.h"

enum { ENTROPY, SOUND };

typedef struct {
    int kind;
    double amplitude;
    cop_reals periods, velocity;

    double wavevector[3], wavenumber, drift[3];
} wave;

static const cop_parameter parameters[] = {
    COP_PARAMETER(wave, kind, COP_CHOICE, "entropy", .choices = "entropy sound",
                  .help = "a density wave at rest in the gas, or a nonlinear sound wave"),
    COP_PARAMETER(wave, amplitude, COP_REAL, "0.2", .min = 0, .max = 0.999999,
                  .help = "of the density, or of the sound wave's velocity over the sound speed"),
    COP_PARAMETER(wave, periods, COP_REALS, "1 1 1",
                  .help = "wavelengths across the domain along each axis"),
    COP_PARAMETER(wave, velocity, COP_REALS, "1 1 1", .help = "velocity of the background"),
    {0}};

static bool prepare(cop_setup *setup, cop_error *error)
{
    wave *self = setup->data;
    double periods[3], strongest = 2 / (setup->equations->gamma - 1);
    if (!cop_read_vector(setup, "periods", &self->periods, periods, error) ||
        !cop_read_vector(setup, "velocity", &self->velocity, self->drift, error))
        return false;
    for (int a = 0; a < setup->dim; a++) {
        if (setup->periodic[a] && periods[a] != round(periods[a]))
            return cop_fail(error, COP_BAD_INPUT,
                            "problem.periods needs whole numbers along periodic axes, not %g",
                            periods[a]);
        self->wavevector[a] = 2 * M_PI * periods[a] / cop_domain_length(setup, a);
    }
    self->wavenumber = cop_norm(self->wavevector);
    if (self->wavenumber == 0)
        return cop_fail(error, COP_BAD_INPUT, "problem.periods must not all be 0");
    if (self->kind == SOUND && self->amplitude >= strongest)
        return cop_fail(error, COP_BAD_INPUT,
                        "problem.amplitude = %g empties the troughs: it must be below %g",
                        self->amplitude, strongest);
    return true;
}

/* A crest outruns a trough: what began at phase p is at p + lead sin(p) in the sound's frame. */
typedef struct {
    double phase, lead;
} characteristic;

static double overshoot(double start, const void *context)
{
    const characteristic *path = context;
    return start + path->lead * sin(start) - path->phase;
}

/* A simple wave: isentropic, with one Riemann invariant uniform. It breaks when `lead` reaches 1.
 */
static cop_gas sound_wave(const cop_setup *setup, double phase, double time)
{
    const wave *self = setup->data;
    double gamma = setup->equations->gamma, sound_speed = sqrt(gamma);
    double travel = self->wavenumber * sound_speed * time;
    characteristic path = {phase - travel, (gamma + 1) / 2 * self->amplitude * travel};
    double start = cop_bisect(overshoot, &path, path.phase - path.lead, path.phase + path.lead);
    double mach = self->amplitude * sin(start), heating = 1 + (gamma - 1) / 2 * mach;
    cop_gas gas = {.density = pow(heating, 2 / (gamma - 1))};
    gas.pressure = gas.density * heating * heating;
    for (int a = 0; a < setup->dim; a++)
        gas.velocity[a] = mach * sound_speed * self->wavevector[a] / self->wavenumber;
    return gas;
}

static void exact(const cop_setup *setup, const double x[3], double time, double *primitive)
{
    const wave *self = setup->data;
    cop_frame frame = cop_falling_frame(setup, self->drift, time);
    double phase = 0;
    for (int a = 0; a < setup->dim; a++)
        phase += self->wavevector[a] * (x[a] - frame.shift[a]);
    cop_gas gas = self->kind == SOUND ? sound_wave(setup, phase, time)
                                      : (cop_gas){.density = 1 + self->amplitude * sin(phase),
                                                  .pressure = 1,
                                                  .dye = 0.5 + 0.4 * cos(phase)};
    for (int a = 0; a < setup->dim; a++)
        gas.velocity[a] += frame.velocity[a];
    cop_put_gas(setup, gas, primitive);
}

static void initial(const cop_setup *setup, const double x[3], double *primitive)
{
    exact(setup, x, 0, primitive);
}

const cop_problem cop_problem_wave = {
    .name = "wave",
    .summary = "smooth oblique entropy or sound wave",
    .cartesian_only = true,
    .defaults = "mesh.lower = 0 0 0\n"
                "mesh.upper = 1 1 1\n"
                "boundary.x = periodic\n"
                "boundary.y = periodic\n"
                "boundary.z = periodic\n"
                "physics.gamma = 1.4\n"
                "time.end = 1\n",
    .parameters = parameters,
    .data_size = sizeof(wave),
    .prepare = prepare,
    .initial = initial,
    .exact = exact,
};
