/* The program's own keys, each declared once. */
#ifndef COP_INPUT_KEYS_H
#define COP_INPUT_KEYS_H

#include "src/input/config.h"
#include "src/input/text.h"

/* What the keys fill: most go straight into the configuration, and the rest wait beside it. */
typedef struct {
    cop_config config;
    const char *problem, *system, *criterion, *variables, *positivity, *boundary[3];
    cop_reals cells, lower, upper, region[COP_MAX_REGIONS];
    int preset, max_steps, precision;
    const char *picture_variable;
    int picture_scale;
} cop_settings;

typedef struct {
    const char *name;
    const cop_parameter *keys; /* of a cop_settings; one without a default is required */
} cop_section;

/* Ended by a zeroed entry. */
extern const cop_section cop_sections[];

/* A section whose keys are not declared here. Its entries go into setup.formulas, and into the
 * resolved input; whoever uses them checks them. */
typedef struct {
    const char *name;
    bool for_every_problem; /* otherwise only for one that takes formulas */
} cop_formula_section;

/* Ended by a zeroed entry. */
extern const cop_formula_section cop_formula_sections[];

/* The sections of both kinds, with blanks between them. */
const char *cop_section_names(cop_arena *arena);

/* amr.region1; the further regions differ in name and offset alone. */
extern const cop_parameter cop_region_key;

/* The first section that has this key, or NULL. */
const char *cop_section_of(const char *key);

#endif
