/* From a graph to instructions. */
#include "base/box.h"
#include "problems/evaluator_code.h"

#include <stdlib.h>

static bool has_operands(const cop_node *node)
{
    return node->operation != COP_NUMBER && node->operation != COP_INPUT;
}

/* For each node, the last one that needs it; beyond all for an output, and 0 if none does. */
static int *find_last_uses(const cop_graph *graph, const int *outputs, int output_count)
{
    int count = (int)graph->nodes.count;
    int *last_use = cop_alloc(count, sizeof *last_use);
    for (int o = 0; o < output_count; o++)
        last_use[outputs[o]] = count;
    for (int n = count - 1; n >= 0; n--) {
        const cop_node *node = &graph->nodes.item[n];
        for (int o = 0; o < 3 && last_use[n] > 0 && has_operands(node); o++)
            last_use[node->operand[o]] = cop_max_int(last_use[node->operand[o]], n);
    }
    return last_use;
}

static cop_place new_place(cop_evaluator *evaluator, bool shared)
{
    cop_place fresh = {evaluator->scratch_size, shared ? 0 : -1};
    evaluator->scratch_size += shared ? COP_SHARED_SIZE : COP_BATCH_SIZE;
    return fresh;
}

static cop_instruction instruction_for(const cop_node *node, cop_place result,
                                       const cop_place *places)
{
    cop_instruction made = {node->operation, .callee = node->callee, .result = result};
    if (node->operation == COP_INPUT)
        made.input = __builtin_ctz(node->inputs);
    for (int o = 0; o < 3 && has_operands(node); o++)
        made.operand[o] = places[node->operand[o]];
    return made;
}

static void place_shared_nodes(cop_evaluator *evaluator, const cop_graph *graph,
                               const int *last_use, cop_input_set shared, cop_place *places)
{
    const cop_node *nodes = graph->nodes.item;
    for (size_t n = 0; n < graph->nodes.count; n++)
        if (last_use[n] > 0 && nodes[n].inputs == 0) {
            places[n] = new_place(evaluator, true);
            COP_APPEND(evaluator->numbers, nodes[n].number);
        }
    for (size_t n = 0; n < graph->nodes.count; n++)
        if (last_use[n] > 0 && nodes[n].inputs != 0 && (nodes[n].inputs & ~shared) == 0) {
            places[n] = new_place(evaluator, true);
            COP_APPEND(evaluator->once, instruction_for(&nodes[n], places[n], places));
        }
}

/* A result may take the place of an operand that is needed no more. */
static void place_other_nodes(cop_evaluator *evaluator, const cop_graph *graph, int *last_use,
                              cop_input_set shared, cop_place *places)
{
    COP_LIST(cop_place) vacant = {0};
    for (int n = 0; n < (int)graph->nodes.count; n++) {
        const cop_node *node = &graph->nodes.item[n];
        if (last_use[n] == 0 || (node->inputs & ~shared) == 0)
            continue;
        for (int o = 0; o < 3 && has_operands(node); o++) {
            int operand = node->operand[o];
            if (last_use[operand] == n && places[operand].spread != 0) {
                COP_APPEND(vacant, places[operand]);
                last_use[operand] = 0;
            }
        }
        places[n] = vacant.count > 0 ? vacant.item[--vacant.count] : new_place(evaluator, false);
        COP_APPEND(evaluator->per_batch, instruction_for(node, places[n], places));
    }
    free(vacant.item);
}

cop_evaluator *cop_evaluator_create(const cop_graph *graph, const int *outputs, int output_count,
                                    cop_input_set shared)
{
    cop_evaluator *evaluator = cop_alloc(1, sizeof *evaluator);
    int *last_use = find_last_uses(graph, outputs, output_count);
    cop_place *places = cop_alloc(graph->nodes.count, sizeof *places);
    place_shared_nodes(evaluator, graph, last_use, shared, places);
    evaluator->shared_size = evaluator->scratch_size;
    place_other_nodes(evaluator, graph, last_use, shared, places);
    for (int o = 0; o < output_count; o++)
        COP_APPEND(evaluator->outputs,
                   (cop_result){places[outputs[o]], graph->nodes.item[outputs[o]].inputs});
    free(places);
    free(last_use);
    return evaluator;
}

void cop_evaluator_destroy(cop_evaluator *evaluator)
{
    if (evaluator == NULL)
        return;
    free(evaluator->numbers.item);
    free(evaluator->once.item);
    free(evaluator->per_batch.item);
    free(evaluator->outputs.item);
    free(evaluator);
}

cop_input_set cop_evaluator_inputs(const cop_evaluator *evaluator, int output)
{
    return evaluator->outputs.item[output].inputs;
}

bool cop_evaluator_is_slow(const cop_evaluator *evaluator)
{
    for (size_t i = 0; i < evaluator->per_batch.count; i++)
        if (evaluator->per_batch.item[i].operation == COP_CALL)
            return true;
    return false;
}
