/* Fifth-order WENO, written on the jumps between cells as in Jiang and Shu's paper.
 *
 * With a, b, c, d the jumps along an upwind stencil of five cells, the value at the face (jump c)
 * is the central one of fourth order minus  w0 (a - 2b + c) / 3 + (w2 - 1/2) (b - 2c + d) / 6,
 * where w0, w1, w2 are the weights of the three small stencils. */
#ifndef COP_INTEGRATORS_WENO_H
#define COP_INTEGRATORS_WENO_H

#include "base/vec.h"
#include "integrators/step.h"

/* With the usual powers the weights need few divisions, if epsilon keeps their products in range.
 */
typedef enum {
    COP_WENO_SQUARED_JS,
    COP_WENO_SQUARED_Z,
    COP_WENO_LINEAR_Z,
    COP_WENO_GENERAL,
    COP_WENO_LINEAR_JS /* for hybrid schemes alone: it rounds unlike the general path */
} cop_weno_path;

typedef struct {
    cop_weno kind;
    cop_weno_path path;
    double epsilon, power; /* epsilon times 4, like the indicators */
} cop_weno_rule;

static inline cop_weno_rule cop_weno_rule_of(const cop_scheme *scheme)
{
    cop_weno_rule rule = {scheme->weno, COP_WENO_GENERAL, 4 * fmax(scheme->weno_epsilon, 1e-300),
                          scheme->weno_power};
    if (rule.power == 2 && rule.kind == COP_WENO_JS && scheme->weno_epsilon >= 1e-37)
        rule.path = COP_WENO_SQUARED_JS;
    if (rule.power == 2 && rule.kind == COP_WENO_Z && scheme->weno_epsilon >= 1e-50)
        rule.path = COP_WENO_SQUARED_Z;
    if (rule.power == 1 && rule.kind == COP_WENO_Z && scheme->weno_epsilon >= 1e-40)
        rule.path = COP_WENO_LINEAR_Z;
    if (rule.power == 1 && rule.kind == COP_WENO_JS && scheme->weno_epsilon >= 1e-70 &&
        cop_is_hybrid(scheme))
        rule.path = COP_WENO_LINEAR_JS;
    return rule;
}

/* x^power for x in [0, 1]. */
static inline cop_vec cop_weno_power(cop_vec x, double power)
{
    cop_vec result = cop_splat(1.0);
    if (power == (int)power)
        for (int n = 0; n < (int)power; n++)
            result *= x;
    else
        for (int lane = 0; lane < COP_LANES; lane++)
            COP_LANE(result, lane) = pow(COP_LANE(x, lane), power);
    return result;
}

/* The factors on the linear weights for any rule, scaled so that none overflows. */
static __attribute__((noinline, unused)) void
cop_weno_any_factors(const cop_weno_rule *rule, const cop_vec beta[3], cop_vec factor[3])
{
    cop_vec least = cop_min(cop_min(beta[0], beta[2]), beta[1]);
    cop_vec tau = cop_abs(beta[0] - beta[2]), floor = cop_splat(0.0), scale = least;
    if (rule->kind == COP_WENO_Z) {
        floor = cop_weno_power(least / (least + tau), rule->power);
        scale = least * (tau / (least + tau));
    }
    for (int k = 0; k < 3; k++)
        factor[k] = floor + cop_weno_power(scale / beta[k], rule->power);
}

/* The factors on the linear weights, up to a common one, given the indicators plus epsilon:
 * 1 / beta^p for JS, and 1 + (|beta0 - beta2| / beta)^p for Z. */
