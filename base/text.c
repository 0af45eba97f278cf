#include "base/text.h"

#include "base/memory.h"

#include <stdio.h>

char *cop_string_from_list(const char *format, va_list arguments)
{
    char *text = NULL;
    int length = vasprintf(&text, format, arguments);
    return cop_allocated(length < 0 ? NULL : text, 1, 1);
}

char *cop_string(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = cop_string_from_list(format, arguments);
    va_end(arguments);
    return text;
}

const char *cop_place_text(char text[COP_PLACE_TEXT], int dim, const double *x)
{
    for (int a = 0, used = 0; a < dim; a++)
        used += snprintf(text + used, COP_PLACE_TEXT - (size_t)used, "%s%c = %.6g", a ? ", " : "",
                         "xyz"[a], x[a]);
    return text;
}
