#include "src/progress.h"

#include "base/clock.h"

#include <inttypes.h>
#include <sys/ioctl.h>
#include <unistd.h>

/* Seconds. A log gets its lines ever more rarely, so that a long run leaves a short log. */
static const double terminal_period = 0.2, shortest_log_period = 5, longest_log_period = 60;
static const double rate_window = 5;

static cop_reading present(const cop_run *run)
{
    return (cop_reading){cop_seconds(), run->simulation->timeline};
}

static const char *plural(int count)
{
    return count == 1 ? "" : "s";
}

static void introduce(const cop_run *run)
{
    const cop_config *config = run->config;
    const cop_grid *grid = &config->grid;
    const cop_machine *machine = &run->machine;
    const bool curved = grid->geometry != COP_CARTESIAN;
    printf("coppice " COP_VERSION ": %s in %dD%s%s, %d", config->problem->name, grid->dim,
           curved ? " " : "", curved ? cop_geometry_name(grid->geometry) : "",
           cop_level_cells(grid, 0, 0));
    for (int a = 1; a < grid->dim; a++)
        printf(" x %d", cop_level_cells(grid, 0, a));
    printf(" cells in patches of %d", grid->patch);
    if (grid->max_level > 0)
        printf(", %d refined level%s", grid->max_level, plural(grid->max_level));
    printf("\nRunning to time %.9g on %d rank%s with %d thread%s%s\n", config->time.end,
           machine->ranks, plural(machine->ranks), machine->threads, plural(machine->threads),
           machine->ranks > 1 ? " each" : "");
    fflush(stdout);
}

cop_progress cop_progress_start(const cop_run *run)
{
    cop_reading now = present(run);
    if (run->machine.rank == 0)
        introduce(run);
    return (cop_progress){run, cop_has_terminal(), now.wall, now, now, now};
}

static double seconds_left(const cop_time_config *limits, const cop_reading *then,
                           const cop_reading *now)
{
    const cop_timeline *from = &then->timeline, *to = &now->timeline;
    double windows = (limits->end - to->time) / (to->time - from->time);
    if (limits->max_steps >= 0)
        windows = fmin(windows, (double)(limits->max_steps - to->step) / (to->step - from->step));
    return windows * (now->wall - then->wall);
}

static void format_line(const cop_progress *progress, const cop_reading *now, char *line,
                        size_t size)
{
    const cop_config *config = progress->run->config;
    const cop_reading *then = &progress->older;
    const cop_timeline *timeline = &now->timeline;
    double cells = (double)progress->run->simulation->mesh->total * cop_patch_cells(&config->grid);
    double rate = (timeline->cell_updates - then->timeline.cell_updates) / (now->wall - then->wall);
    int left = (int)fmin(ceil(seconds_left(&config->time, then, now)), 9999 * 3600);
    snprintf(line, size,
             "%3.0f%%  %d:%02d:%02d left  step %" PRId64 "  t %.5g  dt %.1e  %.3gM cells  %.3gM/s",
             floor(100 * timeline->time / config->time.end), left / 3600, left / 60 % 60, left % 60,
             timeline->step, timeline->time, timeline->dt, 1e-6 * cells, 1e-6 * rate);
}

/* A line that wraps could not be redrawn. */
static int terminal_width(void)
{
    struct winsize size = {0};
    return ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

void cop_progress_update(cop_progress *progress)
{
    cop_reading now = present(progress->run);
    if (progress->run->machine.rank != 0 || now.wall < progress->next_line)
        return;
    char line[256];
    format_line(progress, &now, line, sizeof line);
    double log_period = (now.wall - progress->first.wall) / 20;
    log_period = fmin(fmax(log_period, shortest_log_period), longest_log_period);
    progress->next_line = now.wall + (progress->terminal ? terminal_period : log_period);
    if (progress->terminal)
        printf("\r%.*s\033[K", terminal_width() - 1, line);
    else
        puts(line);
    fflush(stdout);
    if (now.wall - progress->newer.wall >= rate_window) {
        progress->older = progress->newer;
        progress->newer = now;
    }
}

void cop_progress_end(const cop_progress *progress)
{
    if (progress->terminal && progress->run->machine.rank == 0) {
        fputs("\r\033[K", stdout);
        fflush(stdout);
    }
}
