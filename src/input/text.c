#include "src/input/text.h"

#include "base/box.h"
#include "base/sizes.h"
#include "base/text.h"

#include <ctype.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

void *cop_arena_keep(cop_arena *arena, void *block)
{
    COP_APPEND(*arena, block);
    return block;
}

void cop_arena_free(cop_arena *arena)
{
    for (size_t i = 0; i < arena->count; i++)
        free(arena->item[i]);
    free(arena->item);
    *arena = (cop_arena){0};
}

char *cop_format_list(cop_arena *arena, const char *format, va_list arguments)
{
    return cop_arena_keep(arena, cop_string_from_list(format, arguments));
}

char *cop_format(cop_arena *arena, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = cop_format_list(arena, format, arguments);
    va_end(arguments);
    return text;
}

const char *cop_excerpt(cop_arena *arena, const char *text)
{
    int length = 60;
    if (strnlen(text, length + 1) <= (size_t)length)
        return text;
    while (length > 0 && (text[length] & 0xC0) == 0x80) /* not inside a character */
        length--;
    return cop_format(arena, "%.*s...", length, text);
}

/* The start of the word after the one at `word`. */
static const char *next_word(const char *word)
{
    word += strcspn(word, " ");
    return word + strspn(word, " ");
}

int cop_find_word(const char *words, const char *word)
{
    size_t length = strlen(word);
    for (int position = 0; *words != '\0'; words = next_word(words), position++)
        if (strcspn(words, " ") == length && strncasecmp(words, word, length) == 0)
            return position;
    return -1;
}

const char *cop_add_word(cop_arena *arena, const char *words, const char *word)
{
    if (cop_find_word(words, word) >= 0)
        return words;
    return cop_format(arena, "%s%s%s", words, *words != '\0' ? " " : "", word);
}

const char *cop_word_at(cop_arena *arena, const char *words, int position)
{
    while (position-- > 0)
        words = next_word(words);
    return cop_format(arena, "%.*s", (int)strcspn(words, " "), words);
}

/* Insertions, deletions, changes and swaps of neighbours that turn a into b. */
static int edit_distance(const char *a, int a_length, const char *b, int b_length)
{
    int cost[COP_NAME_SIZE + 1][COP_NAME_SIZE + 1] = {{0}};
    for (int i = 0; i <= a_length; i++)
        for (int j = 0; j <= b_length; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            int best = cop_min_int(cost[i - 1][j], cost[i][j - 1]) + 1;
            best = cop_min_int(best, cost[i - 1][j - 1] + (a[i - 1] != b[j - 1]));
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                best = cop_min_int(best, cost[i - 2][j - 2] + 1);
            cost[i][j] = best;
        }
    return cost[a_length][b_length];
}

const char *cop_nearest_word(cop_arena *arena, const char *words, const char *word)
{
    const char *typed = cop_lower(cop_format(arena, "%.*s", (int)COP_NAME_SIZE, word));
    int typed_length = (int)strlen(typed);
    int nearest = 0;
    int least = INT_MAX;
    int position = 0;
    for (const char *other = words; *other != '\0'; other = next_word(other), position++) {
        int length = cop_min_int((int)strcspn(other, " "), COP_NAME_SIZE);
        int distance = 2 * edit_distance(typed, typed_length, other, length);
        /* An abbreviation or an expansion is nearer than its count of letters says. */
        bool contained = memmem(other, length, typed, typed_length) != NULL ||
                         memmem(typed, typed_length, other, length) != NULL;
        if (contained && cop_min_int(length, typed_length) >= 3)
            distance = cop_min_int(distance, 3);
        if (distance < least) {
            least = distance;
            nearest = position;
        }
    }
    return cop_word_at(arena, words, nearest);
}

const char *cop_with_commas(cop_arena *arena, const char *words)
{
    char *list = cop_arena_keep(arena, cop_alloc(2 * strlen(words) + 1, 1));
    for (char *out = list; *words != '\0'; words++) {
        if (*words == ' ')
            *out++ = ',';
        *out++ = *words;
    }
    return list;
}

char *cop_lower(char *text)
{
    for (char *c = text; *c != '\0'; c++)
        if (*c >= 'A' && *c <= 'Z')
            *c = (char)(*c - 'A' + 'a');
    return text;
}

char *cop_trim(char *text)
{
    size_t length = strlen(text);
    while (length > 0 && isspace((unsigned char)text[length - 1]))
        text[--length] = '\0';
    while (isspace((unsigned char)*text))
        text++;
    return text;
}
