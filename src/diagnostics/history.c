#include "src/diagnostics/history.h"

#include "base/memory.h"
#include "src/diagnostics/columns.h"
#include "src/diagnostics/measure.h"
#include "src/io/file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char level_prefix[] = "patches_level_";

typedef struct {
    char *name;
    double value;
} column;

struct cop_history {
    char *path;
    int descriptor;           /* negative on other ranks, and after a failure */
    off_t size;               /* of the complete rows */
    COP_LIST(column) columns; /* in the file's order */
    COP_LIST(size_t) order;   /* the column of each value that `set_row` gives */
    size_t filled;            /* values given so far */
    int64_t last_step;
};

/* A run can lack a column for a while, if it is resumed with other levels or by another program. */
static double missing_value(const char *name)
{
    return strncmp(name, level_prefix, strlen(level_prefix)) == 0 ? 0 : NAN;
}

static void add_column(cop_history *history, const char *name)
{
    COP_APPEND(history->columns, (column){cop_string("%s", name), missing_value(name)});
}

/* Sets the next value of a row. The first row looks its column up by name, or adds it. */
static void set(cop_history *history, const char *prefix, const char *stem, double value)
{
    if (history->filled == history->order.count) {
        char *name = cop_string("%s%s", prefix, stem);
        for (char *c = name; (c = strpbrk(c, ",\"\r\n")) != NULL;)
            *c = '_';
        size_t at = 0;
        while (at < history->columns.count && strcmp(history->columns.item[at].name, name) != 0)
            at++;
        if (at == history->columns.count)
            add_column(history, name);
        COP_APPEND(history->order, at);
        free(name);
    }
    history->columns.item[history->order.item[history->filled++]].value = value;
}

/* `extra` holds the user's columns, or is NULL. */
static void set_row(cop_history *history, const cop_simulation *simulation,
                    const cop_census *census, const double *extra)
{
    const cop_config *config = simulation->config;
    const cop_variable *variable = config->equations.variable;
    history->filled = 0;
    set(history, "", "step", (double)simulation->timeline.step);
    set(history, "", "time", simulation->timeline.time);
    set(history, "", "dt", simulation->timeline.dt);
    for (int v = 0; v < config->equations.nvar; v++)
        set(history, "", variable[v].conserved, census->total[v]);
    for (int v = 0; v < config->equations.nvar; v++) {
        set(history, "min_", variable[v].primitive, census->minimum[v]);
        set(history, "max_", variable[v].primitive, census->maximum[v]);
    }
    set(history, "", "patches", (double)simulation->mesh->total);
    for (int level = 0; level <= config->grid.max_level; level++) {
        char number[16];
        snprintf(number, sizeof number, "%d", level);
        set(history, level_prefix, number, (double)census->patches[level]);
    }
    for (size_t c = 0; c < config->diagnostics.names.count; c++)
        set(history, "", config->diagnostics.names.item[c], extra != NULL ? extra[c] : 0);
}

/* Reads a line without its ending. A last line that a kill cut short counts as none. */
static bool read_line(FILE *file, char **line, size_t *capacity)
{
    ssize_t length = file != NULL ? getline(line, capacity, file) : 0;
    if (length <= 0 || (*line)[length - 1] != '\n')
        return false;
    (*line)[strcspn(*line, "\r\n")] = '\0';
    return true;
}

/* Writes the header, and the rows of `old` (or NULL) that a run which never stopped would have. */
static void copy_rows(cop_history *history, const cop_simulation *simulation, FILE *old, FILE *out)
{
    char *line = NULL;
    size_t capacity = 0;
    if (read_line(old, &line, &capacity) && strncmp(line, "step,", 5) == 0)
        for (char *rest = line; rest != NULL;)
            add_column(history, strsep(&rest, ","));
    size_t known = history->columns.count;
    set_row(history, simulation, &(cop_census){0}, NULL);
    for (size_t c = 0; c < history->columns.count; c++)
        fprintf(out, "%s%s", c > 0 ? "," : "", history->columns.item[c].name);
    fputc('\n', out);

    int64_t last = simulation->timeline.step;
    last -= last % simulation->config->output.history_steps != 0; /* written only for a stop */
    while (known > 0 && read_line(old, &line, &capacity)) {
        char *end = NULL;
        int64_t step = strtoll(line, &end, 10);
        if (end == line || step > last)
            continue;
        fputs(line, out);
        for (size_t c = known; c < history->columns.count; c++)
            fprintf(out, ",%g", missing_value(history->columns.item[c].name));
        fputc('\n', out);
        history->last_step = step;
    }
    free(line);
}

