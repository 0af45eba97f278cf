#include "amr/flux_register.h"

#include "amr/leaf_index.h"
#include "amr/transfer.h"

#include <stdlib.h>

typedef enum { SAME_LEVEL, FACES_COARSER, FACES_FINER } face_kind;

/* A record holds flux times time, on the cells of the coarser side. */
typedef struct {
    face_kind kind;
    size_t record; /* its offset in `records` */
    size_t fine;   /* for FACES_FINER, the first of its neighbours in `neighbours` */
} face;

typedef struct {
    int patch, ticket; /* local, or else by parcel */
    int corner[3];     /* where its record lies on the coarse face */
} fine_neighbour;

struct cop_flux_register {
    const cop_mesh *mesh;
    face (*faces)[3][2];
    COP_LIST(fine_neighbour) neighbours;
    double *records;
    cop_channel *channel;
};

static cop_box record_shape(const cop_grid *grid, face_kind kind, int axis)
{
    int size = kind == FACES_COARSER ? grid->patch / 2 : grid->patch;
    return cop_box_face(cop_cube(grid->dim, size), axis, 0);
}

static cop_field record_of(const cop_flux_register *fluxes, int patch, int axis, int side)
{
    const face *own = &fluxes->faces[patch][axis][side];
    return cop_box_field(fluxes->records + own->record,
                         record_shape(&fluxes->mesh->grid, own->kind, axis));
}

static void add_fine_neighbours(cop_flux_register *fluxes, cop_key beyond, int axis, int side)
{
    const cop_grid *grid = &fluxes->mesh->grid;
    for (int child = 0; child < 1 << grid->dim; child++) {
        cop_leaf leaf;
        if ((child >> axis & 1) == side ||
            !cop_find_leaf(fluxes->mesh, cop_key_child(beyond, child), &leaf))
            continue;
        fine_neighbour fine = {.patch = leaf.patch};
        for (int a = 0; a < grid->dim; a++)
            fine.corner[a] = a == axis ? 0 : (child >> a & 1) * grid->patch / 2;
        if (leaf.patch == COP_ABSENT) {
            cop_parcel parcel = {leaf.rank, beyond.level, leaf.key, 2 * axis + !side,
                                 record_shape(grid, FACES_COARSER, axis)};
            fine.ticket = cop_channel_order(fluxes->channel, parcel);
        }
        COP_APPEND(fluxes->neighbours, fine);
    }
}

static face plan_face(cop_flux_register *fluxes, int patch, int axis, int side, size_t *used)
{
    const cop_mesh *mesh = fluxes->mesh;
    if (!cop_mesh_level_jump(mesh, patch, axis, side))
        return (face){SAME_LEVEL, 0, 0};
    cop_key beyond = cop_key_beyond(mesh->patch[patch].key, axis, side);
    face own = {FACES_COARSER, *used, fluxes->neighbours.count};
    if (cop_mesh_finer_beyond(mesh, patch, axis, side)) {
        own.kind = FACES_FINER;
        add_fine_neighbours(fluxes, beyond, axis, side);
    }
    *used += (size_t)mesh->nvar * cop_box_cells(record_shape(&mesh->grid, own.kind, axis));
    return own;
}

cop_flux_register *cop_flux_register_create(const cop_mesh *mesh)
{
    cop_flux_register *fluxes = cop_alloc(1, sizeof *fluxes);
    fluxes->mesh = mesh;
    fluxes->faces = cop_alloc((size_t)mesh->count, sizeof *fluxes->faces);
    fluxes->channel = cop_channel_create(mesh, COP_TAG_FLUXES);
    size_t used = 0;
    for (int p = 0; p < mesh->count; p++)
        for (int axis = 0; axis < mesh->grid.dim; axis++)
            for (int side = 0; side < 2; side++)
                fluxes->faces[p][axis][side] = plan_face(fluxes, p, axis, side, &used);
    fluxes->records = cop_alloc_doubles(used);
    cop_channel_open(fluxes->channel);
    return fluxes;
}

bool cop_flux_is_wanted(const cop_flux_register *fluxes, int patch, int axis, int side)
{
    return fluxes->faces[patch][axis][side].kind != SAME_LEVEL;
}

bool cop_flux_corrects(const cop_flux_register *fluxes, int patch)
{
    for (int f = 0; f < 2 * fluxes->mesh->grid.dim; f++)
        if (fluxes->faces[patch][f / 2][f % 2].kind == FACES_FINER)
            return true;
    return false;
}

/* The mean of the fine fluxes on coarse face (i, j, k), by area. */
static double mean_flux(cop_field flux, cop_metric metric, int dim, int axis, int v, int i, int j,
                        int k)
{
    const double *corner = cop_field_at(flux, v, 2 * i, 2 * j, 2 * k);
    ptrdiff_t along = axis == 0 ? flux.row : 1, across = axis == 2 ? flux.row : flux.plane;
    if (metric.geometry != COP_CARTESIAN && axis > 0)
        return 0.5 * (corner[0] + corner[1]) +
               cop_tilt_of_pair(metric, i) * (corner[1] - corner[0]);
    return dim == 2 ? 0.5 * (corner[0] + corner[along])
                    : 0.25 * cop_square_sum(corner, along, across);
}

