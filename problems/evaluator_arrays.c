/* Runs an evaluator on arrays. Each instruction goes over a batch of points before the next one
 * starts, so that choosing the operation costs little. */
#include "base/box.h"
#include "problems/evaluator_code.h"

#include <stdlib.h>

_Static_assert(COP_LANES <= COP_SHARED_SIZE, "a shared value must have room for a vector");

COP_INLINE double *at(double *scratch, cop_place where, int point)
{
    return scratch + where.offset + (point & where.spread);
}

COP_INLINE void run_arithmetic(cop_operation operation, cop_instruction step, double *scratch,
                               int count)
{
    for (int p = 0; p < count; p += COP_LANES)
        cop_store(scratch + step.result.offset + p,
                  cop_operate(operation, cop_load(at(scratch, step.operand[0], p)),
                              cop_load(at(scratch, step.operand[1], p)),
                              cop_load(at(scratch, step.operand[2], p))));
}

/* Goes only to the points that need the call. The result may be in an operand's place. */
static void run_call(cop_instruction step, double *scratch, int count)
{
    for (int first = 0; first < count; first += COP_LANES) {
        double values[COP_LANES] = {0};
        const double *a = at(scratch, step.operand[0], first);
        const double *b = at(scratch, step.operand[1], first);
        unsigned needed = cop_bits(cop_load(at(scratch, step.operand[2], first)) != 0);
        needed &= (1U << cop_min_int(COP_LANES, count - first)) - 1;
        for (; needed != 0; needed &= needed - 1) {
            int lane = __builtin_ctz(needed);
            values[lane] = cop_call(step.callee, a[lane], b[lane]);
        }
        cop_store(scratch + step.result.offset + first, cop_load(values));
    }
}

static void run(const cop_instruction *step, const double *const *inputs, int first, int count,
                double *scratch)
{
#define RUN_CASE(name, result)                                                                     \
    case name:                                                                                     \
        run_arithmetic(name, *step, scratch, count);                                               \
        break;
    switch (step->operation) {
        COP_ARITHMETIC(RUN_CASE)
    case COP_CALL:
        run_call(*step, scratch, count);
        break;
    default: {
        const double *from = inputs[step->input] + first;
        double *to = scratch + step->result.offset;
        for (int p = 0; p < count; p += COP_LANES)
            cop_store(to + p, cop_load_some(from + p, count - p));
    }
    }
}

static void spread_shared(const cop_evaluator *evaluator, const double *const *inputs,
                          double *scratch)
{
    double shared[COP_MAX_FORMULA_INPUTS];
    for (size_t i = 0; i < evaluator->once.count; i++) {
        const cop_instruction *step = &evaluator->once.item[i];
        if (step->operation == COP_INPUT)
            shared[step->input] = *inputs[step->input];
    }
    cop_evaluate_shared(evaluator, shared, scratch);
    for (int offset = 0; offset < evaluator->shared_size; offset += COP_SHARED_SIZE)
        cop_store(scratch + offset, cop_splat(scratch[offset]));
}

void cop_evaluate(const cop_evaluator *evaluator, const double *const *inputs, int count,
                  double *const *outputs)
{
    _Alignas(cop_vec) double stack[COP_STACK_SCRATCH];
    double *scratch = cop_scratch_for(evaluator, stack);
    spread_shared(evaluator, inputs, scratch);
    for (int first = 0; first < count; first += COP_BATCH_SIZE) {
        int size = cop_min_int(COP_BATCH_SIZE, count - first);
        for (size_t i = 0; i < evaluator->per_batch.count; i++)
            run(&evaluator->per_batch.item[i], inputs, first, size, scratch);
        for (size_t o = 0; o < evaluator->outputs.count; o++) {
            cop_place from = evaluator->outputs.item[o].place;
            double *to = outputs[o];
            for (int p = 0; p < size && to != NULL; p += COP_LANES)
                cop_store_some(to + first + p, cop_load(at(scratch, from, p)), size - p);
        }
    }
    if (scratch != stack)
        free(scratch);
}
