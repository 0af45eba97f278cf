#include "src/io/h5.h"

#include "amr/agree.h"
#include "src/io/file.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

enum {
    STAGING_BYTES = 4 << 20,
    METADATA_BYTES = 16 << 10 /* more than HDF5 adds for one dataset */
};

static bool is_sound(const cop_h5 *file)
{
    return file->error.status == COP_OK;
}

/* Records a failure, with the errno value that HDF5's system calls left, if any. */
static void fail(cop_h5 *file, int cause)
{
    if (file->temporary != NULL)
        cop_fail_to_write(&file->error, file->path, cause);
    else
        cop_fail(&file->error, COP_FAILURE, "cannot read %s: %s", file->path,
                 cause ? strerror(cause) : "HDF5 does not understand it");
}

static void check(cop_h5 *file, int cause)
{
    if (cause != 0)
        fail(file, cause);
}

/* Finds a want of space before the work of writing. Returns whether this rank is sound. */
static bool reserve(cop_h5 *file, uint64_t size)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_FSIZE, &limit) == 0 && size > limit.rlim_cur)
        fail(file, EFBIG);
    if (is_sound(file) && size > file->reserved) {
        check(file, cop_reserve_space(file->temporary, file->reserved, size));
        file->reserved = size;
    }
    return is_sound(file);
}

void cop_h5_start(void)
{
    H5dont_atexit();
    H5open();
}

static cop_h5 *new_file(MPI_Comm comm, const char *path)
{
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    cop_h5 *file = cop_alloc(1, sizeof *file);
    file->comm = comm;
    MPI_Comm_rank(comm, &file->rank);
    file->path = cop_string("%s", path);
    file->id = H5I_INVALID_HID;
    return file;
}

static hid_t access_properties(void)
{
    hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    H5Pset_sieve_buf_size(access, 0);
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && !H5_VERSION_GE(1, 11, 0))
    H5Pset_file_locking(access, false, true);
#endif
    return access;
}

/* HDF5 writes to the file here and when it closes it, never while the ranks write their rows. */
static void begin_layout(cop_h5 *file, size_t user_block)
{
    unlink(file->temporary); /* a killed run's, which its last ranks may still be writing */
    hid_t creation = H5Pcreate(H5P_FILE_CREATE);
    H5Pset_userblock(creation, user_block);
    hid_t access = access_properties();
    errno = 0;
    file->id = H5Fcreate(file->temporary, H5F_ACC_TRUNC, creation, access);
    if (file->id < 0)
        fail(file, errno);
    H5Pclose(access);
    H5Pclose(creation);
    file->data_end = user_block;
    if (is_sound(file))
        check(file, cop_sync_path(file->temporary));
}

cop_h5 *cop_h5_create(MPI_Comm comm, const char *path, size_t user_block)
{
    cop_survive_size_limit();
    cop_h5 *file = new_file(comm, path);
    file->temporary = cop_temporary_path(path);
    if (file->rank == 0)
        begin_layout(file, user_block);
    if (cop_agree(comm, &file->error))
        check(file, cop_shared_file_open(comm, file->temporary, &file->rows));
    return file;
}

static size_t row_items(cop_h5_shape shape)
{
    size_t items = 1;
    for (int a = 1; a < shape.axes; a++)
        items *= shape.extent[a];
    return items;
}

static hsize_t row_count(cop_h5_shape shape)
{
    return shape.axes == 0 ? 1 : shape.extent[0];
}

