/* What the files that declare keys share. */
#ifndef COP_INPUT_KEY_TABLES_H
#define COP_INPUT_KEY_TABLES_H

#include "src/input/keys.h"

#include <float.h>

/* A key that fills this member of a cop_settings. */
#define KEY(key, kind, member, default_text, ...)                                                  \
    {                                                                                              \
        .name = (key), .type = (kind), .offset = offsetof(cop_settings, member),                   \
        .fallback = (default_text), __VA_ARGS__                                                    \
    }
#define NOT_NEGATIVE .min = 0, .max = DBL_MAX

extern const cop_parameter cop_amr_keys[], cop_scheme_keys[];

#endif
