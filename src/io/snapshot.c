#include "src/io/snapshot.h"

#include "src/io/file.h"
#include "src/io/snapshot_header.h"
#include "src/io/snapshot_tree.h"
#include "src/io/xdmf.h"

#include <stdlib.h>
#include <string.h>

enum { BATCH_BYTES = 4 << 20, LEAF = 1, ANCESTOR = 2 };

typedef struct {
    const cop_simulation *simulation;
    const cop_snapshot_fields *fields;
    cop_h5 *file;
    int64_t bounds, centre, size, level, node_type, links, field[COP_MAX_FIELDS];
    const cop_stored_block *blocks; /* those being written */
} writer;

/* FLASH's links: the face neighbours, the parent, the children. */
static int link_count(int dim)
{
    return 2 * dim + 1 + (1 << dim);
}

static void define_datasets(writer *out, hsize_t rows)
{
    const cop_config *config = out->simulation->config;
    cop_h5 *file = out->file;
    const cop_box cube = cop_cube(config->grid.dim, config->grid.patch);
    hsize_t links = (hsize_t)link_count(config->grid.dim);
    out->bounds = cop_h5_define(file, "bounding box", H5T_NATIVE_DOUBLE, COP_H5_SHAPE(rows, 3, 2));
    out->centre = cop_h5_define(file, "coordinates", H5T_NATIVE_DOUBLE, COP_H5_SHAPE(rows, 3));
    out->size = cop_h5_define(file, "block size", H5T_NATIVE_DOUBLE, COP_H5_SHAPE(rows, 3));
    out->level = cop_h5_define(file, "refine level", H5T_NATIVE_INT32, COP_H5_SHAPE(rows));
    out->node_type = cop_h5_define(file, "node type", H5T_NATIVE_INT32, COP_H5_SHAPE(rows));
    out->links = cop_h5_define(file, "gid", H5T_NATIVE_INT32, COP_H5_SHAPE(rows, links));
    hid_t type = config->output.single_precision ? H5T_NATIVE_FLOAT : H5T_NATIVE_DOUBLE;
    cop_h5_shape shape =
        COP_H5_SHAPE(rows, (hsize_t)cube.hi[2], (hsize_t)cube.hi[1], (hsize_t)cube.hi[0]);
    for (int f = 0; f < out->fields->count; f++)
        out->field[f] = cop_h5_define(file, out->fields->name[f], type, shape);
}

static void fill_bounds(void *context, int64_t row, void *bytes)
{
    const writer *out = context;
    const cop_grid *grid = &out->simulation->mesh->grid;
    cop_key key = out->blocks[row].key;
    cop_box cells = cop_key_cells(grid, key);
    double(*bounds)[2] = bytes;
    for (int a = 0; a < 3; a++) {
        bounds[a][0] = cop_snapshot_face(grid, key.level, a, cells.lo[a]);
        bounds[a][1] = cop_snapshot_face(grid, key.level, a, cells.hi[a]);
    }
}

static void fill_centre(void *context, int64_t row, void *bytes)
{
    double bounds[3][2], *centre = bytes;
    fill_bounds(context, row, bounds);
    for (int a = 0; a < 3; a++)
        centre[a] = 0.5 * (bounds[a][0] + bounds[a][1]);
}

static void fill_size(void *context, int64_t row, void *bytes)
{
    double bounds[3][2], *size = bytes;
    fill_bounds(context, row, bounds);
    for (int a = 0; a < 3; a++)
        size[a] = bounds[a][1] - bounds[a][0];
}

static void fill_level(void *context, int64_t row, void *bytes)
{
    const writer *out = context;
    *(int32_t *)bytes = out->blocks[row].key.level + 1;
}

static void fill_node_type(void *context, int64_t row, void *bytes)
{
    const writer *out = context;
    *(int32_t *)bytes = out->blocks[row].child[0] < 0 ? LEAF : ANCESTOR;
}

static int32_t link_to(int64_t row)
{
    return row < 0 ? -1 : (int32_t)row + 1;
}

static void fill_links(void *context, int64_t row, void *bytes)
{
    const writer *out = context;
    int dim = out->simulation->mesh->grid.dim;
    int32_t *link = bytes;
    for (int face = 0; face < 2 * dim; face++)
        *link++ = -1;
    *link++ = link_to(out->blocks[row].parent);
    for (int child = 0; child < 1 << dim; child++)
        *link++ = link_to(out->blocks[row].child[child]);
}

