/* scheme.preset: named lists of defaults. Only the input knows them; the rest of the program sees
 * the single keys. */
#ifndef COP_INPUT_PRESETS_H
#define COP_INPUT_PRESETS_H

#include "src/input/binding.h"

/* The choices of scheme.preset, in the order of the table in presets.c. */
#define COP_PRESET_NAMES "paper sharp"

typedef struct {
    const char *name, *value; /* "section.key", and the value as `-n` would print it */
} cop_preset_line;

/* The lines of the preset at this position in COP_PRESET_NAMES, ended by a zeroed one. */
const cop_preset_line *cop_preset_lines(int preset);

/* If a resume names a preset, forgets the checkpoint's entries of the keys that any preset covers.
 * Call it before the problem adds its defaults. */
void cop_make_room_for_preset(cop_reader *reader);

/* Gives the preset's values to the bound keys that nobody gave, and to those that are `auto`. */
void cop_apply_preset(cop_reader *reader);

#endif
