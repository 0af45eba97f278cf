/* Preloaded into the program, this plays a troubled machine. Each variable turns one fault on:
 *   FAULT_NO_LOCKS=errno   flock fails so; with 0 it succeeds and locks nothing
 *   FAULT_HOST=name        is the name of the host
 *   FAULT_QUOTA=bytes      fallocate is unsupported, and FAULT_FILE may not be written beyond this
 *   FAULT_WRITE=n          writes to FAULT_FILE fail with EIO, from this process's nth on
 *   FAULT_READ=offset      reads of FAULT_FILE that reach this far fail with EIO
 *   FAULT_MEMORY=bytes     this much cannot be had in one aligned piece
 * FAULT_FILE is a part of a path. With FAULT_RANK, only that rank of Open MPI is troubled. */
#undef _FILE_OFFSET_BITS
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(&(name)))dlsym(RTLD_NEXT, #name))

/* Negative if the fault is off. */
static long setting(const char *name)
{
    const char *value = getenv(name), *rank = getenv("FAULT_RANK");
    const char *own = getenv("OMPI_COMM_WORLD_RANK");
    bool spared = rank != NULL && own != NULL && strcmp(rank, own) != 0;
    return value == NULL || spared ? -1 : strtol(value, NULL, 10);
}

static bool is_troubled(int descriptor)
{
    const char *part = getenv("FAULT_FILE");
    char link[64], path[4096] = "";
    snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
    return part != NULL && readlink(link, path, sizeof path - 1) > 0 && strstr(path, part) != NULL;
}

static int fail(long cause)
{
    errno = (int)cause;
    return -1;
}

int flock(int descriptor, int operation)
{
    long cause = setting("FAULT_NO_LOCKS");
    if (cause < 0)
        return REAL(flock)(descriptor, operation);
    return cause == 0 ? 0 : fail(cause);
}

int gethostname(char *name, size_t length)
{
    const char *host = getenv("FAULT_HOST");
    if (host == NULL)
        return REAL(gethostname)(name, length);
    snprintf(name, length, "%s", host);
    return 0;
}

int fallocate(int descriptor, int mode, off_t offset, off_t length)
{
    return setting("FAULT_QUOTA") >= 0 ? fail(EOPNOTSUPP)
                                       : REAL(fallocate)(descriptor, mode, offset, length);
}

/* As on a real disk, the write that meets the quota is cut short, and only the next one fails. */
ssize_t pwrite(int descriptor, const void *bytes, size_t count, off_t offset)
{
    static atomic_long writes;
    long quota = setting("FAULT_QUOTA"), first_failure = setting("FAULT_WRITE");
    if (is_troubled(descriptor)) {
        if (first_failure >= 0 && ++writes >= first_failure)
            return fail(EIO);
        if (quota >= 0 && offset >= quota)
            return fail(EDQUOT);
        if (quota >= 0 && count > (size_t)(quota - offset))
            count = (size_t)(quota - offset);
    }
    return REAL(pwrite)(descriptor, bytes, count, offset);
}

ssize_t pwrite64(int descriptor, const void *bytes, size_t count, off64_t offset)
{
    return pwrite(descriptor, bytes, count, offset);
}

ssize_t pread(int descriptor, void *bytes, size_t count, off_t offset)
{
    long limit = setting("FAULT_READ");
    if (limit >= 0 && offset + (off_t)count > limit && is_troubled(descriptor))
        return fail(EIO);
    return REAL(pread)(descriptor, bytes, count, offset);
}

ssize_t pread64(int descriptor, void *bytes, size_t count, off64_t offset)
{
    return pread(descriptor, bytes, count, offset);
}

int posix_memalign(void **items, size_t alignment, size_t size)
{
    long limit = setting("FAULT_MEMORY");
    return limit >= 0 && size >= (size_t)limit ? ENOMEM
                                               : REAL(posix_memalign)(items, alignment, size);
}
