#include "src/diagnostics/exact_sum.h"

#include <math.h>
#include <stdbool.h>
#include <string.h>

static const int64_t digit_mask = 0xffffffff;

void cop_sum_add(cop_sum *sum, double term)
{
    if (!isfinite(term)) {
        sum->not_finite++;
        return;
    }
    uint64_t bits = 0;
    memcpy(&bits, &term, sizeof bits);
    int exponent = (int)(bits >> 52 & 0x7ff);
    uint64_t mantissa = (bits & ((UINT64_C(1) << 52) - 1)) | (uint64_t)(exponent > 0) << 52;
    int position = exponent > 0 ? exponent - 1 : 0;
    int64_t *digit = &sum->digit[position / 32];
    int64_t sign = term < 0 ? -1 : 1;
    int64_t upper = (int64_t)(mantissa >> (32 - position % 32));
    digit[0] += sign * (int64_t)(mantissa << position % 32 & (uint64_t)digit_mask);
    digit[1] += sign * (upper & digit_mask);
    digit[2] += sign * (upper >> 32);
    if (++sum->uncarried == 1 << 30)
        cop_sum_carry(sum);
}

void cop_sum_carry(cop_sum *sum)
{
    for (int d = 0; d + 1 < COP_SUM_DIGITS; d++) {
        sum->digit[d + 1] += sum->digit[d] >> 32;
        sum->digit[d] &= digit_mask;
    }
    sum->uncarried = 0;
}

void cop_sum_merge(cop_sum *sum, cop_sum other)
{
    for (int d = 0; d < COP_SUM_DIGITS; d++)
        sum->digit[d] += other.digit[d];
    sum->not_finite += other.not_finite;
    cop_sum_carry(sum);
}

double cop_sum_value(cop_sum sum)
{
    if (sum.not_finite > 0)
        return NAN;
    cop_sum_carry(&sum);
    bool negative = sum.digit[COP_SUM_DIGITS - 1] < 0;
    if (negative) {
        for (int d = 0; d < COP_SUM_DIGITS; d++)
            sum.digit[d] = -sum.digit[d];
        cop_sum_carry(&sum);
    }
    double value = 0;
    for (int d = 0; d < COP_SUM_DIGITS; d++)
        if (sum.digit[d] != 0)
            value += ldexp((double)sum.digit[d], 32 * d - 1074);
    return negative ? -value : value;
}
