#include "problems/expression.h"

#include "base/memory.h"

#include <ctype.h>
#include <math.h>
#include <muParserDLL.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The C interface returns muParser's error codes, but does not name them. */
enum {
    UNKNOWN_TOKEN = 1,
    UNEXPECTED_END = 2,
    MISSING_PARENTHESIS = 11,
    TOO_MANY_ARGUMENTS = 14,
    TOO_FEW_ARGUMENTS = 15,
    EMPTY = 25,
    MISSING_ELSE = 33
};

static double sign(double x)
{
    return (x > 0) - (x < 0);
}

static double modulo(double x, double period)
{
    return x - period * floor(x / period);
}

/* These replace muParser's own functions, whose set and meaning change between its versions. */
static const struct {
    const char *name;
    muFun1_t unary;
    muFun2_t binary;
} functions[] = {{"sin", sin, NULL},     {"cos", cos, NULL},       {"tan", tan, NULL},
                 {"asin", asin, NULL},   {"acos", acos, NULL},     {"atan", atan, NULL},
                 {"sinh", sinh, NULL},   {"cosh", cosh, NULL},     {"tanh", tanh, NULL},
                 {"asinh", asinh, NULL}, {"acosh", acosh, NULL},   {"atanh", atanh, NULL},
                 {"exp", exp, NULL},     {"log", log, NULL},       {"ln", log, NULL},
                 {"log2", log2, NULL},   {"log10", log10, NULL},   {"sqrt", sqrt, NULL},
                 {"abs", fabs, NULL},    {"sign", sign, NULL},     {"floor", floor, NULL},
                 {"ceil", ceil, NULL},   {"rint", rint, NULL},     {"erf", erf, NULL},
                 {"atan2", NULL, atan2}, {"hypot", NULL, hypot},   {"pow", NULL, pow},
                 {"mod", NULL, modulo},  {"wrap", NULL, remainder}};
enum { FUNCTION_COUNT = sizeof functions / sizeof *functions };

static double least(const double *values, int count)
{
    double result = values[0];
    for (int i = 1; i < count; i++)
        result = fmin(result, values[i]);
    return result;
}

static double greatest(const double *values, int count)
{
    double result = values[0];
    for (int i = 1; i < count; i++)
        result = fmax(result, values[i]);
    return result;
}

static size_t name_length(const char *text)
{
    return isdigit((unsigned char)*text) ? 0
                                         : strspn(text, "abcdefghijklmnopqrstuvwxyz0123456789_");
}

static bool is_function(const char *name)
{
    for (int f = 0; f < FUNCTION_COUNT; f++)
        if (strcmp(name, functions[f].name) == 0)
            return true;
    return strcmp(name, "min") == 0 || strcmp(name, "max") == 0;
}

bool cop_is_symbol_name(const char *name)
{
    size_t length = name_length(name);
    return length > 0 && length < 64 && name[length] == '\0' && !is_function(name);
}

static muParserHandle_t create_parser(cop_symbol *symbols, size_t count)
{
    muParserHandle_t parser = mupCreate(muBASETYPE_FLOAT);
    mupClearConst(parser);
    mupClearFun(parser);
    for (int f = 0; f < FUNCTION_COUNT; f++)
        if (functions[f].unary)
            mupDefineFun1(parser, functions[f].name, functions[f].unary, true);
        else
            mupDefineFun2(parser, functions[f].name, functions[f].binary, true);
    mupDefineMultFun(parser, "min", least, true);
    mupDefineMultFun(parser, "max", greatest, true);
    for (size_t s = 0; s < count; s++) {
        bool hidden = false;
        for (size_t later = s + 1; later < count; later++)
            hidden = hidden || strcmp(symbols[s].name, symbols[later].name) == 0;
        if (!hidden && symbols[s].varies)
            mupDefineVar(parser, symbols[s].name, &symbols[s].value);
        else if (!hidden)
            mupDefineConst(parser, symbols[s].name, symbols[s].value);
    }
    return parser;
}

/* Rewrites the token at `text` in place, if muParser spells it otherwise, and returns its length.
 */
static size_t respell_token(char *text)
{
    size_t name = name_length(text), digits = strspn(text, "0123456789.");
    if (name > 0) {
        char *next = text + name + strspn(text + name, " \t");
        if (*next == '(') { /* sin (x) */
            *next = ' ';
            text[name] = '(';
        }
        return name;
    }
    if (digits > 0 && text[digits] == 'd') { /* 1d-5 */
        const char *exponent = text + digits + 1;
        if (isdigit((unsigned char)exponent[*exponent == '-' || *exponent == '+']))
            text[digits] = 'e';
    }
    if (text[0] == '*' && text[1] == '*') { /* x**2 */
        text[0] = '^';
        text[1] = ' ';
    }
    return digits > 0 ? digits : 1;
}

