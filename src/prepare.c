#include "src/prepare.h"

#include "amr/agree.h"
#include "src/input/report.h"
#include "src/io/directory.h"
#include "src/io/file.h"
#include "src/sim/arrays.h"
#include "src/sim/cautions.h"
#include "src/sim/equilibrium_check.h"

#include <stdlib.h>
#include <string.h>

static bool open_arrays(cop_run *run, cop_error *error)
{
    cop_arrays *arrays = run->config->arrays = cop_arrays_open(run->config, run->resumed, error);
    if (run->resumed)
        cop_arrays_close(arrays);
    else if (arrays != NULL && run->command->check_only)
        cop_arrays_check(arrays, run->machine.rank, run->machine.ranks, error);
    return cop_agree(run->machine.comm, error);
}

bool cop_run_configure(cop_run *run, const char *name, const char *text, size_t size,
                       cop_error *error)
{
    const cop_command *command = run->command;
    cop_input input = {name, text, size, command->overrides, command->override_count, run->resumed};
    char *complaints = NULL;
    run->config = cop_config_create(&input, run->extensions, &complaints);
    if (run->config == NULL && run->machine.rank == 0) {
        size_t length = strlen(complaints);
        fprintf(stderr, "%s%s", complaints, length && complaints[length - 1] == '\n' ? "" : "\n");
        error->status = COP_BAD_INPUT;
    } else if (run->config == NULL) {
        cop_fail(error, COP_BAD_INPUT, "%s", complaints);
    }
    free(complaints);
    if (!cop_agree(run->machine.comm, error))
        return false;
    if (run->config->warnings != NULL && run->machine.rank == 0)
        fputs(run->config->warnings, stderr);
    if (command->check_only && run->machine.rank == 0)
        cop_print_config(stdout, run->config);
    if (run->machine.rank == 0)
        cop_print_cautions(stderr, run->config);
    run->initial_memory = cop_peak_memory();
    return cop_check_memory(run->config, run->machine.memory, run->machine.ranks, error) &&
           cop_check_equilibrium(run->machine.comm, run->config, error) && open_arrays(run, error);
}

bool cop_run_may_overwrite(const cop_run *run)
{
    bool given = !run->resumed;
    for (int o = 0; o < run->command->override_count; o++) {
        const char *override = run->command->overrides[o];
        const char *key = strcasestr(override, "overwrite");
        given |= key != NULL && key < strchr(override, '=');
    }
    return given && run->config->output.overwrite;
}

static bool changes_files(const cop_run *run)
{
    const cop_output_config *output = &run->config->output;
    return run->resumed || output->overwrite || output->checkpoints || output->snapshots ||
           output->pictures || output->summary || output->history_steps > 0;
}

bool cop_run_lock_directory(cop_run *run, const char *usual, cop_error *error)
{
    const char *chosen = run->command->directory;
    run->directory = cop_string("%s", chosen != NULL ? chosen : usual);
    if (run->machine.rank == 0 && cop_make_directory(run->directory, error) && changes_files(run))
        run->lock = cop_lock_take(run->directory, run->config->output.name, error);
    if (error->status == COP_BAD_INPUT && cop_is_one_of_many_copies(&run->machine))
        cop_run_warn(run, "the launcher started separate copies, not the ranks of one run: use the "
                          "launcher of this program's MPI, or choose it with srun --mpi");
    return cop_agree(run->machine.comm, error);
}

bool cop_run_claim_directory(cop_run *run, bool overwrite, cop_error *error)
{
    if (run->machine.rank == 0)
        cop_claim_directory(run->directory, run->config->output.name, run->resumed, overwrite,
                            &run->ledger, error);
    return cop_agree(run->machine.comm, error);
}
