#include "problems/problem.h"

extern const cop_problem cop_problem_dmr, cop_problem_sedov, cop_problem_vortex;

const cop_problem *const cop_builtin_problems[] = {&cop_problem_dmr, &cop_problem_sedov,
                                                   &cop_problem_vortex, NULL};
