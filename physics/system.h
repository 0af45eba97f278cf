/* A system of conservation laws, as the program sees it at run time: names and constants. */
#ifndef COP_PHYSICS_SYSTEM_H
#define COP_PHYSICS_SYSTEM_H

#include "base/error.h"
#include "base/geometry.h"
#include "base/parameter.h"

/* Primitive variable v and conserved variable v go together. */
typedef struct {
    char primitive[COP_NAME_SIZE]; /* in input and error norms: "velocity_x" */
    char conserved[COP_NAME_SIZE]; /* in totals: "momentum_x" */
    char snapshot[COP_NAME_SIZE];  /* the primitive's dataset: "velx" */
    bool odd[3];                   /* changes sign in a mirror across this axis */
    bool watched;                  /* refinement criteria look at it by default */
} cop_variable;

/* The velocity and momentum along an axis, under their usual names. */
static inline cop_variable cop_velocity_variable(int axis)
{
    const cop_variable along[3] = {{"velocity_x", "momentum_x", "velx", .odd = {1, 0, 0}},
                                   {"velocity_y", "momentum_y", "vely", .odd = {0, 1, 0}},
                                   {"velocity_z", "momentum_z", "velz", .odd = {0, 0, 1}}};
    return along[axis];
}

typedef struct cop_system cop_system;

/* A system at one dimension, with its constants. */
typedef struct {
    const cop_system *system;
    const void *constants; /* the struct that the system's parameters fill */
    int dim, nvar;
    int carried;  /* the last so many variables are variable 0 times a bounded concentration */
    double gamma; /* for snapshots; 0 where the system is no ideal gas */
    cop_variable variable[COP_MAX_VARS];
    double gravity[3]; /* a uniform acceleration, for kernels with COP_HAS_FORCE */
    cop_geometry geometry;
} cop_equations;

struct cop_system {
    const char *name, *summary;
    const cop_parameter *parameters; /* of section [physics]; may be NULL */
    size_t constants_size;
    /* Given `system`, `constants`, `dim` and `geometry`, fills in the rest, or refuses with
     * COP_BAD_INPUT. */
    bool (*describe)(cop_equations *equations, cop_error *error);
};

#endif
