/* Input as people type it: what is read as meant, and what is refused with which words. */
#include "src/input/presets.h"
#include "src/input/report.h"
#include "src/input/stored.h"
#include "tests/unit/input_support.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define BASE "[mesh]\ncells = 64 32\n[problem]\nname = probe\n" /* the next line is line 5 */

/* Creates a configuration from `text` and overrides that have | between them. */
static cop_config *attempt(const char *text, const char *overrides, bool resuming,
                           char **complaints)
{
    const char *list[8];
    char *copy = strdup(overrides);
    cop_input input = {"dir/case.ini", text, strlen(text), list, 0, resuming};
    for (char *rest = *copy != '\0' ? copy : NULL; rest != NULL;)
        list[input.override_count++] = strsep(&rest, "|");
    cop_config *config = cop_config_create(&input, &probe_extensions, complaints);
    free(copy);
    return config;
}

static cop_config *accept_as(const char *text, const char *overrides, bool resuming)
{
    char *complaints = NULL;
    cop_config *config = attempt(text, overrides, resuming, &complaints);
    if (config == NULL)
        fail_msg("%s%s\nwas refused:\n%s", text, overrides, complaints);
    assert_true(survives_round_trip(config));
    return config;
}

static cop_config *accepted(const char *text, const char *overrides)
{
    return accept_as(text, overrides, false);
}

/* Checks for one complaint that holds each of the `phrases`, which have | between them. */
static void assert_refused(const char *text, const char *overrides, bool resuming,
                           const char *phrases)
{
    char *complaints = NULL;
    if (attempt(text, overrides, resuming, &complaints) != NULL)
        fail_msg("%s%s\nwas accepted", text, overrides);
    char *copy = strdup(phrases);
    for (char *rest = copy; rest != NULL;) {
        const char *phrase = strsep(&rest, "|");
        if (strstr(complaints, phrase) == NULL || strchr(complaints, '\n')[1] != '\0')
            fail_msg("expected one line with '%s', not:\n%s", phrase, complaints);
    }
    free(copy);
    free(complaints);
}

static const probe_data *data_of(const cop_config *config)
{
    return config->setup.data;
}

static void numbers_are_read_as_meant(void **state)
{
    (void)state;
    static const struct {
        const char *line;
        double value;
    } cases[] = {{BASE "real = 1.d-5", 1e-5},
                 {BASE "real = 1D-5", 1e-5},
                 {BASE "real = +.5E+1", 5},
                 {BASE "real = 5/3", 5.0 / 3},
                 {BASE "real = 5.d0 / 3.", 5.0 / 3},
                 {BASE "real = 0.1_dp,", 0.1},
                 {BASE "real = \u22122", -2},
                 {BASE "real = '010'", 10},
                 {BASE "real = 2 ! two", 2},
                 {BASE "real = 2# two", 2},
                 {BASE "real: 2;", 2},
                 {BASE "real =\u00A0\u201C2\u201D", 2}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        cop_config *config = accepted(cases[i].line, "");
        assert_true(data_of(config)->real == cases[i].value);
        cop_config_destroy(config);
    }
    cop_config *config = accepted(BASE "count = 1e3\nlist = [1, 2,3]\nshape = SQUARE", "");
    assert_int_equal(data_of(config)->count, 1000);
    assert_int_equal(data_of(config)->shape, 1);
    assert_true(data_of(config)->list.count == 3 && data_of(config)->list.value[2] == 3);
    cop_config_destroy(config);
}

#define UNITS BASE "[constants]\npc = 4\nhalf = pc / 2\nr = x + 1\nc = sqrt(gamma)\n[problem]\n"

