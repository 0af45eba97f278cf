/* Recursive descent, with the precedence of C and a power that binds more tightly than a sign. */
#include "problems/expression.h"

#include "base/sizes.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MAX_DEPTH = 2000, ANY_COUNT = -1 };

static double modulo(double x, double period)
{
    return x - period * floor(x / period);
}

typedef struct {
    const char *name;
    int arguments;
    cop_operation operation;
    cop_callee callee;
} function;

#define UNARY(name, callee)                                                                        \
    {                                                                                              \
        name, 1, COP_CALL,                                                                         \
        {                                                                                          \
            callee, NULL                                                                           \
        }                                                                                          \
    }
#define BINARY(name, callee)                                                                       \
    {                                                                                              \
        name, 2, COP_CALL,                                                                         \
        {                                                                                          \
            NULL, callee                                                                           \
        }                                                                                          \
    }

/* No constant may take the name of one of the first RESERVED_FUNCTIONS. Append new ones, so that
 * inputs which use their names for constants keep working. */
enum { RESERVED_FUNCTIONS = 31 };
// clang-format off
static const function functions[] = {
    UNARY("sin", sin),     UNARY("cos", cos),     UNARY("tan", tan),
    UNARY("asin", asin),   UNARY("acos", acos),   UNARY("atan", atan),
    UNARY("sinh", sinh),   UNARY("cosh", cosh),   UNARY("tanh", tanh),
    UNARY("asinh", asinh), UNARY("acosh", acosh), UNARY("atanh", atanh),
    UNARY("exp", exp),     UNARY("log", log),     UNARY("ln", log),
    UNARY("log2", log2),   UNARY("log10", log10), UNARY("erf", erf),
    UNARY("floor", floor), UNARY("ceil", ceil),   UNARY("rint", rint),
    BINARY("atan2", atan2), BINARY("hypot", hypot), BINARY("pow", pow),
    BINARY("mod", modulo),  BINARY("wrap", remainder),
    {"sqrt", 1, COP_ROOT, {0}}, {"abs", 1, COP_MAGNITUDE, {0}}, {"sign", 1, COP_SIGN, {0}},
    {"min", ANY_COUNT, COP_LEAST, {0}}, {"max", ANY_COUNT, COP_GREATEST, {0}},
    {0}};
// clang-format on

typedef enum { EITHER, BOTH, EQUALITY, ORDER, SUM, PRODUCT } precedence;

typedef struct {
    const char *text;
    precedence precedence;
    cop_operation operation;
} infix;

static const infix infixes[] = {{"||", EITHER, COP_OR},
                                {"&&", BOTH, COP_AND},
                                {"==", EQUALITY, COP_EQUAL},
                                {"!=", EQUALITY, COP_UNEQUAL},
                                {"<=", ORDER, COP_AT_MOST},
                                {">=", ORDER, COP_AT_LEAST},
                                {"<", ORDER, COP_LESS},
                                {">", ORDER, COP_GREATER},
                                {"+", SUM, COP_ADD},
                                {"-", SUM, COP_SUBTRACT},
                                {"*", PRODUCT, COP_MULTIPLY},
                                {"/", PRODUCT, COP_DIVIDE},
                                {0}};

/* After a fault the parser stands at the end of the text, and so unwinds without further checks. */
typedef struct {
    cop_scope *scope;
    cop_graph *graph;
    const char *text, *token;
    int length; /* of the token; 0 at the end */
    int depth;
    int needed; /* the node that says where the branch being read is taken */
    bool failed;
    cop_syntax_error *error;
} parser;

static int name_length(const char *text)
{
    int length = 0;
    while (text[length] == '_' || isalpha((unsigned char)text[length]) ||
           (length > 0 && isdigit((unsigned char)text[length])))
        length++;
    return length;
}

/* The exponent may start with d, as in Fortran. */
static int number_length(const char *text)
{
    static const char digits[] = "0123456789";
    const char *c = text + strspn(text, digits);
    if (*c == '.' && (c > text || isdigit((unsigned char)c[1])))
        c += 1 + strspn(c + 1, digits);
    if (c > text && *c != '\0' && strchr("eEdD", *c) != NULL) {
        const char *exponent = c + 1 + (c[1] == '+' || c[1] == '-');
        if (isdigit((unsigned char)*exponent))
            c = exponent + strspn(exponent, digits);
    }
    return (int)(c - text);
}

