#include "amr/post.h"

#include "amr/tags.h"
#include "base/memory.h"

#include <stdlib.h>
#include <string.h>

typedef COP_LIST(MPI_Request) requests;

static int rank_of(const char *record)
{
    int rank = 0;
    memcpy(&rank, record, sizeof rank);
    return rank;
}

static requests send_all(const cop_mesh *mesh, const char *records, size_t count, size_t size)
{
    requests sends = {0};
    for (size_t first = 0, end = 0; first < count; first = end) {
        int rank = rank_of(records + first * size);
        while (end < count && rank_of(records + end * size) == rank)
            end++;
        COP_APPEND(sends, MPI_REQUEST_NULL);
        MPI_Issend(records + first * size, (int)((end - first) * size), MPI_BYTE, rank,
                   COP_TAG_POST, mesh->comm, &sends.item[sends.count - 1]);
        cop_count_message(mesh, (end - first) * size);
    }
    return sends;
}

/* Appends a waiting message, if there is one, to the `*count` records of `inbox`. */
static char *receive_any(MPI_Comm comm, char *inbox, size_t *count, size_t size)
{
    int waiting = 0, bytes = 0;
    MPI_Status status;
    MPI_Iprobe(MPI_ANY_SOURCE, COP_TAG_POST, comm, &waiting, &status);
    if (!waiting)
        return inbox;
    MPI_Get_count(&status, MPI_BYTE, &bytes);
    size_t total = *count + (size_t)bytes / size;
    inbox = cop_realloc(inbox, total, size);
    MPI_Recv(inbox + *count * size, bytes, MPI_BYTE, status.MPI_SOURCE, COP_TAG_POST, comm,
             MPI_STATUS_IGNORE);
    for (; *count < total; ++*count)
        memcpy(inbox + *count * size, &status.MPI_SOURCE, sizeof(int));
    return inbox;
}

/* A rank enters a barrier once all that it sent has been taken, and receives until it ends. */
void *cop_post(const cop_mesh *mesh, const void *records, size_t count, size_t size,
               size_t *received)
{
    MPI_Comm comm = mesh->comm;
    requests sends = send_all(mesh, records, count, size);
    char *inbox = cop_alloc(0, size);
    *received = 0;
    for (int taken = 0; !taken;) {
        inbox = receive_any(comm, inbox, received, size);
        MPI_Testall((int)sends.count, sends.item, &taken, MPI_STATUSES_IGNORE);
    }
    MPI_Request barrier;
    MPI_Ibarrier(comm, &barrier);
    for (int ended = 0; !ended;) {
        inbox = receive_any(comm, inbox, received, size);
        MPI_Test(&barrier, &ended, MPI_STATUS_IGNORE);
    }
    MPI_Barrier(comm); /* so that nobody takes a message of the next call for one of this */
    free(sends.item);
    return inbox;
}
