#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>

bool cop_fail(cop_error *error, cop_status status, const char *format, ...)
{
    if (error->status != COP_OK)
        return false;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    error->status = status;
    return false;
}
