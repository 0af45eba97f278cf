/* What a checkpoint's input says beyond its entries: the value that each `auto` came to, and the
 * formula that a number came from. */
#ifndef COP_INPUT_STORED_H
#define COP_INPUT_STORED_H

#include "src/input/binding.h"

/* The blank-separated keys on which the `auto` of "section.key" depends and that a resume can
 * change, or NULL if a resume does not keep the value of that `auto`. */
const char *cop_auto_depends_on(const char *name);

/* On resuming, settles each stored `auto` on the value that it had, unless a key that it depends on
 * has changed. Call it when the program's sections are bound, before the rules. */
void cop_keep_stored_autos(cop_reader *reader);

/* The formula that a checkpoint's number came from, or NULL. If an override may have changed a name
 * in it, the formula also becomes the entry's value. */
const char *cop_recall_formula(const cop_reader *reader, cop_entry *entry);

/* Whether the run resumes a checkpoint of format 1. A rule that works out one of its `auto`s
 * afresh, or a key that it lacks, must then give what release 1 gave. */
bool cop_resumes_release_1(const cop_reader *reader);

#endif
