/* An acceleration that does not change in time. Its source is linear in U, so each time derivative
 * of the source is the source of that derivative. */
#ifndef COP_INTEGRATORS_KERNEL_FORCES_H
#define COP_INTEGRATORS_KERNEL_FORCES_H

#include "integrators/kernel/cells.h"
#include "integrators/kernel/regions.h"

COP_INLINE void cop_get_acceleration(cop_cursor at, cop_vec g[COP_DIM])
{
    const cop_step *step = at.sweep->step;
    const cop_field field = step->acceleration;
    COP_FOR_AXES (a)
        g[a] = field.data ? cop_load(cop_block_address(at, field) + a * field.var)
                          : cop_splat(step->equations->gravity[a]);
}

/* Asks for the field two rows on, as cop_load_slab does for the block's state. */
COP_INLINE void cop_fetch_acceleration(cop_cursor at)
{
    const cop_field field = at.sweep->step->acceleration;
    if (COP_DIM == 3 && field.data)
        COP_FOR_AXES (a)
            __builtin_prefetch(cop_block_address(at, field) + (a * field.var + 2 * field.row), 0,
                               2);
}

/* How long the force acts within the step. */
COP_INLINE double cop_push_time(const cop_sweep *sw)
{
    return sw->scheme.kicks_between_stages ? 0 : sw->dt;
}

/* Adds that time's worth of the force on what the cursor's cells hold in a ring. */
COP_INLINE void cop_add_push(cop_cursor at, int ring, cop_vec *sum)
{
    cop_vec g[COP_DIM];
    cop_state u;
    cop_fetch_acceleration(at);
    cop_get_acceleration(at, g);
    cop_get_state(at, ring, u);
    cop_add_force(&at.sweep->law, g, u, cop_push_time(at.sweep), sum);
}

/* What the mean of the force over a cell has beyond the force on its mean: c times the sum over its
 * neighbours of the force of g_there - g_here on their states. */
COP_INLINE void cop_add_tide(cop_cursor at, int ring, cop_vec *sum)
{
    const cop_sweep *sw = at.sweep;
    if (sw->mean_weight == 0 || !sw->step->acceleration.data)
        return;
    cop_vec here[COP_DIM], part[COP_DIM][2][COP_NVAR] = {0}, weight[COP_DIM];
    cop_get_acceleration(at, here);
    COP_FOR_AXES (e) {
        weight[e] = cop_splat(sw->mean_weight);
        COP_EACH (side, 2) {
            const cop_cursor there = cop_shifted(at, e, 2 * side - 1);
            cop_vec g[COP_DIM];
            cop_state u;
            cop_get_acceleration(there, g);
            COP_FOR_AXES (a)
                g[a] -= here[a];
            cop_get_state(there, ring, u);
            cop_add_force(&sw->law, g, u, sw->dt, part[e][side]);
        }
    }
    COP_FOR_OWN (v) {
        cop_vec along[COP_DIM];
        COP_FOR_AXES (e)
            along[e] = part[e][0][v] + part[e][1][v];
        sum[v] += cop_dot(COP_DIM, weight, along);
    }
}

/* The ring of the state that the force acts on over the whole step. */
COP_INLINE int cop_pushed_ring(const cop_sweep *sw)
{
    return sw->depth[COP_RING_MEAN] ? COP_RING_MEAN : COP_RING_U;
}

/* Adds the force to the step's gain, which holds the source if there is one. */
COP_STAGE void cop_average_forces(const cop_sweep *restrict sw, int slab)
{
    COP_FOR_REGION (at, sw, ((cop_reach){0, 0}), slab) {
        cop_state gain;
        COP_FOR_OWN (v)
            gain[v] = sw->sourced ? cop_ring_get(at, COP_RING_GAIN, v) : cop_splat(0.0);
        cop_add_push(at, cop_pushed_ring(sw), gain);
        cop_add_tide(at, cop_pushed_ring(sw), gain);
        cop_put_own(at, COP_RING_GAIN, gain);
    }
}

/* Lets g alone act on u for a time. The midpoint rule is exact, so a gas keeps its heat. */
COP_INLINE void cop_accelerate(const cop_law *eq, const cop_vec *g, double duration, cop_vec *u)
{
    cop_vec midway[COP_NVAR];
    COP_FOR_OWN (v)
        midway[v] = u[v];
    cop_add_force(eq, g, u, duration / 2, midway);
    cop_add_force(eq, g, midway, duration, u);
}

/* The same for the step. */
COP_INLINE void cop_kick(cop_cursor at, cop_vec *u)
{
    cop_vec g[COP_DIM];
    cop_get_acceleration(at, g);
    cop_accelerate(&at.sweep->law, g, cop_push_time(at.sweep), u);
}

