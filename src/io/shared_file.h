/* A file into which each rank writes its own stretches, through MPI-IO, which knows what each file
 * system needs for that. Writes are independent, because collective ones hide errors. Functions
 * return 0 or an errno value, which concerns this rank alone. */
#ifndef COP_IO_SHARED_FILE_H
#define COP_IO_SHARED_FILE_H

#include <mpi.h>
#include <stddef.h>
#include <stdint.h>

typedef struct cop_shared_file cop_shared_file;

/* Collective. Opens a file that exists. Leaves `*file` NULL on all ranks if any of them fails. */
int cop_shared_file_open(MPI_Comm comm, const char *path, cop_shared_file **file);

int cop_shared_file_write(cop_shared_file *file, const void *bytes, size_t count, uint64_t offset);

/* Collective. Flushes this rank's writes to disk, and frees the file. Accepts NULL. */
int cop_shared_file_close(cop_shared_file *file);

#endif
