#include "src/input/keys.h"

#include "src/input/key_tables.h"

#include <limits.h>
#include <string.h>

static const cop_parameter problem_keys[] = {
    KEY("name", COP_TEXT, problem, NULL,
        .help = "Which problem; its own parameters sit in the same section"),
    {0}};

static const cop_parameter physics_keys[] = {
    KEY("system", COP_TEXT, system, "euler",
        .help = "Which equations; their own parameters sit in the same section"),
    {0}};

static const cop_parameter mesh_keys[] = {
    KEY("cells", COP_REALS, cells, NULL,
        .help = "Cells of level 0 along each axis; one, two or three numbers set the dimension"),
    KEY("geometry", COP_CHOICE, config.grid.geometry, "cartesian",
        .choices = "cartesian cylindrical spherical",
        .help = "cylindrical: x is the radius, and in 2D y runs along the axis. spherical: x is "
                "the radius, in 1D"),
    KEY("lower", COP_REALS, lower, "0 0 0",
        .help = "The domain's lower corner; a run ignores numbers beyond its dimension"),
    KEY("upper", COP_REALS, upper, "1 1 1",
        .help = "The domain's upper corner; cells need not be square"),
    KEY("patch", COP_INTEGER, config.grid.patch, "auto",
        .help =
            "Cells along a patch's edge: a multiple of 4, from 16, that divides mesh.cells. "
            "auto: the smallest with refinement, else the largest up to 64 (128 in 1D, 32 in 3D)"),
    {0}};

static const cop_parameter boundary_keys[] = {
    KEY("x", COP_TEXT, boundary[0], "outflow",
        .help = "periodic, outflow, reflect or problem: one kind for both sides, or the lower "
                "side's and the upper side's. The side at r = 0 is reflect"),
    KEY("y", COP_TEXT, boundary[1], "outflow", .help = "The same along y; ignored in 1D"),
    KEY("z", COP_TEXT, boundary[2], "outflow", .help = "The same along z; used only in 3D"),
    {0}};

static const cop_parameter time_keys[] = {
    KEY("end", COP_REAL, config.time.end, "1", NOT_NEGATIVE, .help = "The end time"),
    KEY("cfl", COP_REAL, config.time.cfl, "auto", .min = DBL_MIN, .max = 2,
        .help = "The Courant number along each axis. auto: 0.4, but 0.3 in 3D and 0.25 in "
                "spherical geometry"),
    KEY("cfl_sum", COP_REAL, config.time.cfl_sum, "0.7", .max = 6,
        .help = "A bound on the Courant number of all axes together; 0 for none"),
    KEY("gentle_steps", COP_INTEGER, config.time.gentle_steps, "0", .max = 1000000,
        .help = "So many first steps are half as long, while jumps in the initial data spread"),
    KEY("dt", COP_REAL, config.time.dt, "none", NOT_NEGATIVE,
        .help = "A fixed step for level 0, in place of cfl, cfl_sum and gentle_steps"),
    KEY("max_steps", COP_INTEGER, max_steps, "none", .min = -1, .max = INT_MAX,
        .help = "Stop at this step of level 0, counted from step 0 across resumes; -1 is none"),
    KEY("retries", COP_INTEGER, config.time.retries, "4", .max = 20,
        .help = "How often a failed step is tried again, each time with half the time step"),
    {0}};

