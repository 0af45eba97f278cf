/* The one declaration of an input parameter. Parsing, checking, `--parameters` and the reference
 * page all come from it. The value is stored in a member of its owner's struct. */
#ifndef COP_BASE_PARAMETER_H
#define COP_BASE_PARAMETER_H

#include "base/sizes.h"

#include <stddef.h>

/* A list of numbers. */
typedef struct {
    int count;
    double value[COP_MAX_VARS];
} cop_reals;

typedef enum {
    COP_REAL,    /* double */
    COP_INTEGER, /* int */
    COP_BOOLEAN, /* bool */
    COP_CHOICE,  /* int: the position of the word in `choices` */
    COP_REALS,   /* cop_reals */
    COP_TEXT     /* const char *, alive for the whole run */
} cop_parameter_type;

/* A table of these ends with a zeroed entry. */
typedef struct {
    const char *name;
    cop_parameter_type type;
    size_t offset;        /* of the member that receives the value */
    const char *fallback; /* the default, as a user would type it */
    double min, max;      /* inclusive; both 0 for any finite value, DBL_MIN for "positive" */
    const char *help;
    const char *choices; /* blank-separated words, for COP_CHOICE */
} cop_parameter;

/* A table entry named after its member: COP_PARAMETER(blast, energy, COP_REAL, "1", .help = "") */
#define COP_PARAMETER(owner, member, kind, default_text, ...)                                      \
    {                                                                                              \
        .name = #member, .type = (kind), .offset = offsetof(owner, member),                        \
        .fallback = (default_text), __VA_ARGS__                                                    \
    }

#endif
