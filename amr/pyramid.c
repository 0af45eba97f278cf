/* Each tier of cells is made from one other. The levels are tiers 0 and up. Below them stand the
 * array itself, and the array remapped along x, and along x and y. */
#include "amr/pyramid.h"

#include "amr/prolong.h"
#include "amr/remap.h"
#include "amr/transfer.h"
#include "base/memory.h"

#include <stdlib.h>

enum {
    ARRAY = -3,
    MOST_CELLS = 1 << 17, /* of one tier at a time */
    EDGE_CELLS = 5        /* that extrapolation reads */
};

typedef struct {
    const cop_pyramid *pyramid;
    int home;
    cop_error *error;
} request;

cop_box cop_pyramid_level(const cop_pyramid *pyramid, int level)
{
    cop_box all = {0};
    for (int a = 0; a < 3; a++)
        all.hi[a] = pyramid->flat[a] ? 1 : cop_level_cells(pyramid->grid, level, a);
    return all;
}

static int home_of(const cop_pyramid *pyramid)
{
    const cop_box array = cop_box_from(pyramid->part, pyramid->part.lo);
    int level = 0;
    while (level < pyramid->grid->max_level &&
           !cop_box_contains(cop_pyramid_level(pyramid, level), array))
        level++;
    return level;
}

static int cells_across(const request *task, int tier, int axis)
{
    if (axis >= tier - ARRAY)
        return cop_box_extent(task->pyramid->part, axis);
    return cop_pyramid_level(task->pyramid, tier < 0 ? task->home : tier).hi[axis];
}

static bool is_remapped(const request *task, int tier)
{
    return tier < 0 || tier == task->home;
}

static int source_of(const request *task, int tier)
{
    if (is_remapped(task, tier))
        return cop_min_int(tier, 0) - 1;
    return tier < task->home ? tier + 1 : tier - 1;
}

static cop_remapping remapping_of(const request *task, int tier)
{
    const int source = source_of(task, tier), axis = source - ARRAY;
    const cop_grid *grid = task->pyramid->grid;
    return (cop_remapping){axis, cells_across(task, source, axis), cells_across(task, tier, axis),
                           axis == 0 ? grid->geometry : COP_CARTESIAN,
                           grid->lower[0] / (grid->upper[0] - grid->lower[0])};
}

/* The cells of its source that a box of a tier is made from. */
static cop_box stencil_of(const request *task, int tier, cop_box box)
{
    const int dim = task->pyramid->grid->dim;
    if (is_remapped(task, tier))
        return cop_remap_stencil(remapping_of(task, tier), box);
    return tier < task->home ? cop_box_refine(box, dim) : cop_prolong_stencil(box, dim);
}

/* Zeroed, as a failure leaves it unfilled, and with the spare vector that prolongation reads. */
static cop_field new_field(const request *task, cop_box box)
{
    const size_t values = cop_box_cells(box) * (size_t)task->pyramid->rules->nvar;
    return cop_box_field(cop_alloc(values * sizeof(double) + COP_ALIGNMENT, 1), box);
}

static cop_field part_of(cop_field field, cop_box box, cop_box part)
{
    return cop_field_from(field, cop_box_from(part, box.lo).lo);
}

static double minmod(double a, double b)
{
    return fmax(0, fmin(a, b)) + fmin(0, fmax(a, b));
}

/* Goes on from the last of `known` values by a parabola, which flattens at a jump. */
static void extrapolate_line(double *last, ptrdiff_t step, int known, int layers)
{
    double rise[EDGE_CELLS - 1] = {0};
    for (int n = 0; n < EDGE_CELLS - 1 && known > 1; n++)
        rise[n] = n + 1 < known ? last[-n * step] - last[-(n + 1) * step] : rise[n - 1];
    const double bend = minmod(minmod(rise[0] - rise[1], rise[1] - rise[2]), rise[2] - rise[3]);
    const double slope = minmod(rise[0], rise[1] + bend);
    for (int n = 1; n <= layers; n++)
        last[n * step] = last[(n - 1) * step] + (slope + n * bend);
}

/* Fills the rest of `box` from `known`. Both are counted like `cells`. */
static void extrapolate(cop_field cells, int nvar, cop_box box, cop_box known)
{
    const ptrdiff_t step[3] = {1, cells.row, cells.plane};
    for (int a = 0; a < 3; a++) {
        for (int side = 0; side < 2; side++) {
            const cop_box edge = cop_box_face(known, a, side);
            const int layers = side ? box.hi[a] - known.hi[a] : known.lo[a] - box.lo[a];
            for (int v = 0; v < nvar && layers > 0; v++)
                COP_FOR_BOX (edge, i, j, k)
                    extrapolate_line(cop_field_at(cells, v, i, j, k), side ? step[a] : -step[a],
                                     cop_box_extent(known, a), layers);
        }
        known.lo[a] = box.lo[a];
        known.hi[a] = box.hi[a];
    }
}

// NOLINTBEGIN(misc-no-recursion): a tier asks for its source, and a large box for its halves.
static void fill(const request *task, int tier, cop_box box, cop_field out);

/* The same as `fill`, for a box that may reach into periodic images. */
static void fill_images(const request *task, int tier, cop_box box, cop_field out)
{
    int size[3];
    cop_box images;
    for (int a = 0; a < 3; a++) {
        size[a] = cells_across(task, tier, a);
        images.lo[a] = cop_floor_div(box.lo[a], size[a]);
        images.hi[a] = cop_floor_div(box.hi[a] - 1, size[a]) + 1;
    }
    COP_FOR_BOX (images, i, j, k) {
        const cop_box seen = cop_box_from(box, (int[]){i * size[0], j * size[1], k * size[2]});
        const cop_box part = cop_box_meet(seen, (cop_box){{0}, {size[0], size[1], size[2]}});
        fill(task, tier, part, part_of(out, seen, part));
    }
}