/* Returns the offset of the new dataset's values. */
static uint64_t lay_out(cop_h5 *file, const char *name, hid_t type, cop_h5_shape shape)
{
    uint64_t bytes = row_count(shape) * row_items(shape) * H5Tget_size(type);
    if (!reserve(file, file->data_end + bytes + 2 * (uint64_t)METADATA_BYTES))
        return 0;
    hid_t space = H5Screate_simple(shape.axes, shape.extent, NULL);
    hid_t creation = H5Pcreate(H5P_DATASET_CREATE);
    H5Pset_alloc_time(creation, H5D_ALLOC_TIME_EARLY);
    H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER);
    H5Pset_obj_track_times(creation, false);
    hid_t dataset = H5Dcreate2(file->id, name, type, space, H5P_DEFAULT, creation, H5P_DEFAULT);
    haddr_t start = dataset < 0 || bytes == 0 ? 0 : H5Dget_offset(dataset);
    if (dataset < 0 || H5Dclose(dataset) < 0 || start == HADDR_UNDEF)
        cop_fail(&file->error, COP_FAILURE, "cannot write %s: HDF5 refuses the dataset '%s'",
                 file->path, name);
    else if (start + bytes > file->data_end)
        file->data_end = start + bytes;
    H5Pclose(creation);
    H5Sclose(space);
    return start;
}

int64_t cop_h5_define(cop_h5 *file, const char *name, hid_t type, cop_h5_shape shape)
{
    uint64_t offset = file->rank == 0 ? lay_out(file, name, type, shape) : 0;
    cop_agree(file->comm, &file->error);
    MPI_Bcast(&offset, 1, MPI_UINT64_T, 0, file->comm);
    COP_APPEND(file->places, (cop_h5_place){offset, row_items(shape), H5Tcopy(type)});
    return (int64_t)file->places.count - 1;
}

void cop_h5_put(cop_h5 *file, const char *name, hid_t type, cop_h5_shape shape, const void *data)
{
    int64_t dataset = cop_h5_define(file, name, type, shape);
    if (file->rank == 0)
        cop_h5_write(file, dataset, type, 0, (int64_t)row_count(shape), data);
}

/* Returns a copy of the items in another type, to be freed. */
static void *convert(cop_h5 *file, const void *data, size_t items, hid_t from, hid_t to)
{
    size_t size = H5Tget_size(from);
    void *copy = cop_realloc(NULL, items, size > H5Tget_size(to) ? size : H5Tget_size(to));
    memcpy(copy, data, items * size);
    if (H5Tconvert(from, to, items, copy, NULL, H5P_DEFAULT) < 0)
        fail(file, EINVAL);
    return copy;
}

void cop_h5_write(cop_h5 *file, int64_t dataset, hid_t type, int64_t first, int64_t count,
                  const void *data)
{
    if (!is_sound(file) || count == 0)
        return;
    const cop_h5_place *place = &file->places.item[dataset];
    size_t row_bytes = place->row_items * H5Tget_size(place->type);
    void *converted = H5Tequal(type, place->type) > 0
                          ? NULL
                          : convert(file, data, count * place->row_items, type, place->type);
    check(file, cop_shared_file_write(file->rows, converted != NULL ? converted : data,
                                      count * row_bytes, place->offset + first * row_bytes));
    free(converted);
}

static cop_h5_shape shape_of(cop_h5 *file, hid_t dataset)
{
    cop_h5_shape shape = {0};
    hid_t space = H5Dget_space(dataset);
    int axes = H5Sget_simple_extent_ndims(space);
    if (axes < 0 || axes > COP_H5_MAX_AXES)
        fail(file, 0);
    else
        shape.axes = H5Sget_simple_extent_dims(space, shape.extent, NULL);
    H5Sclose(space);
    return shape;
}

/* Reads or writes, as the file was opened. */
static void transfer_staged(cop_h5 *file, int64_t dataset, hid_t type, int64_t first, int64_t count,
                            cop_h5_row_function *function, void *context)
{
    if (!is_sound(file) || count == 0)
        return;
    bool writing = file->temporary != NULL;
    size_t bytes = H5Tget_size(type) * (writing ? file->places.item[dataset].row_items
                                                : row_items(shape_of(file, dataset)));
    int64_t batch = bytes == 0 || bytes > STAGING_BYTES ? 1 : (int64_t)(STAGING_BYTES / bytes);
    char *staging = cop_alloc((size_t)(batch < count ? batch : count), bytes);
    for (int64_t done = 0; done < count && is_sound(file); done += batch) {
        int64_t rows = batch < count - done ? batch : count - done;
        if (!writing)
            cop_h5_read(file, dataset, type, first + done, rows, staging);
        for (int64_t r = 0; r < rows && is_sound(file); r++)
            function(context, done + r, staging + (size_t)r * bytes);
        if (writing)
            cop_h5_write(file, dataset, type, first + done, rows, staging);
    }
    free(staging);
}

