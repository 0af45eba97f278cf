#include "src/io/h5.h"

#include "amr/agree.h"
#include "src/io/file.h"

#include <errno.h>
#include <fcntl.h>
#include <semaphore.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/statvfs.h>
#include <unistd.h>

enum {
    LARGEST_TRANSFER = 1 << 30, /* MPI counts bytes in an int */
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

/* Returns 0 or an errno value. Where space cannot be set aside, checks that it is free. */
static int allocate(const char *path, uint64_t from, uint64_t to)
{
    int descriptor = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
    if (descriptor < 0)
        return errno;
    int cause = EINTR;
    while (cause == EINTR)
        cause = fallocate(descriptor, FALLOC_FL_KEEP_SIZE, (off_t)from, (off_t)(to - from)) == 0
                    ? 0
                    : errno;
    if (cause != 0 && cause != ENOSPC && cause != EDQUOT && cause != EFBIG) {
        struct statvfs disk;
        bool known = fstatvfs(descriptor, &disk) == 0 && disk.f_blocks > 0;
        cause = known && (uint64_t)disk.f_bfree * disk.f_frsize < to - from ? ENOSPC : 0;
    }
    close(descriptor);
    return cause;
}

/* Collective. HDF5 does not recover from a failure to write its metadata: it may hang or crash.
 * So it is only ever given space that is known to exist. Returns whether all ranks are sound. */
static bool reserve(cop_h5 *file, uint64_t size)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_FSIZE, &limit) == 0 && size > limit.rlim_cur)
        fail(file, EFBIG);
    if (is_sound(file) && file->rank == 0 && size > file->reserved) {
        int cause = allocate(file->temporary, file->reserved, size);
        if (cause != 0)
            fail(file, cause);
        file->reserved = size;
    }
    return cop_agree(file->comm, &file->error);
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

/* Open MPI takes a semaphore named after the file while it opens it. Had an earlier run been killed
 * just then, this one would wait for ever. */
static void remove_stale_semaphore(const char *path)
{
    const char *slash = strrchr(path, '/');
    char *name = cop_string("OMPIO_%s", slash != NULL ? slash + 1 : path);
    sem_unlink(name);
    free(name);
}

/* Readers and a lone writer have no need of MPI-IO, which is slow to start. */
static hid_t access_properties(const cop_h5 *file)
{
    int ranks = 0;
    MPI_Comm_size(file->comm, &ranks);
    hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    if (ranks > 1 && file->temporary != NULL)
        H5Pset_fapl_mpio(access, file->comm, MPI_INFO_NULL);
    H5Pset_sieve_buf_size(access, 0);
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && !H5_VERSION_GE(1, 11, 0))
    H5Pset_file_locking(access, false, true);
#endif
    return access;
}

cop_h5 *cop_h5_create(MPI_Comm comm, const char *path, size_t user_block)
{
    cop_survive_size_limit();
    cop_h5 *file = new_file(comm, path);
    file->temporary = cop_temporary_path(path);
    if (file->rank == 0)
        remove_stale_semaphore(file->temporary);
    if (!reserve(file, user_block + 2 * (size_t)METADATA_BYTES))
        return file;
    hid_t creation = H5Pcreate(H5P_FILE_CREATE);
    H5Pset_userblock(creation, user_block);
    hid_t access = access_properties(file);
    errno = 0;
    file->id = H5Fcreate(file->temporary, H5F_ACC_TRUNC, creation, access);
    if (file->id < 0)
        fail(file, errno);
    H5Pclose(access);
    H5Pclose(creation);
    file->data_end = user_block;
    file->reserved = 0; /* creating truncates */
    reserve(file, user_block + METADATA_BYTES);
    return file;
}

static hid_t keep(cop_h5 *file, hid_t dataset)
{
    if (dataset >= 0)
        COP_APPEND(file->datasets, dataset);
    return dataset;
}

static size_t row_bytes(cop_h5_shape shape, hid_t type)
{
    size_t bytes = H5Tget_size(type);
    for (int a = 1; a < shape.axes; a++)
        bytes *= shape.extent[a];
    return bytes;
}

static hsize_t row_count(cop_h5_shape shape)
{
    return shape.axes == 0 ? 1 : shape.extent[0];
}

hid_t cop_h5_define(cop_h5 *file, const char *name, hid_t type, cop_h5_shape shape)
{
    /* H5Fget_filesize fails under MPI-IO on a rank that has written, so go by the data's end. */
    uint64_t bytes = row_count(shape) * row_bytes(shape, type);
    if (!reserve(file, file->data_end + bytes + 2 * (uint64_t)METADATA_BYTES))
        return H5I_INVALID_HID;
    hid_t space = H5Screate_simple(shape.axes, shape.extent, NULL);
    hid_t creation = H5Pcreate(H5P_DATASET_CREATE);
    H5Pset_alloc_time(creation, H5D_ALLOC_TIME_EARLY);
    H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER);
    H5Pset_obj_track_times(creation, false);
    hid_t dataset = H5Dcreate2(file->id, name, type, space, H5P_DEFAULT, creation, H5P_DEFAULT);
    if (dataset < 0)
        cop_fail(&file->error, COP_FAILURE, "cannot write %s: HDF5 refuses the dataset '%s'",
                 file->path, name);
    haddr_t start = dataset < 0 ? HADDR_UNDEF : H5Dget_offset(dataset);
    if (start != HADDR_UNDEF && start + bytes > file->data_end)
        file->data_end = start + bytes;
    H5Pclose(creation);
    H5Sclose(space);
    return keep(file, dataset);
}

