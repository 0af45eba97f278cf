/* The Q term. Cells that hold means W obey the law with F(W) + c Q in place of F(W), where
 * Q = sum over axes e of F_UU (delta3_e W) (delta3_e W). */
#ifndef COP_INTEGRATORS_KERNEL_MEANS_H
#define COP_INTEGRATORS_KERNEL_MEANS_H

#include "integrators/kernel/geometry.h"

#define COP_MEAN_STEP 0x1p-4

/* Puts c Q into the rings `terms`, or adds it if they are the time averages. It is taken at
 * W + A/2 if `midway`. */
COP_STAGE void cop_mean_terms(const cop_sweep *restrict sw, cop_reach shape, int terms, bool midway,
                              int slab)
{
    const cop_law *eq = &sw->law;
    const double weight = sw->mean_weight / (COP_MEAN_STEP * COP_MEAN_STEP);
    COP_FOR_STIRRED (at, sw, shape, slab) {
        cop_state w, slope[COP_DIM], sum[COP_DIM], here[COP_DIM];
        cop_get_state(at, COP_RING_U, w);
        COP_FOR_AXES (e)
            COP_FOR_VARS (v)
                slope[e][v] = cop_twice_delta3(at, e, COP_RING_U, v);
        if (midway)
            COP_FOR_VARS (v) {
                w[v] = cop_fma(0.5, cop_ring_get(at, COP_RING_A, v), w[v]);
                COP_FOR_AXES (e)
                    slope[e][v] = cop_fma(0.5, cop_twice_delta3(at, e, COP_RING_A, v), slope[e][v]);
            }
        cop_fluxes(eq, w, here);
        cop_vec hoop = -2.0 * COP_DIM * cop_hoop(eq, w);
        COP_FOR_AXES (e) {
            cop_state moved, ahead[COP_DIM], behind[COP_DIM];
            cop_displace(w, COP_MEAN_STEP / 2, slope[e], moved);
            cop_fluxes(eq, moved, ahead);
            const cop_vec hoop_ahead = cop_hoop(eq, moved);
            cop_displace(w, -COP_MEAN_STEP / 2, slope[e], moved);
            cop_fluxes(eq, moved, behind);
            hoop += hoop_ahead + cop_hoop(eq, moved);
            COP_FOR_AXES (t)
                COP_FOR_VARS (v) {
                    cop_vec curvature = cop_fma(-2.0, here[t][v], ahead[t][v] + behind[t][v]);
                    sum[t][v] = e == 0 ? curvature : sum[t][v] + curvature;
                }
        }
        if (at.scalar == 0)
            cop_put_hoop(at, terms,
                         terms == COP_RING_AVERAGE ? cop_fma(weight, hoop, cop_get_hoop(at, terms))
                                                   : weight * hoop);
        if (terms == COP_RING_AVERAGE)
            COP_FOR_AXES (t)
                COP_FOR_VARS (v) {
                    const cop_vec flux = cop_ring_get(at, terms + t, v);
                    if (at.scalar == 0 || v == COP_SCALAR)
                        cop_ring_put(at, terms + t, v, cop_fma(weight, sum[t][v], flux));
                }
        else
            COP_FOR_AXES (t)
                COP_FOR_VARS (v)
                    cop_ring_put(at, terms + t, v, weight * sum[t][v]);
    }
}

#endif
