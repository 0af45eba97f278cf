/* A checkpoint's first bytes, which HDF5 skips. They say what the file is and hold a checksum of
 * every other byte, so that HDF5, which trusts its own metadata, only ever sees a sound file. */
#ifndef COP_IO_SEAL_H
#define COP_IO_SEAL_H

#include "src/io/ledger.h"

enum { COP_SEAL_BYTES = 512, COP_CHECKPOINT_FORMAT = 2 };

typedef struct {
    uint64_t format;
    uint64_t size, checksum; /* of the file, and of its bytes after the seal */
    uint64_t run_id;
    uint64_t stamp; /* nanoseconds since 1970, but always above those of earlier checkpoints */
    cop_timings seconds;
} cop_seal;

/* Collective. Seals the finished temporary file of `path`, and flushes it to disk. */
bool cop_seal_write(MPI_Comm comm, const char *path, const cop_ledger *ledger, cop_error *error);

/* Reads a seal and checks it alone. Fails, naming the file and the cause, with COP_BAD_INPUT if it
 * is damaged, and with COP_FAILURE if it may be sound: it cannot be read, or has a newer format. */
bool cop_seal_read(const char *path, cop_seal *seal, cop_error *error);

/* Collective. The same, then checks every byte of the file; each rank reads a share. */
bool cop_seal_verify(MPI_Comm comm, const char *path, cop_seal *seal, cop_error *error);

#endif
