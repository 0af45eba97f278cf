/* Values of parameters: from what people type, and back to text that reads as the same bits. */
#ifndef COP_INPUT_VALUES_H
#define COP_INPUT_VALUES_H

#include "base/parameter.h"
#include "problems/formula_set.h"
#include "src/input/text.h"

/* Stores `text` in the parameter's member of `owner`. Returns NULL, or else why it cannot. */
const char *cop_parse_value(cop_arena *arena, const cop_parameter *parameter, const char *text,
                            void *owner);

/* The same, where each number may be a formula of these `names`. */
const char *cop_calculate_value(cop_arena *arena, cop_formula_set *names,
                                const cop_parameter *parameter, const char *text, void *owner);

/* The parameter's member of `owner`, as a user would type it. */
const char *cop_format_value(cop_arena *arena, const cop_parameter *parameter, const void *owner);

/* The shortest text that reads as `value`. */
const char *cop_format_real(cop_arena *arena, double value);

/* `count` numbers with blanks between them. */
const char *cop_format_reals(cop_arena *arena, const double *values, int count);

/* `text` in quotes if it needs them in a file. */
const char *cop_quote(cop_arena *arena, const char *text);

/* "positive", "from 0 to 1" and the like; "" if any value will do. */
const char *cop_describe_range(cop_arena *arena, const cop_parameter *parameter);

/* The words of a list that has blanks or commas between them, in lower case with single blanks. */
const char *cop_split_words(cop_arena *arena, const char *text);

#endif
