#include "src/io/snapshot_header.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

enum { FLASH_FORMAT = 9, SNAPSHOT_FORMAT = 1, TEXT_SIZE = 80, USUAL_NAME_SIZE = 24 };

/* A row of a parameter table. Each table uses one member of the union. */
typedef struct {
    char name[TEXT_SIZE];
    union {
        int32_t integer;
        double real;
        char text[TEXT_SIZE];
    };
} entry;

/* Returns a type to be closed. */
static hid_t string_type(size_t size)
{
    hid_t type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, size);
    return type;
}

static void put_table(cop_h5 *file, const char *name, hid_t value_type, const entry *entries,
                      size_t count)
{
    size_t size = TEXT_SIZE + H5Tget_size(value_type);
    hid_t name_type = string_type(TEXT_SIZE), type = H5Tcreate(H5T_COMPOUND, size);
    H5Tinsert(type, "name", 0, name_type);
    H5Tinsert(type, "value", TEXT_SIZE, value_type);
    _Static_assert(offsetof(entry, text) == TEXT_SIZE, "an entry starts with a packed row");
    char *packed = cop_alloc(count, size);
    for (size_t e = 0; e < count; e++)
        memcpy(packed + e * size, &entries[e], size);
    cop_h5_put(file, name, type, COP_H5_SHAPE(count), packed);
    free(packed);
    H5Tclose(type);
    H5Tclose(name_type);
}

/* ParaView and VisIt match scalars by the start of their names: let no name extend another. */
static void put_scalars(cop_h5 *file, const cop_simulation *simulation, int32_t blocks)
{
    const cop_grid *grid = &simulation->mesh->grid;
    const cop_timeline *timeline = &simulation->timeline;
    const entry integers[] = {
        {"nxb", .integer = grid->patch},
        {"nyb", .integer = grid->dim > 1 ? grid->patch : 1},
        {"nzb", .integer = grid->dim == 3 ? grid->patch : 1},
        {"dimensionality", .integer = grid->dim},
        {"globalnumblocks", .integer = blocks},
        {"nstep", .integer = timeline->step < INT32_MAX ? (int32_t)timeline->step : INT32_MAX},
        {"coppice_format_version", .integer = SNAPSHOT_FORMAT},
    };
    const entry reals[] = {{"time", .real = timeline->time}, {"dt", .real = timeline->dt}};
    put_table(file, "integer scalars", H5T_NATIVE_INT32, integers, COUNT(integers));
    put_table(file, "real scalars", H5T_NATIVE_DOUBLE, reals, COUNT(reals));
}

static void put_numeric_parameters(cop_h5 *file, const cop_simulation *simulation)
{
    const cop_grid *grid = &simulation->mesh->grid;
    double gamma = simulation->config->equations.gamma;
    double weight = simulation->config->output.molecular_weight;
    const entry integers[] = {
        {"nblockx", .integer = grid->roots[0]},
        {"nblocky", .integer = grid->roots[1]},
        {"nblockz", .integer = grid->roots[2]},
        {"lrefine_min", .integer = 1},
        {"lrefine_max", .integer = 1 + cop_max_int(grid->max_level, simulation->mesh->deepest)},
    };
    const entry reals[] = {
        {"xmin", .real = grid->lower[0]}, {"xmax", .real = grid->upper[0]},
        {"ymin", .real = grid->lower[1]}, {"ymax", .real = cop_snapshot_end(grid, 1)},
        {"zmin", .real = grid->lower[2]}, {"zmax", .real = cop_snapshot_end(grid, 2)},
        {"gamma", .real = gamma},         {"eos_singlespeciesa", .real = weight},
    };
    size_t real_count = COUNT(reals) - (weight == 0); /* from the last, yt gets number densities */
    put_table(file, "integer runtime parameters", H5T_NATIVE_INT32, integers, COUNT(integers));
    put_table(file, "real runtime parameters", H5T_NATIVE_DOUBLE, reals, real_count);
}

static entry text_entry(const char *name, const char *ending, const char *text)
{
    entry row = {.text = ""};
    (void)snprintf(row.name, TEXT_SIZE, "%s%s", name, ending);
    (void)snprintf(row.text, TEXT_SIZE, "%s", text);
    return row;
}

static void put_text_parameters(cop_h5 *file, const cop_config *config)
{
    static const char *const sides[3][2] = {{"xl", "xr"}, {"yl", "yr"}, {"zl", "zr"}};
    static const char *const kinds[] = {[COP_PERIODIC] = "periodic",
                                        [COP_OUTFLOW] = "outflow",
                                        [COP_REFLECT] = "reflect",
                                        [COP_PROBLEM] = "user"};
    entry rows[9 + COP_MAX_VARS] = {
        text_entry("geometry", "", cop_geometry_name(config->grid.geometry)),
        {"unitsystem", .text = "none"},
        {"coppice_version", .text = COP_VERSION}};
    size_t count = 3;
    for (int a = 0; a < 3; a++)
        for (int side = 0; side < 2; side++) {
            cop_boundary kind =
                a < config->grid.dim ? config->grid.boundary[a][side] : COP_PERIODIC;
            rows[count++] = text_entry(sides[a][side], "_boundary_type", kinds[kind]);
        }
    for (int v = 0; v < config->equations.nvar; v++) {
        const cop_variable *variable = &config->equations.variable[v];
        rows[count++] = text_entry("coppice_field_", variable->primitive, variable->snapshot);
    }
    hid_t type = string_type(TEXT_SIZE);
    put_table(file, "string runtime parameters", type, rows, count);
    H5Tclose(type);
}

static void put_field_names(cop_h5 *file, const cop_snapshot_fields *fields)
{
    size_t size = USUAL_NAME_SIZE, count = (size_t)fields->count;
    for (size_t f = 0; f < count; f++)
        if (strlen(fields->name[f]) >= size)
            size = COP_FIELD_NAME_SIZE;
    char *names = cop_alloc(count, size);
    for (size_t f = 0; f < count; f++)
        memcpy(names + f * size, fields->name[f], strlen(fields->name[f]) + 1);
    hid_t type = string_type(size);
    cop_h5_put(file, "unknown names", type, COP_H5_SHAPE(count, 1), names);
    H5Tclose(type);
    free(names);
}

void cop_write_snapshot_header(cop_h5 *file, const cop_simulation *simulation,
                               const cop_snapshot_fields *fields, int32_t blocks)
{
    const cop_config *config = simulation->config;
    cop_h5_put(file, "file format version", H5T_NATIVE_INT32, COP_H5_SHAPE(1),
               &(int32_t){FLASH_FORMAT});
    put_field_names(file, fields);
    put_scalars(file, simulation, blocks);
    put_numeric_parameters(file, simulation);
    put_text_parameters(file, config);
    hid_t type = string_type(strlen(config->resolved) + 1);
    cop_h5_put(file, "coppice input", type, COP_H5_SHAPE(1), config->resolved);
    H5Tclose(type);
}