static void write_tree(writer *out, int64_t count)
{
    const struct {
        int64_t dataset;
        hid_t type;
        cop_h5_row_function *fill;
    } columns[] = {
        {out->bounds, H5T_NATIVE_DOUBLE, fill_bounds},
        {out->centre, H5T_NATIVE_DOUBLE, fill_centre},
        {out->size, H5T_NATIVE_DOUBLE, fill_size},
        {out->level, H5T_NATIVE_INT32, fill_level},
        {out->node_type, H5T_NATIVE_INT32, fill_node_type},
        {out->links, H5T_NATIVE_INT32, fill_links},
    };
    for (size_t c = 0; c < sizeof columns / sizeof *columns; c++)
        cop_h5_write_staged(out->file, columns[c].dataset, columns[c].type, out->blocks[0].row,
                            count, columns[c].fill, out);
}

/* Evaluates each block once, into a batch laid out as [field][block][cell]. */
static void write_fields(writer *out, size_t count)
{
    const cop_config *config = out->simulation->config;
    size_t cells = cop_patch_cells(&config->grid), fields = (size_t)out->fields->count;
    size_t capacity = 1 + BATCH_BYTES / (fields * cells * sizeof(double));
    double *batch = cop_alloc_doubles(fields * capacity * cells);
    double *values = cop_alloc_doubles(fields * cells);
    double *scratch = cop_alloc_doubles((size_t)config->equations.nvar * cells);
    for (size_t done = 0; done < count; done += capacity) {
        const cop_stored_block *block = out->blocks + done;
        size_t size = count - done < capacity ? count - done : capacity;
        for (size_t b = 0; b < size; b++) {
            cop_evaluate_snapshot_fields(config, out->fields, block[b].key,
                                         out->simulation->timeline.time, block[b].state, scratch,
                                         values);
            for (size_t f = 0; f < fields; f++)
                memcpy(batch + (f * capacity + b) * cells, values + f * cells,
                       cells * sizeof *values);
        }
        for (size_t f = 0; f < fields; f++)
            cop_h5_write(out->file, out->field[f], H5T_NATIVE_DOUBLE, block->row, (int64_t)size,
                         batch + f * capacity * cells);
    }
    free(scratch);
    free(values);
    free(batch);
}

static void write_blocks(void *context, const cop_stored_block *blocks, size_t count)
{
    writer *out = context;
    out->blocks = blocks;
    write_tree(out, (int64_t)count);
    write_fields(out, count);
}

static bool write_data(const cop_simulation *simulation, const cop_snapshot_fields *fields,
                       cop_snapshot_tree *tree, const char *path, cop_error *error)
{
    if (tree->rows > INT32_MAX)
        return cop_fail(error, COP_FAILURE,
                        "cannot write %s: FLASH's layout holds fewer than 2^31 blocks; "
                        "use a larger mesh.patch",
                        path);
    writer out = {.simulation = simulation,
                  .fields = fields,
                  .file = cop_h5_create(simulation->mesh->comm, path, 0)};
    cop_write_snapshot_header(out.file, simulation, fields, (int32_t)tree->rows);
    define_datasets(&out, (hsize_t)tree->rows);
    cop_snapshot_tree_visit(tree, write_blocks, &out);
    return cop_h5_finish(out.file, error);
}

bool cop_write_snapshot(const cop_simulation *simulation, const char *directory, int number,
                        cop_error *error)
{
    const char *name = simulation->config->output.name;
    char *data_name = cop_string("%s_hdf5_plt_cnt_%04d.flash", name, number);
    char *data_path = cop_string("%s/%s", directory, data_name);
    char *xdmf_path = cop_string("%s/%s_%04d.xmf2", directory, name, number);
    cop_snapshot_fields fields;
    cop_list_snapshot_fields(simulation->config, &fields);
    cop_snapshot_tree *tree = cop_snapshot_tree_create(simulation->mesh);

    bool written = write_data(simulation, &fields, tree, data_path, error) &&
                   cop_write_xdmf(simulation, &fields, data_name, tree->rows, xdmf_path, error);

    cop_snapshot_tree_destroy(tree);
    free(xdmf_path);
    free(data_path);
    free(data_name);
    return written;
}
