/* Which levels advance when, which of them halve their substep, and in which tick a block goes. */
#include "amr/agenda.h"
#include "amr/cheapest.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

enum { DEEPEST = 5, PATTERNS = 1 << DEEPEST };

static const cop_stage_span one_stage = {0, 1};

static void check_level(const cop_timetable *table, int level)
{
    double reached = table->start, first_half = 0;
    int substeps = 0;
    for (int tick = 0; tick < cop_ticks(table); tick++) {
        const cop_round round = cop_plan_round(table, tick, 0);
        const cop_substep *own = &round.of_level[level];
        assert_true(own->start == reached);
        assert_true(fabs(own->end - own->start - own->dt) < 1e-15);
        assert_int_equal(own->age == 0, level >= round.first_level);
        if (level > 0) {
            const cop_substep *coarser = own - 1;
            assert_true(own->dt == coarser->dt / (1 + cop_level_halves(table->schedule, level)));
            assert_true(own->start == (own->second ? first_half : coarser->start));
        }
        if (level >= round.done_level) {
            first_half = reached = own->end;
            substeps++;
        }
    }
    assert_true(reached == table->end);
    assert_int_equal(substeps, 1 << cop_halvings(table->schedule, level));
}

static void substeps_nest_and_fill_the_step(void **state)
{
    (void)state;
    for (uint32_t pattern = 0; pattern < PATTERNS; pattern++) {
        const cop_timetable table = {{pattern << 1}, DEEPEST, 0.1, 0.2, 0.3, 1, &one_stage};
        assert_int_equal(cop_ticks(&table), 1 << __builtin_popcount(pattern));
        for (int level = 0; level <= DEEPEST; level++)
            check_level(&table, level);
    }
}

static void a_stage_ends_where_the_next_starts(void **state)
{
    (void)state;
    const cop_stage_span stages[] = {{0, 1}, {1, 0.25}, {0.5, 1}};
    const cop_timetable table = {{0}, 1, 4, 2, 6, 3, stages};
    const cop_substep expected[] = {{4, 2, .end = 6}, {6, 0.5, .end = 5}, {5, 2, .end = 6}};
    for (int s = 0; s < 3; s++) {
        const cop_substep found = cop_plan_round(&table, 0, s).of_level[1];
        assert_true(found.start == expected[s].start && found.dt == expected[s].dt &&
                    found.end == expected[s].end);
    }
}

/* A small feature, and the same speed on all levels. */
static cop_workload nested_levels(int deepest, double reach)
{
    cop_workload load = {deepest, .regrid_interval = 1, .reach = reach};
    for (int level = 0; level <= deepest; level++) {
        load.patches[level] = level == deepest ? 150 : 48;
        load.stable[level] = ldexp(1, -level);
    }
    return load;
}

static int depth_of(const cop_workload *load)
{
    return cop_halvings(cop_cheapest_schedule(load), load->deepest);
}

static void only_the_finest_levels_of_many_halve(void **state)
{
    (void)state;
    for (int deepest = 9; deepest <= 26; deepest++) {
        const cop_workload load = nested_levels(deepest, 0.4 / 16);
        const cop_schedule schedule = cop_cheapest_schedule(&load);
        assert_in_range(depth_of(&load), 3, 5);
        assert_int_equal(cop_halvings(schedule, deepest - depth_of(&load)), 0);
        assert_true(cop_level_halves(schedule, deepest + 1));
    }
}

static void more_levels_halve_where_that_pays(void **state)
{
    (void)state;
    cop_workload load = nested_levels(12, 0.4 / 16);
    const int usual = depth_of(&load);
    load.regrid_interval = 16;
    assert_true(depth_of(&load) < usual);
    load.regrid_interval = 1;
    load.patches[0] = 100000;
    assert_true(depth_of(&load) > usual);
    /* Even without buffers, a step does not grow to thousands of ticks for next to nothing. */
    load = nested_levels(20, 0);
    assert_in_range(depth_of(&load), usual + 1, 9);
}

static void a_hot_coarse_level_shares_the_finest_substep(void **state)
{
    (void)state;
    cop_workload load = nested_levels(6, 0.4 / 16);
    load.stable[5] = load.stable[6];
    const cop_schedule schedule = cop_cheapest_schedule(&load);
    assert_false(cop_level_halves(schedule, 6));
    assert_true(cop_level_halves(schedule, 5));
    assert_true(cop_longest_step(schedule, 6, load.stable) ==
                ldexp(load.stable[6], cop_halvings(schedule, 6)));
}

