#include "src/io/checkpoint.h"

#include "amr/agree.h"
#include "src/diagnostics/measure.h"
#include "src/io/h5.h"
#include "src/io/seal.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

enum { LARGEST_INPUT = 1 << 28, LARGEST_FILE_NUMBER = 1000000000 };

/* One number of a cop_checkpoint, stored as a scalar dataset. */
typedef struct {
    const char *name;
    size_t offset;
    enum { REAL, COUNT, HASH } kind;
    int since; /* the first format version that has it; from older files it is read as 0 */
} scalar;

#define TIMELINE(member) #member, offsetof(cop_checkpoint, timeline.member)
#define LEDGER(member) #member, offsetof(cop_checkpoint, ledger.member)

static const scalar scalars[] = {
    {TIMELINE(time), REAL, 1},
    {TIMELINE(dt), REAL, 1},
    {TIMELINE(lowest_rate), REAL, 1},
    {TIMELINE(step), COUNT, 1},
    {TIMELINE(cell_updates), COUNT, 1},
    {TIMELINE(ghost_exchanges), COUNT, 1},
    {TIMELINE(flux_corrections), COUNT, 1},
    {TIMELINE(limited_faces), COUNT, 1},
    {TIMELINE(regrids), COUNT, 1},
    {TIMELINE(retries), COUNT, 1},
    {TIMELINE(halving_levels), COUNT, 2},
    {TIMELINE(limited_sources), COUNT, 2},
    {LEDGER(next_snapshot), COUNT, 1},
    {LEDGER(next_checkpoint), COUNT, 1},
    {LEDGER(snapshot_step), COUNT, 1},
    {"state_hash", offsetof(cop_checkpoint, state_hash), HASH, 1},
};

enum { SCALAR_COUNT = sizeof scalars / sizeof *scalars };

_Static_assert(sizeof(cop_timeline) == 12 * sizeof(int64_t), "list each member in `scalars`");
_Static_assert(sizeof(cop_key) == 4 * sizeof(int), "a key is stored as four integers");

static hid_t scalar_type(const scalar *entry)
{
    if (entry->kind == REAL)
        return H5T_NATIVE_DOUBLE;
    return entry->kind == COUNT ? H5T_NATIVE_INT64 : H5T_NATIVE_UINT64;
}

static hid_t text_type(size_t length)
{
    hid_t type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, length + 1);
    H5Tset_cset(type, H5T_CSET_UTF8);
    return type;
}

static cop_h5_shape state_shape(const cop_grid *grid, int nvar, hsize_t leaves)
{
    const cop_box cube = cop_cube(grid->dim, grid->patch);
    return COP_H5_SHAPE(leaves, (hsize_t)nvar, (hsize_t)cube.hi[2], (hsize_t)cube.hi[1],
                        (hsize_t)cube.hi[0]);
}

static size_t state_bytes(const cop_grid *grid, int nvar)
{
    return cop_patch_cells(grid) * nvar * sizeof(double);
}

static void put_text(cop_h5 *file, const char *name, const char *text)
{
    hid_t type = text_type(strlen(text));
    cop_h5_put(file, name, type, (cop_h5_shape){0}, text);
    H5Tclose(type);
}

static void give_key(void *context, int64_t row, void *bytes)
{
    const cop_mesh *mesh = context;
    memcpy(bytes, &mesh->patch[row].key, sizeof(cop_key));
}

static void give_state(void *context, int64_t row, void *bytes)
{
    const cop_mesh *mesh = context;
    memcpy(bytes, mesh->patch[row].state, state_bytes(&mesh->grid, mesh->nvar));
}