/* A copy for muParser, in lower case and with everything at the same position. */
static char *respell(const char *text)
{
    char *copy = cop_alloc(strlen(text) + 1, 1);
    for (size_t i = 0; text[i]; i++)
        copy[i] = (char)tolower((unsigned char)text[i]);
    for (char *token = copy; *token;)
        token += respell_token(token);
    return copy;
}

static bool complain(cop_syntax_error *error, size_t index, const char *cause)
{
    error->position = (int)index + 1;
    (void)snprintf(error->cause, sizeof error->cause, "%s", cause);
    return false;
}

/* Whether the operand that ends before `index` is itself a bare comparison, as in 0 < x < 1. */
static bool follows_comparison(const char *text, size_t index)
{
    for (int depth = 0; index-- > 0;) {
        depth += (text[index] == ')') - (text[index] == '(');
        if (depth < 0 || (depth == 0 && strchr("&|?:,=<>", text[index])))
            return depth == 0 &&
                   (strchr("<>", text[index]) || (index > 0 && strchr("<>", text[index - 1])));
    }
    return false;
}

/* Refuses what muParser would accept with a meaning that nobody intends. */
static bool check_characters(const char *text, cop_syntax_error *error)
{
    int depth = 0;
    for (size_t i = 0; text[i]; i++) {
        depth += (text[i] == '(') - (text[i] == ')');
        if (text[i] == '=' && text[i + 1] != '=' && (i == 0 || !strchr("=<>!", text[i - 1])))
            return complain(error, i, "\"=\" where a comparison needs \"==\"");
        if (strchr("<>", text[i]) && follows_comparison(text, i))
            return complain(error, i, "a chain of comparisons (write a < b && b < c)");
        if (text[i] == ',' && depth == 0)
            return complain(error, i, "a comma outside a function's arguments");
        if (text[i] == '"' || !(isprint((unsigned char)text[i]) || text[i] == '\t'))
            return complain(error, i, "a character that no formula can hold");
    }
    return true;
}

/* muParser points at a token, or just behind it. */
static size_t start_of_token(const char *text, const char *token, size_t position)
{
    size_t length = strlen(token);
    for (size_t start = position + 1; length > 0 && start-- > 0;)
        if (strncmp(text + start, token, length) == 0)
            return start;
    return position;
}

static void explain(muParserHandle_t parser, const char *text, cop_syntax_error *error)
{
    int code = mupGetErrorCode(parser), position = mupGetErrorPos(parser);
    size_t end = strlen(text);
    char token[64];
    (void)snprintf(token, sizeof token, "%s", mupGetErrorToken(parser));
    token[strcspn(token, " ")] = '\0';
    size_t index = position < 0 || (size_t)position > end ? end : (size_t)position;
    if (code == UNEXPECTED_END || code == EMPTY) {
        complain(error, end, "an unexpected end");
    } else if (code == MISSING_PARENTHESIS) {
        complain(error, end, "a missing \")\"");
    } else if (code == MISSING_ELSE) {
        complain(error, end, "a missing \":\"");
    } else if (token[0] == '\0') {
        complain(error, index, mupGetErrorMsg(parser));
    } else {
        const char *what = "unexpected";
        if (code == TOO_MANY_ARGUMENTS || code == TOO_FEW_ARGUMENTS)
            what = code == TOO_FEW_ARGUMENTS ? "too few arguments for" : "too many arguments for";
        else if (code == UNKNOWN_TOKEN && name_length(token) > 0)
            what = is_function(token) ? "no \"(\" after" : "unknown name";
        error->position = (int)start_of_token(text, token, index) + 1;
        (void)snprintf(error->cause, sizeof error->cause, "%s \"%s\"", what, token);
    }
}

cop_expression *cop_expression_create(const char *text, cop_symbol *symbols, size_t symbol_count,
                                      cop_syntax_error *error)
{
    if (!check_characters(text, error))
        return NULL;
    char *respelt = respell(text);
    muParserHandle_t parser = create_parser(symbols, symbol_count);
    mupSetExpr(parser, respelt);
    bool failed = mupError(parser);
    if (!failed) {
        mupEval(parser); /* the first evaluation compiles */
        failed = mupError(parser);
    }
    if (failed) {
        explain(parser, respelt, error);
        mupRelease(parser);
    }
    free(respelt);
    return failed ? NULL : parser;
}

void cop_expression_destroy(cop_expression *expression)
{
    if (expression)
        mupRelease(expression);
}

double cop_expression_value(cop_expression *expression)
{
    return mupEval(expression);
}

bool cop_expression_varies(cop_expression *expression)
{
    bool varies = mupGetExprVarNum(expression) > 0;
    mupEval(expression); /* asking has discarded the compiled form */
    return varies;
}