/* A dense array, to be freed, of a box that may reach out of the domain. */
static cop_field gather(const request *task, int tier, cop_box box)
{
    const int nvar = task->pyramid->rules->nvar;
    cop_box wide = box, known = box;
    for (int a = 0; a < 3; a++) {
        if (cop_is_periodic(task->pyramid->grid, a))
            continue;
        const int size = cells_across(task, tier, a), edge = cop_min_int(size, EDGE_CELLS);
        if (box.lo[a] < 0)
            wide.hi[a] = cop_max_int(box.hi[a], edge);
        if (box.hi[a] > size)
            wide.lo[a] = cop_min_int(box.lo[a], size - edge);
        known.lo[a] = cop_max_int(wide.lo[a], 0);
        known.hi[a] = cop_min_int(wide.hi[a], size);
    }
    const cop_field cells = new_field(task, wide);
    fill_images(task, tier, known, part_of(cells, wide, known));
    extrapolate(cells, nvar, cop_box_from(wide, wide.lo), cop_box_from(known, wide.lo));
    if (cop_box_contains(box, wide))
        return cells;
    const cop_field wanted = new_field(task, box);
    cop_copy_cells(wanted, part_of(cells, wide, box), box, nvar);
    free(cells.data);
    return wanted;
}

static void read_array(const request *task, cop_box box, cop_field out)
{
    const cop_pyramid *pyramid = task->pyramid;
    const int *first = pyramid->part.lo;
    const cop_field cells = new_field(task, box);
    pyramid->read(pyramid->context, cop_box_from(box, (int[]){-first[0], -first[1], -first[2]}),
                  cells.data, task->error);
    cop_copy_cells(out, cells, box, pyramid->rules->nvar);
    free(cells.data);
}

/* The columns of a level, counted from `column`. A flat pyramid has only one. */
static cop_metric metric_of(const request *task, int level, int column)
{
    const cop_pyramid *pyramid = task->pyramid;
    return pyramid->flat[0] ? (cop_metric){0} : cop_level_metric(pyramid->grid, level, column);
}

static void derive(const request *task, int tier, cop_box box, cop_field out)
{
    const cop_rules *rules = task->pyramid->rules;
    const cop_box stencil = stencil_of(task, tier, box);
    const cop_field source = gather(task, source_of(task, tier), stencil);
    if (is_remapped(task, tier)) {
        cop_remap(rules, remapping_of(task, tier), out, box, source.data);
    } else if (tier < task->home) {
        cop_restrict_cells(out, source, box, rules->nvar, rules->dim,
                           metric_of(task, tier + 1, stencil.lo[0]));
    } else {
        const int edge = cop_max_int(cop_box_extent(stencil, 0), cop_box_extent(stencil, 1));
        double *scratch = cop_alloc_doubles(cop_prolong_scratch_size(rules, edge));
        cop_prolong(rules, metric_of(task, tier, 0), out, box, source.data, scratch);
        free(scratch);
    }
    free(source.data);
}

/* Rows are kept long, since that is how an array is read fastest. */
static void fill_halves(const request *task, int tier, cop_box box, cop_field out)
{
    int axis = cop_box_extent(box, 2) >= cop_box_extent(box, 1) ? 2 : 1;
    if (cop_box_extent(box, axis) == 1 || cop_box_extent(box, 0) / 8 > cop_box_extent(box, axis))
        axis = 0;
    cop_box lower = box, upper = box;
    lower.hi[axis] = upper.lo[axis] = box.lo[axis] + cop_box_extent(box, axis) / 2;
    fill(task, tier, lower, out);
    fill(task, tier, upper, part_of(out, box, upper));
}

static void fill(const request *task, int tier, cop_box box, cop_field out)
{
    const cop_pyramid *pyramid = task->pyramid;
    if (task->error->status != COP_OK)
        return;
    if (tier == ARRAY) {
        read_array(task, box, out);
    } else if (tier >= 0 && pyramid->held[tier] != NULL) {
        const cop_field all = cop_box_field(pyramid->held[tier], cop_pyramid_level(pyramid, tier));
        cop_copy_cells(out, cop_field_from(all, box.lo), box, pyramid->rules->nvar);
    } else if (cop_box_cells(box) > 1 && cop_box_cells(stencil_of(task, tier, box)) > MOST_CELLS) {
        fill_halves(task, tier, box, out);
    } else if (is_remapped(task, tier) &&
               remapping_of(task, tier).from == remapping_of(task, tier).to) {
        fill(task, source_of(task, tier), box, out);
    } else {
        derive(task, tier, box, out);
    }
}
// NOLINTEND(misc-no-recursion)

void cop_pyramid_fill(const cop_pyramid *pyramid, int level, cop_box box, cop_field out,
                      cop_error *error)
{
    fill(&(request){pyramid, home_of(pyramid), error}, level, box, out);
}

void cop_pyramid_hold(cop_pyramid *pyramid, cop_error *error)
{
    const request task = {pyramid, home_of(pyramid), error};
    for (int level = task.home; level >= 0; level--)
        pyramid->held[level] = gather(&task, level, cop_pyramid_level(pyramid, level)).data;
}

void cop_pyramid_release(cop_pyramid *pyramid)
{
    for (int level = 0; level <= COP_MAX_LEVEL; level++)
        free(pyramid->held[level]);
}