bool cop_checkpoint_write(const cop_simulation *simulation, const cop_ledger *ledger,
                          const char *path, cop_error *error)
{
    cop_mesh *mesh = simulation->mesh;
    cop_checkpoint numbers = {
        .timeline = simulation->timeline, .ledger = *ledger, .state_hash = cop_state_hash(mesh)};
    cop_h5 *file = cop_h5_create(mesh->comm, path, COP_SEAL_BYTES);
    cop_h5_put(file, "format_version", H5T_NATIVE_INT, (cop_h5_shape){0},
               &(int){COP_CHECKPOINT_FORMAT});
    put_text(file, "code_version", COP_VERSION);
    put_text(file, "input", simulation->config->resolved);
    for (const scalar *entry = scalars; entry < scalars + SCALAR_COUNT; entry++)
        cop_h5_put(file, entry->name, scalar_type(entry), (cop_h5_shape){0},
                   (char *)&numbers + entry->offset);
    cop_h5_put(file, "totals_initial", H5T_NATIVE_DOUBLE, COP_H5_SHAPE((hsize_t)mesh->nvar),
               ledger->totals_initial);

    hsize_t total = (hsize_t)mesh->total;
    int64_t leaves = cop_h5_define(file, "leaves", H5T_NATIVE_INT, COP_H5_SHAPE(total, 4));
    int64_t state = cop_h5_define(file, "state", H5T_NATIVE_DOUBLE,
                                  state_shape(&mesh->grid, mesh->nvar, total));
    cop_h5_write_staged(file, leaves, H5T_NATIVE_INT, mesh->first, mesh->count, give_key, mesh);
    cop_h5_write_staged(file, state, H5T_NATIVE_DOUBLE, mesh->first, mesh->count, give_state, mesh);
    if (cop_h5_close(file))
        cop_seal_write(mesh->comm, path, ledger, &file->error);
    return cop_h5_finish(file, error);
}

static void refuse(cop_h5 *file, const char *dataset, const char *fault)
{
    cop_fail(&file->error, COP_BAD_INPUT, "%s is damaged: '%s' %s", file->path, dataset, fault);
}

/* Collective. Returns whether all ranks have read soundly so far. */
static bool agree_on_reading(cop_h5 *file, cop_error *error)
{
    return cop_agree(file->comm, &file->error) ||
           cop_fail(error, file->error.status, "%s", file->error.message);
}

static hid_t find_shaped(cop_h5 *file, const char *name, cop_h5_shape wanted)
{
    cop_h5_shape shape;
    hid_t dataset = cop_h5_find(file, name, &shape);
    if (shape.axes != wanted.axes || memcmp(shape.extent, wanted.extent, sizeof shape.extent) != 0)
        refuse(file, name, "has the wrong shape");
    return dataset;
}

static char *read_text(cop_h5 *file, const char *name)
{
    hid_t dataset = find_shaped(file, name, (cop_h5_shape){0});
    hsize_t size = dataset >= 0 ? H5Dget_storage_size(dataset) : 0;
    if (size == 0 || size > LARGEST_INPUT) {
        refuse(file, name, "has an impossible size");
        return NULL;
    }
    char *text = cop_alloc(size, 1);
    hid_t type = text_type(size - 1);
    cop_h5_read(file, dataset, type, 0, 1, text);
    H5Tclose(type);
    text[size - 1] = '\0';
    return text;
}

static void read_scalar(cop_checkpoint *checkpoint, const scalar *entry)
{
    cop_h5 *file = checkpoint->file;
    void *value = (char *)checkpoint + entry->offset;
    cop_h5_read(file, find_shaped(file, entry->name, (cop_h5_shape){0}), scalar_type(entry), 0, 1,
                value);
    if ((entry->kind == REAL && !(*(double *)value >= 0)) ||
        (entry->kind == COUNT && *(uint64_t *)value > INT64_MAX / 2))
        refuse(file, entry->name, "is out of range");
}

static void read_numbers(cop_checkpoint *checkpoint)
{
    cop_h5 *file = checkpoint->file;
    cop_ledger *ledger = &checkpoint->ledger;
    for (const scalar *entry = scalars; entry < scalars + SCALAR_COUNT; entry++)
        if (entry->since <= checkpoint->format)
            read_scalar(checkpoint, entry);
    if (isinf(checkpoint->timeline.time))
        refuse(file, "time", "is out of range");
    if (ledger->next_snapshot > LARGEST_FILE_NUMBER)
        refuse(file, "next_snapshot", "is out of range");
    if (ledger->next_checkpoint > LARGEST_FILE_NUMBER)
        refuse(file, "next_checkpoint", "is out of range");
    cop_h5_shape shape;
    hid_t totals = cop_h5_find(file, "totals_initial", &shape);
    if (shape.axes != 1 || shape.extent[0] > COP_MAX_VARS)
        refuse(file, "totals_initial", "has the wrong shape");
    cop_h5_read(file, totals, H5T_NATIVE_DOUBLE, 0, (int64_t)shape.extent[0],
                ledger->totals_initial);
}