static void numbers_may_be_formulas(void **state)
{
    (void)state;
    static const struct {
        const char *override;
        cop_reals expected;
    } cases[] = {{"problem.list=20*pc 20*PC", {2, {80, 80}}},
                 {"problem.list=0 -1", {2, {0, -1}}},
                 {"problem.list=pc -half +1", {3, {4, -2, 1}}},
                 {"problem.list=2 * pc -1 / half 1/4 0.5_dp", {4, {8, -0.5, 0.25, 0.5}}},
                 {"problem.list=(pc - 1) (pc + 1)", {2, {3, 5}}},
                 {"problem.list=(pc - 1)", {1, {3}}},
                 {"problem.list=(pc, -half)", {2, {4, -2}}},
                 {"problem.list=[max(pc, 5),1d1*pc,2^3]", {3, {5, 40, 8}}},
                 {"problem.list=c^2*pc|physics.gamma=half^2", {1, {16}}},
                 {"problem.list=half|constants.pc=3", {1, {1.5}}}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        cop_config *config = accepted(UNITS, cases[i].override);
        const cop_reals *list = &data_of(config)->list;
        assert_int_equal(list->count, cases[i].expected.count);
        assert_memory_equal(list->value, cases[i].expected.value, sizeof list->value);
        cop_config_destroy(config);
    }
    cop_config *config = accepted(UNITS "real = 2 * pc - 1 # seven\ncount = half^3", "");
    assert_true(data_of(config)->real == 7 && data_of(config)->count == 8);
    cop_config_destroy(config);
    config = accepted(UNITS, "problem.name=sedov|mesh.cells=16*pc,8*pc|time.end=2*pi");
    assert_true(cop_level_cells(&config->grid, 0, 0) == 64 && config->time.end == 2 * M_PI);
    cop_config_destroy(config);

    static const char *const refused[][2] = {
        {"time.end=2*yr", "time.end = 2*yr is not a number: unknown name \"yr\" at position 3"},
        {"time.end=2 pc", "unexpected \"pc\""},
        {"time.end=1 -2", "one number"},
        {"time.end=r", "depends on x"},
        {"time.end=-pc", "must be at least 0"},
        {"time.end=pc/0", "not a finite number"},
        {"problem.count=pc/3", "whole number"},
        {"problem.list=pc - 1 2", "(a - b)"},
        {"problem.list=1,5*pc 2", "ambiguous"},
        {"physics.gamma=2*c", "in constants.c, unknown name \"gamma\""},
        {"problem.name=sedov|constants.unused=1+", "constants.unused: an unexpected end"}};
    for (size_t i = 0; i < COUNT(refused); i++)
        assert_refused(UNITS, refused[i][0], false, refused[i][1]);
}

static void numbers_follow_their_constants_on_resuming(void **state)
{
    (void)state;
    cop_config *first = accepted(UNITS, "constants.yr=3|time.end=10 * yr|mesh.upper=pc half");
    cop_config *same = accept_as(first->resolved, "time.max_steps=5", true);
    cop_config *longer = accept_as(same->resolved, "constants.yr=5", true);
    assert_true(same->time.end == 30 && longer->time.end == 50);
    assert_refused(first->resolved, "constants.pc=5", true, "mesh.upper = pc half cannot replace");
    cop_config_destroy(first);
    cop_config_destroy(same);
    cop_config_destroy(longer);
}

static void hints_are_right_or_absent(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"boundary.x=inflow", "did you mean problem?"},
        {"boundary.x=user,outflow", "did you mean problem?"},
        {"boundary.x=reflecting", "did you mean reflect?"},
        {"boundary.x=shearing", "is unknown. The choices are periodic"},
        {"output.dt=1", "did you mean output.snapshot_interval?"},
        {"output2/dt=1", "did you mean output.snapshot_interval?"},
        {"hydro/gamma=1.4", "did you mean physics.gamma?"},
        {"hydro/dfloor=1", "did you mean [physics]?"},
        {"meshblock/nx1=16", "did you mean mesh.patch?"},
        {"radiation/opacity=1", "[radiation]. The sections are problem"},
        {"tmax=1", "as in time.end"},
        {"restart=true", "use the option -r"},
        {"amr.min_level=1", "did you mean amr.region1?"},
        {"amr.level=1", "did you mean amr.max_level?"},
        {"scheme.viscosity=1", "scheme.viscosity. The keys are preset"},
        {"scheme.weno=w", "is unknown. The choices"},
        {"scheme.integrator=vl2", "is unknown. The choices"},
        {"amr.variables=temperature", "'temperature'. The variables are"}};
    for (size_t i = 0; i < COUNT(cases); i++)
        assert_refused(BASE, cases[i][0], false, cases[i][1]);
}

