/* The keys of [scheme]. */
#include "src/input/key_tables.h"
#include "src/input/presets.h"

const cop_parameter cop_scheme_keys[] = {
    KEY("preset", COP_CHOICE, preset, "paper", .choices = COP_PRESET_NAMES,
        .help = "Defaults for several keys at once: the published scheme, or our best general "
                "choice. A key that you give wins"),
    KEY("integrator", COP_CHOICE, config.scheme.integrator, "sfpif4",
        .choices = "sfpif4 sfpif3 rk3 rk4",
        .help = "The single-step scheme of order 4 or 3, or SSP Runge-Kutta with 3 or 5 stages"),
    KEY("taylor", COP_CHOICE, config.scheme.taylor, "nested", .choices = "nested expanded",
        .help = "The form of the time-averaged flux; expanded is the paper's, and slower"),
    KEY("weno", COP_CHOICE, config.scheme.weno, "js", .choices = "js z",
        .help = "The weights of the fifth-order reconstruction"),
    KEY("weno_epsilon", COP_REAL, config.scheme.weno_epsilon, "1e-36", .min = 1e-100, .max = 1,
        .help = "Added to the smoothness indicators"),
    KEY("weno_power", COP_REAL, config.scheme.weno_power, "2", .max = 8,
        .help = "The exponent in the weights"),
    KEY("splitting", COP_CHOICE, config.scheme.splitting, "global", .choices = "global local waves",
        .help =
            "Lax-Friedrichs splitting with the fastest speed in the domain, with that in the two "
            "cells beside the face, or with each wave's own"),
    KEY("split_state", COP_CHOICE, config.scheme.split_state, "start", .choices = "start mean",
        .help = "The state in the split fluxes: that at the step's start, or its mean over the "
                "step, which is stable at larger Courant numbers"),
    KEY("smooth_below", COP_REAL, config.scheme.smooth_below, "0", .max = 1,
        .help = "A face takes the cheap linear flux if no wave's fifth difference reaches this. "
                "Outside Cartesian geometry the default is 0.001"),
    KEY("taylor_limiter", COP_BOOLEAN, config.scheme.taylor_limiter, "false",
        .help = "Scale down the time-averaged flux's differences across jumps, which would ring"),
    KEY("warm_cold_gas", COP_BOOLEAN, config.scheme.warm_cold_gas, "false",
        .help = "Keep gas from clumping where its velocity changes between cells by about its "
                "speed of sound or more. Outside Cartesian geometry this is always done"),
    KEY("positivity", COP_TEXT, positivity, "auto",
        .help = "The limiter tests all faces, each by itself, or acts only around cells that would "
                "go bad: faces or cells. auto: cells wherever a force or a source acts"),
    KEY("limiter", COP_BOOLEAN, config.scheme.limiter, "true",
        .help = "Limit fluxes where a state would otherwise not stay admissible"),
    KEY("skip_uniform", COP_BOOLEAN, config.scheme.skip_uniform, "true",
        .help = "Patches in one uniform state take a short cut; results are the same either way"),
    {0}};
