/* The Sedov blast. Its energy is shared equally by the finest cells near its centre. Distances are
 * counted in those cells, where they are exact, so the deposit has every symmetry of the grid. */
#include "base/box.h"
#include "problems/gas.h"
#include "problems/geometry.h"
#include "problems/sedov_exact.h"

#include <float.h>

typedef struct {
    double energy, density, pressure, radius;
    cop_reals center;

    double origin[3];       /* the centre */
    double origin_cells[3]; /* the same, in finest cells from the lower corner */
    double cells[3];        /* finest cells across the domain */
    double aspect[3];       /* a cell's widths over the largest of them */
    double hot_pressure;
    cop_sedov solution;
} blast;

static const cop_parameter parameters[] = {
    COP_PARAMETER(blast, energy, COP_REAL, "0.851072", .min = DBL_MIN, .max = DBL_MAX,
                  .help = "energy of the whole blast; each edge of the domain through its centre, "
                          "but for r = 0, halves the part inside"),
    COP_PARAMETER(blast, density, COP_REAL, "1", .min = DBL_MIN, .max = DBL_MAX,
                  .help = "ambient density"),
    COP_PARAMETER(blast, pressure, COP_REAL, "1e-5", .min = DBL_MIN, .max = DBL_MAX,
                  .help = "ambient pressure"),
    COP_PARAMETER(blast, center, COP_REALS, "0 0 0", .help = "position of the blast"),
    COP_PARAMETER(blast, radius, COP_REAL, "3.5", .min = 1, .max = 128,
                  .help = "radius of the deposit, in finest cells"),
    {0}};

static bool is_hot(const cop_setup *setup, const int cell[3])
{
    const blast *self = setup->data;
    double offset[3] = {0};
    for (int a = 0; a < setup->dim; a++) {
        offset[a] = cell[a] + 0.5 - self->origin_cells[a];
        if (setup->periodic[a])
            offset[a] = remainder(offset[a], self->cells[a]);
        offset[a] *= self->aspect[a];
    }
    return cop_norm(offset) <= self->radius;
}

/* Places the centre on the finest grid; within round-off of a cell's face or centre it is on it. */
static bool locate(cop_setup *setup, cop_error *error)
{
    blast *self = setup->data;
    const double *width = setup->finest_width;
    double widest = fmax(fmax(width[0], width[setup->dim / 2]), width[setup->dim - 1]);
    for (int a = 0; a < setup->dim; a++) {
        double position = (self->origin[a] - setup->domain.lower[a]) / width[a];
        double snapped = round(2 * position) / 2;
        self->origin_cells[a] = fabs(position - snapped) < 1e-6 ? snapped : position;
        self->cells[a] = round(cop_domain_length(setup, a) / width[a]);
        self->aspect[a] = width[a] / widest;
        if (!(self->origin_cells[a] >= 0 && self->origin_cells[a] <= self->cells[a]))
            return cop_fail(error, COP_BAD_INPUT,
                            "problem.center has %c = %g, outside the domain's [%g, %g]; its "
                            "middle is at %g",
                            'x' + a, self->origin[a], setup->domain.lower[a],
                            setup->domain.upper[a], cop_domain_middle(setup, a));
    }
    return true;
}

/* Finest cells that cover the deposit once. They may reach beyond a periodic edge. */
static cop_box deposit_cells(const cop_setup *setup)
{
    const blast *self = setup->data;
    cop_box box = cop_cube(setup->dim, 1);
    for (int a = 0; a < setup->dim; a++) {
        double reach = self->radius / self->aspect[a] + 1;
        double lo = floor(self->origin_cells[a] - reach), hi = ceil(self->origin_cells[a] + reach);
        bool wraps = setup->periodic[a] && hi - lo < self->cells[a];
        box.lo[a] = (int)(wraps || (lo > 0 && !setup->periodic[a]) ? lo : 0);
        box.hi[a] =
            (int)(wraps || (hi < self->cells[a] && !setup->periodic[a]) ? hi : self->cells[a]);
    }
    return box;
}

/* Seeds the parts of `box` and of its periodic images that lie in the domain. */
static void add_seeds(cop_setup *setup, cop_box box)
{
    const blast *self = setup->data;
    for (int image = 0; image < 1 << setup->dim; image++) {
        cop_extent seed = setup->domain;
        bool inside = true;
        for (int a = 0; a < setup->dim; a++) {
            double shift = (image >> a & 1) * (box.lo[a] < 0 ? 1 : -1) * self->cells[a];
            double lo = fmax(box.lo[a] + shift, 0), hi = fmin(box.hi[a] + shift, self->cells[a]);
            inside = inside && lo < hi;
            /* Short of the outer faces, so that round-off takes in no further patch. */
            seed.lower[a] = setup->domain.lower[a] + (lo + 0.25) * setup->finest_width[a];
            seed.upper[a] = setup->domain.lower[a] + (hi - 0.25) * setup->finest_width[a];
        }
        if (inside)
            setup->seed[setup->seed_count++] = seed;
    }
}

