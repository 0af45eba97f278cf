/* Runs an evaluator at one point, where vectors would only slow it down. */
#undef COP_LANES
#define COP_LANES 1
#include "problems/evaluator_code.h"

#include <stdlib.h>

static void run(cop_instructions list, const double *inputs, double *scratch)
{
    for (const cop_instruction *step = list.item; list.count-- > 0; step++) {
        double *result = scratch + step->result.offset;
        if (step->operation == COP_INPUT) {
            *result = inputs[step->input];
            continue;
        }
        double a = scratch[step->operand[0].offset], b = scratch[step->operand[1].offset];
        double c = scratch[step->operand[2].offset];
        if (step->operation == COP_CALL)
            *result = c != 0 ? cop_call(step->callee, a, b) : 0;
        else
            *result = cop_operate(step->operation, a, b, c);
    }
}

void cop_evaluate_shared(const cop_evaluator *evaluator, const double *inputs, double *scratch)
{
    for (size_t n = 0; n < evaluator->numbers.count; n++)
        scratch[n * COP_SHARED_SIZE] = evaluator->numbers.item[n];
    run(evaluator->once, inputs, scratch);
}

void cop_evaluate_point(const cop_evaluator *evaluator, const double *inputs, double *outputs)
{
    double stack[COP_STACK_SCRATCH];
    double *scratch = cop_scratch_for(evaluator, stack);
    cop_evaluate_shared(evaluator, inputs, scratch);
    run(evaluator->per_batch, inputs, scratch);
    for (size_t o = 0; o < evaluator->outputs.count; o++)
        outputs[o] = scratch[evaluator->outputs.item[o].place.offset];
    if (scratch != stack)
        free(scratch);
}
