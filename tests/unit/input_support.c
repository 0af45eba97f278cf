#include "tests/unit/input_support.h"

#include <float.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const cop_parameter probe_parameters[] = {
    COP_PARAMETER(probe_data, real, COP_REAL, "0", .help = "any number"),
    COP_PARAMETER(probe_data, density, COP_REAL, "1", .min = DBL_MIN, .max = DBL_MAX, .help = ""),
    COP_PARAMETER(probe_data, count, COP_INTEGER, "0", .help = "any integer"),
    COP_PARAMETER(probe_data, shape, COP_CHOICE, "disc", .choices = "disc square", .help = ""),
    COP_PARAMETER(probe_data, flag, COP_BOOLEAN, "false", .help = ""),
    COP_PARAMETER(probe_data, list, COP_REALS, "auto", .help = ""),
    COP_PARAMETER(probe_data, label, COP_TEXT, "", .help = ""),
    {0}};

static bool prepare(cop_setup *setup, cop_error *error)
{
    const probe_data *data = setup->data;
    return data->count != 13 || cop_fail(error, COP_BAD_INPUT, "problem.count must not be 13");
}

static void initial(const cop_setup *setup, const double x[3], double *primitive)
{
    primitive[0] = ((const probe_data *)setup->data)->density + x[0];
}

static const cop_problem probe = {.name = "probe",
                                  .defaults = "mesh.upper = 4 2 1\n"
                                              "boundary.x = problem outflow\n"
                                              "physics.gamma = 1.25\n",
                                  .any_system = true,
                                  .takes_formulas = true,
                                  .parameters = probe_parameters,
                                  .data_size = sizeof(probe_data),
                                  .prepare = prepare,
                                  .initial = initial};

static const cop_criterion steep = {.name = "steep", .refine_above = 0.5, .coarsen_below = 0.125};

static const cop_problem timid = {
    .name = "timid", .defaults = "time.cfl = 0.125", .initial = initial};

const cop_extensions probe_extensions = {.problems =
                                             (const cop_problem *const[]){&probe, &timid, NULL},
                                         .criteria = (const cop_criterion *const[]){&steep, NULL}};

static bool same_bytes(const void *a, const void *b, size_t size)
{
    return memcmp(a, b, size) == 0;
}

static bool same_parameters(const cop_parameter *table, const char *a, const char *b)
{
    static const size_t sizes[] = {[COP_REAL] = sizeof(double),
                                   [COP_INTEGER] = sizeof(int),
                                   [COP_BOOLEAN] = sizeof(bool),
                                   [COP_CHOICE] = sizeof(int),
                                   [COP_REALS] = sizeof(cop_reals)};
    for (const cop_parameter *p = table; p != NULL && p->name != NULL; p++) {
        const void *x = a + p->offset;
        const void *y = b + p->offset;
        if (p->type == COP_TEXT ? strcmp(*(const char *const *)x, *(const char *const *)y) != 0
                                : !same_bytes(x, y, sizes[p->type]))
            return false;
    }
    return true;
}

static bool same_formulas(const cop_setup *a, const cop_setup *b)
{
    if (a->formula_count != b->formula_count)
        return false;
    for (int i = 0; i < a->formula_count; i++)
        if (strcmp(a->formulas[i].section, b->formulas[i].section) != 0 ||
            strcmp(a->formulas[i].key, b->formulas[i].key) != 0 ||
            strcmp(a->formulas[i].text, b->formulas[i].text) != 0)
            return false;
    return true;
}

static bool same_region(const cop_region *a, const cop_region *b)
{
    return a->level == b->level && same_bytes(&a->extent, &b->extent, sizeof a->extent);
}

#define SAME(member) same_bytes(&a->member, &b->member, sizeof a->member)

/* Configurations start zeroed, padding included, so most parts compare as bytes. */
bool same_config(const cop_config *a, const cop_config *b)
{
    size_t name = sizeof a->output.name;
    for (int i = 0; i < COP_MAX_REGIONS; i++)
        if (!same_region(&a->amr.region[i], &b->amr.region[i]))
            return false;
    size_t regions = offsetof(cop_amr_config, region);
    size_t rest = offsetof(cop_amr_config, region_count);
    return SAME(problem) && SAME(kernels) && SAME(grid) && SAME(scheme) && SAME(time) &&
           SAME(debug) && same_bytes(&a->amr, &b->amr, regions) &&
           same_bytes((const char *)&a->amr + rest, (const char *)&b->amr + rest,
                      sizeof a->amr - rest) &&
           strcmp(a->output.name, b->output.name) == 0 &&
           same_bytes((const char *)&a->output + name, (const char *)&b->output + name,
                      sizeof a->output - name) &&
           same_formulas(&a->setup, &b->setup) &&
           same_parameters(a->problem->parameters, a->setup.data, b->setup.data) &&
           same_parameters(a->equations.system->parameters, a->equations.constants,
                           b->equations.constants);
}

bool survives_round_trip(const cop_config *config)
{
    cop_input input = {.name = "other.h5",
                       .text = config->resolved,
                       .size = strlen(config->resolved),
                       .resuming = true};
    char *complaints = NULL;
    cop_config *again = cop_config_create(&input, &probe_extensions, &complaints);
    bool same = again != NULL && same_config(config, again) &&
                strcmp(config->resolved, again->resolved) == 0;
    if (!same)
        fprintf(stderr, "%s\ncame back as\n%s\n", config->resolved,
                again != NULL ? again->resolved : complaints);
    free(complaints);
    cop_config_destroy(again);
    return same;
}
