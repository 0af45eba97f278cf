/* Sending records to ranks that do not know to expect them. */
#ifndef COP_AMR_POST_H
#define COP_AMR_POST_H

#include "amr/mesh.h"

/* Collective. Each record of `size` bytes begins with an int, the rank to send it to, and the
 * records are sorted by it. Returns those that came, to be freed, with that int set to the sender.
 * Each sender's stay together and in order. No rank's work grows with the number of ranks. */
void *cop_post(const cop_mesh *mesh, const void *records, size_t count, size_t size,
               size_t *received);

#endif