void cop_h5_write_staged(cop_h5 *file, int64_t dataset, hid_t type, int64_t first, int64_t count,
                         cop_h5_row_function *fill, void *context)
{
    transfer_staged(file, dataset, type, first, count, fill, context);
}

cop_h5 *cop_h5_open(MPI_Comm comm, const char *path)
{
    cop_h5 *file = new_file(comm, path);
    hid_t access = access_properties();
    file->id = H5Fopen(path, H5F_ACC_RDONLY, access);
    if (file->id < 0)
        fail(file, 0);
    H5Pclose(access);
    cop_agree(comm, &file->error);
    return file;
}

hid_t cop_h5_find(cop_h5 *file, const char *name, cop_h5_shape *shape)
{
    *shape = (cop_h5_shape){0};
    if (!is_sound(file))
        return H5I_INVALID_HID;
    hid_t dataset = H5Dopen2(file->id, name, H5P_DEFAULT);
    if (dataset < 0) {
        cop_fail(&file->error, COP_FAILURE, "cannot read %s: it has no dataset '%s'", file->path,
                 name);
        return dataset;
    }
    COP_APPEND(file->datasets, dataset);
    *shape = shape_of(file, dataset);
    return dataset;
}

void cop_h5_read(cop_h5 *file, hid_t dataset, hid_t type, int64_t first, int64_t count, void *data)
{
    if (!is_sound(file) || count == 0)
        return;
    cop_h5_shape shape = shape_of(file, dataset);
    hsize_t start[COP_H5_MAX_AXES] = {(hsize_t)first};
    shape.extent[0] = (hsize_t)count;
    hid_t memory = H5Screate_simple(shape.axes, shape.extent, NULL);
    hid_t space = H5Dget_space(dataset);
    if (shape.axes > 0)
        H5Sselect_hyperslab(space, H5S_SELECT_SET, start, NULL, shape.extent, NULL);
    errno = 0;
    if (is_sound(file) && H5Dread(dataset, type, memory, space, H5P_DEFAULT, data) < 0)
        fail(file, errno);
    H5Sclose(space);
    H5Sclose(memory);
}

void cop_h5_read_staged(cop_h5 *file, hid_t dataset, hid_t type, int64_t first, int64_t count,
                        cop_h5_row_function *take, void *context)
{
    transfer_staged(file, dataset, type, first, count, take, context);
}

static void flush(cop_h5 *file)
{
    if (file->temporary != NULL && is_sound(file))
        check(file, cop_sync_path(file->temporary));
}

bool cop_h5_close(cop_h5 *file)
{
    for (; file->datasets.count > 0; file->datasets.count--)
        H5Dclose(file->datasets.item[file->datasets.count - 1]);
    for (; file->places.count > 0; file->places.count--)
        H5Tclose(file->places.item[file->places.count - 1].type);
    check(file, cop_shared_file_close(file->rows));
    file->rows = NULL;
    cop_agree(file->comm, &file->error);
    if (file->id >= 0) {
        flush(file); /* opening it also makes NFS drop pages that other nodes have since written */
        errno = 0;
        if (H5Fclose(file->id) < 0)
            fail(file, errno);
        file->id = H5I_INVALID_HID;
        flush(file);
    }
    return cop_agree(file->comm, &file->error);
}

bool cop_h5_finish(cop_h5 *file, cop_error *error)
{
    cop_h5_close(file);
    if (file->temporary != NULL && file->rank == 0)
        cop_file_publish(file->path, &file->error);
    bool sound = cop_agree(file->comm, &file->error) ||
                 cop_fail(error, file->error.status, "%s", file->error.message);
    free(file->datasets.item);
    free(file->places.item);
    free(file->temporary);
    free(file->path);
    free(file);
    return sound;
}
