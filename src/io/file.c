#include "src/io/file.h"

#include "base/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

char *cop_parent_directory(const char *path)
{
    const char *slash = strrchr(path, '/');
    if (slash == NULL)
        return cop_string(".");
    return cop_string("%.*s", slash == path ? 1 : (int)(slash - path), path);
}

/* Returns 0 or an errno value. Cuts `path` at each slash in turn, and restores it. */
static int make_directories(char *path)
{
    for (char *end = path; *end != '\0';) {
        end += 1 + strcspn(end + 1, "/");
        char kept = *end;
        *end = '\0';
        int cause = access(path, F_OK) == 0 || mkdir(path, 0777) == 0 ? 0 : errno;
        *end = kept;
        if (cause != 0 && cause != EEXIST)
            return cause;
    }
    struct stat status;
    if (stat(path, &status) != 0)
        return errno;
    if (!S_ISDIR(status.st_mode))
        return ENOTDIR;
    return access(path, W_OK | X_OK) == 0 ? 0 : errno;
}

bool cop_make_directory(const char *path, cop_error *error)
{
    char *copy = cop_string("%s", path);
    int cause = make_directories(copy);
    free(copy);
    return cause == 0 || cop_fail(error, COP_FAILURE, "cannot write into the directory %s: %s",
                                  path, strerror(cause));
}

void cop_survive_size_limit(void)
{
    signal(SIGXFSZ, SIG_IGN);
}

bool cop_fail_to_write(cop_error *error, const char *path, int cause)
{
    return cop_fail(error, COP_FAILURE, "cannot write %s: %s", path, strerror(cause ? cause : EIO));
}

char *cop_temporary_path(const char *path)
{
    return cop_string("%s.tmp", path);
}

/* Returns 0 or an errno value. */
static int set_space_aside(int descriptor, uint64_t from, uint64_t to)
{
#ifdef FALLOC_FL_KEEP_SIZE
    while (fallocate(descriptor, FALLOC_FL_KEEP_SIZE, (off_t)from, (off_t)(to - from)) != 0)
        if (errno != EINTR)
            return errno;
    return 0;
#else
    (void)descriptor, (void)from, (void)to;
    return ENOTSUP;
#endif
}

int cop_reserve_space(const char *path, uint64_t from, uint64_t to)
{
    int descriptor = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
    if (descriptor < 0)
        return errno;
    int cause = set_space_aside(descriptor, from, to);
    if (cause != 0 && cause != ENOSPC && cause != EDQUOT && cause != EFBIG) {
        struct statvfs disk;
        bool known = fstatvfs(descriptor, &disk) == 0 && disk.f_blocks > 0;
        cause = known && (uint64_t)disk.f_bfree * disk.f_frsize < to - from ? ENOSPC : 0;
    }
    close(descriptor);
    return cause;
}

int cop_write_fully(int descriptor, const void *bytes, size_t count, uint64_t offset)
{
    for (size_t done = 0; done < count;) {
        ssize_t put =
            pwrite(descriptor, (const char *)bytes + done, count - done, (off_t)(offset + done));
        if (put <= 0)
            return put < 0 ? errno : EIO;
        done += (size_t)put;
    }
    return 0;
}

/* Some file systems have nothing to flush, and say so with an error. */
static int sync_descriptor(int descriptor)
{
    return fsync(descriptor) == 0 || errno == EINVAL || errno == ENOTSUP ? 0 : errno;
}

int cop_sync_path(const char *path)
{
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return errno;
    int cause = sync_descriptor(descriptor);
    close(descriptor);
    return cause;
}

bool cop_file_publish(const char *path, cop_error *error)
{
    char *temporary = cop_temporary_path(path);
    if (error->status == COP_OK && rename(temporary, path) != 0)
        cop_fail_to_write(error, path, errno);
    if (error->status == COP_OK) {
        char *directory = cop_parent_directory(path);
        int cause = cop_sync_path(directory);
        free(directory);
        if (cause != 0 && cause != EACCES)
            cop_fail_to_write(error, path, cause);
    } else {
        unlink(temporary);
    }
    free(temporary);
    return error->status == COP_OK;
}

FILE *cop_file_begin(const char *path, cop_error *error)
{
    cop_survive_size_limit();
    char *temporary = cop_temporary_path(path);
    FILE *stream = fopen(temporary, "wbe");
    if (stream == NULL)
        cop_fail_to_write(error, path, errno);
    free(temporary);
    return stream;
}

bool cop_file_finish(FILE *stream, const char *path, cop_error *error)
{
    if (fflush(stream) != 0 || ferror(stream))
        cop_fail_to_write(error, path, errno);
    int cause = sync_descriptor(fileno(stream));
    if (fclose(stream) != 0 && cause == 0)
        cause = errno;
    if (cause != 0)
        cop_fail_to_write(error, path, cause);
    return cop_file_publish(path, error);
}