/* The volume of the hot cells, with their mirror images across edges through the centre. The
 * axis is no such edge. */
static double hot_volume(const cop_setup *setup, cop_box box)
{
    const blast *self = setup->data;
    const double width = setup->finest_width[0];
    const cop_metric metric = {setup->equations->geometry, .inner = setup->domain.lower[0] / width};
    double volume = 0;
    COP_FOR_BOX (box, i, j, k)
        volume += is_hot(setup, (int[]){i, j, k}) * cop_volume_of(metric, i);
    volume *= cop_revolution(metric.geometry, width);
    for (int a = 0; a < setup->dim; a++) {
        bool on_edge = self->origin_cells[a] == 0 || self->origin_cells[a] == self->cells[a];
        bool on_axis = a == 0 && metric.geometry != COP_CARTESIAN && self->origin[0] == 0;
        volume *= setup->finest_width[a] * (on_edge && !on_axis && !setup->periodic[a] ? 2 : 1);
    }
    return volume;
}

static bool prepare(cop_setup *setup, cop_error *error)
{
    blast *self = setup->data;
    double gamma = setup->equations->gamma;
    if (!cop_read_point(setup, "center", &self->center, self->origin, error) ||
        !locate(setup, error))
        return false;
    cop_box box = deposit_cells(setup);
    if ((double)cop_box_extent(box, 0) * cop_box_extent(box, 1) * cop_box_extent(box, 2) > 1e8)
        return cop_fail(error, COP_BAD_INPUT,
                        "the blast would cover over 1e8 cells: lower problem.radius, or make the "
                        "cells less elongated");
    add_seeds(setup, box);
    self->hot_pressure = self->pressure + (gamma - 1) * self->energy / hot_volume(setup, box);
    const bool ring = setup->equations->geometry != COP_CARTESIAN && self->origin[0] != 0;
    setup->has_exact = cop_sedov_solve(cop_space_dimension(setup), gamma, &self->solution) &&
                       !ring && !cop_has_gravity(setup);
    return true;
}

static void initial(const cop_setup *setup, const double x[3], double *primitive)
{
    const blast *self = setup->data;
    int cell[3] = {0};
    for (int a = 0; a < setup->dim; a++)
        cell[a] = (int)floor((x[a] - setup->domain.lower[a]) / setup->finest_width[a]);
    bool hot = is_hot(setup, cell);
    double pressure = hot ? self->hot_pressure : self->pressure;
    cop_put_gas(setup, (cop_gas){.density = self->density, .pressure = pressure, .dye = hot},
                primitive);
}

static void exact(const cop_setup *setup, const double x[3], double time, double *primitive)
{
    const blast *self = setup->data;
    if (time <= 0) {
        initial(setup, x, primitive);
        return;
    }
    double offset[3] = {0};
    for (int a = 0; a < setup->dim; a++)
        offset[a] = cop_nearest_image(setup, a, x[a] - self->origin[a]);
    double distance = cop_norm(offset);
    double radius = cop_sedov_radius(&self->solution, self->energy, self->density, time);
    cop_gas gas = {.density = self->density, .pressure = self->pressure};
    if (distance < radius) {
        cop_sedov_state state =
            cop_sedov_sample(&self->solution, self->density, radius, time, distance);
        gas = (cop_gas){.density = state.density, .pressure = state.pressure};
        for (int a = 0; a < setup->dim && distance > 0; a++)
            gas.velocity[a] = state.velocity * (offset[a] / distance);
    }
    cop_put_gas(setup, gas, primitive);
}

const cop_problem cop_problem_sedov = {
    .name = "sedov",
    .summary = "Sedov's point blast",
    .defaults = "mesh.lower = -1.2 -1.2 -1.2\n"
                "mesh.upper = 1.2 1.2 1.2\n"
                "boundary.x = outflow\n"
                "boundary.y = outflow\n"
                "boundary.z = outflow\n"
                "physics.gamma = 1.4\n"
                "time.end = 1\n",
    .radial_defaults = "mesh.lower = 0 -1.2 0\n"
                       "mesh.upper = 1.2 1.2 1\n"
                       "physics.gamma = 1.4\n"
                       "time.end = 1\n",
    .parameters = parameters,
    .data_size = sizeof(blast),
    .prepare = prepare,
    .initial = initial,
    .exact = exact,
};
