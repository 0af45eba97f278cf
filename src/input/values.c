#include "src/input/values.h"

#include "src/input/hints.h"

#include <ctype.h>
#include <float.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define DIGITS "0123456789"

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

/* In lower case, with the minus signs and dashes of typeset text as '-', and without the comma
 * that ends an item of a namelist. */
static char *plain(cop_arena *arena, const char *text)
{
    char *copy = cop_lower(cop_format(arena, "%s", text));
    char *out = copy;
    for (const char *in = copy; *in != '\0';) {
        bool minus = strncmp(in, "\u2212", 3) == 0 || strncmp(in, "\u2013", 3) == 0;
        *out++ = (char)(minus ? '-' : *in);
        in += minus ? 3 : 1;
    }
    if (out - copy > 1 && out[-1] == ',')
        out--;
    *out = '\0';
    return cop_trim(copy);
}

const char *cop_split_words(cop_arena *arena, const char *text)
{
    char *words = plain(arena, text);
    char *out = words;
    for (const char *in = words + strspn(words, " ,"); *in != '\0';) {
        size_t gap = strspn(in, " ,");
        if (gap == 0)
            *out++ = *in++;
        else if (*(in += gap) != '\0')
            *out++ = ' ';
    }
    *out = '\0';
    return words;
}

/* Reads a decimal number as C or Fortran writes it, and moves `*cursor` past it. */
static bool scan_decimal(char **cursor, double *value)
{
    char *c = *cursor + (**cursor == '+' || **cursor == '-');
    size_t digits = strspn(c, DIGITS);
    c += digits;
    if (*c == '.') {
        digits += strspn(c + 1, DIGITS);
        c += 1 + strspn(c + 1, DIGITS);
    }
    if (digits == 0)
        return false;
    bool zero = strcspn(*cursor, "123456789") >= (size_t)(c - *cursor);
    if (*c == 'e' || *c == 'd' || *c == 'q') {
        *c = 'e';
        c += 1 + (c[1] == '+' || c[1] == '-');
        if (!is_digit(*c))
            return false;
        c += strspn(c, DIGITS);
    }
    *value = strtod(*cursor, NULL);
    if (*value == 0 && !zero)
        *value = NAN; /* too small for a double */
    static const char *const kinds[] = {"_dp", "_wp", "_rt", "_real64"};
    for (size_t k = 0; k < sizeof kinds / sizeof *kinds; k++)
        if (strncmp(c, kinds[k], strlen(kinds[k])) == 0)
            c += strlen(kinds[k]);
    *cursor = c;
    return true;
}

/* Whether all of `text` is such a number, or a fraction of two. */
static bool scan_number(cop_arena *arena, const char *text, double *value)
{
    char *c = cop_format(arena, "%s", text);
    if (!scan_decimal(&c, value))
        return false;
    c += strspn(c, " ");
    if (*c == '/') {
        double divisor = 1;
        c += 1 + strspn(c + 1, " ");
        if (!scan_decimal(&c, &divisor))
            return false;
        *value = divisor != 0 && isfinite(divisor) ? *value / divisor : NAN;
    }
    return *c == '\0';
}

/* Reads a number or, given `names`, a formula. */
static const char *parse_item(cop_arena *arena, cop_formula_set *names, const char *text,
                              double *value)
{
    if (scan_number(arena, text, value))
        return isfinite(*value) ? NULL
                                : "is not a finite number within the range of double precision";
    char *cause = NULL;
    if (names != NULL && (cause = cop_calculate(names, text, value)) == NULL)
        return NULL;
    cop_arena_keep(arena, cause);
    const char *mark = strpbrk(text, ";#!");
    if (mark != NULL && mark[1] != '=')
        return "is not a number; a comment needs a blank before it";
    if (cop_find_word("nan inf infinity", text + strspn(text, "+-")) >= 0)
        return "is not a finite number";
    if (strcmp(text, "+") == 0 || strcmp(text, "-") == 0)
        return "has a sign on its own; blanks separate a list's items, so write a-b or (a - b)";
    if (cause == NULL || *text == '\0')
        return "is not a number, such as 2, 0.4, 1e-5 or 5/3";
    return cop_format(arena, "is not a number: %s", cause);
}

/* An item of a list ends at a comma or a blank outside parentheses, unless that blank is beside an
 * operator which cannot be a sign. */
