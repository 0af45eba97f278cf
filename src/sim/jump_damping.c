#include "src/sim/jump_damping.h"

#include "amr/mesh.h"
#include "src/sim/likeness.h"

#include <string.h>

typedef struct {
    const cop_config *config;
    const cop_step *step;
    int nvar, own; /* the latter are those that are not carried */
    cop_field start, steady, likeness;
} block;

static void add_to_cell(const block *b, int v, const int cell[3], double change)
{
    const cop_tiles *next = &b->step->next;
    const int size = next->size;
    double *tile = next->tile[(cell[2] / size * next->count[1] + cell[1] / size) * next->count[0] +
                              cell[0] / size];
    *cop_field_at(cop_patch_field(&b->config->grid, tile), v, cell[0] % size, cell[1] % size,
                  cell[2] % size) += change;
}

/* 1 at a face with a jump of the equilibrium's first variable in its stencil, and 0 where that is
 * smooth. */
static double jump_at_face(const block *b, int axis, const int face[3])
{
    const ptrdiff_t s = cop_field_step(b->steady, axis);
    double jump = 0;
    for (int shift = -2; shift <= 2; shift++) {
        const double *e = cop_field_from(b->steady, face).data + shift * s;
        const double before = fabs(e[-s] - e[-2 * s]), after = fabs(e[s] - e[0]);
        const double excess = fabs(e[0] - e[-s]) - (before < after ? before : after);
        const double onset = 0.02 * (fabs(e[0]) + fabs(e[-s]));
        if (excess > onset)
            jump = fmax(jump, fmin((excess - onset) / (4 * onset), 1));
    }
    return jump;
}

static bool is_wall(const block *b, int axis, const int face[3])
{
    const cop_field marks = b->step->wall[axis][face[axis] > 0];
    int at[3] = {face[0], face[1], face[2]};
    at[axis] = 0;
    return face[axis] % b->step->cells[axis] == 0 && marks.data != NULL &&
           *cop_field_from(marks, at).data != 0;
}

/* The fluxes that damp the departure from the equilibrium at a jump: in velocity for a momentum.
 * Returns false, with all of them 0, where there is no jump. */
static bool damp_face(const block *b, int axis, const int face[3], double *flux)
{
    const double jump = jump_at_face(b, axis, face);
    memset(flux, 0, (size_t)b->nvar * sizeof *flux);
    if (jump == 0 || is_wall(b, axis, face))
        return false;
    const double speed =
        jump * cop_likeness_at_face(b->likeness, axis, face) * b->step->alpha[axis] / 4;
    const double *flow = cop_field_from(b->start, face).data;
    const double *carrier = cop_field_from(b->steady, face).data;
    const ptrdiff_t s = cop_field_step(b->steady, axis);
    for (int v = 0; v < b->own; v++) {
        const bool *odd = b->config->equations.variable[v].odd;
        const double *u = flow + v * b->start.var, *e = carrier + v * b->steady.var;
        double above = u[0] - e[0], below = u[-s] - e[-s];
        if (odd[0] || odd[1] || odd[2]) {
            above *= fmin(carrier[0], carrier[-s]) / carrier[0];
            below *= fmin(carrier[0], carrier[-s]) / carrier[-s];
        }
        flux[v] = speed * (below - above);
    }
    const double *upwind = flow - (flux[0] > 0) * s;
    for (int v = b->own; v < b->nvar; v++)
        flux[v] = flux[0] * (upwind[v * b->start.var] / upwind[0]);
    return true;
}

static void damp_along(const block *b, int axis)
{
    const cop_step *step = b->step;
    const int *cells = step->cells;
    const double lambda = step->dt / step->width[axis];
    const cop_metric metric = axis == 0 ? step->metric : (cop_metric){0};
    const cop_box plane = cop_box_face((cop_box){{0}, {cells[0], cells[1], cells[2]}}, axis, 0);
    COP_FOR_BOX (plane, i, j, k) {
        double flux[2][COP_MAX_VARS]; /* at even and odd faces */
        bool acted = false;
        for (int n = 0; n <= cells[axis]; n++) {
            int cell[3] = {i, j, k};
            cell[axis] = n;
            const bool acts = damp_face(b, axis, cell, flux[n % 2]);
            const cop_field out = step->face_flux[axis][n > 0];
            if (acts && n % cells[axis] == 0 && out.data != NULL)
                for (int v = 0; v < b->nvar; v++)
                    *cop_field_at(out, v, i, j, k) += flux[n % 2][v];
            cell[axis]--;
            for (int v = 0; n > 0 && (acts || acted) && v < b->nvar; v++)
                add_to_cell(b, v, cell,
                            lambda * (cop_opening_of(metric, cell[0], 0) * flux[1 - n % 2][v] -
                                      cop_opening_of(metric, cell[0], 1) * flux[n % 2][v]));
            acted = acts;
        }
    }
}

void cop_damp_at_jumps(const cop_config *config, const cop_step *step, cop_field start,
                       cop_field steady, cop_field likeness)
{
    if (!cop_is_single_step(config->scheme.integrator) ||
        config->scheme.splitting != COP_WAVE_SPLITTING)
        return;
    const int nvar = config->equations.nvar;
    const block b = {config, step, nvar, nvar - config->equations.carried, start, steady, likeness};
    for (int a = 0; a < config->grid.dim; a++)
        damp_along(&b, a);
}