static void truth_has_many_spellings(void **state)
{
    (void)state;
    static const char *const cases[] = {
        "problem.flag=.false.", "problem.flag=.TRUE.", "problem.flag=No", "problem.flag=yes",
        "problem.flag=off",     "problem.flag=on",     "problem.flag=0",  "problem.flag=T"};
    for (size_t i = 0; i < COUNT(cases); i++) {
        cop_config *config = accepted(BASE, cases[i]);
        assert_int_equal(data_of(config)->flag, i % 2);
        cop_config_destroy(config);
    }
}

static void text_stays_plain(void **state)
{
    (void)state;
    static const char *const cases[][3] = {
        {BASE, "", "case"},
        {BASE "output.name = a %s & <b>", "", "a %s & <b>"},
        {BASE "output.name = run#1 # the first", "", "run#1"},
        {BASE "output.name = 'it''s # 1 ; ' ; quoted", "", "it's # 1 ; "},
        {BASE "output.name = caf\xE9", "", "caf\u00E9"},
        {BASE, "output/name=A ; \"b\" #", "A ; \"b\" #"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        cop_config *config = accepted(cases[i][0], cases[i][1]);
        assert_string_equal(config->output.name, cases[i][2]);
        cop_config_destroy(config);
    }
}

static void faults_in_a_file_name_line_and_cause(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {BASE "real = 0.4x", "dir/case.ini:5: problem.real = 0.4x is not a number"},
        {BASE "real = 1,5", ":5:|one number|point"},
        {BASE "real = nan", ":5:|not a finite number"},
        {BASE "real = 1e999", ":5:|not a finite number"},
        {BASE "real = 1e-999", ":5:|range of double precision"},
        {BASE "real = 1/0", ":5:|not a finite number"},
        {BASE "real = 0x10", ":5:|not a number"},
        {BASE "real = 1;5", ":5:|comment needs a blank"},
        {BASE "real = # none", ":5:|has no value"},
        {BASE "real = 1\nREAL = 1", ":6:|given twice|line 5"},
        {BASE "real = \"1", ":5:|quote is not closed"},
        {BASE "real 1", ":5:|'key = value'"},
        {BASE "real 0.5 # x = 1", ":5: 'real 0.5' is neither"},
        {BASE "[amr]\nmax level = 1", ":6:|did you mean amr.max_level?"},
        {BASE "= 1", ":5:|key is missing"},
        {BASE "count = 2.5", ":5:|whole number"},
        {BASE "count = 3e9", ":5:|limit is 2147483647"},
        {BASE "count = 13", ":5: problem.count must not be 13"},
        {BASE "list = 1,5 2", ":5:|ambiguous"},
        {BASE "list = 1,,2", ":5:|not a number"},
        {BASE "flag = maybe", ":5:|true or false"},
        {BASE "density = -1", ":5:|must be positive|default is 1"},
        {BASE "desnity = 1", ":5:|did you mean problem.density?"},
        {BASE "gamma = 1.4", ":5:|did you mean physics.gamma?"},
        {BASE "shape = sqare", ":5:|did you mean square?"},
        {BASE "[sheme]\nweno = z", ":5:|did you mean [scheme]?"},
        {BASE "[outptu]", ":5:|did you mean [output]?"},
        {BASE "[time\nend = 1", ":5:|] is missing"},
        {BASE "[time] end = 1", ":5:|line of its own"},
        {BASE "<time>\ntlim = 1", ":5:|as in [time]"},
        {"cfl = 0.3\n" BASE, ":1:|time.cfl"},
        {"[mesh]\ncells = 64 64\n", "dir/case.ini: problem.name is missing"},
        {"[problem]\nname = probe\n", "mesh.cells is missing"},
        {"problem.name = dmr\nmesh.cells = 64 32\n[exact]\ndensity = 1", ":4:|takes no section"}};
    for (size_t i = 0; i < COUNT(cases); i++)
        assert_refused(cases[i][0], "", false, cases[i][1]);
}

