#include "amr/agree.h"

#include <limits.h>

bool cop_agree(MPI_Comm comm, cop_error *error)
{
    int rank = 0;
    MPI_Comm_rank(comm, &rank);
    int failed = error->status == COP_OK ? INT_MAX : rank;
    MPI_Allreduce(MPI_IN_PLACE, &failed, 1, MPI_INT, MPI_MIN, comm);
    if (failed == INT_MAX)
        return true;
    MPI_Bcast(error, sizeof *error, MPI_BYTE, failed, comm);
    return false;
}
