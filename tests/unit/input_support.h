/* What the input's unit tests and its fuzzer share. */
#ifndef COP_TESTS_INPUT_SUPPORT_H
#define COP_TESTS_INPUT_SUPPORT_H

#include "src/input/config.h"

/* The data of the problem `probe`, which has a parameter of every type and takes formulas. */
typedef struct {
    double real, density;
    int count, shape;
    bool flag;
    cop_reals list;
    const char *label;
} probe_data;

/* Brings `probe`, a problem `timid` whose default is time.cfl = 0.125, and a criterion `steep` with
 * the thresholds 0.5 and 0.125. */
extern const cop_extensions probe_extensions;

/* Whether two configurations are the same, bit for bit. */
bool same_config(const cop_config *a, const cop_config *b);

/* Whether the resolved text gives the same configuration and the same text again. */
bool survives_round_trip(const cop_config *config);

#endif
