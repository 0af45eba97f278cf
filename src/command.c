#include "src/command.h"

#include "base/memory.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

void cop_print_help(FILE *out)
{
    fputs("Usage: coppice FILE.ini [section.key=value ...] [OPTION ...]\n"
          "       coppice -r CHECKPOINT [section.key=value ...] [OPTION ...]\n"
          "\n"
          "Solves conservation laws to fourth order on an adaptive mesh, in 1D to 3D.\n"
          "\n"
          "  -r CHECKPOINT  resume; a directory means its newest sound checkpoint\n"
          "  -d DIR         output directory, created if missing\n"
          "                 (default: the current one; with -r, the checkpoint's)\n"
          "  -t hh:mm:ss    checkpoint and stop before this much wall time has passed\n"
          "  -n             check the input, print the resolved parameters and a memory\n"
          "                 estimate, and stop\n"
          "  --parameters   list every input key (--parameters=markdown: as a page)\n"
          "  --problems     list the problems, systems and refinement criteria\n"
          "  --help, -h     show this text\n"
          "  --version      show the version\n"
          "\n"
          "Start it with mpirun for several ranks. Threads follow OMP_NUM_THREADS.\n"
          "Ctrl-C, SIGUSR1, SIGTERM or a file named STOP in the output directory end a run\n"
          "with a checkpoint.\n"
          "Exit status: 0 finished or stopped on request, 2 bad input, 1 any other failure.\n",
          out);
}

/* Takes the forms that Slurm prints, [days-]hh:mm:ss and mm:ss. A bare number has no clear unit. */
static bool parse_duration(const char *text, double *seconds)
{
    double days = 0;
    const char *dash = strchr(text, '-');
    if (dash != NULL) {
        if (dash == text || strspn(text, "0123456789") != (size_t)(dash - text))
            return false;
        days = strtod(text, NULL);
        text = dash + 1;
    }
    if (strspn(text, "0123456789:.") != strlen(text))
        return false;
    double total = 0;
    for (int fields = 1; fields <= 3 && isdigit((unsigned char)*text); fields++) {
        char *end = NULL;
        total = 60 * total + strtod(text, &end);
        if (*end != ':') {
            *seconds = 86400 * days + total;
            return *end == '\0' && fields >= (dash != NULL ? 3 : 2);
        }
        text = end + 1;
    }
    return false;
}

static cop_action action_named(const char *word)
{
    static const struct {
        const char *word;
        cop_action action;
    } actions[] = {{"--help", COP_SHOW_HELP},
                   {"-h", COP_SHOW_HELP},
                   {"--version", COP_SHOW_VERSION},
                   {"--parameters", COP_SHOW_PARAMETERS},
                   {"--parameters=markdown", COP_SHOW_PARAMETER_PAGE},
                   {"--problems", COP_SHOW_PROBLEMS}};
    for (size_t a = 0; a < sizeof actions / sizeof *actions; a++)
        if (strcmp(word, actions[a].word) == 0)
            return actions[a].action;
    return COP_RUN;
}

static bool take_value(const char *option, const char *value, const char **slot, cop_error *error)
{
    if (value == NULL || *value == '\0')
        return cop_fail(error, COP_BAD_INPUT, "%.2s needs a value; see coppice --help", option);
    if (*slot != NULL)
        return cop_fail(error, COP_BAD_INPUT, "%.2s is given twice", option);
    *slot = value;
    return true;
}

/* A path may hold '=' too, as in cfl=0.4/run.ini. */
static bool take_word(const char *word, cop_command *command, cop_error *error)
{
    if (strchr(word, '=') != NULL && (command->input != NULL || access(word, F_OK) != 0))
        command->overrides[command->override_count++] = word;
    else if (command->input == NULL)
        command->input = word;
    else
        return cop_fail(error, COP_BAD_INPUT,
                        "'%s' is neither an option nor section.key=value, and %s is the input "
                        "file already; quote a value with blanks, as in \"mesh.cells=64 64\"",
                        word, command->input);
    return true;
}

static bool check_run(cop_command *command, const char *limit, cop_error *error)
{
    if (limit != NULL && !parse_duration(limit, &command->wall_limit))
        return cop_fail(error, COP_BAD_INPUT,
                        "-t %s: the wall limit must be hh:mm:ss, days-hh:mm:ss or mm:ss", limit);
    if (command->input != NULL && command->checkpoint != NULL)
        return cop_fail(error, COP_BAD_INPUT,
                        "'%s' is not section.key=value, and -r takes no input file: the checkpoint "
                        "holds the input",
                        command->input);
    if (command->input == NULL && command->checkpoint == NULL)
        return cop_fail(error, COP_BAD_INPUT,
                        "no input file and no checkpoint (-r) is given; see coppice --help");
    return true;
}

bool cop_command_parse(int argc, char **argv, cop_command *command, cop_error *error)
{
    *command = (cop_command){.wall_limit = -1, .overrides = cop_alloc(argc, sizeof(char *))};
    const char *limit = NULL;
    for (int a = 1; a < argc && error->status == COP_OK; a++) {
        const char *word = argv[a];
        command->action = action_named(word);
        if (command->action != COP_RUN)
            return true;
        if (word[0] != '-') {
            take_word(word, command, error);
        } else if (strcmp(word, "-n") == 0) {
            command->check_only = true;
        } else if (word[1] == 'r' || word[1] == 'd' || word[1] == 't') {
            const char **slot = word[1] == 'r'   ? &command->checkpoint
                                : word[1] == 'd' ? &command->directory
                                                 : &limit;
            take_value(word, word[2] != '\0' ? word + 2 : argv[++a], slot, error);
        } else {
            cop_fail(error, COP_BAD_INPUT, "unknown option %s; see coppice --help", word);
        }
    }
    return error->status == COP_OK && check_run(command, limit, error);
}