static void refusals_name_a_value_that_works(void **state)
{
    (void)state;
    /* The overrides, what the refusal says, and the override that it advises, if any. */
    static const char *const cases[][3] = {
        {"mesh.cells=100,50", "override 'mesh.cells=100,50'|96 48 would", "mesh.cells=96 48"},
        {"mesh.patch=24", "mesh.patch = 32 or mesh.cells = 72 24", "mesh.cells=72 24"},
        {"mesh.patch=18", "multiple of 4|mesh.patch = 32", "mesh.patch=32"},
        {"boundary.y=periodic wall", "did you mean", NULL},
        {"boundary.y=periodic reflect", "one side only|= periodic would", "boundary.y=periodic"},
        {"amr.max_level=25", "2^30|amr.max_level = 24 would", "amr.max_level=24"},
        {"mesh.cells=16,16,16|amr.max_level=19", "amr.max_level = 18 would", "amr.max_level=18"},
        {"amr.max_level=99", "from 0 to 26", NULL},
        {"mesh.cells=1e6,1e6", "p4est's limit", NULL},
        {"mesh.cells=64 64 64 64", "two or three numbers", NULL},
        {"mesh.cells=64.5,64", "whole numbers", NULL},
        {"mesh.cells=32,32,32|mesh.lower=0,0", "needs 3 numbers", NULL},
        {"mesh.lower=5,0", "mesh.lower = 5,0 must lie below mesh.upper = 4 2 along x", NULL},
        {"mesh.lower=1e17,0|mesh.upper=1.000000000000001e17,1", "cannot resolve", NULL},
        {"amr.region1=2,0,0,1,1", "amr.max_level = 2 would", "amr.max_level=2"},
        {"amr.region1=0,0,1,0,1", "empty along x", NULL},
        {"amr.region1=0,5,0,6,1", "outside the domain", NULL},
        {"amr.region1=0,0,1", "needs 5 numbers", NULL},
        {"amr.region=0,0,0,1,1", "amr.region1?", NULL},
        {"amr.subcycle=some", "true, false, cheapest", "amr.subcycle=cheapest"},
        {"amr.subcycle=cheapest|time.dt=0.1", "time.dt|auto would", "amr.subcycle=auto"},
        {"amr.subcycle=true|scheme.integrator=rk4", "Runge-Kutta|auto would", "amr.subcycle=auto"},
        {"amr.coarsen_below=99", "must not exceed", "amr.coarsen_below=auto"},
        {"amr.criterion=loehner", "did you mean lohner?", "amr.criterion=lohner"},
        {"amr.variables=density,presure", "did you mean pressure?", NULL},
        {"physics.system=eular|physics.gamma=2", "did you mean euler?", "physics.system=euler"},
        {"problem.name=sedof|problem.energy=1", "did you mean sedov?", "problem.name=sedov"},
        {"problem.name=dmr|physics.system=shallow_water", "= euler would", "physics.system=euler"},
        {"time.cfl=-1", "must be positive and at most 2", NULL},
        {"time.tend=1", "did you mean time.end?", NULL},
        {"time/tlim=1", "did you mean time.end?", NULL},
        {"tiem.end=1", "did you mean [time]?", NULL},
        {"end=1", "as in time.end", NULL},
        {"32", "section.key=value", NULL},
        {"output.name=a/b", "-d", NULL},
        {"output.name=a\n[mesh]", "one line", NULL}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_refused(BASE, cases[i][0], false, cases[i][1]);
        char *mended = NULL;
        if (cases[i][2] != NULL && asprintf(&mended, "%s|%s", cases[i][0], cases[i][2]) > 0)
            cop_config_destroy(accepted(BASE, mended));
        free(mended);
    }
}