static int token_length(const char *text)
{
    int length = name_length(text) + number_length(text);
    if (length > 0 || *text == '\0')
        return length;
    bool doubled = text[1] == text[0] && strchr("*&|", *text) != NULL;
    return doubled || (text[1] == '=' && strchr("=!<>", *text) != NULL) ? 2 : 1;
}

static void advance(parser *p)
{
    p->token += p->length;
    p->token += strspn(p->token, " \t");
    p->length = token_length(p->token);
}

static bool is_word(const char *token, int length, const char *word)
{
    return strncasecmp(token, word, length) == 0 && word[length] == '\0';
}

static bool accept(parser *p, const char *word)
{
    if (!is_word(p->token, p->length, word))
        return false;
    advance(p);
    return true;
}

static cop_term number_term(parser *p, double number)
{
    return cop_plain_term(p->graph, cop_number_node(p->graph, number));
}

__attribute__((format(printf, 3, 4))) static cop_term fail(parser *p, const char *where,
                                                           const char *format, ...)
{
    if (!p->failed) {
        *p->error = (cop_syntax_error){.position = (int)(where - p->text) + 1};
        va_list arguments;
        va_start(arguments, format);
        (void)vsnprintf(p->error->cause, sizeof p->error->cause, format, arguments);
        va_end(arguments);
    }
    p->failed = true;
    p->token += strlen(p->token);
    p->length = 0;
    return number_term(p, 0);
}

/* Refuses the token. `at_end` is the cause if there is none. */
static cop_term refuse_token(parser *p, const char *at_end)
{
    if (p->length == 0)
        return fail(p, p->token, "%s", at_end);
    if (is_word(p->token, p->length, "="))
        return fail(p, p->token, "\"=\" where a comparison needs \"==\"");
    if (*p->token == ',' && p->depth == 0)
        return fail(p, p->token, "a comma outside a function's arguments");
    if (*p->token == '"' || *p->token < ' ' || *p->token > '~')
        return fail(p, p->token, "a character that no formula can hold");
    return fail(p, p->token, "unexpected \"%.*s\"", p->length > 64 ? 64 : p->length, p->token);
}

static void close_parenthesis(parser *p)
{
    if (!accept(p, ")"))
        refuse_token(p, "a missing \")\"");
}

static const function *find_function(const char *name, int length)
{
    for (const function *f = functions; f->name != NULL; f++)
        if (is_word(name, length, f->name))
            return f;
    return NULL;
}

bool cop_is_symbol_name(const char *name)
{
    int length = name_length(name);
    const function *f = find_function(name, length);
    return length > 0 && length < COP_NAME_SIZE && name[length] == '\0' &&
           (f == NULL || f - functions >= RESERVED_FUNCTIONS);
}

static cop_term read_choice(parser *p);

static cop_term apply(parser *p, const function *f, cop_term a, cop_term b)
{
    if (f->callee.binary == pow && p->scope->rounding == COP_AS_WRITTEN)
        return cop_raise_term(p->graph, COP_AS_WRITTEN, a, b, p->needed);
    int node = f->operation == COP_CALL
                   ? cop_call_node(p->graph, f->callee, a.node, b.node, p->needed)
                   : cop_binary_node(p->graph, f->operation, a.node, b.node);
    bool numbers = a.form == COP_NUMBER_TERM && b.form == COP_NUMBER_TERM;
    return numbers ? cop_plain_term(p->graph, node) : (cop_term){.node = node};
}

/* Reads from behind the opening parenthesis. */
static cop_term read_call(parser *p, const function *f, const char *name)
{
    if (*p->token == ')')
        return fail(p, name, "too few arguments for \"%s\"", f->name);
    cop_term result = read_choice(p);
    int count = 1;
    for (; accept(p, ","); count++)
        result = apply(p, f, result, read_choice(p));
    close_parenthesis(p);
    if (f->arguments == ANY_COUNT)
        return (cop_term){.node = result.node};
    if (count != f->arguments)
        return fail(p, name, "too %s arguments for \"%s\"", count < f->arguments ? "few" : "many",
                    f->name);
    return count == 1 ? apply(p, f, result, result) : result;
}

