#include "problems/arrays.h"

static const cop_parameter parameters[] = {
    COP_PARAMETER(cop_arrays_parameters, file, COP_TEXT, NULL,
                  .help = "an HDF5 file with a dataset for each primitive variable, indexed "
                          "[z][y][x] over the whole domain"),
    {0}};

const cop_problem cop_problem_arrays = {
    .name = "arrays",
    .summary = "your own initial data, as arrays in an HDF5 file",
    .any_system = true,
    .parameters = parameters,
    .data_size = sizeof(cop_arrays_parameters),
};
