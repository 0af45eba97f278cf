#include "src/sim/cautions.h"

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
