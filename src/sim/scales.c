#include "src/sim/scales.h"

#include "amr/criteria.h"
#include "amr/stepper.h"

#include <string.h>

/* Of a full concentration, or of the fastest signal: what stays below this everywhere is noise. */
static const double least_share = 1e-6;

static bool is_carried(const cop_equations *equations, int v)
{
    return v >= equations->nvar - equations->carried;
}

static bool is_velocity(const cop_equations *equations, int v)
{
    for (int a = 0; a < 3; a++)
        if (strcmp(equations->variable[v].primitive, cop_velocity_variable(a).primitive) == 0)
            return true;
    return false;
}

static bool needs_scale(const cop_equations *equations, int v)
{
    const bool *odd = equations->variable[v].odd;
    return odd[0] || odd[1] || odd[2] || is_carried(equations, v);
}

/* Raises peak[v] to the largest magnitude of each primitive variable, on all ranks. */
static void find_peaks(const cop_simulation *simulation, double *peak)
{
    const cop_config *config = simulation->config;
    const cop_mesh *mesh = simulation->mesh;
    const size_t cells = cop_patch_cells(&mesh->grid);
#pragma omp parallel for schedule(dynamic, 8) reduction(max : peak[:COP_MAX_VARS])
    for (int p = 0; p < mesh->count; p++) {
        double *values = cop_stepper_scratch(simulation->stepper)->patches;
        config->kernels->to_primitive(&config->equations, mesh->patch[p].state, values,
                                      (ptrdiff_t)cells, cells);
        for (int v = 0; v < mesh->nvar; v++, values += cells) {
#pragma omp simd
            for (size_t i = 0; i < cells; i++)
                values[i] = fabs(values[i]);
            peak[v] = fmax(peak[v], cop_largest_of(values, (int)cells));
        }
    }
    MPI_Allreduce(MPI_IN_PLACE, peak, mesh->nvar, MPI_DOUBLE, MPI_MAX, mesh->comm);
}

void cop_measure_scales(cop_simulation *simulation)
{
    const cop_config *config = simulation->config;
    const cop_equations *equations = &config->equations;
    bool wanted = false;
    for (int v = 0; v < equations->nvar; v++)
        wanted = wanted || (config->amr.watched[v] && needs_scale(equations, v));
    if (!wanted || config->amr.criterion == NULL || config->grid.max_level == 0)
        return;
    double peak[COP_MAX_VARS] = {0};
    find_peaks(simulation, peak);
    double speed = least_share * cop_largest_of(simulation->stepper->whole.speeds.along, 3);
    for (int v = 0; v < equations->nvar; v++)
        if (is_velocity(equations, v))
            speed = fmax(speed, peak[v]);
    for (int v = 0; v < equations->nvar; v++)
        if (is_velocity(equations, v))
            simulation->scale[v] = speed;
        else if (needs_scale(equations, v))
            simulation->scale[v] = fmax(peak[v], is_carried(equations, v) ? least_share : 0);
}
