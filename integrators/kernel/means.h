/* The Q term. Cells that hold means W obey the law with F(W) + c Q in place of F(W), where
 * Q = sum over axes e of F_UU (delta3_e W) (delta3_e W); likewise a source. */
#ifndef COP_INTEGRATORS_KERNEL_MEANS_H
#define COP_INTEGRATORS_KERNEL_MEANS_H

#include "integrators/kernel/sweep.h"

#define MEAN_STEP 0x1p-4

/* Puts c Q into the rings `terms`, or adds it if they are the time averages. It is taken at
 * W + A/2 if `midway`. */
STAGE void mean_terms(const sweep *restrict sw, region shape, int terms, bool midway, int slab)
{
    const law *eq = &sw->law;
    const double weight = sw->mean_weight / (MEAN_STEP * MEAN_STEP);
    FOR_REGION (at, sw, shape, slab) {
        state w, slope[COP_DIM], sum[TERMS], here[TERMS];
        get_state(at, RING_U, w);
        FOR_AXES (e)
            FOR_VARS (eq, v)
                slope[e][v] = twice_delta3(at, e, RING_U, v);
        if (midway)
            FOR_VARS (eq, v) {
                w[v] = cop_fma(0.5, get(at, RING_A, v), w[v]);
                FOR_AXES (e)
                    slope[e][v] = cop_fma(0.5, twice_delta3(at, e, RING_A, v), slope[e][v]);
            }
        evaluate(eq, w, here);
        FOR_AXES (e) {
            state moved, ahead[TERMS], behind[TERMS];
            displace(eq, w, MEAN_STEP / 2, slope[e], moved);
            evaluate(eq, moved, ahead);
            displace(eq, w, -MEAN_STEP / 2, slope[e], moved);
            evaluate(eq, moved, behind);
            FOR_TERMS (t)
                FOR_VARS (eq, v) {
                    cop_vec curvature = cop_fma(-2.0, here[t][v], ahead[t][v] + behind[t][v]);
                    sum[t][v] = e == 0 ? curvature : sum[t][v] + curvature;
                }
        }
        if (terms == RING_AVERAGE)
            FOR_TERMS (t)
                FOR_VARS (eq, v)
                    put(at, terms + t, v, cop_fma(weight, sum[t][v], get(at, terms + t, v)));
        else
            FOR_TERMS (t)
                FOR_VARS (eq, v)
                    put(at, terms + t, v, weight * sum[t][v]);
    }
}

#endif
