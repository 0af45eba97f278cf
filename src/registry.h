/* The problems, systems and criteria that a program knows: its extensions, then the built-in ones.
 * Of two with one name, the first counts. `extensions` may be NULL. */
#ifndef COP_REGISTRY_H
#define COP_REGISTRY_H

#include "src/coppice.h"

/* Each gives its items for index 0, 1, ..., and then NULL. */
const cop_problem *cop_problem_at(const cop_extensions *extensions, int index);
const cop_kernels *cop_kernels_at(const cop_extensions *extensions, int index);
const cop_criterion *cop_criterion_at(const cop_extensions *extensions, int index);

/* Each ignores the case of letters, and returns NULL for an unknown name. */
const cop_problem *cop_find_problem(const cop_extensions *extensions, const char *name);
const cop_system *cop_find_system(const cop_extensions *extensions, const char *name);
const cop_criterion *cop_find_criterion(const cop_extensions *extensions, const char *name);

/* The first kernels that can run these equations, or NULL. */
const cop_kernels *cop_find_kernels(const cop_extensions *extensions,
                                    const cop_equations *equations);

/* Ended by NULL. */
const cop_history_column *const *cop_history_columns(const cop_extensions *extensions);

#endif
