#include "src/io/array_file.h"

#include "src/input/hints.h"
#include "src/io/h5.h"
#include "src/io/lzf.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

struct cop_array_file {
    const char *path;
    const cop_equations *equations;
    cop_h5 *h5;
    hid_t dataset[COP_MAX_VARS]; /* 0 for a variable that is left out */
    const char *shaped_by;       /* the first dataset, or NULL */
    cop_box cells;
};

cop_brackets cop_in_brackets(const int numbers[3], int dim)
{
    cop_brackets result = {""};
    for (int a = dim - 1, used = 0; a >= 0; a--)
        used += snprintf(result.text + used, sizeof result.text - (size_t)used, "[%d]", numbers[a]);
    return result;
}

static bool refuse_name(const cop_array_file *file, const char *name, cop_error *error)
{
    const cop_equations *equations = file->equations;
    cop_arena arena = {0};
    const char *names = "", *meant = NULL;
    for (int v = 0; v < equations->nvar; v++) {
        names = cop_add_word(&arena, names, equations->variable[v].primitive);
        if (strcmp(name, equations->variable[v].snapshot) == 0)
            meant = equations->variable[v].primitive;
    }
    cop_fail(error, COP_BAD_INPUT,
             "%s: '%s' is no primitive variable%s With %s in %dD, the datasets are %s", file->path,
             cop_excerpt(&arena, name),
             cop_did_you_mean(&arena, meant != NULL ? meant : cop_meant_word(&arena, names, name)),
             equations->system->name, equations->dim, cop_with_commas(&arena, names));
    cop_arena_free(&arena);
    return false;
}

/* Axes of length 1 may come first, as in a 2D array indexed [z][y][x]. */
static bool check_shape(cop_array_file *file, hid_t dataset, const char *name, cop_error *error)
{
    const int dim = file->equations->dim;
    hsize_t extent[H5S_MAX_RANK];
    const hid_t space = H5Dget_space(dataset);
    const int axes = H5Sget_simple_extent_dims(space, extent, NULL);
    H5Sclose(space);
    bool fits = axes >= dim && axes <= 3;
    for (int a = 0; a < axes - dim; a++)
        fits = fits && extent[a] == 1;
    if (!fits)
        return cop_fail(error, COP_BAD_INPUT,
                        "%s: %s has the wrong shape, with %d %s; a %dD run needs an array %s",
                        file->path, name, axes, axes == 1 ? "axis" : "axes", dim,
                        &"[z][y][x]"[3 * (3 - dim)]);
    cop_box cells = {{0}, {1, 1, 1}};
    for (int a = 0; a < dim; a++) {
        const hsize_t length = extent[axes - 1 - a];
        if (length < 1 || length > COP_MAX_AXIS_CELLS)
            return cop_fail(error, COP_BAD_INPUT,
                            "%s: %s has the wrong shape, with %llu cells along %c; 1 to %d would "
                            "work",
                            file->path, name, (unsigned long long)length, 'x' + a,
                            COP_MAX_AXIS_CELLS);
        cells.hi[a] = (int)length;
    }
    if (file->shaped_by == NULL) {
        file->shaped_by = name;
        file->cells = cells;
    }
    return memcmp(&cells, &file->cells, sizeof cells) == 0 ||
           cop_fail(error, COP_BAD_INPUT, "%s: %s has the shape %s, but %s has %s; all must agree",
                    file->path, name, cop_in_brackets(cells.hi, dim).text, file->shaped_by,
                    cop_in_brackets(file->cells.hi, dim).text);
}

/* h5py stores booleans as an enumeration. */
static bool check_type(const cop_array_file *file, hid_t dataset, const char *name,
                       cop_error *error)
{
    const hid_t type = H5Dget_type(dataset);
    const H5T_class_t kind = H5Tget_class(type);
    H5Tclose(type);
    return kind == H5T_FLOAT || kind == H5T_INTEGER || kind == H5T_ENUM ||
           cop_fail(error, COP_BAD_INPUT, "%s: %s does not hold real numbers", file->path, name);
}

/* Neighbouring boxes share chunks, which should be expanded once. So the cache holds the chunks
 * that one box touches, within reason. */
static hid_t access_with_cache(hid_t dataset)
{
    enum { BOX_EDGE = 64, SLOTS = 10007 };
    const double least = 8e6, most = 256e6;
    hsize_t chunk[H5S_MAX_RANK];
    const hid_t creation = H5Dget_create_plist(dataset), access = H5Pcreate(H5P_DATASET_ACCESS);
    const int axes = H5Pget_chunk(creation, H5S_MAX_RANK, chunk);
    double one = sizeof(double), touched = 1;
    for (int a = 0; a < axes; a++) {
        one *= (double)chunk[a];
        touched *= ceil(BOX_EDGE / (double)chunk[a]) + 1;
    }
    if (H5Pget_nfilters(creation) > 0)
        H5Pset_chunk_cache(access, SLOTS, (size_t)fmax(fmax(least, one), fmin(one * touched, most)),
                           0);
    H5Pclose(creation);
    return access;
}

