/* Sums of doubles without rounding, so that the order of the terms cannot matter. */
#ifndef COP_DIAGNOSTICS_EXACT_SUM_H
#define COP_DIAGNOSTICS_EXACT_SUM_H

#include <stdint.h>

enum { COP_SUM_DIGITS = 68 }; /* of 32 bits: the whole range of a double, and room to carry */

/* Zero-initialised means 0. After cop_sum_carry, sums may be added member by member as integers,
 * by MPI for instance. */
typedef struct {
    int64_t digit[COP_SUM_DIGITS]; /* digit d counts units of 2^(32 d - 1074) */
    int64_t not_finite;            /* terms */
    int64_t uncarried;             /* terms since the last carry */
} cop_sum;

void cop_sum_add(cop_sum *sum, double term);

/* Brings each digit back into 32 bits. */
void cop_sum_carry(cop_sum *sum);

/* Adds `other` to `sum`. */
void cop_sum_merge(cop_sum *sum, cop_sum other);

/* The sum, within one unit in the last place; NaN if a term was not finite. */
double cop_sum_value(cop_sum sum);

#endif