static void all_faults_come_at_once_in_order(void **state)
{
    (void)state;
    char *complaints = NULL;
    assert_null(attempt("[time]\nedn = 1\nwhat\n[mesh]\ncells = 50 50\n[problem]\nname = probe\n"
                        "density = 0\n[amr]\nbuffer =\n",
                        "scheme.weno=w", false, &complaints));
    static const char *const starts[] = {
        "dir/case.ini:2: ", "dir/case.ini:3: ",  "dir/case.ini:5: ",
        "dir/case.ini:8: ", "dir/case.ini:10: ", "override "};
    const char *line = complaints;
    for (size_t i = 0; i < COUNT(starts); i++, line = strchr(line, '\n') + 1)
        assert_memory_equal(line, starts[i], strlen(starts[i]));
    assert_string_equal(line, "");
    free(complaints);
}

static void auto_follows_the_other_keys(void **state)
{
    (void)state;
    static const struct {
        const char *overrides;
        int patch, regrid_interval;
        const char *subcycle;
        double cfl;
    } cases[] = {{"mesh.cells=120,120", 60, 4, "false", 0.4},
                 {"mesh.cells=68,136", 68, 4, "false", 0.4},
                 {"mesh.cells=128,128,128", 32, 4, "false", 0.3},
                 {"mesh.cells=120,120|amr.max_level=1", 20, 2, "cheapest", 0.4},
                 {"amr.max_level=2|scheme.integrator=sfpif3", 16, 1, "cheapest", 0.4},
                 {"amr.max_level=2|time.dt=0.01", 16, 1, "true", 0.4},
                 {"amr.max_level=2|amr.subcycle=.TRUE.", 16, 1, "true", 0.4},
                 {"amr.max_level=2|amr.subcycle=Cheapest", 16, 1, "cheapest", 0.4},
                 {"amr.max_level=2|scheme.integrator=rk3", 16, 4, "false", 0.4},
                 {"amr.max_level=2|amr.subcycle=no|time.cfl=0.1", 16, 4, "false", 0.1}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        cop_config *config = accepted(BASE, cases[i].overrides);
        assert_int_equal(config->grid.patch, cases[i].patch);
        assert_int_equal(config->amr.regrid_interval, cases[i].regrid_interval);
        assert_string_equal(config->amr.subcycle_word, cases[i].subcycle);
        assert_true(config->time.cfl == cases[i].cfl);
        cop_config_destroy(config);
    }
    cop_config *config = accepted(BASE, "amr.criterion=steep|amr.refine_above=0.25");
    assert_true(config->amr.coarsen_below == 0.0625);
    cop_config_destroy(config);
}

static void overrides_beat_the_file_and_the_file_the_problem(void **state)
{
    (void)state;
    cop_config *config =
        accepted(BASE "[physics]\ngamma = 2\n[time]\nend = 5\n[mesh]\nlower = 1 1 0.5",
                 "time.end=6|TIME/END = 7");
    assert_true(config->time.end == 7 && config->equations.gamma == 2);
    assert_true(config->grid.upper[0] == 4 && config->grid.lower[2] == 0);
    assert_true(config->grid.boundary[0][0] == COP_PROBLEM &&
                config->grid.boundary[0][1] == COP_OUTFLOW);
    assert_true(config->time.max_steps < 0 && config->time.dt == 0);
    cop_config_destroy(config);
    /* The problem's gamma means nothing to another system. */
    cop_config_destroy(accepted(BASE, "physics.system=shallow_water"));
}

