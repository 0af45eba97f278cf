#include "src/io/seal.h"

#include "amr/agree.h"
#include "base/memory.h"
#include "src/io/file.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xxhash.h>

enum { BLOCK_BYTES = 1 << 20, MAGIC_BYTES = 24 };

static const char magic[MAGIC_BYTES] = "coppice checkpoint\n";

/* The bytes on disk. Every format keeps `magic`, `format` and `own_checksum` where they are. */
typedef struct {
    char magic[MAGIC_BYTES];
    cop_seal seal;
    char zeros[COP_SEAL_BYTES - MAGIC_BYTES - sizeof(cop_seal) - sizeof(uint64_t)];
    uint64_t own_checksum;
} stored_seal;

_Static_assert(sizeof(stored_seal) == COP_SEAL_BYTES, "a seal has no padding");
_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "seals and hashes are little-endian");

static uint64_t own_checksum(const stored_seal *stored)
{
    return XXH3_64bits(stored, offsetof(stored_seal, own_checksum));
}

/* Returns 0 or an errno value. */
static int read_fully(int descriptor, char *bytes, size_t count, uint64_t offset)
{
    for (size_t done = 0; done < count;) {
        ssize_t got = pread(descriptor, bytes + done, count - done, (off_t)(offset + done));
        if (got <= 0)
            return got < 0 ? errno : EIO;
        done += (size_t)got;
    }
    return 0;
}

/* Collective. Adds up the hashes of the blocks after the seal. Returns this rank's errno value. */
static int checksum_file(MPI_Comm comm, const char *path, uint64_t size, uint64_t *checksum)
{
    int rank = 0, ranks = 0;
    MPI_Comm_rank(comm, &rank);
    MPI_Comm_size(comm, &ranks);
    uint64_t blocks = (size - COP_SEAL_BYTES + BLOCK_BYTES - 1) / BLOCK_BYTES;
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    int cause = descriptor < 0 ? errno : 0;
    char *block = cop_realloc(NULL, BLOCK_BYTES, 1);
    *checksum = 0;
    for (uint64_t b = blocks * rank / ranks; b < blocks * (rank + 1) / ranks && cause == 0; b++) {
        uint64_t offset = COP_SEAL_BYTES + b * BLOCK_BYTES;
        size_t count = size - offset < BLOCK_BYTES ? size - offset : BLOCK_BYTES;
        cause = read_fully(descriptor, block, count, offset);
        if (cause == 0)
            *checksum += XXH3_64bits_withSeed(block, count, b);
    }
    free(block);
    if (descriptor >= 0)
        close(descriptor);
    MPI_Allreduce(MPI_IN_PLACE, checksum, 1, MPI_UINT64_T, MPI_SUM, comm);
    return cause;
}

/* Returns 0 or an errno value. */
static int store(const char *path, const cop_seal *seal)
{
    stored_seal stored = {.seal = *seal};
    memcpy(stored.magic, magic, sizeof magic);
    stored.own_checksum = own_checksum(&stored);
    int descriptor = open(path, O_WRONLY | O_CLOEXEC);
    if (descriptor < 0)
        return errno;
    int cause = cop_write_fully(descriptor, &stored, sizeof stored, 0);
    if (close(descriptor) != 0 && cause == 0)
        cause = errno;
    return cause != 0 ? cause : cop_sync_path(path);
}

bool cop_seal_write(MPI_Comm comm, const char *path, const cop_ledger *ledger, cop_error *error)
{
    int rank = 0;
    MPI_Comm_rank(comm, &rank);
    char *temporary = cop_temporary_path(path);
    cop_seal seal = {COP_CHECKPOINT_FORMAT, COP_SEAL_BYTES, 0,
                     ledger->run_id,        ledger->stamp,  ledger->seconds};
    struct stat status;
    if (rank == 0 && stat(temporary, &status) == 0 && status.st_size > COP_SEAL_BYTES)
        seal.size = (uint64_t)status.st_size;
    MPI_Bcast(&seal.size, 1, MPI_UINT64_T, 0, comm);
    int cause = checksum_file(comm, temporary, seal.size, &seal.checksum);
    if (cause == 0 && rank == 0)
        cause = seal.size > COP_SEAL_BYTES ? store(temporary, &seal) : EIO;
    if (cause != 0)
        cop_fail_to_write(error, path, cause);
    free(temporary);
    return cop_agree(comm, error);
}

/* Gives the file's size, and as much of a seal as it has. Returns 0 or an errno value. */
static int load(const char *path, stored_seal *stored, uint64_t *size)
{
    int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (descriptor < 0)
        return errno;
    struct stat status;
    int cause = fstat(descriptor, &status) == 0 ? 0 : errno;
    *size = cause == 0 ? (uint64_t)status.st_size : 0;
    if (cause == 0)
        cause = read_fully(descriptor, (char *)stored,
                           *size < sizeof *stored ? *size : sizeof *stored, 0);
    close(descriptor);
    return cause;
}

static bool read_seal(const char *path, cop_seal *seal, uint64_t *size, cop_error *error)
{
    stored_seal stored = {0};
    int cause = load(path, &stored, size);
    if (cause != 0)
        return cop_fail(error, COP_FAILURE, "cannot read %s: %s", path, strerror(cause));
    if (memcmp(stored.magic, magic, *size < sizeof magic ? *size : sizeof magic) != 0)
        return cop_fail(error, COP_BAD_INPUT, "%s is not a coppice checkpoint", path);
    if (*size < sizeof stored)
        return cop_fail(error, COP_BAD_INPUT, "%s is truncated: it has only %" PRIu64 " bytes",
                        path, *size);
    if (stored.own_checksum != own_checksum(&stored) || stored.seal.size < sizeof stored ||
        stored.seal.format == 0)
        return cop_fail(error, COP_BAD_INPUT, "%s is damaged: its header fails its checksum", path);
    if (stored.seal.format > COP_CHECKPOINT_FORMAT)
        return cop_fail(error, COP_FAILURE,
                        "%s is from a newer coppice: it has format version %" PRIu64
                        ", and coppice " COP_VERSION " reads up to version %d",
                        path, stored.seal.format, COP_CHECKPOINT_FORMAT);
    *seal = stored.seal;
    return true;
}

bool cop_seal_read(const char *path, cop_seal *seal, cop_error *error)
{
    uint64_t size = 0;
    return read_seal(path, seal, &size, error);
}

bool cop_seal_verify(MPI_Comm comm, const char *path, cop_seal *seal, cop_error *error)
{
    int rank = 0;
    MPI_Comm_rank(comm, &rank);
    uint64_t size = 0;
    if (rank == 0 && read_seal(path, seal, &size, error) && size != seal->size)
        cop_fail(error, COP_BAD_INPUT, "%s is %s: it has %" PRIu64 " bytes instead of %" PRIu64,
                 path, size < seal->size ? "truncated" : "damaged", size, seal->size);
    if (!cop_agree(comm, error))
        return false;
    MPI_Bcast(seal, sizeof *seal, MPI_BYTE, 0, comm);
    uint64_t checksum = 0;
    int cause = checksum_file(comm, path, seal->size, &checksum);
    if (cause != 0)
        cop_fail(error, COP_FAILURE, "cannot read %s: %s", path, strerror(cause));
    if (!cop_agree(comm, error))
        return false;
    return checksum == seal->checksum ||
           cop_fail(error, COP_BAD_INPUT, "%s is damaged: its contents fail their checksum", path);
}
