/* The whole program. */
#include "src/coppice.h"

#include "base/clock.h"
#include "src/input/report.h"
#include "src/io/file.h"
#include "src/io/h5.h"
#include "src/run.h"
#include "src/stop.h"

#include <stdlib.h>

static void show(cop_action action, const cop_extensions *extensions)
{
    switch (action) {
    case COP_SHOW_VERSION:
        puts("coppice " COP_VERSION);
        break;
    case COP_SHOW_PARAMETERS:
        cop_print_parameters(stdout, extensions);
        break;
    case COP_SHOW_PARAMETER_PAGE:
        cop_print_parameter_page(stdout, extensions);
        break;
    case COP_SHOW_PROBLEMS:
        cop_print_problems(stdout, extensions);
        break;
    default:
        cop_print_help(stdout);
    }
}

int cop_main(int argc, char **argv, const cop_extensions *extensions)
{
    cop_command command;
    cop_run run = {.command = &command, .extensions = extensions, .started = cop_seconds()};
    cop_catch_signals();
    cop_survive_size_limit();
    cop_h5_start();
    run.machine = cop_machine_start(&argc, &argv);

    cop_error error = {0};
    if (cop_command_parse(argc, argv, &command, &error)) {
        if (command.action != COP_RUN && run.machine.rank == 0)
            show(command.action, extensions);
        if (command.action == COP_RUN && cop_run_begin(&run, &error) && !command.check_only)
            cop_run_evolve(&run, &error);
    }
    if (error.message[0] != '\0')
        cop_run_warn(&run, "%s", error.message);
    cop_run_release(&run);
    free(command.overrides);
    cop_machine_stop();
    return (int)error.status;
}
