"""History columns, probes and refinement from formulas."""

import re

import numpy as np
import pytest

from coppice_tools.cli import main as coppice_tools
from support import ROOT

WAVE = """
[problem]
name = formula
[constants]
phase = 2 * pi * (x + y + z - t)
[exact]
density = 2 + sin(phase)
velocity_x = 1
pressure = 1
[mesh]
cells = 32 32
patch = 16
[boundary]
x = periodic
y = periodic
z = periodic
[amr]
criterion = none
[time]
end = 0
[output]
pictures = false
"""
BLAST = """
[constants]
speed = hypot(velocity_x, velocity_y)
[integral]
kinetic = density * speed^2 / 2
dyed = density * scalar_00
[least]
entropy = pressure / density^gamma
[greatest]
front = speed > 0.01 ? hypot(x, y) : 0
[probe]
middle = 0 0
corner = 1 1
edge = -1 0.3
jump = 0.5 0.01
mach = speed / sqrt(gamma * pressure / density) at 0.45, 0.25
[refine]
where = speed > 0.5 && x > 0
level = y < -0.8 + t
[problem]
name = explosion
[physics]
scalars = 1
[mesh]
cells = 32 32
[amr]
max_level = 2
criterion = none
[time]
max_steps = 6
[output]
pictures = false
[debug]
poison = true
"""


def history_text(run):
    return run.files("*_history.csv")[0].read_text()


def test_reductions_have_their_exact_values(coppice):
    columns = {
        "integral.squares": "density^2",
        "integral.moment": "x * y + t",
        "least.leftmost": "x",
        "greatest.latest": "t - y",
        "least.undefined": "sqrt(x - 0.9)",
        "integral.infinite": "1 / velocity_y",
    }
    history = coppice.run(WAVE, columns, "time.end=0.02").history
    assert history["squares"] == pytest.approx(4.5, rel=1e-5)
    assert history["moment"] == pytest.approx(0.25 + history["time"], rel=1e-14)
    assert (history["leftmost"] == 1 / 64).all()
    assert history["latest"] == pytest.approx(history["time"] - 1 / 64, rel=1e-14)
    assert np.isnan(history["undefined"]).all()
    assert np.isnan(history["infinite"][0])


@pytest.mark.parametrize("cells", [(40, 20), (16, 16, 32)])
def test_reductions_agree_with_the_snapshot_on_a_refined_mesh(coppice, cells):
    mesh = {"mesh.cells": cells, "mesh.patch": min(cells), "amr.max_level": 1}
    columns = {"integral.moment": "density * (x + 2*y + 3*z)", "greatest.peak": "density * z + x"}
    run = coppice.run(WAVE, mesh, columns, {"amr.region1": (1, 0, 0, 0, 0.1, 0.1, 0.1)})
    leaves = run.leaves()
    x, y, z = (leaves.centres(axis) for axis in range(3))
    moment = leaves["dens"] * (x + 2 * y + 3 * z) * leaves.volume
    assert set(leaves.level) == {0, 1}
    assert run.history["moment"][0] == pytest.approx(moment.sum(), rel=1e-14)
    assert run.history["peak"][0] == pytest.approx((leaves["dens"] * z + x).max(), rel=1e-14)


def test_probes_are_of_fourth_order_on_every_level_and_between_them(coppice):
    points = [(0, 0), (0.5, 0.5), (1, 0.3), (0.25, 0.5), *np.random.default_rng(1).random((40, 2))]
    probes = {
        f"probe.p{n}": f"density - 2 - sin(phase) at {x} {y}" for n, (x, y) in enumerate(points)
    }
    errors = []
    for cells in (32, 64):
        mesh = {"mesh.cells": (cells, cells), "amr.max_level": 1, "amr.region1": "1 0 0 0.5 0.5"}
        history = coppice.run(WAVE, probes, mesh, "time.end=0.02").history
        errors.append(np.mean([abs(history[f"p{n}"]) for n in range(len(points))]))
    assert errors[0] < 1e-4
    assert np.log2(errors[0] / errors[1]) > 3.8


def test_a_probe_records_every_variable_in_3d(coppice):
    history = coppice.run(WAVE, "mesh.cells=32 32 32", "probe.a=0.3 1/2 0.97").history
    assert history["a_density"][0] == pytest.approx(2 + np.sin(2 * np.pi * 1.77), abs=2e-4)
    state = [history[f"a_{name}"][0] for name in ("velocity_x", "velocity_z", "pressure")]
    assert state == pytest.approx([1, 0, 1], abs=1e-14)


def test_probes_do_not_overshoot_at_a_jump(coppice):
    probes = {f"probe.p{n}": f"{x} 0.5" for n, x in enumerate(np.linspace(0.4, 0.6, 41))}
    history = coppice.run(WAVE, probes, "exact.density=x < 0.5 ? 1 : 1e-6").history
    density = np.array([history[f"p{n}_density"][0] for n in range(41)])
    assert (np.diff(density) <= 0).all()
    assert density[[0, 20, 40]] == pytest.approx([1, 0.5000005, 1e-6])


def test_diagnostics_have_the_same_bits_on_any_partition_and_across_a_resume(coppice):
    whole = coppice.run(BLAST)
    assert all(np.isfinite(column).all() for column in whole.history.values())
    assert len(set(whole.history["patches"])) > 1
    spread = coppice.run(BLAST, ranks=3, threads=2)
    part = coppice.run(BLAST, "time.max_steps=3", ranks=2)
    resumed = coppice.resume(part, "time.max_steps=6", ranks=5)
    for other in (spread, resumed):
        assert other.hash == whole.hash
        assert history_text(other) == history_text(whole)
    assert coppice.run(BLAST, "output.history_steps=0").hash == whole.hash


