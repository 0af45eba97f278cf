/* libFuzzer's entry to the input; tools/fuzz builds and runs it. A case is an input file, and
 * optionally a line "--" followed by one override a line. */
#include "physics/euler.h"
#include "physics/shallow_water.h"
#include "src/input/report.h"
#include "tests/unit/input_support.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_OVERRIDES = 16 };

static void copy_state(const cop_equations *equations, const double *from, double *to,
                       ptrdiff_t stride, size_t count)
{
    (void)stride, (void)count;
    memcpy(to, from, equations->nvar * sizeof *to);
}

static bool starts_positive(const cop_equations *equations, const double *state, ptrdiff_t stride,
                            size_t count, bool *verdicts)
{
    (void)equations, (void)stride, (void)count, (void)verdicts;
    return state[0] > 0;
}

#define KERNELS(its_system, its_dim)                                                               \
    &(const cop_kernels)                                                                           \
    {                                                                                              \
        .system = &(its_system), .dim = (its_dim), .to_conserved = copy_state,                     \
        .admissible = starts_positive                                                              \
    }

/* No step is taken, so the systems and criteria come without their code, which is slow to build. */
const cop_kernels *const cop_builtin_kernels[] = {KERNELS(cop_euler_system, 2),
                                                  KERNELS(cop_euler_system, 3),
                                                  KERNELS(cop_shallow_water_system, 2), NULL};
const cop_criterion *const cop_builtin_criteria[] = {
    &(const cop_criterion){.name = "lohner", .refine_above = 0.8, .coarsen_below = 0.2}, NULL};

/* Nor is the stepper linked, which would bring MPI and p4est for the estimate of memory. */
double cop_states_per_patch(int stages, bool keeps, bool subcycled)
{
    return stages + keeps + subcycled;
}

/* An input is either refused with a reason, or accepted in a form that a checkpoint can keep. */
static cop_config *check(const cop_input *input)
{
    char *complaints = NULL;
    cop_config *config = cop_config_create(input, &probe_extensions, &complaints);
    if (config == NULL ? complaints == NULL || *complaints == '\0' : !survives_round_trip(config))
        abort();
    free(complaints);
    cop_error error = {0};
    if (config != NULL && !cop_check_memory(config, 1e9, 1, &error) &&
        error.status != COP_BAD_INPUT)
        abort();
    return config;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const char *text = (const char *)data;
    const char *divide = memmem(text, size, "\n--\n", 4);
    const char *overrides[MAX_OVERRIDES];
    cop_input input = {"case.ini", text, size, overrides, 0, false};
    char *lines = NULL;
    if (divide != NULL) {
        input.size = divide - text;
        lines = strndup(divide + 4, size - input.size - 4);
    }
    cop_config *plain = check(&input);
    for (char *rest = lines; rest != NULL && input.override_count < MAX_OVERRIDES;)
        overrides[input.override_count++] = strsep(&rest, "\n");
    if (input.override_count > 0)
        cop_config_destroy(check(&input));
    if (input.override_count > 0 && plain != NULL) {
        input.text = plain->resolved;
        input.size = strlen(plain->resolved);
        input.resuming = true;
        cop_config_destroy(check(&input));
    }
    cop_config_destroy(plain);
    free(lines);
    return 0;
}
