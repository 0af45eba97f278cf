/* A system's eigenvectors and speeds, against the Jacobian of its own flux. Compiled for Euler with
 * COP_DIM defined, and otherwise for shallow water. */
#ifdef COP_DIM
#include "physics/euler_equations.h"
static const COP_CONSTANTS constants = {.gamma = 1.4};
#else
#include "physics/shallow_water_equations.h"
static const COP_CONSTANTS constants = {.gravity = 9.81};
#endif

#include "integrators/kernel/contraction.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

static void assert_near(cop_vec value, double expected)
{
    if (!(fabs(COP_LANE(value, 0) - expected) < 1e-5))
        fail_msg("%g should be %g", COP_LANE(value, 0), expected);
}

/* Returns the speed of one wave, having checked that the Jacobian turns it into no other. */
static double check_wave(const cop_state w, int axis, int wave)
{
    const cop_law eq = {constants, COP_NVAR};
    system_waves waves;
    cop_state u, unit = {0}, vector, image = {0}, back, amplitude;
    cop_to_conserved(&eq, w, u);
    system_find_waves(&constants, axis, w, &waves);
    unit[wave] += 1;
    system_from_waves(&waves, axis, unit, vector);
    cop_add_contraction(&eq, axis, u, 1, 1, (const cop_vec *[]){vector}, image);
    system_to_waves(&waves, axis, vector, back);
    system_to_waves(&waves, axis, image, amplitude);
    for (int v = 0; v < COP_NVAR; v++) {
        assert_near(back[v], v == wave);
        if (v != wave)
            assert_near(amplitude[v], 0);
    }
    return COP_LANE(amplitude[wave], 0);
}

static void waves_diagonalise_the_jacobian(void **unused)
{
    (void)unused;
    static const double primitive[] = {1.7, -0.6, 1.3, 0.4, 2.2};
    cop_state w;
    for (int v = 0; v < COP_NVAR; v++)
        w[v] = cop_splat(primitive[v]);
    cop_vec drift[COP_DIM], sound = system_speeds(&constants, w, drift);
    for (int axis = 0; axis < COP_DIM; axis++) {
        double fastest = 0;
        cop_state stated;
        system_wave_speeds(&constants, axis, w, sound, stated);
        for (int wave = 0; wave < COP_NVAR; wave++) {
            const double speed = check_wave(w, axis, wave);
            assert_near(stated[wave], speed);
            fastest = fmax(fastest, fabs(speed));
        }
        assert_near(cop_abs(drift[axis]) + sound, fastest);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(waves_diagonalise_the_jacobian)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
