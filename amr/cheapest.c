#include "amr/cheapest.h"

static const double band_width = 3; /* of the patches around a front, without any buffer */
/* Outputs, stops and retries all wait for a step's end, so twice the ticks must save this much. */
static const double least_gain = 0.02;

/* The schedule that takes a step of `dt` with the fewest halvings, if there is one. */
static bool schedule_for(const cop_workload *load, double dt, cop_schedule *schedule)
{
    int needed[COP_MAX_LEVEL + 1];
    for (int level = load->deepest, least = 0; level >= 0; level--) {
        while (least <= level && ldexp(load->stable[level], least) < dt)
            least++;
        if (least > level)
            return false;
        needed[level] = least;
        least = cop_max_int(least - 1, 0);
    }
    schedule->halving_levels = ~1U << load->deepest;
    for (int level = 1; level <= load->deepest; level++)
        if (needed[level] > cop_halvings(*schedule, level - 1))
            schedule->halving_levels |= 1U << level;
    return true;
}

/* For each patch, in advances of one, with the exchanges of several ranks. Those weigh less against
 * a cube's advance than against a square's. */
static double regrid_cost(int dim)
{
    return dim == 3 ? 0.4 : 0.8;
}

/* In advances of a patch. */
static double cost_of_step(const cop_workload *load, cop_schedule schedule)
{
    double cost = 0;
    for (int level = 0; level <= load->deepest; level++) {
        double substeps = ldexp(1, cop_halvings(schedule, level));
        double buffer = load->reach * substeps * load->regrid_interval;
        cost += (double)load->patches[level] * (1 + 2 * buffer / band_width) *
                (substeps + regrid_cost(load->dim) / load->regrid_interval);
    }
    return cost * (1 + least_gain * cop_halvings(schedule, load->deepest));
}

/* In the best schedule some level steps at its limit, which leaves few steps to try. */
cop_schedule cop_cheapest_schedule(const cop_workload *load)
{
    cop_schedule best = {~1U << load->deepest}, schedule;
    double least = INFINITY;
    for (int level = 0; level <= load->deepest; level++)
        for (int halvings = 0; halvings <= level; halvings++) {
            double dt = ldexp(load->stable[level], halvings);
            if (isinf(dt) || !schedule_for(load, dt, &schedule))
                break;
            double cost = cost_of_step(load, schedule) / dt;
            if (cost < least) {
                least = cost;
                best = schedule;
            }
        }
    return best;
}
