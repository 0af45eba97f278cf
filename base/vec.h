/* Vectors of doubles, one cell per lane. The operators + - * / work on them, also with a double on
 * one side; comparisons give a cop_mask, and masks combine with & and |. Every lane runs the same
 * correctly rounded operations, so a result does not depend on the lane that computed it. */
#ifndef COP_BASE_VEC_H
#define COP_BASE_VEC_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

#ifndef COP_LANES
#if defined(__AVX512F__)
#define COP_LANES 8
#elif defined(__AVX__)
#define COP_LANES 4
#else
#define COP_LANES 2
#endif
#endif

/* COP_NATIVE(op) names the processor's own instruction on a whole vector, where there is one. */
#if COP_LANES == 8 && defined(__AVX512F__)
#define COP_NATIVE(op) _mm512_##op##_pd
#elif COP_LANES == 4 && defined(__AVX__)
#define COP_NATIVE(op) _mm256_##op##_pd
#elif COP_LANES == 2 && defined(__SSE2__)
#define COP_NATIVE(op) _mm_##op##_pd
#elif COP_LANES == 2 && defined(__aarch64__)
#define COP_NEON
#include <arm_neon.h>
#endif
#ifdef COP_NATIVE
#include <immintrin.h>
#endif

/* Kernels are fast only when inlined and unrolled. A sanitizer's build is not meant to be fast, and
 * would take minutes to compile that way. */
#if defined(__SANITIZE_ADDRESS__) || !defined(__OPTIMIZE__)
#define COP_INLINE static inline
#define COP_UNROLL
#else
#define COP_INLINE static inline __attribute__((always_inline))
#define COP_UNROLL _Pragma("GCC unroll 16")
#endif

/* A loop over a few variables or axes whose number is known when compiling. */
// NOLINTNEXTLINE(bugprone-macro-parentheses): `index` is being declared
#define COP_EACH(index, count) COP_UNROLL for (int index = 0; (index) < (count); (index)++)

#if COP_LANES == 1
typedef double cop_vec, cop_unaligned_vec;
typedef int64_t cop_mask;
#define COP_LANE(vector, lane) (vector)
#else
typedef double cop_vec __attribute__((vector_size(8 * COP_LANES)));
typedef double cop_unaligned_vec __attribute__((vector_size(8 * COP_LANES), aligned(8)));
typedef int64_t cop_mask __attribute__((vector_size(8 * COP_LANES)));
#define COP_LANE(vector, lane) (vector)[lane]
#endif

/* A number in every lane. A vector stays as it is. */
#define cop_splat(x) ((x) - (cop_vec){0})

COP_INLINE cop_vec cop_load(const double *from)
{
    return *(const cop_unaligned_vec *)from;
}

COP_INLINE void cop_store(double *to, cop_vec x)
{
    *(cop_unaligned_vec *)to = x;
}

/* Loads `count` lanes, at least one; any others repeat the first. */
COP_INLINE cop_vec cop_load_some(const double *from, int count)
{
    if (count >= COP_LANES)
        return cop_load(from);
    cop_vec x = cop_splat(from[0]);
#if COP_LANES == 8 && defined(COP_NATIVE)
    x = _mm512_mask_loadu_pd(x, (__mmask8)((1U << count) - 1), from);
#else
    COP_EACH (lane, COP_LANES - 1)
        if (lane < count)
            COP_LANE(x, lane) = from[lane];
#endif
    return x;
}

/* Stores at most `count` lanes. */
COP_INLINE void cop_store_some(double *to, cop_vec x, int count)
{
    if (count >= COP_LANES) {
        cop_store(to, x);
        return;
    }
#if COP_LANES == 8 && defined(COP_NATIVE)
    _mm512_mask_storeu_pd(to, (__mmask8)((1U << count) - 1), x);
#else
    COP_EACH (lane, COP_LANES - 1) /* a loop up to `count` would become a slow string copy */
        if (lane < count)
            to[lane] = COP_LANE(x, lane);
#endif
}