static const cop_parameter output_keys[] = {
    KEY("name", COP_TEXT, config.output.name, "auto",
        .help = "The prefix of every file. auto: the input file's stem"),
    KEY("snapshot_interval", COP_REAL, config.output.snapshot_interval, "none", NOT_NEGATIVE,
        .help = "Simulated time between snapshots"),
    KEY("checkpoint_interval", COP_REAL, config.output.checkpoint_interval, "none", NOT_NEGATIVE,
        .help = "Simulated time between checkpoints"),
    KEY("checkpoint_steps", COP_INTEGER, config.output.checkpoint_steps, "none", .max = INT_MAX,
        .help = "Steps between checkpoints"),
    KEY("checkpoint_keep", COP_INTEGER, config.output.checkpoint_keep, "all", .max = INT_MAX,
        .help = "How many of the newest checkpoints are kept"),
    KEY("history_steps", COP_INTEGER, config.output.history_steps, "1", .max = INT_MAX,
        .help = "Steps between rows of the history; 0 for no history"),
    KEY("snapshots", COP_BOOLEAN, config.output.snapshots, "true", .help = "Write snapshots"),
    KEY("checkpoints", COP_BOOLEAN, config.output.checkpoints, "true", .help = "Write checkpoints"),
    KEY("summary", COP_BOOLEAN, config.output.summary, "true", .help = "Write the summary"),
    KEY("pictures", COP_BOOLEAN, config.output.pictures, "true",
        .help = "Draw a picture at each snapshot time"),
    KEY("precision", COP_CHOICE, precision, "double", .choices = "double single",
        .help = "Of the values in snapshots; checkpoints are always in double precision"),
    KEY("exact_fields", COP_BOOLEAN, config.output.exact_fields, "true",
        .help = "Snapshots also hold the exact solution, where the problem has one"),
    KEY("conserved_fields", COP_BOOLEAN, config.output.conserved_fields, "false",
        .help = "Snapshots also hold the conserved variables"),
    KEY("outlines", COP_BOOLEAN, config.output.outlines, "true",
        .help = "Draw the outlines of patches in pictures"),
    KEY("picture_width", COP_INTEGER, config.output.picture_width, "1536", .min = 64, .max = 8192,
        .help = "Pixels across the domain's longer side"),
    KEY("picture_variable", COP_TEXT, picture_variable, "auto",
        .help = "The primitive variable that pictures show. auto: the first"),
    KEY("picture_scale", COP_CHOICE, picture_scale, "linear", .choices = "linear log",
        .help = "Of the colours; with log, values that are not positive take the lowest"),
    KEY("picture_normal", COP_CHOICE, config.output.picture_normal, "z", .choices = "x y z",
        .help = "The axis across the plane that pictures show in 3D"),
    KEY("picture_at", COP_REAL, config.output.picture_at, "auto",
        .help = "That plane's position along its normal. auto: the domain's middle"),
    KEY("molecular_weight", COP_REAL, config.output.molecular_weight, "none", .min = DBL_MIN,
        .max = DBL_MAX,
        .help = "The gas's mean mass per particle, in atomic mass units. Snapshots then give "
                "temperature and number density, taking the run's units as cgs"),
    KEY("overwrite", COP_BOOLEAN, config.output.overwrite, "false",
        .help = "Let a new run replace the files of another run of the same name"),
    {0}};

static const cop_parameter debug_keys[] = {
    KEY("poison", COP_BOOLEAN, config.debug.poison, "false",
        .help = "Set scratch memory to NaN before each use, to test the program"),
    KEY("spoil_step", COP_INTEGER, config.debug.spoil_step, "-1", .min = -1, .max = INT_MAX,
        .help = "From this step on one cell goes bad, to test how the program fails; -1 is never"),
    {0}};

const cop_section cop_sections[] = {{"problem", problem_keys}, {"physics", physics_keys},
                                    {"mesh", mesh_keys},       {"boundary", boundary_keys},
                                    {"amr", cop_amr_keys},     {"scheme", cop_scheme_keys},
                                    {"time", time_keys},       {"output", output_keys},
                                    {"debug", debug_keys},     {0}};

const cop_formula_section cop_formula_sections[] = {{"constants", true},
                                                    {"initial", false},
                                                    {"inflow", false},
                                                    {"exact", false},
                                                    {"integral", true},
                                                    {"least", true},
                                                    {"greatest", true},
                                                    {"probe", true},
                                                    {"refine", true},
                                                    {"gravity", true},
                                                    {"source", true},
                                                    {"equilibrium", true},
                                                    {0}};

const char *cop_section_names(cop_arena *arena)
{
    const char *names = "";
    for (const cop_section *section = cop_sections; section->name != NULL; section++)
        names = cop_add_word(arena, names, section->name);
    for (const cop_formula_section *section = cop_formula_sections; section->name; section++)
        names = cop_add_word(arena, names, section->name);
    return names;
}

const char *cop_section_of(const char *key)
{
    for (const cop_section *section = cop_sections; section->name != NULL; section++)
        for (const cop_parameter *p = section->keys; p->name != NULL; p++)
            if (strcmp(p->name, key) == 0)
                return section->name;
    return NULL;
}
