#include "problems/arrays.h"

extern const cop_problem cop_problem_blast_waves;
extern const cop_problem cop_problem_dam_break;
extern const cop_problem cop_problem_dmr;
extern const cop_problem cop_problem_explosion;
extern const cop_problem cop_problem_formula;
extern const cop_problem cop_problem_implosion;
extern const cop_problem cop_problem_jet;
extern const cop_problem cop_problem_kelvin_helmholtz;
extern const cop_problem cop_problem_noh;
extern const cop_problem cop_problem_rayleigh_taylor;
extern const cop_problem cop_problem_riemann2d;
extern const cop_problem cop_problem_riemann3d;
extern const cop_problem cop_problem_sedov;
extern const cop_problem cop_problem_shu_osher45;
extern const cop_problem cop_problem_sod45;
extern const cop_problem cop_problem_tube;
extern const cop_problem cop_problem_vortex;
extern const cop_problem cop_problem_water_vortex;
extern const cop_problem cop_problem_wave;

const cop_problem *const cop_builtin_problems[] = {
    &cop_problem_arrays,
    &cop_problem_blast_waves,
    &cop_problem_dam_break,
    &cop_problem_dmr,
    &cop_problem_explosion,
    &cop_problem_formula,
    &cop_problem_implosion,
    &cop_problem_jet,
    &cop_problem_kelvin_helmholtz,
    &cop_problem_noh,
    &cop_problem_rayleigh_taylor,
    &cop_problem_riemann2d,
    &cop_problem_riemann3d,
    &cop_problem_sedov,
    &cop_problem_shu_osher45,
    &cop_problem_sod45,
    &cop_problem_tube,
    &cop_problem_vortex,
    &cop_problem_water_vortex,
    &cop_problem_wave,
    NULL,
};
