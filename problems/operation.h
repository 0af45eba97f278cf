/* The operations that formulas consist of, each written once, on vectors. */
#ifndef COP_PROBLEMS_OPERATION_H
#define COP_PROBLEMS_OPERATION_H

#include "base/vec.h"

#include <stddef.h>

#define COP_TRUTH(mask) cop_select(mask, 1.0, 0.0)

/* Those that the processor does itself, on the operands a, b and c. Like fmin and fmax, LEAST and
 * GREATEST pass over a NaN. */
#define COP_ARITHMETIC(X)                                                                          \
    X(COP_ADD, (a + b))                                                                            \
    X(COP_SUBTRACT, (a - b))                                                                       \
    X(COP_MULTIPLY, (a * b))                                                                       \
    X(COP_DIVIDE, (a / b))                                                                         \
    X(COP_NEGATE, -a)                                                                              \
    X(COP_ROOT, cop_sqrt(a))                                                                       \
    X(COP_MAGNITUDE, cop_abs(a))                                                                   \
    X(COP_SIGN, COP_TRUTH(a > 0) - COP_TRUTH(a < 0))                                               \
    X(COP_LEAST, cop_select(a <= INFINITY, cop_min(b, a), b))                                      \
    X(COP_GREATEST, cop_select(a <= INFINITY, cop_max(b, a), b))                                   \
    X(COP_LESS, COP_TRUTH(a < b))                                                                  \
    X(COP_AT_MOST, COP_TRUTH(a <= b))                                                              \
    X(COP_GREATER, COP_TRUTH(a > b))                                                               \
    X(COP_AT_LEAST, COP_TRUTH(a >= b))                                                             \
    X(COP_EQUAL, COP_TRUTH(a == b))                                                                \
    X(COP_UNEQUAL, COP_TRUTH(a != b))                                                              \
    X(COP_AND, COP_TRUTH((a != 0) & (b != 0)))                                                     \
    X(COP_OR, COP_TRUTH((a != 0) | (b != 0)))                                                      \
    X(COP_CHOOSE, cop_select(a != 0, b, c))

#define COP_OPERATION_NAME(name, result) name,
typedef enum {
    COP_NUMBER,
    COP_INPUT,
    COP_CALL, /* a function of a, or of a and b; it is skipped, and gives 0, where c is 0 */
    COP_ARITHMETIC(COP_OPERATION_NAME)
} cop_operation;

/* What a COP_CALL calls: one of the two. */
typedef struct {
    double (*unary)(double);
    double (*binary)(double, double);
} cop_callee;

COP_INLINE double cop_call(cop_callee callee, double a, double b)
{
    return callee.unary != NULL ? callee.unary(a) : callee.binary(a, b);
}

/* The result of an operation of COP_ARITHMETIC. */
COP_INLINE cop_vec cop_operate(cop_operation operation, cop_vec a, cop_vec b, cop_vec c)
{
#define COP_OPERATION_CASE(name, result)                                                           \
    case name:                                                                                     \
        return result;
    switch (operation) {
        COP_ARITHMETIC(COP_OPERATION_CASE)
    default:
        return a;
    }
}

#endif