static size_t item_length(const char *text)
{
    size_t length = 0;
    for (int depth = 0; text[length] != '\0' && (depth > 0 || text[length] != ',');) {
        size_t gap = strspn(text + length, " ");
        if (gap > 0 && depth <= 0 && length > 0 && strchr("*/^", text[length - 1]) == NULL &&
            strspn(text + length + gap, "*/^") == 0)
            break;
        depth += (text[length] == '(') - (text[length] == ')');
        length += gap > 0 ? gap : 1;
    }
    return length;
}

static const char *parse_items(cop_arena *arena, cop_formula_set *names, const char *c,
                               cop_reals *list)
{
    bool tight_comma = false;
    bool no_comma = false;
    *list = (cop_reals){0};
    while (true) {
        if (list->count == COP_MAX_VARS)
            return cop_format(arena, "has more than %d numbers", COP_MAX_VARS);
        size_t length = item_length(c);
        const char *item = cop_format(arena, "%.*s", (int)length, c);
        const char *fault = parse_item(arena, names, item, &list->value[list->count++]);
        if (fault != NULL)
            return fault;
        c += length;
        if (*c == '\0')
            break;
        tight_comma |= *c == ',' && is_digit(c[1]);
        c += strspn(c, " ");
        no_comma |= *c != ',';
        if (*c == ',')
            c += 1 + strspn(c + 1, " ");
    }
    if (tight_comma && no_comma)
        return "is ambiguous: write decimals with a point, and put only blanks or only commas "
               "between numbers";
    return NULL;
}

/* Brackets around a list, as in Python or Fortran, mean nothing, unless they are a formula's. */
static const char *parse_numbers(cop_arena *arena, cop_formula_set *names, const char *text,
                                 cop_reals *list)
{
    const char *whole = plain(arena, text);
    int length = (int)strlen(whole);
    if (length >= 2 && ((whole[0] == '[' && whole[length - 1] == ']') ||
                        (whole[0] == '(' && whole[length - 1] == ')'))) {
        const char *inner = cop_trim(cop_format(arena, "%.*s", length - 2, whole + 1));
        const char *fault = parse_items(arena, names, inner, list);
        if (fault == NULL || whole[0] == '[')
            return fault;
    }
    return parse_items(arena, names, whole, list);
}

/* Where one number is asked for, blanks may stand anywhere in a formula. */
static const char *parse_number(cop_arena *arena, cop_formula_set *names, const char *text,
                                double *value)
{
    cop_reals list;
    const char *fault = parse_numbers(arena, NULL, text, &list);
    *value = list.value[0];
    if (fault != NULL)
        return parse_item(arena, names, plain(arena, text), value);
    if (list.count == 1)
        return NULL;
    return strchr(text, ',') != NULL
               ? "must be one number: write decimals with a point, and thousands without a comma"
               : "must be one number";
}

static const char *check_range(cop_arena *arena, const cop_parameter *parameter, double value)
{
    bool any = parameter->min == 0 && parameter->max == 0;
    /* A lower bound alone leaves `max` at 0. */
    double max = parameter->max < parameter->min ? DBL_MAX : parameter->max;
    if (any || (value >= parameter->min && value <= max))
        return NULL;
    return cop_format(arena, "must be %s", cop_describe_range(arena, parameter));
}

static const char *parse_integer(cop_arena *arena, cop_formula_set *names,
                                 const cop_parameter *parameter, const char *text, int *member)
{
    double value = 0;
    const char *fault = parse_number(arena, names, text, &value);
    if (fault != NULL)
        return fault;
    if (value != rint(value))
        return "must be a whole number";
    fault = check_range(arena, parameter, value);
    if (fault != NULL)
        return fault;
    if (fabs(value) > INT_MAX)
        return cop_format(arena, "is too large: the limit is %d", INT_MAX);
    *member = (int)value;
    return NULL;
}

static const char *parse_boolean(cop_arena *arena, const char *text, bool *member)
{
    const char *word = plain(arena, text);
    *member = cop_find_word("true .true. t .t. yes y on 1", word) >= 0;
    if (*member || cop_find_word("false .false. f .f. no n off 0", word) >= 0)
        return NULL;
    return "must be true or false";
}

static const char *parse_choice(cop_arena *arena, const char *choices, const char *text,
                                int *member)
{
    const char *word = plain(arena, text);
    int position = cop_find_word(choices, word);
    if (position < 0)
        return cop_format(arena, "is unknown%s", cop_hint(arena, "choices", choices, word));
    *member = position;
    return NULL;
}

