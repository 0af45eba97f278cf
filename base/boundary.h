/* What lies beyond an edge of the domain. */
#ifndef COP_BASE_BOUNDARY_H
#define COP_BASE_BOUNDARY_H

typedef enum {
    COP_PERIODIC,
    COP_OUTFLOW, /* ghost cells repeat the last cell inside */
    COP_REFLECT, /* ghost cells mirror those inside */
    COP_PROBLEM  /* the problem gives the state, or picks one of the two above, point by point */
} cop_boundary;

#endif
