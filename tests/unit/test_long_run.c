/* The whole program through 500 regrids and outputs, watched from inside by history columns. */
#include "src/coppice.h"
#include "src/io/file.h"

#include <ftw.h>
#include <hdf5.h>
#include <malloc.h>
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <cmocka.h>

enum { STEPS = 500, SETTLED = 100 };
enum { HANDLES, DESCRIPTOR, HEAP, AREA, LEAST_X, COLUMNS };

/* A pulse that circles the box, and so keeps the mesh changing. */
static const char input[] =
    "[problem]\n name = formula\n"
    "[mesh]\n cells = 64 16\n lower = 0 0\n upper = 4 1\n"
    "[boundary]\n x = periodic\n y = periodic\n"
    "[initial]\n density = 1 + exp(-30 * (x - 2)^2)\n velocity_x = 3\n pressure = 0.1\n"
    "[amr]\n max_level = 1\n regrid_interval = 1\n criterion = gradient\n"
    "[time]\n dt = 0.005\n end = 2.5\n"
    "[output]\n snapshot_interval = 0.005\n checkpoint_steps = 1\n checkpoint_keep = 2\n"
    "picture_width = 64\n";

/* Most cells are spared the cost of looking. */
static bool is_in_corner(const double x[3])
{
    return x[0] < 0.04 && x[1] < 0.04;
}

#define COLUMN(name, reduction, expression)                                                        \
    static double name##_value(const cop_setup *setup, const double x[3], double time,             \
                               const double *primitive)                                            \
    {                                                                                              \
        (void)setup, (void)x, (void)time, (void)primitive;                                         \
        return (double)(expression);                                                               \
    }                                                                                              \
    static const cop_history_column name = {#name, reduction, name##_value};

static int free_descriptor(void)
{
    int descriptor = dup(STDERR_FILENO);
    close(descriptor);
    return descriptor;
}

COLUMN(handles, COP_MAXIMUM, is_in_corner(x) ? H5Fget_obj_count(H5F_OBJ_ALL, H5F_OBJ_ALL) : -1)
COLUMN(descriptor, COP_MAXIMUM, is_in_corner(x) ? free_descriptor() : -1)
COLUMN(heap, COP_MAXIMUM, is_in_corner(x) ? mallinfo2().uordblks + mallinfo2().hblkhd : 0)
COLUMN(area, COP_INTEGRAL, 1)
COLUMN(least_x, COP_MINIMUM, x[0])

/* Reads the last columns of the next row. */
static void read_row(FILE *history, double values[COLUMNS])
{
    char line[2048];
    assert_non_null(fgets(line, sizeof line, history));
    for (int c = COLUMNS - 1; c >= 0; c--) {
        char *comma = strrchr(line, ',');
        values[c] = strtod(comma + 1, NULL);
        *comma = '\0';
    }
}

static void check_history(FILE *history)
{
    char header[2048];
    assert_non_null(fgets(header, sizeof header, history));
    assert_non_null(strstr(header, ",handles,descriptor,heap,area,least_x\n"));
    double row[COLUMNS], early[COLUMNS] = {0};
    int refined_rows = 0;
    for (int step = 0; step <= STEPS; step++) {
        read_row(history, row);
        assert_true(row[AREA] == 4);
        assert_true(row[LEAST_X] == 1.0 / 32 || row[LEAST_X] == 1.0 / 64);
        refined_rows += row[LEAST_X] == 1.0 / 64;
        assert_true(row[HANDLES] == 0);
        for (int c = DESCRIPTOR; c <= HEAP && step <= 2 * SETTLED; c++)
            early[c] = fmax(early[c], row[c]);
        assert_true(row[DESCRIPTOR] <= early[DESCRIPTOR]);
        assert_true(row[HEAP] <= early[HEAP] + 30000); /* 100 bytes for each later step */
    }
    assert_in_range(refined_rows, 1, STEPS);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
    (void)status, (void)kind, (void)walk;
    return remove(path);
}

static void memory_and_handles_stay_flat(void **state)
{
    (void)state;
    char directory[] = "long_run_XXXXXX";
    assert_non_null(mkdtemp(directory));
    char *source = cop_string("%s/pulse.ini", directory);
    FILE *file = fopen(source, "w");
    fputs(input, file);
    fclose(file);

    const cop_history_column *columns[] = {&handles, &descriptor, &heap, &area, &least_x, NULL};
    char *arguments[] = {"coppice", source, "-d", directory, NULL};
    assert_int_equal(cop_main(4, arguments, &(cop_extensions){.columns = columns}), 0);

    char *path = cop_string("%s/pulse_history.csv", directory);
    file = fopen(path, "r");
    check_history(file);
    fclose(file);
    free(path);
    free(source);
    nftw(directory, remove_entry, 4, FTW_DEPTH);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(memory_and_handles_stay_flat)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