void cop_flux_record(cop_flux_register *fluxes, int patch, int axis, int side, cop_field flux,
                     double dt, bool adds)
{
    const cop_mesh *mesh = fluxes->mesh;
    face_kind kind = fluxes->faces[patch][axis][side].kind;
    cop_box shape = record_shape(&mesh->grid, kind, axis);
    double *record = record_of(fluxes, patch, axis, side).data;
    const cop_metric metric = cop_key_metric(&mesh->grid, mesh->patch[patch].key);
    for (int v = 0; v < mesh->nvar; v++)
        COP_FOR_BOX (shape, i, j, k) {
            if (kind == FACES_FINER)
                *record = dt * *cop_field_at(flux, v, i, j, k);
            else
                *record = dt * mean_flux(flux, metric, mesh->grid.dim, axis, v, i, j, k) +
                          (adds ? *record : 0);
            record++;
        }
}

static void pack(const void *context, int patch, const cop_parcel *parcel, cop_field out)
{
    const cop_flux_register *fluxes = context;
    cop_field record = record_of(fluxes, patch, parcel->kind / 2, parcel->kind % 2);
    cop_copy_cells(out, record, parcel->box, fluxes->mesh->nvar);
}

void cop_flux_exchange(cop_flux_register *fluxes, int first_level)
{
    cop_channel_start(fluxes->channel, first_level, pack, fluxes);
    cop_channel_wait(fluxes->channel);
}

/* Adds what one face changes to `change`, which is counted from the cells beside that face. */
static void add_change(const cop_flux_register *fluxes, int patch, int axis, int side,
                       cop_field change)
{
    const cop_mesh *mesh = fluxes->mesh;
    const cop_grid *grid = &mesh->grid;
    double inflow = (side ? -1 : 1) / cop_cell_width(grid, mesh->patch[patch].key.level, axis);
    if (axis == 0) {
        const cop_metric metric = cop_key_metric(grid, mesh->patch[patch].key);
        inflow *= cop_area_of(metric, side * grid->patch) /
                  cop_volume_of(metric, side * (grid->patch - 1));
    }
    cop_box shape = record_shape(grid, FACES_COARSER, axis);
    const fine_neighbour *fine = &fluxes->neighbours.item[fluxes->faces[patch][axis][side].fine];
    for (int n = 0; n < 1 << (grid->dim - 1); n++, fine++) {
        cop_field better = fine->patch == COP_ABSENT
                               ? cop_channel_parcel(fluxes->channel, fine->ticket)
                               : record_of(fluxes, fine->patch, axis, !side);
        cop_field used = cop_field_from(record_of(fluxes, patch, axis, side), fine->corner);
        cop_field to = cop_field_from(change, fine->corner);
        for (int v = 0; v < mesh->nvar; v++)
            COP_FOR_BOX (shape, i, j, k)
                *cop_field_at(to, v, i, j, k) +=
                    inflow * (*cop_field_at(better, v, i, j, k) - *cop_field_at(used, v, i, j, k));
    }
}

/* Zeroes `layer` of `change`, after adding it to `state` if that is given. */
static void spend(cop_field change, cop_box layer, int nvar, double *state)
{
    for (int v = 0; v < nvar; v++)
        COP_FOR_BOX (layer, i, j, k) {
            double *amount = cop_field_at(change, v, i, j, k);
            if (state != NULL)
                state[amount - change.data] += *amount;
            *amount = 0;
        }
}

/* A cell on an edge gets the sum of its faces' changes at once, which keeps x and y alike. */
void cop_flux_correct(const cop_flux_register *fluxes, int patch, double *state, double *scratch)
{
    const cop_grid *grid = &fluxes->mesh->grid;
    cop_field change = cop_patch_field(grid, scratch);
    enum { CLEAR, SUM, APPLY };
    for (int pass = CLEAR; pass <= APPLY; pass++)
        for (int f = 0; f < 2 * grid->dim; f++) {
            int axis = f / 2, side = f % 2;
            if (fluxes->faces[patch][axis][side].kind != FACES_FINER)
                continue;
            cop_box layer = cop_box_face(cop_cube(grid->dim, grid->patch), axis, side);
            if (pass == SUM)
                add_change(fluxes, patch, axis, side, cop_field_from(change, layer.lo));
            else
                spend(change, layer, fluxes->mesh->nvar, pass == APPLY ? state : NULL);
        }
}

void cop_flux_register_destroy(cop_flux_register *fluxes)
{
    cop_channel_destroy(fluxes->channel);
    free(fluxes->faces);
    free(fluxes->neighbours.item);
    free(fluxes->records);
    free(fluxes);
}