static void start_file(cop_history *history, const cop_simulation *simulation, bool resuming,
                       cop_error *error)
{
    FILE *old = resuming ? fopen(history->path, "re") : NULL;
    if (resuming && old == NULL && errno != ENOENT) {
        cop_fail(error, COP_FAILURE, "cannot read %s: %s", history->path, strerror(errno));
        return;
    }
    FILE *out = cop_file_begin(history->path, error);
    if (out != NULL) {
        copy_rows(history, simulation, old, out);
        if (old != NULL && ferror(old))
            cop_fail(error, COP_FAILURE, "cannot read %s: %s", history->path, strerror(errno));
        history->size = ftello(out);
        if (cop_file_finish(out, history->path, error)) {
            history->descriptor = open(history->path, O_WRONLY | O_APPEND | O_CLOEXEC);
            if (history->descriptor < 0)
                cop_fail_to_write(error, history->path, errno);
        }
    }
    if (old != NULL)
        fclose(old);
}

cop_history *cop_history_open(const cop_simulation *simulation, const char *path, bool resuming,
                              cop_error *error)
{
    cop_history *history = cop_alloc(1, sizeof *history);
    *history = (cop_history){.path = cop_string("%s", path), .descriptor = -1, .last_step = -1};
    if (simulation->mesh->rank == 0) {
        cop_error own = {0};
        start_file(history, simulation, resuming, &own);
        if (own.status != COP_OK)
            cop_fail(error, own.status, "%s", own.message);
    }
    MPI_Bcast(&history->last_step, 1, MPI_INT64_T, 0, simulation->mesh->comm);
    return history;
}

/* A row that does not fit is taken back, so that the file stays readable. */
static void append_row(cop_history *history, cop_error *error)
{
    enum { FIELD_BYTES = 32 };
    char *row = cop_alloc(history->columns.count, FIELD_BYTES);
    ssize_t length = 0;
    for (size_t c = 0; c < history->columns.count; c++)
        length += snprintf(row + length, FIELD_BYTES, "%.17g,", history->columns.item[c].value);
    row[length - 1] = '\n';
    for (ssize_t done = 0; done < length;) {
        ssize_t written = write(history->descriptor, row + done, (size_t)(length - done));
        if (written <= 0) {
            cop_fail_to_write(error, history->path, errno);
            if (ftruncate(history->descriptor, history->size) == 0)
                fsync(history->descriptor);
            close(history->descriptor);
            history->descriptor = -1;
            break;
        }
        done += written;
    }
    history->size += length;
    free(row);
}

void cop_history_write(cop_history *history, const cop_simulation *simulation, cop_error *error)
{
    if (history->last_step == simulation->timeline.step)
        return;
    history->last_step = simulation->timeline.step;
    cop_census census = cop_take_census(simulation);
    double *extra = cop_alloc(simulation->config->diagnostics.names.count, sizeof *extra);
    cop_measure_columns(simulation, extra);
    if (history->descriptor >= 0) {
        set_row(history, simulation, &census, extra);
        append_row(history, error);
    }
    free(extra);
}

void cop_history_sync(cop_history *history, cop_error *error)
{
    int cause = history != NULL && history->descriptor >= 0 ? cop_sync_path(history->path) : 0;
    if (cause != 0)
        cop_fail_to_write(error, history->path, cause);
}

void cop_history_close(cop_history *history)
{
    if (history == NULL)
        return;
    if (history->descriptor >= 0)
        close(history->descriptor);
    for (size_t c = 0; c < history->columns.count; c++)
        free(history->columns.item[c].name);
    free(history->columns.item);
    free(history->order.item);
    free(history->path);
    free(history);
}
