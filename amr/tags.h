/* The MPI tags of the mesh's messages. */
#ifndef COP_AMR_TAGS_H
#define COP_AMR_TAGS_H

/* p4est uses small numbers on the same communicator. */
typedef enum { COP_TAG_POST = 1000, COP_TAG_GHOSTS, COP_TAG_FLUXES, COP_TAG_PATCH } cop_tag;

#endif