def test_a_failed_step_leaves_the_row_of_the_last_good_state(coppice):
    good = coppice.run(BLAST, "time.max_steps=1", "output.history_steps=5")
    failed = coppice.run(BLAST, "debug.spoil_step=1", "output.history_steps=5", status=1, ranks=2)
    assert history_text(failed) == history_text(good)


def test_a_resume_adds_and_removes_columns_and_the_tools_show_them(coppice):
    part = coppice.run(BLAST, "time.max_steps=2")
    changes = {"integral.area": "1", "integral.kinetic": "none", "time.max_steps": 4}
    history = coppice.resume(part, changes).history
    np.testing.assert_array_equal(history["area"], [np.nan, np.nan, np.nan, 4, 4])
    assert list(np.isnan(history["kinetic"])) == [False, False, False, True, True]
    table, picture = coppice.directory / "table.csv", coppice.directory / "picture.png"
    command = ["history", str(part.directory), "-f", "area,kinetic,jump_pressure", "-o"]
    assert coppice_tools([*command, str(table)]) == 0
    saved = np.genfromtxt(table, delimiter=",", names=True)
    for name in ("area", "kinetic", "jump_pressure"):
        np.testing.assert_allclose(saved[name], history[name], rtol=1e-9)
    assert coppice_tools([*command, str(picture), "--drift"]) == 0


def wanted_levels(run, formula):
    """The level that each cell has, and the one that `formula` gives for it."""
    leaves = run.leaves()
    level = np.broadcast_to(leaves.level[:, None, None, None], leaves.shape)
    return level, formula(leaves.centres(0), leaves.centres(1), leaves)


def test_the_mesh_has_the_levels_that_a_formula_asks_for(coppice):
    settings = {"amr.max_level": 4, "refine.level": "x < 0.1 && y < 0.1 ? 3 : y > 0.9 ? 0.5 : 0"}
    run = coppice.run(WAVE, settings, "boundary.x=outflow", "boundary.y=outflow")
    level, wanted = wanted_levels(run, lambda x, y, _: np.where((x < 0.1) & (y < 0.1), 3, y > 0.9))
    assert (level >= wanted).all()
    assert level.max() == 3
    assert (level[wanted == 1] == 1).all()


@pytest.mark.parametrize("criterion", ["none", "wavelet"])
def test_refinement_follows_a_condition_on_the_state(coppice, criterion):
    settings = {
        "mesh.cells": (128, 16),
        "mesh.upper": (8, 1),
        "amr.max_level": 2,
        "amr.criterion": criterion,
        "amr.refine_above": 1,
        "exact.density": "1 + exp(-4 * (x - 1 - 4 * t)^2)",
        "exact.velocity_x": 4,
        "refine.where": "density > 1.5",
        "time.end": 0.75,
    }
    run = coppice.run(WAVE, settings)
    level, dense = wanted_levels(run, lambda x, y, leaves: leaves["dens"] > 1.5)
    assert dense.any()
    assert (level[dense] == 2).all()
    assert (level[run.leaves().centres(0) < 1] == 0).all()
    run.assert_conserved()


def test_the_mesh_settles_where_only_a_coarse_cell_meets_the_condition(coppice):
    settings = {"amr.max_level": 1, "amr.regrid_interval": 1, "time.end": 0.05}
    run = coppice.run(WAVE, settings, "refine.where=hypot(x - 17/64, y - 17/64) < 1e-3")
    assert set(run.history["patches"]) == {7}


def test_a_formula_given_on_resuming_refines_at_once(coppice):
    part = coppice.run(WAVE, "amr.max_level=2")
    resumed = coppice.resume(part, "refine.where=1", directory="finer")
    assert set(resumed.leaves().level) == {2}


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ("integral.a=2 * densty", 'integral.a: unknown name "densty" at position 5'),
        ("least.mass=x", "the history has a column mass already"),
        ("probe.max=0 0", "the history has a column max_density already"),
        ("least.front=x", "the history has a column front already"),
        ("greatest.a,b=x", "letters, digits and _"),
        ("probe.a=0 1.5", "lies outside the domain, where y is from -1 to 1"),
        ("probe.a=0.5", "needs 2 numbers"),
        ("probe.a=density", "FORMULA at POINT"),
        ("probe.a=1 + at 0 0", "probe.a: "),
        ("probe.a=t 0", "depends on t"),
        ("refine.were=1", "the keys are where, level"),
        ("refine.where=x = 1", "=="),
    ],
)
def test_bad_diagnostics_are_refused_by_a_check(coppice, entry, cause):
    assert cause in coppice.run(BLAST, entry, "-n", status=2).stderr


def test_the_historys_own_columns_cannot_be_replaced(coppice):
    names = list(coppice.run(WAVE, "amr.max_level=1").history)
    run = coppice.run(WAVE, "amr.max_level=1", {f"least.{name}": 0 for name in names}, status=2)
    assert run.stderr.count("already") == len(names)


def test_the_manuals_examples_run(coppice):
    _, page = (ROOT / "docs/formulas.md").read_text().split("## History columns and probes")
    examples = re.findall(r"```ini\n(.*?)```", page, re.S)
    settings = {"problem.name": "explosion", "mesh.cells": (32, 32), "physics.scalars": 1}
    run = coppice.run("".join(examples), settings, "amr.max_level=1", "time.max_steps=2")
    assert run.history["cloud_mass"] == pytest.approx(run.history["scalar_00"], rel=1e-14)
    assert run.history["mach"][-1] > 0


def test_diagnostics_without_effect_draw_a_warning(coppice):
    run = coppice.run(BLAST, "amr.max_level=0", "output.history_steps=0", "-n")
    assert "[refine] does nothing" in run.stderr
    assert "are not recorded" in run.stderr
