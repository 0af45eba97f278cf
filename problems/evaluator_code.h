/* Inside an evaluator: instructions on scratch memory, which holds first the numbers, then the
 * other values that all points share, then a batch of points for each further value that is needed.
 */
#ifndef COP_PROBLEMS_EVALUATOR_CODE_H
#define COP_PROBLEMS_EVALUATOR_CODE_H

#include "problems/evaluator.h"

/* In doubles. A shared value has room for the widest vector. */
enum { COP_SHARED_SIZE = 8, COP_BATCH_SIZE = 128, COP_STACK_SCRATCH = 8192 };

/* Point p has its value at `offset + (p & spread)`: `spread` is 0 for a shared value, else -1. */
typedef struct {
    int offset, spread;
} cop_place;

typedef struct {
    cop_operation operation;
    int input;
    cop_callee callee;
    cop_place result, operand[3];
} cop_instruction;

typedef COP_LIST(cop_instruction) cop_instructions;

typedef struct {
    cop_place place;
    cop_input_set inputs;
} cop_result;

struct cop_evaluator {
    COP_LIST(double) numbers;
    cop_instructions once, per_batch;
    COP_LIST(cop_result) outputs;
    int shared_size, scratch_size;
};

/* `stack`, which has COP_STACK_SCRATCH doubles, or if that is too small, memory to be freed. */
static inline double *cop_scratch_for(const cop_evaluator *evaluator, double *stack)
{
    return evaluator->scratch_size <= COP_STACK_SCRATCH
               ? stack
               : cop_alloc_doubles(evaluator->scratch_size);
}

/* Sets the first double of each shared value. */
void cop_evaluate_shared(const cop_evaluator *evaluator, const double *inputs, double *scratch);

#endif