COP_INLINE void cop_weno_factors(const cop_weno_rule *rule, cop_weno_path path,
                                 const cop_vec beta[3], cop_vec factor[3])
{
    if (path == COP_WENO_GENERAL) {
        cop_weno_any_factors(rule, beta, factor);
        return;
    }
    cop_vec others[3] = {beta[1] * beta[2], beta[0] * beta[2], beta[0] * beta[1]};
    if (path == COP_WENO_LINEAR_JS) {
        COP_EACH (k, 3)
            factor[k] = others[k];
        return;
    }
    if (path == COP_WENO_LINEAR_Z) {
        COP_EACH (k, 3)
            factor[k] = cop_fma(cop_abs(beta[0] - beta[2]), others[k], others[1] * beta[1]);
        return;
    }
    cop_vec tau = (beta[0] - beta[2]) / (others[1] * beta[1]);
    COP_EACH (k, 3) {
        cop_vec ratio = tau * others[k];
        factor[k] =
            path == COP_WENO_SQUARED_JS ? others[k] * others[k] : cop_fma(ratio, ratio, 1.0);
    }
}

/* Four times the smoothness indicators of the three small stencils, plus epsilon. */
COP_INLINE void cop_weno_indicators(double epsilon, const cop_vec jump[4], cop_vec beta[3])
{
    cop_vec bend[3] = {jump[0] - jump[1], jump[1] - jump[2], jump[2] - jump[3]};
    cop_vec slope[3] = {cop_fma(-3.0, jump[1], jump[0]), jump[1] + jump[2],
                        cop_fma(-3.0, jump[2], jump[3])};
    COP_EACH (k, 3)
        beta[k] = cop_fma(13.0 / 3 * bend[k], bend[k], cop_fma(slope[k], slope[k], epsilon));
}

/* Three times what one stencil takes off the central value is weighted / total - linear / 4. */
typedef struct {
    cop_vec weighted, total, linear;
    cop_vec outer; /* w0 (a - 2b + c), times the total */
} cop_weno_stencil;

COP_INLINE cop_weno_stencil cop_weno_apply(const cop_vec factor[3], const cop_vec jump[4])
{
    /* The linear weights are as 1 : 6 : 3. */
    cop_vec bend[3] = {jump[0] - jump[1], jump[1] - jump[2], jump[2] - jump[3]};
    cop_vec far = bend[0] - bend[1], near = bend[1] - bend[2], last = 1.5 * factor[2];
    return (cop_weno_stencil){cop_fma(factor[0], far, last * near),
                              cop_fma(6.0, factor[1], cop_fma(2.0, last, factor[0])), near,
                              factor[0] * far};
}

COP_INLINE cop_weno_stencil cop_weno_weigh(const cop_weno_rule *rule, cop_weno_path path,
                                           const cop_vec jump[4])
{
    cop_vec beta[3], factor[3];
    cop_weno_indicators(rule->epsilon, jump, beta);
    cop_weno_factors(rule, path, beta, factor);
    return cop_weno_apply(factor, jump);
}

/* Three times the correction to the central value of the sum of two split fluxes. Exchanging the
 * two negates the result exactly. */
COP_INLINE cop_vec cop_weno_join(cop_weno_stencil plus, cop_weno_stencil minus)
{
    cop_vec both = minus.weighted * plus.total - plus.weighted * minus.total; /* one division */
    return cop_fma(0.25, plus.linear - minus.linear, both / (plus.total * minus.total));
}

/* For a value less `tilt` times its slope at the face, if the central one is taken less tilt c. The
 * slope has the same weights, and so is c - w0 (a - 2b + c). */
COP_INLINE cop_weno_stencil cop_weno_tilted(cop_weno_stencil stencil, cop_vec tilt)
{
    stencil.weighted = cop_fma(-3.0 * tilt, stencil.outer, stencil.weighted);
    return stencil;
}

/* The same from their jumps f[i + 1] - f[i], as pure numbers, starting upwind. */
COP_INLINE cop_vec cop_weno_correction(const cop_weno_rule *rule, cop_weno_path path,
                                       const cop_vec rightward[4], const cop_vec leftward[4])
{
    return cop_weno_join(cop_weno_weigh(rule, path, rightward),
                         cop_weno_weigh(rule, path, leftward));
}

#endif
