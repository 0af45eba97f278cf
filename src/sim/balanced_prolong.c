#include "src/sim/balanced_prolong.h"

#include "amr/prolong.h"
#include "amr/repair.h"
#include "amr/transfer.h"
#include "base/memory.h"
#include "base/vec.h"
#include "src/sim/likeness.h"

#include <stdlib.h>

enum { MOST_CHILDREN = 8 };

/* Dense arrays of whole families, and their parents counted from the first. */
typedef struct {
    cop_field flow, guess, steady; /* the prolonged flow and equilibrium, and the true one */
    cop_field parents, steady_parents, likeness;
    cop_field steady_means; /* the restriction of `steady` */
} families;

static void correct_row(const cop_rules *rules, const families *f, int width, int j, int k)
{
    const double *likeness = cop_field_at(f->likeness, 0, 0, j / 2, k / 2);
    const double *carrier = cop_field_at(f->parents, 0, 0, j / 2, k / 2);
    for (int v = 0; v < rules->nvar - rules->carried; v++) {
        double *flow = cop_field_at(f->flow, v, 0, j, k);
        const double *guess = cop_field_at(f->guess, v, 0, j, k);
        const double *steady = cop_field_at(f->steady, v, 0, j, k);
        const double *mean = cop_field_at(f->steady_means, v, 0, j / 2, k / 2);
        const double *parent = cop_field_at(f->steady_parents, v, 0, j / 2, k / 2);
        for (int i = 0; i < width; i++) {
            const int p = i / 2;
            const double old = flow[i], target = steady[i] - (mean[p] - parent[p]);
            flow[i] = likeness[p] == 1 ? (old - guess[i]) + target
                                       : old + likeness[p] * (target - guess[i]);
            for (int s = rules->nvar - rules->carried; v == 0 && s < rules->nvar; s++)
                flow[s * f->flow.var + i] +=
                    carrier[s * f->parents.var + p] / carrier[p] * (flow[i] - old);
        }
    }
}

static void repair_family(const cop_rules *rules, const families *f, const int parent[3])
{
    double cells[COP_MAX_VARS * MOST_CHILDREN], trial[COP_MAX_VARS * MOST_CHILDREN];
    double mean[COP_MAX_VARS];
    const cop_box shape = cop_cube(rules->dim, 2);
    const cop_field family = cop_box_field(cells, shape);
    const cop_field home =
        cop_field_from(f->flow, (int[]){2 * parent[0], 2 * parent[1], 2 * parent[2]});
    cop_copy_cells(family, home, shape, rules->nvar);
    if (rules->admissible(rules->context, cells, family.var, (size_t)family.var, NULL))
        return;
    for (int v = 0; v < rules->nvar; v++)
        mean[v] = *cop_field_at(f->parents, v, parent[0], parent[1], parent[2]);
    cop_pull_to_mean(rules, cells, (size_t)family.var, mean, trial);
    cop_copy_cells(home, family, shape, rules->nvar);
}

static void correct_families(const cop_rules *rules, const families *f, cop_box parents,
                             cop_metric metric)
{
    const cop_box children = cop_box_refine(parents, rules->dim);
    cop_restrict_cells(f->steady_means, f->steady, parents, rules->nvar, rules->dim, metric);
    COP_FOR_ROWS (children, j, k)
        correct_row(rules, f, children.hi[0], j, k);
    if (!rules->admissible(rules->context, f->flow.data, f->flow.var, (size_t)f->flow.var, NULL))
        COP_FOR_BOX (parents, i, j, k)
            repair_family(rules, f, (int[]){i, j, k});
}

void cop_prolong_balanced(const cop_config *config, cop_equilibrium *equilibrium,
                          const cop_rules *rules, const cop_refinement *task)
{
    const cop_box parents = cop_box_coarsen(task->box, rules->dim, 2);
    const cop_box children = cop_box_refine(parents, rules->dim);
    const cop_box stencil = cop_prolong_stencil(task->box, rules->dim);
    const cop_box local = cop_box_from(parents, parents.lo);
    const size_t fine = (size_t)rules->nvar * cop_box_cells(children);
    const size_t coarse = (size_t)rules->nvar * cop_box_cells(stencil) + COP_LANES;
    double *memory =
        cop_alloc_doubles(3 * fine + 2 * coarse + cop_likeness_scratch_size(config, local));
    const cop_field steady_stencil = cop_box_field(memory + 3 * fine, stencil);
    const cop_box within = cop_box_from(parents, stencil.lo);
    families f = {
        .flow = cop_box_field(memory, children),
        .guess = cop_box_field(memory + fine, children),
        .steady = cop_box_field(memory + 2 * fine, children),
        .parents = cop_field_from(cop_box_field((double *)task->coarse, stencil), within.lo),
        .steady_parents = cop_field_from(steady_stencil, within.lo),
        .steady_means = cop_box_field(steady_stencil.data + coarse, parents),
    };
    cop_gather_equilibrium(equilibrium, task->level - 1, stencil, task->time, steady_stencil);
    cop_gather_equilibrium(equilibrium, task->level, children, task->time, f.steady);
    cop_prolong(rules, task->metric, f.flow, children, task->coarse, task->scratch);
    cop_prolong(rules, task->metric, f.guess, children, steady_stencil.data, task->scratch);
    f.likeness =
        cop_find_likeness(config, f.parents, f.steady_parents, local, f.steady_means.data + coarse);
    correct_families(rules, &f, local, cop_metric_from(task->metric, children.lo[0]));
    cop_copy_cells(task->fine, cop_field_from(f.flow, cop_box_from(task->box, children.lo).lo),
                   task->box, rules->nvar);
    free(memory);
}
