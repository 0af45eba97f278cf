#include "src/input/text.h"

#include "base/text.h"

#include <ctype.h>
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