const char *cop_parse_value(cop_arena *arena, const cop_parameter *parameter, const char *text,
                            void *owner)
{
    return cop_calculate_value(arena, NULL, parameter, text, owner);
}

const char *cop_calculate_value(cop_arena *arena, cop_formula_set *names,
                                const cop_parameter *parameter, const char *text, void *owner)
{
    void *member = (char *)owner + parameter->offset;
    const char *fault = NULL;
    switch (parameter->type) {
    case COP_REAL:
        fault = parse_number(arena, names, text, member);
        return fault != NULL ? fault : check_range(arena, parameter, *(double *)member);
    case COP_INTEGER:
        return parse_integer(arena, names, parameter, text, member);
    case COP_BOOLEAN:
        return parse_boolean(arena, text, member);
    case COP_CHOICE:
        return parse_choice(arena, parameter->choices, text, member);
    case COP_REALS:
        fault = parse_numbers(arena, names, text, member);
        for (int i = 0; fault == NULL && i < ((cop_reals *)member)->count; i++)
            fault = check_range(arena, parameter, ((cop_reals *)member)->value[i]);
        return fault;
    case COP_TEXT:
        *(const char **)member = text;
    }
    return NULL;
}

const char *cop_format_real(cop_arena *arena, double value)
{
    char text[32];
    for (int digits = DBL_DIG; digits <= DBL_DECIMAL_DIG; digits++) {
        snprintf(text, sizeof text, "%.*g", digits, value);
        if (strtod(text, NULL) == value)
            break;
    }
    return cop_format(arena, "%s", text);
}

const char *cop_format_reals(cop_arena *arena, const double *values, int count)
{
    const char *text = "";
    for (int i = 0; i < count; i++)
        text =
            cop_format(arena, "%s%s%s", text, i > 0 ? " " : "", cop_format_real(arena, values[i]));
    return text;
}

const char *cop_quote(cop_arena *arena, const char *text)
{
    size_t length = strlen(text);
    if (length == 0 || (strpbrk(text, "#;!") == NULL && text[length - 1] != ' ' &&
                        (isalnum((unsigned char)*text) || strchr("(-+._", *text) != NULL)))
        return text;
    char *quoted = cop_arena_keep(arena, cop_alloc(2 * length + 3, 1));
    char *out = quoted;
    for (*out++ = '"'; *text != '\0'; *out++ = *text++)
        if (*text == '"')
            *out++ = '"';
    *out = '"';
    return quoted;
}

const char *cop_format_value(cop_arena *arena, const cop_parameter *parameter, const void *owner)
{
    const void *member = (const char *)owner + parameter->offset;
    const cop_reals *list = NULL;
    switch (parameter->type) {
    case COP_REAL:
        return cop_format_real(arena, *(const double *)member);
    case COP_INTEGER:
        return cop_format(arena, "%d", *(const int *)member);
    case COP_BOOLEAN:
        return *(const bool *)member ? "true" : "false";
    case COP_CHOICE:
        return cop_word_at(arena, parameter->choices, *(const int *)member);
    case COP_REALS:
        list = member;
        return cop_format_reals(arena, list->value, list->count);
    case COP_TEXT:
        break;
    }
    const char *text = *(const char *const *)member;
    return text != NULL ? cop_quote(arena, text) : "";
}

const char *cop_describe_range(cop_arena *arena, const cop_parameter *parameter)
{
    double min = parameter->min;
    double max = parameter->max;
    bool no_max = max < min || max >= (parameter->type == COP_INTEGER ? INT_MAX : DBL_MAX);
    if ((min == 0 && max == 0) || (min <= -DBL_MAX && no_max))
        return "";
    if (min == DBL_MIN)
        return no_max ? "positive" : cop_format(arena, "positive and at most %.10g", max);
    if (min <= -DBL_MAX)
        return cop_format(arena, "at most %.10g", max);
    /* A bound that lies a rounding error above a round number stands for "greater than". */
    double round = strtod(cop_format(arena, "%.10g", min), NULL);
    if (round < min && no_max)
        return cop_format(arena, "greater than %.10g", min);
    if (round < min)
        return cop_format(arena, "greater than %.10g and at most %.10g", min, max);
    return no_max ? cop_format(arena, "at least %.10g", min)
                  : cop_format(arena, "from %.10g to %.10g", min, max);
}
