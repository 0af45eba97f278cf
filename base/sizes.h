/* Sizes that every layer agrees on. */
#ifndef COP_BASE_SIZES_H
#define COP_BASE_SIZES_H

enum {
    COP_MAX_VARS = 16,  /* conserved variables of a system, passive scalars included */
    COP_MAX_LEVEL = 29, /* p4est's deepest level in 2D */
    COP_MAX_LEVEL_3D = 18,
    COP_MAX_AXIS_CELLS = 1 << 30, /* finest-level cells along an axis: indices fit an int */
    COP_MIN_PATCH = 16,           /* every stencil then stays inside adjacent patches */
    COP_NAME_SIZE = 64,
    COP_HUGE_PAGE = 1 << 21, /* bytes */
    COP_ALIGNMENT = 64       /* bytes; covers a cache line and the widest vector */
};

#endif
