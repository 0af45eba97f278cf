"""What goes wrong at patch edges and level jumps: conservation, positivity, regridding."""

import numpy as np
import pytest

STEPPING = {
    "one_step": {"amr.subcycle": "false"},
    "subcycled": {"amr.subcycle": "true"},
    "rk3": {"scheme.integrator": "rk3"},
    "rk4": {"scheme.integrator": "rk4"},
}
each_stepping = pytest.mark.parametrize("stepping", STEPPING.values(), ids=STEPPING)
each_sfpif = pytest.mark.parametrize("subcycle", ["amr.subcycle=false", "amr.subcycle=true"])
PERIODIC = {"boundary.x": "periodic", "boundary.y": "periodic"}
BLAST_2D = {"mesh.cells": (32, 32), "amr.max_level": 2}


def formulas(**sections):
    """Input text for a formula problem on the periodic unit square."""
    lines = ["[problem]", "name = formula"]
    for section, keys in sections.items():
        lines += [f"[{section}]", *(f"{key} = {value}" for key, value in keys.items())]
    lines += ["[mesh]", "cells = 32 32", "lower = 0 0", "upper = 1 1", "[time]", "end = 1"]
    return "\n".join([*lines, "[boundary]", "x = periodic", "y = periodic", ""])


def assert_positive(run):
    leaves = run.leaves()
    assert leaves["dens"].min() > 0
    assert leaves["pres"].min() > 0


@each_stepping
def test_oblique_wave_over_a_fine_corner_conserves(coppice, stepping):
    mesh = {"mesh.cells": (48, 48), "amr.max_level": 2, "amr.criterion": "none"}
    region = {"mesh.lower": (0, 0), "mesh.upper": (1, 1), "amr.region1": (2, 0, 0, 0.1, 0.1)}
    run = coppice.run("wave", "problem.kind=sound", "time.end=0.03", mesh, region, stepping)
    assert all(run.summary["patches_per_level"])
    run.assert_conserved(tolerance=1e-14)


@each_sfpif
@pytest.mark.parametrize("centre", [(0, 0), (0.075, 0.075), (-1.2, -1.2)])
def test_blast_conserves_wherever_it_sits(coppice, centre, subcycle):
    place = {"problem.center": centre, "mesh.cells": (64, 64)}
    run = coppice.run("sedov", "amr.max_level=2", place, PERIODIC, subcycle, "time.end=0.004")
    run.assert_conserved(tolerance=1e-13)


@pytest.mark.parametrize("integrator", ["sfpif4", "rk3"])
def test_patch_size_does_not_change_a_uniform_run(coppice, integrator):
    common = ("dmr", "amr.max_level=0", "time.max_steps=12", f"scheme.integrator={integrator}")
    small = coppice.run(*common, "mesh.patch=16", ranks=3).leaves()
    large = coppice.run(*common, "mesh.patch=32").leaves()
    for name in ("dens", "velx", "vely", "pres"):
        assert np.array_equal(small.uniform(name), large.uniform(name))


def test_vacuum_on_a_rank_edge(coppice):
    text = formulas(initial={"density": 1, "velocity_y": "y < 0.5 ? -20 : 20", "pressure": 0.4})
    run = coppice.run(text, "mesh.patch=16", "amr.max_level=1", "time.end=0.01", ranks=2)
    assert run.summary["limited_faces"] > 0
    assert run.leaves()["dens"].min() < 0.05
    assert_positive(run)
    run.assert_conserved()


DISC = "(x - 0.35)^2 + (y - 0.35)^2 < 0.01"
HARD_FLOWS = {
    "mach_100": {"density": f"{DISC} ? 3 : 1", "pressure": 1e-4 / 1.4},
    "density_1e6": {"density": f"{DISC} ? 1e6 : 1", "pressure": 1},
}


@pytest.mark.parametrize("stepping", ["one_step", "subcycled", "rk3"])
@pytest.mark.parametrize("flow", HARD_FLOWS.values(), ids=HARD_FLOWS)
@pytest.mark.parametrize(
    "refinement",
    [{"amr.criterion": "none", "amr.region1": (1, 0.5, 0.5, 1, 1)}, {"amr.buffer": 0}],
    ids=["level_jump", "regridded"],
)
def test_extreme_flow_stays_positive(coppice, flow, refinement, stepping):
    text = formulas(initial={**flow, "velocity_x": 1, "velocity_y": 1})
    mesh = {"mesh.cells": (64, 64), "amr.max_level": 1}
    run = coppice.run(text, mesh, refinement, STEPPING[stepping], "time.end=0.15")
    assert all(run.summary["patches_per_level"])
    assert_positive(run)
    run.assert_conserved()


@each_stepping
def test_level_jumps_on_walls_and_inflows_read_no_stale_memory(coppice, stepping):
    mesh = {"mesh.cells": (64, 32), "amr.max_level": 2, "amr.region1": (2, 3.9, 1.9, 4, 2)}
    common = ("dmr", mesh, stepping, "time.end=0.003")
    assert coppice.run(*common, "debug.poison=true").hash == coppice.run(*common).hash


