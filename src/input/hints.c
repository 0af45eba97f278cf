#include "src/input/hints.h"

#include "base/box.h"
#include "base/sizes.h"

#include <ctype.h>
#include <string.h>

enum { MOST_EDITS = 2, FAR = 100 };

/* Ours, then theirs. docs/migrating.md lists the same. */
typedef const char *const translation[2];

/* A key of theirs with a section comes before the same key without. */
static const translation foreign_keys[] = {
    {"problem.name", "prob"},
    {"mesh.patch", "meshblock.nx1 meshblock.nx2 meshblock.nx3 nxb nyb nzb"},
    {"mesh.cells", "nx ny nz nx1 nx2 nx3 nblockx nblocky nblockz"},
    {"mesh.lower", "x1min x2min x3min xmin ymin zmin"},
    {"mesh.upper", "x1max x2max x3max xmax ymax zmax"},
    {"boundary.x", "ix1_bc ox1_bc xl_boundary_type xr_boundary_type boundary.lower boundary.upper"},
    {"boundary.y", "ix2_bc ox2_bc yl_boundary_type yr_boundary_type"},
    {"boundary.z", "ix3_bc ox3_bc zl_boundary_type zr_boundary_type"},
    {"amr.max_level", "numlevel lrefine_max"},
    {"amr.region1", "lrefine_min min_level"},
    {"amr.variables", "refine_var_1 refine_var_2 refine_var_3 refine_var_4"},
    {"amr.refine_above", "refine_cutoff_1 refine_cutoff_2 refine_cutoff_3 refine_cutoff_4"},
    {"amr.coarsen_below",
     "derefine_cutoff_1 derefine_cutoff_2 derefine_cutoff_3 derefine_cutoff_4"},
    {"amr.regrid_interval", "nrefs"},
    {"physics.gamma", "gamma"},
    {"physics.scalars", "nscalars mass_scalar"},
    {"physics.gravity", "grav_acc1 grav_acc2 grav_acc3 gconst gdirec"},
    {"scheme.weno", "xorder order"},
    {"scheme.splitting", "flux riemannsolver"},
    {"time.cfl", "cfl_number"},
    {"time.end", "tlim tmax"},
    {"time.max_steps", "nlim nend"},
    {"output.name", "problem_id basenm"},
    {"output.snapshot_interval", "output.dt plotfileintervaltime"},
    {"output.conserved_fields", "output.variable output.variables"},
    {"output.checkpoint_interval", "checkpointfileintervaltime"},
    {"output.checkpoint_steps", "checkpointfileintervalstep"},
    {"the option -r", "restart checkpointfilenumber"},
    {"the option -t", "wall_clock_time_limit"},
    {0}};

/* Sections and choices. */
static const translation foreign_words[] = {
    {"physics", "hydro"},       {"mesh", "meshblock"},
    {"amr", "refinement"},      {"output", "job"},
    {"problem", "user inflow"}, {"reflect", "reflecting wall"},
    {"outflow", "open"},        {"density", "dens rho"},
    {"pressure", "pres press"}, {0}};

/* Athena++ numbers its blocks, as in <output2>. */
static const char *unnumbered(cop_arena *arena, const char *word)
{
    int length = (int)strlen(word);
    while (length > 0 && isdigit((unsigned char)word[length - 1]))
        length--;
    return cop_format(arena, "%.*s", length, word);
}

const char *cop_translate_key(cop_arena *arena, const char *section, const char *key)
{
    section = unnumbered(arena, section);
    if (strcmp(section, "refinement") == 0)
        return "amr.region1";
    const char *name = cop_format(arena, "%s.%s", section, key);
    for (const translation *t = foreign_keys; (*t)[0] != NULL; t++)
        if (cop_find_word((*t)[1], name) >= 0 || cop_find_word((*t)[1], key) >= 0)
            return strcmp((*t)[0], name) != 0 ? (*t)[0] : NULL;
    return NULL;
}

/* Insertions, deletions, changes and swaps of neighbours that turn a into b. */
static int edit_distance(const char *a, int a_length, const char *b, int b_length)
{
    int cost[COP_NAME_SIZE + 1][COP_NAME_SIZE + 1] = {{0}};
    for (int i = 0; i <= a_length; i++)
        for (int j = 0; j <= b_length; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            int best = cop_min_int(cost[i - 1][j], cost[i][j - 1]) + 1;
            best = cop_min_int(best, cost[i - 1][j - 1] + (a[i - 1] != b[j - 1]));
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                best = cop_min_int(best, cost[i - 2][j - 2] + 1);
            cost[i][j] = best;
        }
    return cost[a_length][b_length];
}

/* Whether `part` starts `whole`, or one of the pieces between its underscores. */
static bool is_part(const char *part, const char *whole)
{
    for (const char *c = whole; strlen(part) >= 3 && (c = strstr(c, part)) != NULL; c++)
        if (c == whole || c[-1] == '_')
            return true;
    return false;
}

/* A slip may change a third of the letters at most. An abbreviation or an expansion ranks between
 * one slip and two. */
static int distance(const char *a, const char *b)
{
    int a_length = (int)strlen(a), b_length = (int)strlen(b);
    int edits = edit_distance(a, a_length, b, b_length);
    bool slip = edits <= MOST_EDITS && 3 * edits <= cop_max_int(a_length, b_length);
    return cop_min_int(slip ? 2 * edits : FAR, is_part(a, b) || is_part(b, a) ? 3 : FAR);
}

static const char *comparable(cop_arena *arena, const char *word)
{
    return cop_lower(cop_format(arena, "%.*s", (int)COP_NAME_SIZE, word));
}

const char *cop_meant_word(cop_arena *arena, const char *words, const char *word)
{
    for (const translation *t = foreign_words; (*t)[0] != NULL; t++)
        if (cop_find_word((*t)[1], unnumbered(arena, word)) >= 0 &&
            cop_find_word(words, (*t)[0]) >= 0)
            return (*t)[0];
    const char *typed = comparable(arena, word), *nearest = NULL, *other = NULL;
    int least = FAR;
    for (int position = 0; *(other = cop_word_at(arena, words, position)) != '\0'; position++) {
        int apart = distance(typed, comparable(arena, other));
        if (apart < least) {
            least = apart;
            nearest = other;
        }
    }
    return nearest;
}

const char *cop_did_you_mean(cop_arena *arena, const char *meant)
{
    return meant != NULL ? cop_format(arena, "; did you mean %s?", meant) : ".";
}

const char *cop_hint(cop_arena *arena, const char *kind, const char *words, const char *word)
{
    return cop_format(arena, "%s The %s are %s",
                      cop_did_you_mean(arena, cop_meant_word(arena, words, word)), kind,
                      cop_with_commas(arena, words));
}
