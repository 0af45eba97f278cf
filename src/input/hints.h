/* What the user may have meant by an unknown name. No hint is better than a misleading one. */
#ifndef COP_INPUT_HINTS_H
#define COP_INPUT_HINTS_H

#include "src/input/text.h"

/* The word of a blank-separated list that does the job of `word` in Athena++ or FLASH, or that
 * `word` misspells or abbreviates; NULL if there is none. */
const char *cop_meant_word(cop_arena *arena, const char *words, const char *word);

/* What does the job of this key of Athena++ or FLASH, as a rule a "section.key"; or NULL. */
const char *cop_translate_key(cop_arena *arena, const char *section, const char *key);

/* "; did you mean MEANT?", or "." if `meant` is NULL. */
const char *cop_did_you_mean(cop_arena *arena, const char *meant);

/* The end of a complaint about `word`: any hint, and then "The KIND are" and the list. */
const char *cop_hint(cop_arena *arena, const char *kind, const char *words, const char *word);

#endif