static void still_gas_needs_no_substeps(void **state)
{
    (void)state;
    cop_workload load = nested_levels(3, 0);
    for (int level = 0; level <= 3; level++)
        load.stable[level] = INFINITY;
    assert_int_equal(depth_of(&load), 0);
}

/* Sixteen single patches on each level; a finer level reads the first four. */
static void blocks_meet_their_deadlines_and_even_out_the_ticks(void **state)
{
    (void)state;
    enum { EACH = 16, COUNT = EACH * (DEEPEST + 1) };
    cop_block block[COUNT];
    int patches[COUNT], delay[COUNT];
    bool read[COUNT];
    for (int b = 0; b < COUNT; b++) {
        patches[b] = b;
        block[b] = (cop_block){DEEPEST - b / EACH, .count = 1, .patch = &patches[b]};
        read[b] = b >= EACH && b % EACH < 4;
    }
    for (uint32_t pattern = 0; pattern < PATTERNS; pattern++) {
        const cop_schedule schedule = {pattern << 1};
        const cop_blocks blocks = {block, COUNT, .patches = patches};
        cop_agenda agenda = {&blocks, read, read, schedule, DEEPEST, .delay = delay};
        cop_book_pressed_blocks(&agenda);
        cop_book_other_blocks(&agenda, (int[COP_AGENDA_TICKS]){0});
        int work[PATTERNS] = {0}, ticks = cop_period(schedule, DEEPEST, 0), total = 0;
        for (int b = 0; b < COUNT; b++) {
            const int period = cop_period(schedule, DEEPEST, block[b].level);
            const int finer = read[b] ? cop_period(schedule, DEEPEST, block[b].level + 1) : period;
            assert_in_range(delay[b], 0, finer - 1);
            for (int tick = delay[b]; tick < ticks; tick += period, total++)
                work[tick]++;
        }
        for (int tick = 0; tick < ticks; tick++)
            assert_in_range(work[tick], total / ticks, total / ticks + 1);
    }
}

/* Another rank has 10 patches in the first of two ticks, and 4 in the second. */
static void free_blocks_fill_the_wait_for_the_busiest_rank(void **state)
{
    (void)state;
    enum { FINE = 4, COUNT = FINE + 8 };
    cop_block block[COUNT];
    int patches[COUNT], delay[COUNT], late = 0;
    const bool read[COUNT] = {false};
    for (int b = 0; b < COUNT; b++) {
        patches[b] = b;
        block[b] = (cop_block){b < FINE, .count = 1, .patch = &patches[b]};
    }
    const cop_blocks blocks = {block, COUNT, .patches = patches};
    cop_agenda agenda = {&blocks, read, read, (cop_schedule){~1U}, 1, .delay = delay};
    cop_book_pressed_blocks(&agenda);
    cop_book_other_blocks(&agenda, (int[]){10, 4});
    for (int b = 0; b < COUNT; b++)
        late += delay[b];
    assert_int_equal(late, 1);
}

/* The fine level reads all four coarse patches, and needs the first three early. */
static void a_block_may_open_the_tick_that_reads_it(void **state)
{
    (void)state;
    cop_block block[4];
    int patches[4], delay[4];
    for (int b = 0; b < 4; b++) {
        patches[b] = b;
        block[b] = (cop_block){0, .count = 1, .patch = &patches[b]};
    }
    const bool read[] = {true, true, true, true}, early[] = {true, true, true, false};
    const cop_blocks blocks = {block, 4, .patches = patches};
    cop_agenda agenda = {&blocks, read, early, (cop_schedule){~1U}, 1, .delay = delay};
    cop_book_pressed_blocks(&agenda);
    cop_book_other_blocks(&agenda, (int[]){0, 0});
    assert_memory_equal(delay, ((int[]){0, 0, 0, 1}), sizeof delay);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(substeps_nest_and_fill_the_step),
        cmocka_unit_test(a_stage_ends_where_the_next_starts),
        cmocka_unit_test(only_the_finest_levels_of_many_halve),
        cmocka_unit_test(more_levels_halve_where_that_pays),
        cmocka_unit_test(a_hot_coarse_level_shares_the_finest_substep),
        cmocka_unit_test(still_gas_needs_no_substeps),
        cmocka_unit_test(blocks_meet_their_deadlines_and_even_out_the_ticks),
        cmocka_unit_test(free_blocks_fill_the_wait_for_the_busiest_rank),
        cmocka_unit_test(a_block_may_open_the_tick_that_reads_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
