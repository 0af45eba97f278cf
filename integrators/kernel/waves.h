/* The fields that are reconstructed at a face, as pure numbers: the system's characteristic ones,
 * or else its variables, each over a scale of its own. */
#ifndef COP_INTEGRATORS_KERNEL_WAVES_H
#define COP_INTEGRATORS_KERNEL_WAVES_H

#include "integrators/kernel/speeds.h"

/* Between the cells n and n + 1 from the cursor, the jumps of F / alpha + U and of F / alpha - U.
 */
COP_INLINE void cop_split_jump(cop_cursor at, int axis, int n, cop_vec per_alpha, cop_state plus,
                               cop_state minus)
{
    COP_FOR_OWN (v) {
        const cop_vec df = cop_field_jump(at, axis, n, COP_RING_AVERAGE + axis, v);
        const cop_vec du = cop_field_jump(at, axis, n, at.sweep->split_state, v);
        plus[v] = cop_fma(df, per_alpha, du);
        minus[v] = cop_fma(df, per_alpha, -du);
    }
}

#ifdef COP_HAS_WAVES
typedef system_waves cop_wave_basis;

/* The eigenvectors at the mean of the primitive variables beside the upper face. In gas colder than
 * a force's blur, they would split the flux into huge sound waves that WENO does not let cancel. */
COP_INLINE void cop_find_basis(cop_cursor at, int axis, cop_vec alpha, cop_wave_basis *basis)
{
    (void)alpha;
    cop_state left, right;
    cop_get_primitive(at, left);
    cop_get_primitive(cop_shifted(at, axis, 1), right);
    COP_FOR_OWN (v)
        left[v] = 0.5 * (left[v] + right[v]);
    if (cop_blurs_heat(at.sweep))
        cop_add_blur(at, cop_shifted(at, axis, 1), left);
    if (cop_is_near_cold(at))
        cop_warm(at, cop_shifted(at, axis, 1), left);
    system_find_waves(&at.sweep->law.constants, axis, left, basis);
}

COP_INLINE void cop_to_waves(const cop_wave_basis *basis, int axis, const cop_state du,
                             cop_state wave)
{
    system_to_waves(basis, axis, du, wave);
}

COP_INLINE void cop_from_waves(const cop_wave_basis *basis, int axis, const cop_state wave,
                               cop_state du)
{
    system_from_waves(basis, axis, wave, du);
}
#else
typedef struct {
    cop_state scale, per_scale;
} cop_wave_basis;

/* A variable's scale is the largest of its values and jumps at the face. */
COP_INLINE void cop_find_basis(cop_cursor at, int axis, cop_vec alpha, cop_wave_basis *basis)
{
    COP_FOR_OWN (v)
        basis->scale[v] = cop_abs(cop_ring_get(at, COP_RING_U, v)) +
                          cop_abs(cop_ring_beside(at, axis, 1, COP_RING_U, v)) + 1e-300;
    COP_EACH (n, 5) {
        cop_state plus, minus;
        cop_split_jump(at, axis, n - 2, 1 / alpha, plus, minus);
        COP_FOR_OWN (v)
            basis->scale[v] =
                cop_max(basis->scale[v], cop_max(cop_abs(n < 4 ? plus[v] : minus[v]),
                                                 cop_abs(n > 0 ? minus[v] : plus[v])));
    }
    COP_FOR_OWN (v)
        basis->per_scale[v] = 1 / basis->scale[v];
}

COP_INLINE void cop_to_waves(const cop_wave_basis *basis, int axis, const cop_state du,
                             cop_state wave)
{
    (void)axis;
    COP_FOR_OWN (v)
        wave[v] = du[v] * basis->per_scale[v];
}

COP_INLINE void cop_from_waves(const cop_wave_basis *basis, int axis, const cop_state wave,
                               cop_state du)
{
    (void)axis;
    COP_FOR_OWN (v)
        du[v] = wave[v] * basis->scale[v];
}
#endif

#endif