/* Bit n is set if lane n is. */
COP_INLINE unsigned cop_bits(cop_mask mask)
{
#if COP_LANES == 8 && defined(COP_NATIVE)
    return _mm512_test_epi64_mask((__m512i)mask, (__m512i)mask);
#elif defined(COP_NATIVE)
    return (unsigned)COP_NATIVE(movemask)((cop_vec)mask);
#else
    unsigned bits = 0;
    for (int lane = 0; lane < COP_LANES; lane++)
        bits |= (unsigned)(COP_LANE(mask, lane) != 0) << lane;
    return bits;
#endif
}

/* Lane n is set if bit n is. */
COP_INLINE cop_mask cop_mask_of(unsigned bits)
{
    cop_mask lane_bit = {0};
    COP_EACH (lane, COP_LANES)
        COP_LANE(lane_bit, lane) = 1 << lane;
    return (lane_bit & bits) != 0;
}

COP_INLINE bool cop_all(cop_mask mask)
{
    return cop_bits(mask) == (1U << COP_LANES) - 1;
}

/* mask ? yes : no, lane by lane. Either may be a double. */
#define cop_select(mask, yes, no) cop_vec_select(mask, cop_splat(yes), cop_splat(no))
COP_INLINE cop_vec cop_vec_select(cop_mask mask, cop_vec yes, cop_vec no)
{
#if COP_LANES == 1
    return mask ? yes : no;
#else
    return (cop_vec)((mask & (cop_mask)yes) | (~mask & (cop_mask)no));
#endif
}

/* a b + c, rounded once if the processor can. Any of them may be a double. */
#define cop_fma(a, b, c) cop_vec_fma(cop_splat(a), cop_splat(b), cop_splat(c))
COP_INLINE cop_vec cop_vec_fma(cop_vec a, cop_vec b, cop_vec c)
{
#if defined(COP_NATIVE) && defined(__FMA__)
    return COP_NATIVE(fmadd)(a, b, c);
#elif defined(COP_NEON)
    return vfmaq_f64(c, a, b);
#elif COP_LANES == 1 && (defined(FP_FAST_FMA) || defined(__FMA__))
    return fma(a, b, c);
#else
    return a * b + c;
#endif
}

COP_INLINE cop_vec cop_sqrt(cop_vec x)
{
#if defined(COP_NATIVE)
    return COP_NATIVE(sqrt)(x);
#elif defined(COP_NEON)
    return vsqrtq_f64(x);
#else
    for (int lane = 0; lane < COP_LANES; lane++)
        COP_LANE(x, lane) = sqrt(COP_LANE(x, lane));
    return x;
#endif
}

COP_INLINE cop_vec cop_abs(cop_vec x)
{
#if COP_LANES == 1
    return fabs(x);
#else
    return (cop_vec)((cop_mask)x & INT64_MAX);
#endif
}

/* These two return `b` if either is NaN. */
COP_INLINE cop_vec cop_min(cop_vec a, cop_vec b)
{
#ifdef COP_NATIVE
    return COP_NATIVE(min)(a, b);
#else
    return cop_select(a < b, a, b);
#endif
}

COP_INLINE cop_vec cop_max(cop_vec a, cop_vec b)
{
#ifdef COP_NATIVE
    return COP_NATIVE(max)(a, b);
#else
    return cop_select(a > b, a, b);
#endif
}

/* The scalar product in 1 to 3 dimensions, with the same bits when x and y change places. */
COP_INLINE cop_vec cop_dot(int dim, const cop_vec *a, const cop_vec *b)
{
    if (dim == 1)
        return a[0] * b[0];
    cop_vec sum = a[0] * b[0] + a[1] * b[1];
    return dim == 3 ? cop_fma(a[2], b[2], sum) : sum;
}

#endif
