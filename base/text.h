/* Formatted text in memory of its own, to be freed. */
#ifndef COP_BASE_TEXT_H
#define COP_BASE_TEXT_H

#include <stdarg.h>

/* Pass names as arguments, never as the format: cop_string("%s/%s.png", directory, name). */
char *cop_string(const char *format, ...) __attribute__((format(printf, 1, 2), returns_nonnull));

char *cop_string_from_list(const char *format, va_list arguments)
    __attribute__((format(printf, 1, 0), returns_nonnull));

/* "x = 1, y = 2", in `text`, which is returned. */
enum { COP_PLACE_TEXT = 128 };
const char *cop_place_text(char text[COP_PLACE_TEXT], int dim, const double *x);

#endif