static void cop_kick_cells(const cop_equations *equations, const double *acceleration,
                           ptrdiff_t acceleration_stride, double duration, double *conserved,
                           ptrdiff_t stride, size_t count)
{
    const cop_law eq = cop_law_of(equations);
    for (size_t i = 0; i < count; i += COP_LANES) {
        const int lanes = cop_lanes_from(i, count);
        cop_vec g[COP_DIM], u[COP_NVAR];
        COP_FOR_AXES (a)
            g[a] = cop_load_some(acceleration + a * acceleration_stride + i, lanes);
        COP_FOR_OWN (v)
            u[v] = cop_load_some(conserved + v * stride + i, lanes);
        cop_accelerate(&eq, g, duration, u);
        COP_FOR_OWN (v)
            cop_store_some(conserved + v * stride + i, u[v], lanes);
    }
}

#ifdef COP_HAS_HEAT
enum { COP_HOLDS_HEAT = 1 };
#else
enum { COP_HOLDS_HEAT = 0 };
#endif

/* Whether a force spreads the velocities in a step's fluxes, by g dt. To the faces that looks like
 * a pressure of the order of rho (g dt)^2, which may far exceed the true one. */
COP_INLINE bool cop_blurs_heat(const cop_sweep *sw)
{
    return COP_HOLDS_HEAT && __builtin_expect(sw->forced, 0);
}

/* Adds that pressure to primitive variables, with the mean of g^2 at two places. */
COP_INLINE void cop_add_blur(cop_cursor one, cop_cursor other, cop_vec *w)
{
#ifdef COP_HAS_HEAT
    const cop_sweep *sw = one.sweep;
    cop_vec g[COP_DIM], h[COP_DIM];
    cop_get_acceleration(one, g);
    cop_get_acceleration(other, h);
    system_warm(&sw->law.constants,
                (0.5 * sw->dt * sw->dt) * (cop_dot(COP_DIM, g, g) + cop_dot(COP_DIM, h, h)), w);
#else
    (void)one, (void)other, (void)w;
#endif
}

/* The force's work errs by a part of rho (g dt)^2, and so can spoil colder gas whatever its fluxes.
 * Where less than that would mend a cell of `spoiled`, whose new state is `next`, its gain gets two
 * to four times what it lacks. Returns those lanes. */
COP_STAGE cop_mask cop_make_up_work(const cop_sweep *sw, int i, int j, int slab,
                                    const cop_state next, cop_mask spoiled)
{
    const cop_law *eq = &sw->law;
    const cop_cursor at = cop_cursor_at(sw, i, j, slab);
    cop_state push = {0}, heat = {0}, mended;
    cop_vec g[COP_DIM], share = cop_splat(1.0);
    cop_get_acceleration(at, g);
    cop_add_force(eq, g, next, cop_push_time(sw), push);
    cop_add_force(eq, g, push, cop_push_time(sw), heat);
    COP_FOR_OWN (v)
        mended[v] = next[v] + heat[v];
    const cop_mask mends = spoiled & cop_is_sound(eq, mended);
    if (!cop_bits(mends))
        return mends;
    for (int halvings = 32; halvings > 0; halvings /= 2) {
        const cop_vec less = share / (double)(1ULL << halvings);
        COP_FOR_OWN (v)
            mended[v] = cop_fma(less, heat[v], next[v]);
        share = cop_select(cop_is_admissible(eq, mended), less, share);
    }
    COP_FOR_OWN (v) {
        const cop_vec gain = cop_ring_get(at, COP_RING_GAIN, v);
        cop_ring_put(at, COP_RING_GAIN, v,
                     cop_select(mends, cop_fma(2 * share, heat[v], gain), gain));
    }
    return mends;
}

/* Whether the new states `next`, which include the gain, are sound or have been made so. */
COP_INLINE cop_mask cop_settle_work(cop_sweep *sw, cop_cursor at, const cop_state next)
{
    const cop_mask sound = cop_is_sound(&sw->law, next);
    if (!COP_HOLDS_HEAT || __builtin_expect(cop_all(sound), 1) || !sw->forced)
        return sound;
    cop_state copy; /* so that the usual path keeps to registers */
    COP_FOR_OWN (v)
        copy[v] = next[v];
    const cop_mask mended = cop_make_up_work(sw, at.i, at.j, at.slab, copy, sound == 0);
    sw->limited_sources += cop_count_cells(at, cop_bits(mended));
    return sound | mended;
}

#endif
