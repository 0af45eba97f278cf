#include "amr/refine.h"

#include "amr/cheapest.h"
#include "amr/estimate.h"
#include "amr/regrid.h"
#include "amr/survey.h"

#include <stdlib.h>

typedef struct {
    double time;
    bool coarsens, at_start;
} pass;

/* Whether the place `key` must have children. */
static bool must_split(const cop_stepper *stepper, const cop_key_map *demanded, pass how,
                       cop_key key)
{
    const cop_operations *operations = &stepper->operations;
    return key.level < stepper->mesh->grid.max_level &&
           (cop_key_map_find(demanded, key) != COP_ABSENT ||
            operations->must_split(operations->context, key, how.at_start));
}

/* Returns whether some patch must be refined by more than one level. */
static bool mark_patches(const cop_stepper *stepper, const cop_moment *moment, pass how,
                         cop_mark *marks)
{
    const cop_mesh *mesh = stepper->mesh;
    bool *calm = cop_alloc((size_t)mesh->count, sizeof *calm), deeper = false;
    cop_key_map demanded = cop_estimate_mesh(stepper, moment, calm);
    for (int p = 0; p < mesh->count; p++) {
        cop_key key = mesh->patch[p].key;
        if (must_split(stepper, &demanded, how, key)) {
            marks[p] = COP_REFINE;
            for (int child = 0; child < 1 << mesh->grid.dim; child++)
                deeper = deeper || must_split(stepper, &demanded, how, cop_key_child(key, child));
        } else if (how.coarsens && calm[p] && key.level > 0 &&
                   !must_split(stepper, &demanded, how, cop_key_parent(key))) {
            marks[p] = COP_COARSEN;
        }
    }
    cop_key_map_clear(&demanded);
    free(calm);
    MPI_Allreduce(MPI_IN_PLACE, &deeper, 1, MPI_C_BOOL, MPI_LOR, mesh->comm);
    return deeper;
}

static cop_workload workload_of(const cop_stepper *stepper)
{
    const cop_operations *operations = &stepper->operations;
    const cop_mesh *mesh = stepper->mesh;
    cop_workload load = {mesh->deepest, .dim = mesh->grid.dim,
                         .regrid_interval = stepper->policy.regrid_interval};
    cop_stable_substeps(stepper, load.stable);
    for (int level = 0; level <= mesh->deepest; level++)
        load.patches[level] = stepper->of_level[level].patches;
    const cop_speeds *fastest = &stepper->whole.speeds;
    double rate = cop_crossing_rate(&mesh->grid, fastest);
    if (cop_follows_flow(operations) && rate > 0)
        load.reach =
            rate * operations->stable_substep(operations->context, fastest, 0) / mesh->grid.patch;
    return load;
}

/* The buffers are cut to fit the schedule, so it changes only just before they are. Returns whether
 * it has, on a level that exists. */
static bool choose_schedule(cop_stepper *stepper)
{
    if (stepper->policy.subcycle != COP_SUBCYCLE_CHEAPEST)
        return false;
    const cop_workload load = workload_of(stepper);
    const cop_schedule before = stepper->schedule;
    stepper->schedule = cop_cheapest_schedule(&load);
    const cop_schedule change = {before.halving_levels ^ stepper->schedule.halving_levels};
    return cop_halvings(change, load.deepest) > 0;
}

/* Returns whether the mesh changed. */
static bool regrid_once(cop_stepper *stepper, pass how, bool *deeper)
{
    const bool rescheduled = choose_schedule(stepper);
    const bool reunited = how.coarsens && stepper->mesh->families_split;
    if (reunited)
        cop_stepper_plan_regrid(stepper);
    const cop_moment moment = cop_stepper_moment(stepper, how.time);
    cop_exchange_start(&moment, 0);
    cop_exchange_wait(&moment);
    cop_mark *marks = cop_alloc((size_t)stepper->mesh->count, sizeof *marks);
    *deeper = mark_patches(stepper, &moment, how, marks);
    bool changed = cop_regrid(stepper->mesh, &moment, marks);
    free(marks);
    if (changed || rescheduled || reunited) {
        cop_stepper_plan(stepper);
        cop_survey_mesh(stepper, how.time);
    }
    return changed;
}

void cop_regrid_to_flow(cop_stepper *stepper, double time)
{
    bool deeper = false;
    regrid_once(stepper, (pass){time, .coarsens = true}, &deeper);
    while (deeper)
        regrid_once(stepper, (pass){.time = time}, &deeper);
}

bool cop_refine_once(cop_stepper *stepper, double time, bool at_start)
{
    bool deeper = false;
    return stepper->mesh->grid.max_level > 0 &&
           regrid_once(stepper, (pass){time, .at_start = at_start}, &deeper);
}