cop_checkpoint *cop_checkpoint_open(MPI_Comm comm, const char *path, cop_error *error)
{
    cop_seal seal;
    if (!cop_seal_verify(comm, path, &seal, error))
        return NULL;
    cop_checkpoint *checkpoint = cop_alloc(1, sizeof *checkpoint);
    checkpoint->format = (int)seal.format;
    checkpoint->size = seal.size;
    checkpoint->ledger =
        (cop_ledger){.run_id = seal.run_id, .stamp = seal.stamp, .seconds = seal.seconds};
    checkpoint->file = cop_h5_open(comm, path);
    checkpoint->input = read_text(checkpoint->file, "input");
    read_numbers(checkpoint);
    if (agree_on_reading(checkpoint->file, error))
        return checkpoint;
    cop_checkpoint_close(checkpoint);
    return NULL;
}

/* Collective. Returns the mesh without its values, or NULL. */
static cop_mesh *read_leaves(cop_checkpoint *checkpoint, const cop_config *config, cop_error *error)
{
    cop_h5 *file = checkpoint->file;
    int nvar = config->equations.nvar, ranks = 0;
    MPI_Comm_size(file->comm, &ranks);
    cop_h5_shape shape;
    hid_t leaves = cop_h5_find(file, "leaves", &shape);
    hsize_t total = shape.extent[0];
    if (shape.axes != 2 || shape.extent[1] != 4 || total == 0 ||
        total > checkpoint->size / state_bytes(&config->grid, nvar) || total / ranks >= INT_MAX)
        refuse(file, "leaves", "has the wrong shape");
    if (!agree_on_reading(file, error))
        return NULL;

    int64_t first = (int64_t)(total * file->rank / ranks);
    int count = (int)((int64_t)(total * (file->rank + 1) / ranks) - first);
    cop_key *keys = cop_alloc(count, sizeof *keys);
    cop_h5_read(file, leaves, H5T_NATIVE_INT, first, count, keys);
    cop_mesh *mesh = NULL;
    cop_error fault = {0};
    if (agree_on_reading(file, error))
        mesh = cop_mesh_from_leaves(file->comm, &config->grid, nvar, keys, count, &fault);
    if (fault.status != COP_OK)
        cop_fail(error, COP_BAD_INPUT, "%s is damaged: %s", file->path, fault.message);
    free(keys);
    return mesh;
}

static void take_state(void *context, int64_t row, void *bytes)
{
    const cop_mesh *mesh = context;
    memcpy(mesh->patch[row].state, bytes, state_bytes(&mesh->grid, mesh->nvar));
}

cop_mesh *cop_checkpoint_read_mesh(cop_checkpoint *checkpoint, const cop_config *config,
                                   cop_error *error)
{
    cop_h5 *file = checkpoint->file;
    cop_mesh *mesh = read_leaves(checkpoint, config, error);
    if (mesh == NULL)
        return NULL;
    hid_t state =
        find_shaped(file, "state", state_shape(&mesh->grid, mesh->nvar, (hsize_t)mesh->total));
    cop_h5_read_staged(file, state, H5T_NATIVE_DOUBLE, mesh->first, mesh->count, take_state, mesh);
    if (agree_on_reading(file, error) && cop_state_hash(mesh) != checkpoint->state_hash)
        refuse(file, "state", "does not give the stored state_hash");
    if (agree_on_reading(file, error))
        return mesh;
    cop_mesh_destroy(mesh);
    return NULL;
}

void cop_checkpoint_close(cop_checkpoint *checkpoint)
{
    if (checkpoint == NULL)
        return;
    cop_h5_finish(checkpoint->file, &(cop_error){0});
    free(checkpoint->input);
    free(checkpoint);
}
