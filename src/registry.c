#include "src/registry.h"

#include "integrators/systems/builtin.h"
#include "src/sim/criteria.h"

#include <strings.h>

/* Defines a function that indexes a list of the extensions and a built-in list as one. */
#define DEFINE_ITEM_AT(function, type, list, builtin)                                              \
    const type *function(const cop_extensions *extensions, int index)                              \
    {                                                                                              \
        const type *const *own = extensions != NULL ? extensions->list : NULL;                     \
        for (; own != NULL && *own != NULL; own++)                                                 \
            if (index-- == 0)                                                                      \
                return *own;                                                                       \
        return (builtin)[index];                                                                   \
    }

DEFINE_ITEM_AT(cop_problem_at, cop_problem, problems, cop_builtin_problems)
DEFINE_ITEM_AT(cop_kernels_at, cop_kernels, kernels, cop_builtin_kernels)
DEFINE_ITEM_AT(cop_criterion_at, cop_criterion, criteria, cop_builtin_criteria)

const cop_problem *cop_find_problem(const cop_extensions *extensions, const char *name)
{
    for (int i = 0;; i++) {
        const cop_problem *problem = cop_problem_at(extensions, i);
        if (problem == NULL || strcasecmp(problem->name, name) == 0)
            return problem;
    }
}

const cop_system *cop_find_system(const cop_extensions *extensions, const char *name)
{
    const cop_kernels *kernels = NULL;
    for (int i = 0; (kernels = cop_kernels_at(extensions, i)) != NULL; i++)
        if (strcasecmp(kernels->system->name, name) == 0)
            return kernels->system;
    return NULL;
}

const cop_criterion *cop_find_criterion(const cop_extensions *extensions, const char *name)
{
    for (int i = 0;; i++) {
        const cop_criterion *criterion = cop_criterion_at(extensions, i);
        if (criterion == NULL || strcasecmp(criterion->name, name) == 0)
            return criterion;
    }
}

const cop_kernels *cop_find_kernels(const cop_extensions *extensions,
                                    const cop_equations *equations)
{
    const cop_kernels *kernels = NULL;
    for (int i = 0; (kernels = cop_kernels_at(extensions, i)) != NULL; i++)
        if (cop_kernels_fit(kernels, equations))
            break;
    return kernels;
}

const cop_history_column *const *cop_history_columns(const cop_extensions *extensions)
{
    static const cop_history_column *const none[] = {NULL};
    return extensions != NULL && extensions->columns != NULL ? extensions->columns : none;
}