static cop_term read_name(parser *p)
{
    const char *name = p->token;
    int length = p->length;
    const function *f = find_function(name, length);
    advance(p);
    if (f != NULL && accept(p, "("))
        return read_call(p, f, name);
    for (size_t s = p->scope->symbols.count; s-- > 0;) {
        const cop_symbol *symbol = &p->scope->symbols.item[s];
        if (!is_word(name, length, symbol->name))
            continue;
        if (symbol->node >= 0)
            return cop_plain_term(p->graph, symbol->node);
        p->error->refused = symbol; /* and read on, for faults of this text's own */
        return number_term(p, 0);
    }
    return fail(p, name, "%s \"%.*s\"", f != NULL ? "no \"(\" after" : "unknown name",
                length > 64 ? 64 : length, name);
}

static cop_term read_number(parser *p)
{
    char *digits = memcpy(cop_alloc(p->length + 1, 1), p->token, p->length);
    char *fortran = strpbrk(digits, "dD");
    if (fortran != NULL)
        *fortran = 'e';
    double number = strtod(digits, NULL);
    free(digits);
    if (!isfinite(number))
        return fail(p, p->token, "a number beyond double precision");
    advance(p);
    return number_term(p, number);
}

static cop_term read_primary(parser *p)
{
    if (name_length(p->token) > 0)
        return read_name(p);
    if (number_length(p->token) > 0)
        return read_number(p);
    if (!accept(p, "("))
        return refuse_token(p, "an unexpected end");
    cop_term inner = read_choice(p);
    close_parenthesis(p);
    return inner;
}

/* Reads with `read`, one level deeper. */
static cop_term descend(parser *p, cop_term read(parser *))
{
    if (p->depth == MAX_DEPTH)
        return fail(p, p->token, "more than %d levels of nesting", MAX_DEPTH);
    p->depth++;
    cop_term term = read(p);
    p->depth--;
    return term;
}

static cop_term read_factor(parser *p)
{
    static const function negation = {"-", 1, COP_NEGATE, {0}};
    if (accept(p, "+"))
        return descend(p, read_factor);
    if (accept(p, "-")) {
        cop_term operand = descend(p, read_factor);
        return apply(p, &negation, operand, operand);
    }
    cop_term base = descend(p, read_primary);
    if (!accept(p, "^") && !accept(p, "**"))
        return base;
    return cop_raise_term(p->graph, p->scope->rounding, base, descend(p, read_factor), p->needed);
}

static const infix *find_infix(const parser *p)
{
    for (const infix *i = infixes; i->text != NULL; i++)
        if (is_word(p->token, p->length, i->text))
            return i;
    return NULL;
}

/* Reads operands joined by operators of at least this precedence. */
static cop_term read_operations(parser *p, precedence lowest)
{
    cop_term left = read_factor(p);
    const infix *last = NULL;
    for (const infix *next; (next = find_infix(p)) != NULL && next->precedence >= lowest;
         last = next) {
        if (last != NULL && last->precedence == ORDER && next->precedence == ORDER)
            return fail(p, p->token, "a chain of comparisons (write a < b && b < c)");
        advance(p);
        cop_term right = read_operations(p, next->precedence + 1);
        left = cop_combine_terms(p->graph, p->scope->rounding, next->operation, left, right);
    }
    return left;
}

static int read_branch(parser *p, int taken)
{
    int outer = p->needed;
    p->needed = cop_choice_node(p->graph, outer, taken, cop_number_node(p->graph, 0));
    int branch = descend(p, read_choice).node;
    p->needed = outer;
    return branch;
}

static cop_term read_choice(parser *p)
{
    cop_term condition = read_operations(p, EITHER);
    if (!accept(p, "?"))
        return condition;
    int yes = read_branch(p, condition.node);
    if (!accept(p, ":"))
        return refuse_token(p, "a missing \":\"");
    int zero = cop_number_node(p->graph, 0);
    int no = read_branch(p, cop_binary_node(p->graph, COP_EQUAL, condition.node, zero));
    return (cop_term){.node = cop_choice_node(p->graph, condition.node, yes, no)};
}

int cop_parse_expression(cop_scope *scope, const char *text, cop_syntax_error *error)
{
    *error = (cop_syntax_error){0};
    parser p = {
        scope,         &scope->graph, text, text, .needed = cop_number_node(&scope->graph, 1),
        .error = error};
    advance(&p);
    cop_term whole = read_choice(&p);
    if (p.length > 0)
        refuse_token(&p, "");
    return p.failed || error->refused != NULL ? -1 : whole.node;
}
