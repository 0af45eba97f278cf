/* HDF5 files made of contiguous datasets, whose rows (slices along the first axis) are shared among
 * the ranks. Parallel HDF5 hangs when a write fails on one rank, so it is not used: rank 0 alone
 * has HDF5 lay the file out, and every rank writes its rows straight to their places.
 *
 * A failure sticks to the file and turns later calls into no-ops. Every rank makes the same
 * collective calls regardless, and checks once, at the end. */
#ifndef COP_IO_H5_H
#define COP_IO_H5_H

#include "base/error.h"
#include "base/memory.h"
#include "src/io/shared_file.h"

#include <hdf5.h>
#include <mpi.h>
#include <stdint.h>

enum { COP_H5_MAX_AXES = 5 };

typedef struct {
    int axes; /* 0 for a scalar, which counts as one row */
    hsize_t extent[COP_H5_MAX_AXES];
} cop_h5_shape;

/* COP_H5_SHAPE(blocks, 3, 2) */
#define COP_H5_SHAPE(...)                                                                          \
    ((cop_h5_shape){(int)(sizeof((hsize_t[]){__VA_ARGS__}) / sizeof(hsize_t)), {__VA_ARGS__}})

/* Where a dataset that is being written lies, and what it holds. */
typedef struct {
    uint64_t offset;
    size_t row_items;
    hid_t type;
} cop_h5_place;

typedef struct cop_h5 {
    MPI_Comm comm;
    int rank;
    char *path, *temporary;        /* `temporary` is NULL when reading */
    hid_t id;                      /* when writing, only on rank 0 */
    COP_LIST(hid_t) datasets;      /* being read; open until the file closes */
    COP_LIST(cop_h5_place) places; /* being written */
    cop_shared_file *rows;
    uint64_t data_end; /* the offset just beyond the last dataset */
    uint64_t reserved; /* bytes of disk */
    cop_error error;
} cop_h5;

/* Fills or consumes the staged bytes of one row; `row` counts from the transfer's first. */
typedef void cop_h5_row_function(void *context, int64_t row, void *bytes);

/* Call before MPI starts. HDF5 then leaves out its clean-up, in MPI_Finalize and at exit, which
 * crashes on a file that it has failed to close. */
void cop_h5_start(void);

/* Collective. Starts the file under its temporary name. `user_block` is 0, or the bytes (a power
 * of two, from 512) that HDF5 leaves alone at its start. */
cop_h5 *cop_h5_create(MPI_Comm comm, const char *path, size_t user_block);

/* Collective, with the same arguments everywhere. Adds a dataset, reserves its disk space and
 * returns its number. `type` has a fixed size, and stays the caller's. */
int64_t cop_h5_define(cop_h5 *file, const char *name, hid_t type, cop_h5_shape shape);

/* Collective. Adds a small dataset, whole, from rank 0's `data`. */
void cop_h5_put(cop_h5 *file, const char *name, hid_t type, cop_h5_shape shape, const void *data);

/* Writes any number of rows from dense memory of `type`. */
void cop_h5_write(cop_h5 *file, int64_t dataset, hid_t type, int64_t first, int64_t count,
                  const void *data);

/* The same through a buffer of a few megabytes, which `fill` fills row by row, in order. */
void cop_h5_write_staged(cop_h5 *file, int64_t dataset, hid_t type, int64_t first, int64_t count,
                         cop_h5_row_function *fill, void *context);

/* Collective. Opens a file to read. */
cop_h5 *cop_h5_open(MPI_Comm comm, const char *path);

/* Opens a dataset, and gives its shape. The file owns the handle. */
hid_t cop_h5_find(cop_h5 *file, const char *name, cop_h5_shape *shape);

/* Read rows, as their counterparts write them. */
void cop_h5_read(cop_h5 *file, hid_t dataset, hid_t type, int64_t first, int64_t count, void *data);
void cop_h5_read_staged(cop_h5 *file, hid_t dataset, hid_t type, int64_t first, int64_t count,
                        cop_h5_row_function *take, void *context);

/* Collective. Closes all handles, flushes a written file to disk and agrees on file->error.
 * Returns whether all is well. For those who amend the file before cop_h5_finish. */
bool cop_h5_close(cop_h5 *file);

/* Collective. Closes and frees the file. A written one gets its name, or is removed if any rank
 * failed. Fails on all ranks alike, naming the file. */
bool cop_h5_finish(cop_h5 *file, cop_error *error);

#endif