void cop_h5_put(cop_h5 *file, const char *name, hid_t type, cop_h5_shape shape, const void *data)
{
    hid_t dataset = cop_h5_define(file, name, type, shape);
    if (file->rank == 0)
        cop_h5_write(file, dataset, type, 0, (int64_t)row_count(shape), data);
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

/* Moves the box of `shape` that begins at `start`, in pieces cut along `axis` or, where one slice
 * is still too large, along the following axes. Extents before `axis` are 1. */
// NOLINTNEXTLINE(misc-no-recursion): at most COP_H5_MAX_AXES deep
static void transfer(cop_h5 *file, hid_t dataset, hid_t type, cop_h5_shape start,
                     cop_h5_shape shape, int axis, char *data)
{
    size_t slice = H5Tget_size(type);
    for (int a = axis + 1; a < shape.axes; a++)
        slice *= shape.extent[a];
    hsize_t count = shape.extent[axis];
    if (count * slice > LARGEST_TRANSFER && axis < shape.axes) {
        hsize_t piece = slice > LARGEST_TRANSFER ? 1 : LARGEST_TRANSFER / slice;
        for (hsize_t done = 0; done < count; done += piece) {
            shape.extent[axis] = piece < count - done ? piece : count - done;
            transfer(file, dataset, type, start, shape, axis + (slice > LARGEST_TRANSFER),
                     data + done * slice);
            start.extent[axis] += piece;
        }
        return;
    }
    hid_t memory = H5Screate_simple(shape.axes, shape.extent, NULL);
    hid_t space = H5Dget_space(dataset);
    if (shape.axes > 0)
        H5Sselect_hyperslab(space, H5S_SELECT_SET, start.extent, NULL, shape.extent, NULL);
    errno = 0;
    if ((file->temporary != NULL ? H5Dwrite(dataset, type, memory, space, H5P_DEFAULT, data)
                                 : H5Dread(dataset, type, memory, space, H5P_DEFAULT, data)) < 0)
        fail(file, errno);
    H5Sclose(space);
    H5Sclose(memory);
}

/* Reads or writes, as the file was opened. */
static void transfer_rows(cop_h5 *file, hid_t dataset, hid_t type, int64_t first, int64_t count,
                          void *data)
{
    if (!is_sound(file) || count == 0)
        return;
    cop_h5_shape shape = shape_of(file, dataset);
    shape.extent[0] = (hsize_t)count;
    if (is_sound(file))
        transfer(file, dataset, type, (cop_h5_shape){shape.axes, {(hsize_t)first}}, shape, 0, data);
}

static void transfer_staged(cop_h5 *file, hid_t dataset, hid_t type, int64_t first, int64_t count,
                            cop_h5_row_function *function, void *context)
{
    if (!is_sound(file) || count == 0)
        return;
    bool writing = file->temporary != NULL;
    size_t bytes = row_bytes(shape_of(file, dataset), type);
    int64_t batch = bytes == 0 || bytes > STAGING_BYTES ? 1 : (int64_t)(STAGING_BYTES / bytes);
    char *staging = cop_alloc((size_t)(batch < count ? batch : count), bytes);
    for (int64_t done = 0; done < count && is_sound(file); done += batch) {
        int64_t rows = batch < count - done ? batch : count - done;
        if (!writing)
            transfer_rows(file, dataset, type, first + done, rows, staging);
        for (int64_t r = 0; r < rows && is_sound(file); r++)
            function(context, done + r, staging + (size_t)r * bytes);
        if (writing)
            transfer_rows(file, dataset, type, first + done, rows, staging);
    }
    free(staging);
}

void cop_h5_write(cop_h5 *file, hid_t dataset, hid_t type, int64_t first, int64_t count,
                  const void *data)
{
    transfer_rows(file, dataset, type, first, count, (void *)data);
}

void cop_h5_write_staged(cop_h5 *file, hid_t dataset, hid_t type, int64_t first, int64_t count,
                         cop_h5_row_function *fill, void *context)
{
    transfer_staged(file, dataset, type, first, count, fill, context);
}

cop_h5 *cop_h5_open(MPI_Comm comm, const char *path)
{
    cop_h5 *file = new_file(comm, path);
    hid_t access = access_properties(file);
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
    hid_t dataset = keep(file, H5Dopen2(file->id, name, H5P_DEFAULT));
    if (dataset < 0)
        cop_fail(&file->error, COP_FAILURE, "cannot read %s: it has no dataset '%s'", file->path,
                 name);
    else
        *shape = shape_of(file, dataset);
    return dataset;
}

void cop_h5_read(cop_h5 *file, hid_t dataset, hid_t type, int64_t first, int64_t count, void *data)
{
    transfer_rows(file, dataset, type, first, count, data);
}

void cop_h5_read_staged(cop_h5 *file, hid_t dataset, hid_t type, int64_t first, int64_t count,
                        cop_h5_row_function *take, void *context)
{
    transfer_staged(file, dataset, type, first, count, take, context);
}

bool cop_h5_close(cop_h5 *file)
{
    errno = 0;
    for (size_t d = 0; d < file->datasets.count; d++)
        if (H5Dclose(file->datasets.item[d]) < 0)
            fail(file, errno);
    file->datasets.count = 0;
    if (file->id >= 0) {
        if (H5Fclose(file->id) < 0)
            fail(file, errno);
        file->id = H5I_INVALID_HID;
        int cause = file->temporary != NULL && is_sound(file) ? cop_sync_path(file->temporary) : 0;
        if (cause != 0)
            fail(file, cause);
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
    free(file->temporary);
    free(file->path);
    free(file);
    return sound;
}
