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
    MPI_File handle;
    int descriptor; /* of a lone rank, which has no need of MPI-IO and its slow start; else -1 */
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

static int open_together(MPI_Comm comm, const char *path, MPI_File *handle)
{
    int rank = 0;
    MPI_Comm_rank(comm, &rank);
    if (rank == 0)
        remove_stale_semaphore(path);
    /* MPI_File_open may hang if it fails on only some ranks, as where a node lacks the folder. */
    int cause = access(path, R_OK | W_OK) == 0 ? 0 : errno;
    MPI_Allreduce(MPI_IN_PLACE, &cause, 1, MPI_INT, MPI_MAX, comm);
    errno = 0;
    if (cause == 0 &&
        MPI_File_open(comm, path, MPI_MODE_RDWR, MPI_INFO_NULL, handle) != MPI_SUCCESS)
        cause = last_cause();
    MPI_Allreduce(MPI_IN_PLACE, &cause, 1, MPI_INT, MPI_MAX, comm);
    return cause;
}

int cop_shared_file_open(MPI_Comm comm, const char *path, cop_shared_file **file)
{
    int ranks = 0, cause = 0;
    MPI_Comm_size(comm, &ranks);
    cop_shared_file opened = {.handle = MPI_FILE_NULL, .descriptor = -1};
    if (ranks > 1)
        cause = open_together(comm, path, &opened.handle);
    else if ((opened.descriptor = open(path, O_WRONLY | O_CLOEXEC)) < 0)
        cause = errno;
    *file = NULL;
    if (cause != 0)
        return cause;
    opened.path = cop_string("%s", path);
    *file = cop_alloc(1, sizeof **file);
    **file = opened;
    return 0;
}

int cop_shared_file_write(cop_shared_file *file, const void *bytes, size_t count, uint64_t offset)
{
    if (file->descriptor >= 0)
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
    bool closed = file->descriptor >= 0 ? close(file->descriptor) == 0
                                        : MPI_File_close(&file->handle) == MPI_SUCCESS;
    if (cause == 0 && !closed)
        cause = last_cause();
    free(file->path);
    free(file);
    return cause;
}
