#include "src/io/shared_file.h"

#include "base/memory.h"
#include "src/io/file.h"

#include <errno.h>
#include <fcntl.h>
#include <semaphore.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { LARGEST_WRITE = 1 << 30 }; /* MPI counts bytes in an int */

struct cop_shared_file {
    char *path;
    int descriptor;
    MPI_File handle; /* null for a lone rank, which has no need of MPI-IO and its slow start */
};

/* MPI's own error codes say less than the errno value that its system calls leave. */
static int last_cause(void)
{
    return errno != 0 ? errno : EIO;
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

/* Returns a name to be freed. MPICH takes all before a colon for the kind of file system. */
static char *name_for_mpi(const cop_shared_file *file)
{
#ifndef OPEN_MPI
    if (strchr(file->path, ':') != NULL)
        return cop_string("/dev/fd/%d", file->descriptor);
#endif
    return cop_string("%s", file->path);
}

static int open_together(MPI_Comm comm, cop_shared_file *file)
{
    int rank = 0, ranks = 0;
    MPI_Comm_rank(comm, &rank);
    MPI_Comm_size(comm, &ranks);
    if (rank == 0)
        remove_stale_semaphore(file->path);
    /* MPI_File_open may hang if it fails on only some ranks, as where a node lacks the folder. */
    file->descriptor = open(file->path, O_RDWR | O_CLOEXEC);
    int cause = file->descriptor < 0 ? errno : 0;
    if (ranks == 1)
        return cause;
    MPI_Allreduce(MPI_IN_PLACE, &cause, 1, MPI_INT, MPI_MAX, comm);
    char *name = name_for_mpi(file);
    errno = 0;
    if (cause == 0 &&
        MPI_File_open(comm, name, MPI_MODE_RDWR, MPI_INFO_NULL, &file->handle) != MPI_SUCCESS)
        cause = last_cause();
    free(name);
    MPI_Allreduce(MPI_IN_PLACE, &cause, 1, MPI_INT, MPI_MAX, comm);
    return cause;
}

/* Returns 0 or an errno value. */
static int release(cop_shared_file *file)
{
    int cause = file->descriptor < 0 || close(file->descriptor) == 0 ? 0 : errno;
    free(file->path);
    free(file);
    return cause;
}

int cop_shared_file_open(MPI_Comm comm, const char *path, cop_shared_file **file)
{
    *file = cop_alloc(1, sizeof **file);
    **file = (cop_shared_file){.path = cop_string("%s", path), .handle = MPI_FILE_NULL};
    int cause = open_together(comm, *file);
    if (cause != 0) {
        release(*file);
        *file = NULL;
    }
    return cause;
}

int cop_shared_file_write(cop_shared_file *file, const void *bytes, size_t count, uint64_t offset)
{
    if (file->handle == MPI_FILE_NULL)
        return cop_write_fully(file->descriptor, bytes, count, offset);
    for (size_t done = 0; done < count;) {
        int asked = count - done < LARGEST_WRITE ? (int)(count - done) : LARGEST_WRITE, put = 0;
        MPI_Offset at = (MPI_Offset)offset + (MPI_Offset)done;
        MPI_Status status;
        errno = 0;
        if (MPI_File_write_at(file->handle, at, (const char *)bytes + done, asked, MPI_BYTE,
                              &status) == MPI_SUCCESS)
            MPI_Get_count(&status, MPI_BYTE, &put);
        if (put <= 0 || put > asked)
            return last_cause();
        done += (size_t)put;
    }
    return 0;
}

/* Flushing comes first: NFS reports a quota only then, and MPI may drop what closing reports. */
int cop_shared_file_close(cop_shared_file *file)
{
    if (file == NULL)
        return 0;
    int cause = cop_sync_path(file->path);
    errno = 0;
    if (file->handle != MPI_FILE_NULL && MPI_File_close(&file->handle) != MPI_SUCCESS && cause == 0)
        cause = last_cause();
    int closing = release(file);
    return cause != 0 ? cause : closing;
}
