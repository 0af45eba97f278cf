/* Errors as values: a function that can fail returns false and fills a cop_error. */
#ifndef COP_BASE_ERROR_H
#define COP_BASE_ERROR_H

#include <stdbool.h>

/* The values are the program's exit statuses. */
typedef enum { COP_OK = 0, COP_FAILURE = 1, COP_BAD_INPUT = 2 } cop_status;

/* Zero-initialised means no error. */
typedef struct {
    cop_status status;
    char message[2048];
} cop_error;

/* Records the status and a printf-style message, unless `error` already holds one.
 * Returns false, so that a caller can write `return cop_fail(...)`. */
bool cop_fail(cop_error *error, cop_status status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

#endif
