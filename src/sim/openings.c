#include "src/sim/openings.h"

#include "amr/boundary.h"
#include "amr/transfer.h"
#include "src/sim/sample.h"
#include "src/sim/signals.h"

#include <stdlib.h>

/* The most points of one side that are searched at the start, and at every later glance. */
enum { MOST_POINTS_ONCE = 1 << 20, MOST_POINTS_OFTEN = 1 << 15 };
enum { REACH = 2, NEVER = -1 };

/* One side of the domain, as the cells of a level see it. */
typedef struct {
    const cop_config *config;
    int level, axis, side;
    int glances; /* after the one at the start */
} search;

/* Whether a fourth difference is large beside the first ones and the values. */
static bool is_edge(const double *w, ptrdiff_t step, double least_scale)
{
    const double up = w[step] - *w, down = w[-step] - *w;
    const double fourth = (w[2 * step] - *w) + (w[-2 * step] - *w) - 4 * (up + down);
    return fabs(fourth) > 0.25 * (fabs(up) + fabs(down)) + 1e-3 * (fabs(*w) + least_scale);
}

/* Whether there is an edge in a layer of cells or within `margin` of it. Without a criterion the
 * mesh does not follow states, and only the rule counts. */
static bool has_edge(const search *s, cop_box layer, int margin, int glance)
{
    const cop_config *config = s->config;
    const cop_equations *equations = &config->equations;
    const cop_box window = cop_widen_layer(&config->grid, s->level, layer, s->axis, margin + REACH);
    double *memory = cop_alloc_doubles((size_t)(equations->nvar + 1) * cop_box_cells(window));
    cop_sample_inflow(config, s->level, s->axis, s->side, window,
                      config->time.end * glance / COP_GLANCES, memory);
    const cop_field values = cop_box_field(memory, window);
    const ptrdiff_t step[3] = {1, values.row, values.plane};
    bool found = false;
    for (int v = config->amr.criterion != NULL ? 0 : equations->nvar; v <= equations->nvar; v++) {
        const double *first = memory + v * values.var;
        double largest = 0;
        for (ptrdiff_t i = 0; i < values.var; i++)
            largest = fabs(first[i]) > largest ? fabs(first[i]) : largest;
        const double scale = v < equations->nvar ? cop_least_scale(equations, v, largest) : 0;
        for (int a = 0; a < config->grid.dim; a++) {
            cop_box centres = cop_box_from(window, window.lo);
            centres.lo[a] += REACH;
            centres.hi[a] -= REACH;
            COP_FOR_BOX (centres, i, j, k)
                found = found || is_edge(cop_field_at(values, v, i, j, k), step[a], scale);
        }
    }
    free(memory);
    return found;
}

/* The last glance at which a place holds an edge that began there. One that comes from the side,
 * like a shock along the boundary, brings its own refinement. */
static int last_glance(const search *s, cop_key place)
{
    const cop_grid *grid = &s->config->grid;
    const cop_box layer = cop_layer_beyond(
        grid, s->level, cop_box_refine(cop_key_cells(grid, place), grid->dim), s->axis, s->side);
    int last = NEVER;
    bool before = false;
    for (int glance = 0; glance <= s->glances; glance++) {
        const bool now = has_edge(s, layer, REACH, glance);
        if (now && (glance == 0 || last == glance - 1 ||
                    (!before && !has_edge(s, layer, grid->patch, glance - 1))))
            last = glance;
        before = now;
    }
    return last;
}

typedef struct {
    cop_key place;
    int last;
} finding;
typedef COP_LIST(finding) findings;

/* The places of the level above that lie along the side. */
static cop_box places_of(const search *s)
{
    const cop_grid *grid = &s->config->grid;
    cop_box all = cop_cube(grid->dim, 1);
    for (int a = 0; a < grid->dim; a++)
        all.hi[a] = grid->roots[a] << (s->level - 1);
    return cop_box_face(all, s->axis, s->side);
}

/* Searches the finest level that has no more than `most_points` along the side. */
static void search_side(MPI_Comm comm, search s, double most_points, findings *found)
{
    const cop_grid *grid = &s.config->grid;
    const double points = pow(2 * grid->patch, grid->dim - 1);
    s.level = grid->max_level;
    while (s.level > 1 && points * (double)cop_box_cells(places_of(&s)) > most_points)
        s.level--;
    const cop_box places = places_of(&s);
    const int count = (int)cop_box_cells(places);
    cop_key *keys = cop_alloc((size_t)count, sizeof *keys), *next = keys;
    COP_FOR_BOX (places, i, j, k)
        *next++ = (cop_key){s.level - 1, {i, j, k}};
    int rank = 0, ranks = 1, *last = cop_alloc((size_t)count, sizeof *last);
    MPI_Comm_rank(comm, &rank);
    MPI_Comm_size(comm, &ranks);
#pragma omp parallel for schedule(dynamic)
    for (int n = 0; n < count; n++)
        last[n] = n % ranks == rank ? last_glance(&s, keys[n]) : NEVER;
    MPI_Allreduce(MPI_IN_PLACE, last, count, MPI_INT, MPI_MAX, comm);
    for (int n = 0; n < count; n++)
        if (last[n] != NEVER)
            COP_APPEND(*found,
                       (finding){keys[n], s.config->setup.steady_boundary ? COP_GLANCES : last[n]});
    free(last);
    free(keys);
}

static int latest_first(const void *a, const void *b)
{
    return ((const finding *)b)->last - ((const finding *)a)->last;
}

cop_key_map cop_find_openings(MPI_Comm comm, const cop_config *config)
{
    const cop_grid *grid = &config->grid;
    findings found = {0};
    for (int f = 0; f < 2 * grid->dim; f++) {
        if (grid->max_level == 0 || grid->boundary[f / 2][f % 2] != COP_PROBLEM ||
            !cop_inflow_may_surprise(config))
            continue;
        search s = {config, .axis = f / 2, .side = f % 2};
        search_side(comm, s, MOST_POINTS_ONCE, &found);
        s.glances = COP_GLANCES;
        if (!config->setup.steady_boundary)
            search_side(comm, s, MOST_POINTS_OFTEN, &found);
    }
    if (found.count > 0)
        qsort(found.item, found.count, sizeof *found.item, latest_first);
    cop_key_map openings = {0};
    for (size_t n = 0; n < found.count; n++) {
        cop_key place = found.item[n].place;
        while (place.level >= 0 && cop_key_map_add(&openings, place, found.item[n].last))
            place = cop_key_parent(place);
    }
    free(found.item);
    return openings;
}

bool cop_holds_opening(const cop_config *config, const cop_key_map *openings, cop_key key,
                       double time)
{
    const int last = cop_key_map_find(openings, key);
    return last != COP_ABSENT && time <= config->time.end * (last + 1) / COP_GLANCES;
}
