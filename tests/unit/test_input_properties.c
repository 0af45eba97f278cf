/* Seeded properties of the input: spelling never matters, and no damage goes unnoticed or crashes.
 */
#include "tests/unit/input_support.h"

#include <ctype.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define PICK(seed, ...)                                                                            \
    ((const char *const[]){__VA_ARGS__}[below(seed, COUNT(((const char *const[]){__VA_ARGS__})))])

static const char *const clean[][3] = {{"problem", "name", "probe"},
                                       {"problem", "real", "1.5e-3"},
                                       {"problem", "flag", "true"},
                                       {"physics", "gamma", "1.3"},
                                       {"mesh", "cells", "96 48"},
                                       {"mesh", "lower", "-1 0.5"},
                                       {"boundary", "y", "reflect outflow"},
                                       {"amr", "max_level", "2"},
                                       {"amr", "region3", "1 0 1 2 3"},
                                       {"scheme", "integrator", "rk3"},
                                       {"time", "end", "2.5e1"},
                                       {"initial", "density", "x<1?2:3"}};

static uint64_t next_random(uint64_t *seed)
{
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return *seed ^ *seed >> 29;
}

static size_t below(uint64_t *seed, size_t limit)
{
    return (next_random(seed) >> 32) % limit;
}

static cop_config *parse(const char *text, size_t size, char **complaints)
{
    cop_input input = {.name = "case.ini", .text = text, .size = size};
    return cop_config_create(&input, &probe_extensions, complaints);
}

static void put_word(FILE *out, const char *word, uint64_t *seed)
{
    const char *separator = PICK(seed, " ", ",", ", ", "\t", " , ");
    for (const char *c = word; *c != '\0'; c++) {
        bool exponent = *c == 'e' && c > word && isdigit((unsigned char)c[-1]);
        int letter = exponent && below(seed, 2) ? 'd' : *c;
        if (letter == ' ')
            fputs(separator, out);
        else
            fputc(below(seed, 3) == 0 ? toupper(letter) : letter, out);
    }
}

static void end_line(FILE *out, const char *line_end, uint64_t *seed)
{
    fputs(PICK(seed, "", " ", "\t# a = b", " ; [x] \"", " ! it's", " # caf\xE9"), out);
    fputs(line_end, out);
    if (below(seed, 8) == 0)
        fprintf(out, "#%*s%s%s", (int)below(seed, 3000), "x=1", line_end, line_end);
    fprintf(out, "%*s", below(seed, 16) == 0 ? 300 : (int)below(seed, 3), "");
}

/* The clean input in a random order and spelling, in Latin-1. */
static char *respell(uint64_t *seed, size_t *size)
{
    char *text = NULL;
    FILE *out = open_memstream(&text, size);
    const char *line_end = PICK(seed, "\n", "\r\n", "\r");
    size_t first = below(seed, COUNT(clean));
    for (size_t i = 0; i < COUNT(clean); i++) {
        const char *const *entry = clean[(first + 5 * i) % COUNT(clean)];
        bool header = below(seed, 3) > 0;
        const char *quote = PICK(seed, "", "", "'", "\"");
        end_line(out, line_end, seed);
        fputs(header ? PICK(seed, "[", "[ ") : "", out);
        put_word(out, entry[0], seed);
        fputs(header ? "]" : PICK(seed, ".", "/"), out);
        if (header)
            end_line(out, line_end, seed);
        put_word(out, entry[1], seed);
        fprintf(out, "%s%s", PICK(seed, "=", " = ", "\t=\t", ": ", "\xA0= "), quote);
        put_word(out, entry[2], seed);
        fputs(quote, out);
    }
    fclose(out);
    return text;
}

/* The same text in UTF-16 or UTF-32 of either byte order, with or without a mark. */
static char *widen(const char *text, size_t *size, uint64_t *seed)
{
    size_t width = below(seed, 2) ? 2 : 4;
    bool big_endian = below(seed, 2);
    size_t mark = below(seed, 2);
    char *wide = calloc(*size + mark, width);
    for (size_t i = 0; i < *size + mark; i++) {
        unsigned code = i < mark ? 0xFEFF : (unsigned char)text[i - mark];
        for (size_t byte = 0; byte < 2; byte++)
            wide[i * width + (big_endian ? width - 1 - byte : byte)] = (char)(code >> 8 * byte);
    }
    *size = (*size + mark) * width;
    return wide;
}

static void spelling_and_encoding_never_matter(void **state)
{
    (void)state;
    char plain[1024] = "";
    for (size_t i = 0, length = 0; i < COUNT(clean); i++)
        length += snprintf(plain + length, sizeof plain - length, "[%s]\n%s = %s\n", clean[i][0],
                           clean[i][1], clean[i][2]);
    char *complaints = NULL;
    cop_config *expected = parse(plain, strlen(plain), &complaints);
    assert_non_null(expected);
    uint64_t seed = 1;
    for (int trial = 0; trial < 500; trial++) {
        size_t size = 0;
        char *text = respell(&seed, &size);
        char *wide = trial % 2 ? widen(text, &size, &seed) : NULL;
        cop_config *config = parse(wide != NULL ? wide : text, size, &complaints);
        if (config == NULL || !same_config(config, expected))
            fail_msg("trial %d:\n%s\n%s", trial, text, config ? config->resolved : complaints);
        cop_config_destroy(config);
        free(wide);
        free(text);
    }
    cop_config_destroy(expected);
}

static void every_double_keeps_its_bits(void **state)
{
    (void)state;
    uint64_t seed = 2;
    for (int trial = 0; trial < 500; trial++) {
        uint64_t bits = next_random(&seed) >> (trial % 10 == 0 ? 12 : 0); /* some are subnormal */
        double value = 0;
        memcpy(&value, &bits, sizeof value);
        char text[128];
        int size = snprintf(text, sizeof text,
                            "mesh.cells=16 16\n[problem]\nname=probe\nreal=%.25e", value);
        char *complaints = NULL;
        cop_config *config = parse(text, size, &complaints);
        assert_int_equal(config != NULL, isfinite(value) != 0);
        if (config != NULL) {
            assert_memory_equal(&((const probe_data *)config->setup.data)->real, &bits,
                                sizeof bits);
            assert_true(survives_round_trip(config));
        }
        cop_config_destroy(config);
        free(complaints);
    }
}

static void damage_is_refused_by_name_or_can_be_resumed(void **state)
{
    (void)state;
    uint64_t seed = 3;
    int refused = 0;
    const int trials = 2000;
    for (int trial = 0; trial < trials; trial++) {
        size_t size = 0;
        char *text = respell(&seed, &size);
        for (size_t edits = 1 + below(&seed, 4); edits > 0; edits--)
            text[below(&seed, size)] =
                (char)(below(&seed, 2) ? "\n=[]\"'#;,. 09e-"[below(&seed, 16)]
                                       : (int)below(&seed, 256));
        char *complaints = NULL;
        cop_config *config = parse(text, trial % 8 ? size : below(&seed, size), &complaints);
        assert_true(config != NULL ? survives_round_trip(config)
                                   : strstr(complaints, "case.ini") != NULL);
        refused += config == NULL;
        cop_config_destroy(config);
        free(complaints);
        free(text);
    }
    assert_in_range(refused, trials / 10, trials - trials / 10);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(spelling_and_encoding_never_matter),
        cmocka_unit_test(every_double_keeps_its_bits),
        cmocka_unit_test(damage_is_refused_by_name_or_can_be_resumed)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
