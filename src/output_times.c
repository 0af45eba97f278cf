#include "src/output_times.h"

/* Times this close, relative to their size, are one: 3 * 0.1 is 0.3, and 3 * 0.3333333333 is 1. */
static const double tolerance = 1e-9;

static bool coincide(double time, double other)
{
    return fabs(time - other) <= tolerance * time;
}

bool cop_is_output_time(double time, double interval)
{
    return interval > 0 && coincide(time, round(time / interval) * interval);
}

/* Infinite without an interval, and for one so short that every time is an output time. */
static double next_output_time(double time, double interval)
{
    if (interval <= 2 * tolerance * time || interval <= 0)
        return INFINITY;
    double passed = time / interval;
    return ((cop_is_output_time(time, interval) ? round(passed) : floor(passed)) + 1) * interval;
}

double cop_next_landing(const cop_config *config, double time)
{
    double next = fmin(next_output_time(time, config->output.snapshot_interval),
                       next_output_time(time, config->output.checkpoint_interval));
    double end = config->time.end;
    return next > end || coincide(end, next) ? end : next;
}
