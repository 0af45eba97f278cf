/* The processes, threads and memory that the program runs on. */
#ifndef COP_MACHINE_H
#define COP_MACHINE_H

#include <mpi.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    MPI_Comm comm;
    int rank, ranks, nodes;
    int threads;   /* of this rank */
    double memory; /* bytes that the job may use, on all nodes together */
} cop_machine;

/* Starts MPI. Unless OMP_NUM_THREADS is set, shares each node's processors among its ranks.
 * From then on, a rank that calls exit() ends all the others, with status 1. */
cop_machine cop_machine_start(int *argc, char ***argv);

/* Whether a launcher started several processes, each of which takes itself for the only rank. */
bool cop_is_one_of_many_copies(const cop_machine *machine);

/* Ends MPI. */
void cop_machine_stop(void);

/* The most bytes that this process has held in memory so far. */
int64_t cop_peak_memory(void);

/* Whether a person sees the standard output on a terminal. */
bool cop_has_terminal(void);

/* Collective. Returns a copy of rank 0's bytes, with a zero after them, to be freed. `*size` is
 * below 2 GiB. */
char *cop_broadcast_bytes(MPI_Comm comm, const void *bytes, size_t *size);

#endif
