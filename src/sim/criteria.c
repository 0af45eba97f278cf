#include "src/sim/criteria.h"

#include "amr/criteria.h"
#include "amr/transfer.h"
#include "src/sim/cell_formulas.h"

static void apply(cop_estimator *formula, const cop_cells *cells, double *estimate)
{
    const cop_watched watched = {cells->setup->dim, cells->setup->equations->nvar,
                                 cells->primitive,  cells->watched,
                                 cells->scale,      cells->cells};
    formula(&watched, estimate);
}

static void lohner_estimate(const cop_cells *cells, double *estimate)
{
    apply(cop_lohner_estimate, cells, estimate);
}

static void gradient_estimate(const cop_cells *cells, double *estimate)
{
    apply(cop_gradient_estimate, cells, estimate);
}

static void wavelet_estimate(const cop_cells *cells, double *estimate)
{
    apply(cop_wavelet_estimate, cells, estimate);
}

static const cop_criterion lohner = {
    "lohner", "second differences over first ones: finds shocks and contacts", 0.25, 0.15,
    .estimate = lohner_estimate};

static const cop_criterion gradient = {"gradient", "the relative change across one cell", 0.05,
                                       0.02, .estimate = gradient_estimate};

static const cop_criterion wavelet = {
    "wavelet",
    "the relative error of interpolation; refine_above is its tolerance",
    3e-3,
    3e-3 / 4,
    .estimate = wavelet_estimate,
    .wide = true};

const cop_criterion *const cop_builtin_criteria[] = {&lohner, &gradient, &wavelet, NULL};

bool cop_is_builtin_criterion(const cop_criterion *criterion)
{
    const cop_criterion *const *builtin = cop_builtin_criteria;
    while (*builtin != NULL && *builtin != criterion)
        builtin++;
    return *builtin != NULL;
}

void cop_apply_criterion(const cop_simulation *simulation, const cop_window *window,
                         double *estimate)
{
    const cop_config *config = simulation->config;
    const cop_grid *grid = &config->grid;
    cop_box all = cop_box_grow(window->cells, grid->dim, window->ghosts);
    cop_field primitive = cop_box_field(window->workspace, all);
    config->kernels->to_primitive(&config->equations, window->conserved, primitive.data,
                                  primitive.var, (size_t)primitive.var);
    cop_cells view = {
        &config->setup,         cop_field_from(primitive, cop_box_from(window->cells, all.lo).lo),
        config->amr.watched,    .time = window->time,
        .level = window->level, .scale = simulation->scale};
    for (int a = 0; a < 3; a++) {
        view.cells[a] = cop_box_extent(window->cells, a);
        view.lower[a] = cop_coordinate(grid, window->level, a, window->cells.lo[a]);
        view.width[a] = cop_cell_width(grid, window->level, a);
    }
    config->amr.criterion->estimate(&view, estimate);
}

/* What is not a number asks for the finest level, where it does least harm. */
void cop_apply_refine_formulas(const cop_config *config, const cop_window *window, double *levels)
{
    const cop_box all = cop_box_grow(window->cells, config->grid.dim, window->ghosts);
    const cop_field conserved = cop_field_from(cop_box_field((double *)window->conserved, all),
                                               cop_box_from(window->cells, all.lo).lo);
    cop_batch batch = {window->level, window->cells, .time = window->time};
    while (cop_next_batch(&batch)) {
        double where[COP_BATCH_CELLS], *level = levels + batch.first;
        cop_evaluate_batch(config, config->diagnostics.refine, &batch, conserved,
                           (double *[]){[COP_REFINE_WHERE] = where, [COP_REFINE_LEVEL] = level});
        for (int i = 0; i < batch.count; i++)
            level[i] = where[i] != 0 || isnan(level[i]) ? config->grid.max_level : level[i];
    }
}