static void formulas_keep_their_text_and_order(void **state)
{
    (void)state;
    cop_config *config = accepted(BASE "[initial]\nPressure = X != 0.5 ? MIN(a, 1) : y<2 ! note\n"
                                       "[constants]\nb = 1\na = b",
                                  "constants.b=2");
    const cop_formula *formulas = config->setup.formulas;
    assert_int_equal(config->setup.formula_count, 3);
    assert_string_equal(formulas[0].key, "b");
    assert_string_equal(formulas[0].text, "2");
    assert_string_equal(formulas[2].text, "x != 0.5 ? min(a, 1) : y<2");
    assert_string_equal(formulas[2].origin, "dir/case.ini:6");
    cop_config_destroy(config);
}

static void resuming_refuses_what_the_state_cannot_follow(void **state)
{
    (void)state;
    static const char *const cases[] = {"mesh.cells=128,64", "mesh.cells=64,32,32",
                                        "mesh.patch=16",     "mesh.upper=4,3",
                                        "mesh.lower=-1,0",   "boundary.y=periodic",
                                        "problem.name=dmr",  "physics.system=shallow_water",
                                        "physics.scalars=1"};
    cop_config *first = accepted(BASE, "");
    for (size_t i = 0; i < COUNT(cases); i++)
        assert_refused(first->resolved, cases[i], true, "override '|on resuming: ");
    cop_config *same = accept_as(first->resolved,
                                 "mesh.cells=64.0,32|mesh.upper=4,2,9|mesh.patch=auto|"
                                 "problem.name=PROBE|amr.subcycle=false|output.name=auto",
                                 true);
    assert_true(same_config(first, same));
    assert_false(same->refinement_changed);
    cop_config_destroy(same);
    cop_config_destroy(first);
}

static void resuming_lets_defaults_follow_overrides(void **state)
{
    (void)state;
    cop_config *first = accepted(BASE, "");
    cop_config *deeper = accept_as(first->resolved, "amr.max_level=2|amr.criterion=steep", true);
    assert_int_equal(deeper->grid.patch, 32);
    assert_true(deeper->refinement_changed && deeper->amr.subcycle);
    assert_true(deeper->amr.refine_above == 0.5 && deeper->amr.coarsen_below == 0.125);
    cop_config *staged = accept_as(deeper->resolved, "scheme.integrator=rk4", true);
    assert_false(staged->amr.subcycle);
    cop_config *later = accept_as(deeper->resolved, "time.end=9|boundary.y=reflect", true);
    assert_false(later->refinement_changed);
    cop_config *configs[] = {first, deeper, staged, later};
    for (size_t i = 0; i < COUNT(configs); i++)
        cop_config_destroy(configs[i]);
}

/* The resolved text with another line in place of the one that starts with `key`. */
static char *with_line(const char *text, const char *key, const char *line)
{
    const char *old = strstr(text, key);
    char *edited = NULL;
    assert_non_null(old);
    assert_true(
        asprintf(&edited, "%.*s%s%s", (int)(old - text), text, line, strchr(old + 1, '\n')) > 0);
    return edited;
}

