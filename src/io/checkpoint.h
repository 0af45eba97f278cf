/* Checkpoints: all that is needed to go on, in one file that does not depend on the partition.
 * docs/checkpoint-format.md describes it. All functions are collective, and fail on all ranks
 * alike, naming the file. Reading fails with COP_BAD_INPUT only if the file is known to be damaged,
 * and with COP_FAILURE if it could not be read or has a newer format. */
#ifndef COP_IO_CHECKPOINT_H
#define COP_IO_CHECKPOINT_H

#include "src/io/ledger.h"

/* Leaves no partial file, and does not touch an earlier one of that name before this is safe. */
bool cop_checkpoint_write(const cop_simulation *simulation, const cop_ledger *ledger,
                          const char *path, cop_error *error);

/* A checkpoint whose checksums hold, with all but its mesh read. */
typedef struct {
    int format;  /* the version in which it was written */
    char *input; /* the resolved input, as text */
    cop_timeline timeline;
    cop_ledger ledger;
    uint64_t state_hash;
    uint64_t size; /* of the file */
    struct cop_h5 *file;
} cop_checkpoint;

/* Returns NULL unless the file is a sound checkpoint. */
cop_checkpoint *cop_checkpoint_open(MPI_Comm comm, const char *path, cop_error *error);

/* Reads the leaves and their values, an equal share on each rank. `config` comes from the
 * checkpoint's input. Returns NULL unless they are what was written. */
cop_mesh *cop_checkpoint_read_mesh(cop_checkpoint *checkpoint, const cop_config *config,
                                   cop_error *error);

/* Accepts NULL. */
void cop_checkpoint_close(cop_checkpoint *checkpoint);

#endif
