#include "src/sim/cautions.h"

#include "amr/survey.h"

#include <stdarg.h>

__attribute__((format(printf, 2, 3))) static void warn(FILE *out, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fputs("coppice: warning: ", out);
    vfprintf(out, format, arguments);
    fputc('\n', out);
    va_end(arguments);
}

/* With a fixed step, time.cfl stands in for the Courant number that the step will have. */
static void warn_of_wide_buffers(FILE *out, const cop_config *config)
{
    const cop_grid *grid = &config->grid;
    double cells = ldexp(config->time.cfl, grid->max_level);
    if (config->amr.subcycle != COP_SUBCYCLE_ALL || config->amr.criterion == NULL ||
        cells <= 2 * grid->patch)
        return;
    warn(out,
         "with %s all %d levels subcycle, and each feature needs a buffer of up to %.0f finest "
         "cells on every side; %samr.subcycle = auto would be much cheaper",
         config->time.dt > 0 ? "a fixed time.dt" : "amr.subcycle = true", grid->max_level,
         cells * config->amr.regrid_interval, config->time.dt > 0 ? "time.dt = none with " : "");
}

static void warn_of_short_coarse_steps(FILE *out, const cop_config *config)
{
    enum { MANY_LEVELS = 7 };
    if (config->amr.subcycle != COP_SUBCYCLE_NONE || config->grid.max_level < MANY_LEVELS)
        return;
    warn(out,
         "without subcycling all %d levels take the step of the finest; %samr.subcycle = auto "
         "would be cheaper",
         config->grid.max_level,
         cop_is_single_step(config->scheme.integrator) ? "" : "scheme.integrator = sfpif4 with ");
}

void cop_print_cautions(FILE *out, const cop_config *config)
{
    warn_of_wide_buffers(out, config);
    warn_of_short_coarse_steps(out, config);
}

static bool warn_of_endless_run(FILE *out, const cop_simulation *simulation)
{
    const cop_time_config *time = &simulation->config->time;
    const double dt = cop_next_step(simulation->stepper);
    const double steps = (time->end - simulation->timeline.time) / dt;
    if (time->max_steps >= 0 || !(steps >= 1e12))
        return false;
    warn(out,
         "with steps of %.3g, time.end = %.9g is %.2g steps away; are all numbers in the same "
         "units?",
         dt, time->end, steps);
    return true;
}

static bool warn_of_outrun_source(FILE *out, const cop_simulation *simulation)
{
    const cop_stepper *stepper = simulation->stepper;
    for (int level = 0; level <= simulation->mesh->deepest; level++) {
        const double excess =
            stepper->of_level[level].speeds.pace *
            ldexp(simulation->config->time.dt, -cop_halvings(stepper->schedule, level));
        if (excess > 5) {
            warn(out,
                 "at t = %.6g the fixed time.dt is %.3g times as long as the sources allow; "
                 "time.dt = none would follow them",
                 simulation->timeline.time, excess);
            return true;
        }
    }
    return false;
}

static bool warn_of_lost_source(FILE *out, const cop_simulation *simulation)
{
    if (simulation->timeline.limited_sources == 0)
        return false;
    const cop_config *config = simulation->config;
    const bool sourced = config->forcing.has_source || config->kernels->add_source != NULL;
    warn(out, "by t = %.6g %s%s%s; the summary's limited_sources counts them",
         simulation->timeline.time,
         sourced ? "a source has asked for more than some cells could bear, and was cut" : "",
         sourced && config->forcing.has_force ? ", or " : "",
         config->forcing.has_force ? "some cells have had less heat than the error in the force's "
                                     "work, so their pressure, and beside a coarser level their "
                                     "density, need a shorter time.dt"
                                   : "");
    return true;
}

/* The face limiter compares with an update that knows nothing of the force. */
static bool warn_of_limited_fall(FILE *out, const cop_simulation *simulation)
{
    const cop_config *config = simulation->config;
    const cop_timeline *timeline = &simulation->timeline;
    if (!config->forcing.has_force || config->scheme.positivity != COP_LIMIT_FACES ||
        config->scheme.kicks_between_stages || timeline->limited_faces == 0 ||
        simulation->stepper->whole.speeds.pace * timeline->dt < 0.5)
        return false;
    warn(out,
         "at t = %.6g some gas gains more than its speed of sound in a step, and "
         "scheme.positivity = faces smears such gas; cells would not",
         timeline->time);
    return true;
}

void cop_print_step_cautions(FILE *out, const cop_simulation *simulation, unsigned *told)
{
    bool (*const warnings[])(FILE *, const cop_simulation *) = {
        warn_of_endless_run, warn_of_outrun_source, warn_of_lost_source, warn_of_limited_fall};
    for (unsigned n = 0; n < sizeof warnings / sizeof *warnings; n++)
        if (!(*told >> n & 1) && warnings[n](out, simulation))
            *told |= 1U << n;
}