static void a_preset_gives_way_to_the_user_and_the_problem(void **state)
{
    (void)state;
    cop_config *sharp = accepted(BASE "[scheme]\npreset = sharp", "amr.max_level=1");
    for (const cop_preset_line *line = cop_preset_lines(1); line->name != NULL; line++) {
        char plain[128], settled[128];
        const char *key = strchr(line->name, '.') + 1;
        snprintf(plain, sizeof plain, "\n%s = %s\n", key, line->value);
        snprintf(settled, sizeof settled, "\n%s = auto  # %s\n", key, line->value);
        if (strstr(sharp->resolved, plain) == NULL && strstr(sharp->resolved, settled) == NULL)
            fail_msg("%s is not %s in\n%s", line->name, line->value, sharp->resolved);
    }
    cop_config *reread = accepted(sharp->resolved, "");
    assert_true(same_config(sharp, reread));
    cop_config *own = accepted(BASE "[amr]\nbuffer = 7", "scheme.preset=sharp|time.cfl=0.25");
    assert_true(own->amr.buffer == 7 && own->time.cfl == 0.25);
    assert_true(own->time.cfl_sum == sharp->time.cfl_sum);
    cop_config *timid = accepted(BASE, "problem.name=timid|scheme.preset=sharp");
    assert_true(timid->time.cfl == 0.125);
    cop_config *steep = accepted(BASE, "scheme.preset=sharp|amr.criterion=steep");
    assert_true(steep->amr.refine_above == 0.5 && steep->amr.coarsen_below == 0.125);
    cop_config *later = accept_as(sharp->resolved, "amr.criterion=steep", true);
    assert_true(later->amr.refine_above == 0.5 && later->amr.coarsen_below == 0.125);
    cop_config *low = accepted(BASE, "scheme.preset=sharp|amr.refine_above=1e-9");
    cop_config *staged = accepted(BASE, "scheme.preset=sharp|scheme.integrator=rk4");
    cop_config *configs[] = {sharp, reread, own, timid, steep, later, low, staged};
    for (size_t i = 0; i < COUNT(configs); i++)
        cop_config_destroy(configs[i]);
}

static void a_preset_on_resuming_replaces_what_presets_cover(void **state)
{
    (void)state;
    static const char *const names[] = {"scheme.preset=paper|amr.buffer=5",
                                        "scheme.preset=sharp|amr.buffer=5"};
    for (int i = 0; i < 4; i++) {
        cop_config *first = accepted(BASE "[time]\nend = 3\ncfl = 0.01", names[i / 2]);
        cop_config *fresh = accepted(BASE "[time]\nend = 3", names[i % 2]);
        cop_config *resumed = accept_as(first->resolved, names[i % 2], true);
        assert_string_equal(resumed->resolved, fresh->resolved);
        cop_config_destroy(first);
        cop_config_destroy(fresh);
        cop_config_destroy(resumed);
    }
}

/* The edited lines stand for a release whose preset or `auto` meant something else. */
static void resuming_keeps_what_auto_came_to(void **state)
{
    (void)state;
    static const struct {
        const char *key, *line, *harmless, *changing;
    } cases[] = {
        {"\ncfl =", "\ncfl = auto  # 0.11", "amr.max_level=3", "time.cfl=auto"},
        {"\ncfl_sum =", "\ncfl_sum = 0.11", "amr.max_level=3", "scheme.preset=sharp"},
        {"\nvariables =", "\nvariables = auto  # velocity_y", "time.end=2", "amr.variables=auto"},
        {"\nrefine_above =", "\nrefine_above = auto  # 77", "amr.buffer=1", "amr.criterion=steep"},
        {"\ncoarsen_below =", "\ncoarsen_below = auto  # 1e-09", "time.end=2",
         "amr.refine_above=9"},
        {"\nsubcycle =", "\nsubcycle = auto  # false", "amr.max_level=2.0", "amr.max_level=3"},
        {"\nregrid_interval =", "\nregrid_interval = auto  # 9", "scheme.integrator=SFPIF4",
         "scheme.integrator=rk3"}};
    cop_config *first = accepted(BASE, "amr.max_level=2|scheme.preset=sharp");
    for (size_t i = 0; i < COUNT(cases); i++) {
        char *stored = with_line(first->resolved, cases[i].key, cases[i].line);
        const char *overrides[] = {"", cases[i].harmless, cases[i].changing};
        for (int o = 0; o < 3; o++) {
            cop_config *config = accept_as(stored, overrides[o], true);
            if ((strstr(config->resolved, cases[i].line) != NULL) != (o < 2))
                fail_msg("%s with '%s' gives\n%s", cases[i].line, overrides[o], config->resolved);
            cop_config_destroy(config);
        }
        free(stored);
    }
    /* In an input file, a comment is a comment. */
    cop_config *config = accepted(BASE "\n[time]\ncfl = auto  # 0.11\n", "");
    assert_true(config->time.cfl == 0.4);
    cop_config_destroy(config);
    cop_config_destroy(first);
}

