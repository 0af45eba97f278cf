#include "src/stop.h"

#include "amr/agree.h"
#include "base/clock.h"
#include "src/io/file.h"

#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

static const double look_interval = 0.05; /* spares a shared file system */

/* A handler has no other way to reach the program, and may run in any thread. */
static atomic_bool signalled;

static void note_signal(int number)
{
    (void)number;
    signalled = true;
}

void cop_catch_signals(void)
{
    struct sigaction action = {.sa_handler = note_signal, .sa_flags = SA_RESTART}, hangup;
    sigaction(SIGUSR1, &action, NULL);
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    if (sigaction(SIGHUP, NULL, &hangup) == 0 && hangup.sa_handler != SIG_IGN) /* not in nohup */
        sigaction(SIGHUP, &action, NULL);
    signal(SIGPIPE, SIG_IGN); /* a closed pipe loses only the progress lines */
}

cop_watch cop_watch_start(const cop_run *run)
{
    return (cop_watch){.run = run, .stop_file = cop_string("%s/STOP", run->directory)};
}

/* For starting and ending the processes, which this clock does not see. */
static double wall_margin(double limit)
{
    return fmin(0.3 + 0.02 * limit, 30);
}

static cop_stop_reason own_reason(cop_watch *watch, double seconds_needed)
{
    double now = cop_seconds(), limit = watch->run->command->wall_limit;
    if (watch->run->machine.rank == 0 && now >= watch->next_look) {
        watch->next_look = now + look_interval;
        if (access(watch->stop_file, F_OK) == 0)
            return COP_STOP_FILE;
    }
    if (signalled)
        return COP_STOP_SIGNAL;
    if (limit >= 0 && now - watch->run->started + seconds_needed + wall_margin(limit) >= limit)
        return COP_STOP_WALL_LIMIT;
    return COP_GOING_ON;
}

cop_stop_reason cop_watch_poll(cop_watch *watch, double seconds_needed, cop_error *error)
{
    MPI_Comm comm = watch->run->machine.comm;
    int reason = error->status != COP_OK ? COP_STOP_FAILURE : own_reason(watch, seconds_needed);
    MPI_Allreduce(MPI_IN_PLACE, &reason, 1, MPI_INT, MPI_MAX, comm);
    if (reason == COP_STOP_FAILURE)
        cop_agree(comm, error);
    return (cop_stop_reason)reason;
}

void cop_watch_end(cop_watch *watch, bool obeyed)
{
    if (obeyed && watch->run->machine.rank == 0)
        unlink(watch->stop_file);
    free(watch->stop_file);
}
