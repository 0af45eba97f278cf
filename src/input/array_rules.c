/* Where problem.file is. */
#include "problems/arrays.h"
#include "src/input/rules.h"

#include <stdlib.h>
#include <string.h>

static const char *full_path(cop_arena *arena, const char *path)
{
    char *full = realpath(path, NULL);
    return full != NULL ? cop_arena_keep(arena, full) : NULL;
}

void cop_locate_arrays(cop_reader *reader)
{
    const cop_config *config = &reader->settings->config;
    if (config->problem != &cop_problem_arrays)
        return;
    cop_binding *binding = cop_bound(reader, "problem.file");
    const char **file = &((cop_arrays_parameters *)config->setup.data)->file;
    if (!binding->valid || (reader->resuming && binding->entry->layer == COP_FROM_FILE))
        return;
    const char *input = reader->document.name, *slash = strrchr(input, '/');
    const char *found = NULL;
    if (binding->entry->layer == COP_FROM_FILE && slash != NULL && **file != '/')
        found = full_path(reader->arena,
                          cop_format(reader->arena, "%.*s/%s", (int)(slash - input), input, *file));
    if (found == NULL)
        found = full_path(reader->arena, *file);
    if (found != NULL)
        *file = found;
}