static void a_key_newer_than_the_checkpoint_stays_out_of_its_preset(void **state)
{
    (void)state;
    cop_config *first = accepted(BASE, "scheme.preset=sharp");
    char *stored = with_line(first->resolved, "\nsplitting =", "");
    cop_config *config = accept_as(stored, "", true);
    assert_non_null(strstr(config->resolved, "\nsplitting = global\n"));
    cop_config_destroy(config);
    cop_config_destroy(first);
    free(stored);
}

static void every_auto_is_kept_on_resuming(void **state)
{
    (void)state;
    for (const cop_section *section = cop_sections; section->name != NULL; section++)
        for (const cop_parameter *key = section->keys; key->name != NULL; key++) {
            char name[128];
            snprintf(name, sizeof name, "%s.%s", section->name, key->name);
            /* The patch is stored as a number, and output does not change a run. */
            bool exempt = strcmp(name, "mesh.patch") == 0 || strcmp(section->name, "output") == 0;
            if (key->fallback != NULL && strcmp(key->fallback, "auto") == 0 && !exempt &&
                cop_auto_depends_on(name) == NULL)
                fail_msg("%s needs a line in src/input/stored.c", name);
        }
}

static void memory_counts_level_0_and_regions(void **state)
{
    (void)state;
    const double bytes = 2 * 4 * sizeof(double); /* two copies of four variables */
    cop_config *config = accepted(BASE, "amr.max_level=3|amr.subcycle=off|amr.region5=2,-1,0,2,2");
    cop_memory_estimate memory = cop_estimate_memory(config);
    assert_true(memory.least == bytes * (32 * 32 + 128 * 128));
    assert_true(memory.most == bytes * 512 * 256);
    cop_error error = {0};
    assert_true(cop_check_memory(config, memory.least + 3 * memory.trees, 3, &error));
    assert_false(cop_check_memory(config, memory.least + 3 * memory.trees - 1, 3, &error));
    assert_int_equal(error.status, COP_BAD_INPUT);
    assert_non_null(strstr(error.message, "regions"));
    cop_config_destroy(config);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_are_read_as_meant),
        cmocka_unit_test(numbers_may_be_formulas),
        cmocka_unit_test(numbers_follow_their_constants_on_resuming),
        cmocka_unit_test(hints_are_right_or_absent),
        cmocka_unit_test(truth_has_many_spellings),
        cmocka_unit_test(text_stays_plain),
        cmocka_unit_test(faults_in_a_file_name_line_and_cause),
        cmocka_unit_test(refusals_name_a_value_that_works),
        cmocka_unit_test(all_faults_come_at_once_in_order),
        cmocka_unit_test(auto_follows_the_other_keys),
        cmocka_unit_test(overrides_beat_the_file_and_the_file_the_problem),
        cmocka_unit_test(formulas_keep_their_text_and_order),
        cmocka_unit_test(resuming_refuses_what_the_state_cannot_follow),
        cmocka_unit_test(resuming_lets_defaults_follow_overrides),
        cmocka_unit_test(a_preset_gives_way_to_the_user_and_the_problem),
        cmocka_unit_test(a_preset_on_resuming_replaces_what_presets_cover),
        cmocka_unit_test(resuming_keeps_what_auto_came_to),
        cmocka_unit_test(a_key_newer_than_the_checkpoint_stays_out_of_its_preset),
        cmocka_unit_test(every_auto_is_kept_on_resuming),
        cmocka_unit_test(memory_counts_level_0_and_regions)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