@each_sfpif
def test_quarter_blast_matches_the_full_one(coppice, subcycle):
    common = ("sedov", "amr.max_level=2", subcycle, "time.end=0.01")
    full = {"mesh.cells": (64, 64), "mesh.lower": (-1, -1), "mesh.upper": (1, 1)}
    quarter = {"mesh.cells": (32, 32), "mesh.lower": (0, 0), "mesh.upper": (1, 1)}
    walls = {"boundary.x": "reflect outflow", "boundary.y": "reflect outflow"}
    whole = coppice.run(*common, full).leaves()
    part = coppice.run(*common, quarter, walls, "debug.poison=true").leaves()
    for name in ("level", "dens", "velx", "pres"):
        assert np.array_equal(whole.uniform(name)[128:, 128:], part.uniform(name))


@pytest.mark.parametrize(("cells", "levels"), [((16, 16), 7), ((16, 16, 16), 3)])
def test_blast_within_a_base_cell_is_found(coppice, cells, levels):
    mesh = {"mesh.cells": cells, "amr.max_level": levels}
    blast = {"problem.center": (0.21, 0.33, 0.07), "problem.energy": 1, "problem.pressure": 1e-14}
    run = coppice.run("sedov", mesh, blast, "time.max_steps=0")
    leaves = run.leaves()
    hot = (leaves["pres"] > 1e-10).any(axis=(1, 2, 3))
    assert set(leaves.level[hot]) == {levels}
    assert run.summary["totals_initial"]["energy"] == pytest.approx(1, rel=1e-12)


def test_mesh_returns_to_level_0_behind_a_pulse(coppice):
    pulse = {"density": "abs(x - 0.7) < 0.1 ? 2 : 1", "velocity_x": 3, "pressure": 1}
    options = {"boundary.x": "outflow", "amr.max_level": 2, "time.end": 0.25}
    run = coppice.run(formulas(initial=pulse), options)
    assert run.history["patches_level_2"][0] > 0
    assert run.summary["patches_per_level"] == [4, 0, 0]


@pytest.mark.parametrize(
    ("criterion", "above"), [("lohner", 0.25), ("gradient", 0.05), ("wavelet", 2e-5)]
)
def test_mesh_settles_with_nearly_equal_thresholds(coppice, criterion, above):
    contact = {"density": "1.5 + tanh((abs(x - 0.5) - 0.2) / 0.02) / 2", "pressure": 1}
    amr = {
        "amr.criterion": criterion,
        "amr.refine_above": above,
        "amr.coarsen_below": above * 0.999,
    }
    options = {"amr.max_level": 3, "amr.regrid_interval": 1, "time.max_steps": 20}
    run = coppice.run(formulas(initial=contact), amr, options)
    assert run.summary["patches_per_level"][0] == 0
    assert np.count_nonzero(np.diff(run.history["patches"])) <= 2


@each_sfpif
def test_shock_stays_on_the_finest_level_between_rare_regrids(coppice, subcycle):
    mesh = {"mesh.cells": (64, 32), "amr.max_level": 2, "amr.regrid_interval": 40}
    steps = "time.max_steps=39" if subcycle.endswith("true") else "time.max_steps=119"
    leaves = coppice.run("dmr", mesh, subcycle, steps).leaves()
    pressure, level = leaves.uniform("pres"), leaves.uniform("level")
    shock = np.abs(np.diff(np.log(pressure), axis=1)) > 0.5
    assert shock.any(axis=1).all()
    assert set(level[:, 1:][shock]) == {2}


@pytest.mark.parametrize("stepping", ["one_step", "subcycled", "rk4"])
def test_boundary_data_come_at_each_stages_own_time(coppice, stepping):
    """A wave blows in through a refined edge; a lag of one substep would give an error of 1e-3."""
    wave = {"density": "1 + 0.2 * sin(2 * pi * (x - 3 * t))", "velocity_x": 3, "pressure": 1}
    mesh = {"amr.max_level": 2, "amr.criterion": "none", "amr.region1": (2, 0, 0, 0.1, 0.1)}
    text = formulas(initial=wave, inflow=wave, exact=wave)
    options = {"boundary.x": "problem", "mesh.cells": (64, 48), "time.end": 0.05}
    run = coppice.run(text, options, mesh, STEPPING[stepping], threads=2)
    assert run.summary["error_linf"]["density"] < 5e-5


def test_subcycled_step_is_taken_again_when_signals_speed_up(coppice):
    run = coppice.run("toro3", "amr.max_level=4", "amr.subcycle=true", "time.max_steps=1")
    assert run.summary["retries"] > 0
    assert_positive(run)


@pytest.mark.parametrize(("stepping", "rounds"), [("one_step", 1), ("rk3", 3), ("rk4", 5)])
def test_rounds_per_step(coppice, stepping, rounds):
    summary = coppice.run("sedov", BLAST_2D, STEPPING[stepping], "time.max_steps=9").summary
    assert summary["ghost_exchanges"] == summary["flux_corrections"] == 9 * rounds


def test_subcycled_levels_take_their_own_steps(coppice):
    mesh = {"mesh.cells": (64, 64), "amr.max_level": 2, "amr.criterion": "none"}
    summary = coppice.run(
        "vortex", mesh, "amr.region1=2 6 6 7 7", "amr.subcycle=true", "time.max_steps=3"
    ).summary
    leaves = summary["patches_per_level"]
    assert summary["cell_updates"] == 3 * 16**2 * (leaves[0] + 2 * leaves[1] + 4 * leaves[2])
    assert (summary["ghost_exchanges"], summary["flux_corrections"]) == (3 * 4, 3 * 2)