static bool open_dataset(cop_array_file *file, const char *link, cop_error *error)
{
    const cop_equations *equations = file->equations;
    int v = 0;
    while (v < equations->nvar && strcmp(link, equations->variable[v].primitive) != 0)
        v++;
    if (v == equations->nvar)
        return refuse_name(file, link, error);
    const char *name = equations->variable[v].primitive;
    const hid_t dataset = H5Dopen2(file->h5->id, name, H5P_DEFAULT);
    if (dataset < 0)
        return cop_fail(error, COP_BAD_INPUT, "%s: %s is no dataset", file->path, name);
    const bool sound =
        check_type(file, dataset, name, error) && check_shape(file, dataset, name, error);
    const hid_t access = access_with_cache(dataset);
    H5Dclose(dataset);
    file->dataset[v] = H5Dopen2(file->h5->id, name, access);
    H5Pclose(access);
    return sound;
}

static bool open_datasets(cop_array_file *file, cop_error *error)
{
    H5G_info_t root = {0};
    if (H5Gget_info(file->h5->id, &root) < 0 || root.nlinks == 0)
        return cop_fail(error, COP_BAD_INPUT, "%s holds no dataset, such as %s", file->path,
                        file->equations->variable[0].primitive);
    for (hsize_t n = 0; n < root.nlinks; n++) {
        char name[4 * COP_NAME_SIZE] = "";
        if (H5Lget_name_by_idx(file->h5->id, ".", H5_INDEX_NAME, H5_ITER_INC, n, name, sizeof name,
                               H5P_DEFAULT) < 0)
            return cop_fail(error, COP_BAD_INPUT, "%s is damaged", file->path);
        if (!open_dataset(file, name, error))
            return false;
    }
    return true;
}

static bool open_file(cop_array_file *file, cop_error *error)
{
    struct stat status;
    if (stat(file->path, &status) != 0 || access(file->path, R_OK) != 0)
        return cop_fail(error, COP_BAD_INPUT, "cannot read %s: %s", file->path, strerror(errno));
    if (S_ISREG(status.st_mode))
        file->h5 = cop_h5_open(MPI_COMM_SELF, file->path);
    return (file->h5 != NULL && file->h5->error.status == COP_OK) ||
           cop_fail(error, COP_BAD_INPUT, "%s is not an HDF5 file, or is cut short or damaged",
                    file->path);
}

cop_array_file *cop_array_file_open(const char *path, const cop_equations *equations,
                                    cop_error *error)
{
    cop_array_file *file = cop_alloc(1, sizeof *file);
    *file = (cop_array_file){.path = path, .equations = equations};
    cop_register_lzf();
    if (open_file(file, error) && open_datasets(file, error))
        return file;
    cop_array_file_close(file);
    return NULL;
}

cop_box cop_array_file_cells(const cop_array_file *file)
{
    return file->cells;
}

bool cop_array_file_has(const cop_array_file *file, int variable)
{
    return file->dataset[variable] != 0;
}

static bool read_box(hid_t dataset, cop_box box, double *values)
{
    const hid_t space = H5Dget_space(dataset);
    const int axes = cop_max_int(0, H5Sget_simple_extent_ndims(space));
    hsize_t start[3], count[3];
    for (int a = 0; a < axes; a++) {
        start[axes - 1 - a] = (hsize_t)box.lo[a];
        count[axes - 1 - a] = (hsize_t)cop_box_extent(box, a);
    }
    const hid_t memory = H5Screate_simple(axes, count, NULL);
    const bool read = H5Sselect_hyperslab(space, H5S_SELECT_SET, start, NULL, count, NULL) >= 0 &&
                      H5Dread(dataset, H5T_NATIVE_DOUBLE, memory, space, H5P_DEFAULT, values) >= 0;
    H5Sclose(memory);
    H5Sclose(space);
    return read;
}

static void explain_failure(const cop_array_file *file, int variable, cop_error *error)
{
    const char *name = file->equations->variable[variable].primitive;
    const hid_t creation = H5Dget_create_plist(file->dataset[variable]);
    for (int f = 0; f < H5Pget_nfilters(creation); f++) {
        char label[COP_NAME_SIZE] = "";
        const H5Z_filter_t filter =
            H5Pget_filter2(creation, (unsigned)f, NULL, NULL, NULL, sizeof label, label, NULL);
        if (H5Zfilter_avail(filter) <= 0)
            cop_fail(error, COP_BAD_INPUT,
                     "%s: %s needs the filter %d (%s), which this HDF5 lacks; gzip would work",
                     file->path, name, filter, label);
    }
    H5Pclose(creation);
    cop_fail(error, COP_BAD_INPUT, "%s: %s is damaged, and cannot be read", file->path, name);
}

bool cop_array_file_read(const cop_array_file *file, cop_box box, double *primitive,
                         cop_error *error)
{
    const size_t cells = cop_box_cells(box);
#pragma omp critical(cop_array_file)
    {
        H5Eset_auto2(H5E_DEFAULT, NULL, NULL); /* may be a setting of each thread */
        for (int v = 0; v < file->equations->nvar; v++, primitive += cells)
            if (!cop_array_file_has(file, v))
                memset(primitive, 0, cells * sizeof *primitive);
            else if (!read_box(file->dataset[v], box, primitive))
                explain_failure(file, v, error);
    }
    return error->status == COP_OK;
}

void cop_array_file_close(cop_array_file *file)
{
    if (file == NULL)
        return;
    for (int v = 0; v < COP_MAX_VARS; v++)
        if (file->dataset[v] > 0)
            H5Dclose(file->dataset[v]);
    if (file->h5 != NULL)
        cop_h5_finish(file->h5, &(cop_error){0});
    free(file);
}
