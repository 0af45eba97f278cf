/* Text as editors save it, and small helpers on strings. */
#ifndef COP_INPUT_TEXT_H
#define COP_INPUT_TEXT_H

#include "base/error.h"
#include "base/memory.h"

#include <stdarg.h>

enum { COP_MAX_INPUT_BYTES = 4 << 20 };

/* Owns allocations until cop_arena_free. Zero-initialised means empty. */
typedef COP_LIST(void *) cop_arena;

/* Hands `block` over to the arena, and returns it. */
void *cop_arena_keep(cop_arena *arena, void *block);
void cop_arena_free(cop_arena *arena);

/* Strings that the arena owns. */
char *cop_format(cop_arena *arena, const char *format, ...) __attribute__((format(printf, 2, 3)));
char *cop_format_list(cop_arena *arena, const char *format, va_list arguments)
    __attribute__((format(printf, 2, 0)));

/* `text` cut to a length that suits a message. */
const char *cop_excerpt(cop_arena *arena, const char *text);

/* Appends a word to a blank-separated list, which may be empty, unless it is there already. */
const char *cop_add_word(cop_arena *arena, const char *words, const char *word);

/* The position of `word` in a blank-separated list, in any case of letters, or -1. */
int cop_find_word(const char *words, const char *word);

/* The word at `position` in a blank-separated list. */
const char *cop_word_at(cop_arena *arena, const char *words, int position);

/* The list with commas between its words. */
const char *cop_with_commas(cop_arena *arena, const char *words);

/* Lowers the ASCII letters, in place. */
char *cop_lower(char *text);

/* Removes the blanks at both ends, in place. */
char *cop_trim(char *text);

/* Turns UTF-8, UTF-16, UTF-32 or Windows-1252 (and so Latin-1) into UTF-8 without byte-order marks,
 * with \n for every line end and a blank for every other space. Returns NULL if it is not text. */
char *cop_decode(cop_arena *arena, const char *bytes, size_t size);

/* The same for a C string, such as an argument, which is always text. */
char *cop_decode_string(cop_arena *arena, const char *string);

#endif
