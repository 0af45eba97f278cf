/* A user's HDF5 file with one dataset for each primitive variable. Nothing here is collective, and
 * every failure is COP_BAD_INPUT with the file's name and the cause. */
#ifndef COP_IO_ARRAY_FILE_H
#define COP_IO_ARRAY_FILE_H

#include "base/box.h"
#include "physics/system.h"

typedef struct cop_array_file cop_array_file;

/* Checks the datasets' names, types and shapes, or returns NULL. The arguments must outlive it. */
cop_array_file *cop_array_file_open(const char *path, const cop_equations *equations,
                                    cop_error *error);

/* All cells of the arrays. */
cop_box cop_array_file_cells(const cop_array_file *file);

bool cop_array_file_has(const cop_array_file *file, int variable);

/* Fills a dense array with the primitive variables of a box, and 0 for those left out. Safe in any
 * thread. */
bool cop_array_file_read(const cop_array_file *file, cop_box box, double *primitive,
                         cop_error *error);

/* Accepts NULL. */
void cop_array_file_close(cop_array_file *file);

/* Three numbers along x, y and z, as an index or a shape: "[z][y][x]". */
typedef struct {
    char text[40];
} cop_brackets;

cop_brackets cop_in_brackets(const int numbers[3], int dim);

#endif
