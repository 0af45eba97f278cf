"""[equilibrium]: what it keeps, what it leaves alone, and what it refuses."""

import numpy as np
import pytest

from support import ROOT

ATMOSPHERE = ROOT / "tests" / "cases" / "steady_atmosphere.ini"
QUIET = {"output.pictures": "false", "output.history_steps": 0, "output.snapshot_interval": 100}
NONE = {"equilibrium.density": "none", "equilibrium.pressure": "none"}
PRESETS = ("paper", "sharp")

# Cold gas under hot, with the jump on no face of any level.
LAYERS = {
    "constants.p0": "y < 1.37 ? exp(1.37 - y) : exp((1.37 - y)/4)",
    "constants.rho0": "y < 1.37 ? exp(1.37 - y) : exp((1.37 - y)/4)/4",
}
# A fine spot that runs from the floor through the jump.
ROVING = {
    "amr.max_level": 2,
    "amr.criterion": "none",
    "amr.regrid_interval": 2,
    "refine.level": "hypot(x - 0.3, y - 6*t) < 0.1 ? 2 : 0",
}

STAR = """
problem.name = formula
[constants]
phi = -1/sqrt(0.1 + x^2 + y^2 + z^2)
heat = phi < -2 ? 1 : 3
p0 = exp((-2 - phi)/heat)
[gravity]
potential = phi
[initial]
density = p0/heat
pressure = p0
[equilibrium]
density = p0/heat
pressure = p0
[mesh]
cells = 32 32
lower = -1 -1 -1
[boundary]
x = reflect outflow
y = problem reflect
[amr]
criterion = none
"""

# Heavy gas on light.
OVERTURNING = """
problem.name = formula
physics.gravity = 0 -1
[constants]
rho0 = y > 0 ? 2 : 1
p0 = 10 - rho0*y
[initial]
density = rho0
pressure = p0
[equilibrium]
density = rho0
pressure = p0
[mesh]
cells = 16 64
lower = 0 -1
upper = 0.5 1
[boundary]
x = periodic
y = reflect
"""


def top_speed(run):
    leaves = run.leaves()
    return max(np.abs(leaves[f"vel{a}"]).max() for a in "xyz")


def test_a_closed_atmosphere_stays_at_rest(coppice):
    run = coppice.run(ATMOSPHERE, QUIET)
    run.assert_conserved("mass", tolerance=1e-13)
    assert top_speed(run) < 1e-12


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("integrator", ["sfpif4", "sfpif3", "rk3", "rk4"])
def test_layers_stay_at_rest_through_regrids(coppice, preset, integrator):
    scheme = {"scheme.preset": preset, "scheme.integrator": integrator, "time.end": 0.3}
    run = coppice.run(ATMOSPHERE, QUIET, LAYERS, ROVING, scheme)
    assert not np.array_equal(run.leaves(0).box, run.leaves().box)
    run.assert_conserved("mass", "energy", tolerance=1e-14)
    assert top_speed(run) < 1e-12


@pytest.mark.parametrize("preset", PRESETS)
def test_a_faint_wave_stays_faint_at_a_jump(coppice, preset):
    wave = {"initial.velocity_y": "1e-10*sin(2*pi*x)*exp(-4*(y - 1.5)^2)", "time.end": 8}
    assert (
        top_speed(coppice.run(ATMOSPHERE, QUIET, LAYERS, wave, {"scheme.preset": preset})) < 2e-10
    )


def test_a_dye_stays_in_its_layer(coppice):
    dye = {"physics.scalars": 1, "initial.scalar_00": "y < 1.37 ? 1 : 0", "time.end": 1}
    run = coppice.run(ATMOSPHERE, QUIET, LAYERS, dye)
    np.testing.assert_allclose(run.leaves()["scalar_00"], run.leaves(0)["scalar_00"], atol=1e-13)


@pytest.mark.parametrize(("cells", "levels"), [((32, 32), 7), ((16, 16, 16), 1)])
def test_a_layered_star_stays_at_rest(coppice, cells, levels):
    """With seven levels allowed, the coarse cells come from the quadrature."""
    settings = {
        "mesh.cells": cells,
        "amr.max_level": levels,
        "refine.level": "hypot(x - 0.5 + 9*t, y - 0.3) < 0.2 && t > 0 ? 2 : 0",
        "time.max_steps": 8 if len(cells) == 2 else 3,
        "amr.regrid_interval": 1,
    }
    run = coppice.run(STAR, QUIET, settings)
    assert run.leaves().level.max() > run.leaves(0).level.max()
    run.assert_conserved("mass", tolerance=1e-14)
    assert top_speed(run) < 1e-12


def test_a_flow_with_no_force_is_kept(coppice):
    vortex = {
        "physics.gravity": (0, 0),
        "mesh.cells": (32, 32),
        "mesh.lower": (-4, -4),
        "mesh.upper": (4, 4),
        "boundary.y": "periodic",
        "constants.rho0": 1,
        "constants.p0": "1 - exp(-2*(x^2 + y^2))/4",
        "amr.max_level": 1,
        "amr.criterion": "none",
        "amr.region1": (1, 1, 1, 2, 2),
        "time.end": 2,
    }
    for section in ("initial", "equilibrium"):
        vortex[f"{section}.velocity_x"] = "-y*exp(-x^2 - y^2)"
        vortex[f"{section}.velocity_y"] = "x*exp(-x^2 - y^2)"
    run = coppice.run(ATMOSPHERE, QUIET, vortex)
    np.testing.assert_allclose(run.leaves()["velx"], run.leaves(0)["velx"], atol=1e-14)
    stirred = {"initial.pressure": "p0*(hypot(x - 1, y) < 0.6 ? 20 : 1)", "time.end": 0.5}
    coppice.run(ATMOSPHERE, QUIET, vortex | stirred).assert_conserved(tolerance=1e-13)


def wave_error(coppice, cells, settings):
    """The error in an exact standing wave of the atmosphere, over its amplitude. The walls' own
    error is of lower order, so the wave is judged where that has not arrived."""
    amplitude, k, end = 1e-6, 3 * np.pi, 0.5
    omega = np.sqrt(1.4 * (k**2 + 1 / 4))
    wave = {
        "initial.velocity_y": f"{amplitude}*exp(y/2)*sin(3*pi*y)",
        "mesh.cells": (16, cells),
        "mesh.upper": (64 / cells, 4),
        "time.end": end,
    }
    leaves = coppice.run(ATMOSPHERE, QUIET, wave, settings).leaves()
    y = leaves.centres(1)
    reach = (leaves.width(1) - leaves.width(1).min())[:, None, None, None] / 2
    exact = sum(np.exp(-at / 2) * np.sin(k * at) for at in (y - reach, y + reach)) / 2
    error = leaves["dens"] * leaves["vely"] / amplitude - exact * np.cos(omega * end)
    middle = np.abs(y - 2) < 0.75
    return np.average(np.abs(error)[middle], weights=leaves.volume[middle])


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("levels", [0, 1])
def test_a_small_wave_keeps_fourth_order(coppice, preset, levels):
    settings = {"scheme.preset": preset}
    if levels:
        settings |= {"amr.max_level": 1, "amr.criterion": "none", "amr.region1": (1, 0, 2.01, 1, 4)}
    coarse, fine = (wave_error(coppice, cells, settings) for cells in (64, 128))
    assert np.log2(coarse / fine) > 3.9


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("heavy", [2, 1.01])
def test_a_jump_that_has_gone_leaves_no_trace(coppice, preset, heavy):
    """The light gas alone is at rest too, and must not be sorted into layers."""
    settings = {
        "scheme.preset": preset,
        "constants.rho0": f"y > 0.01 ? {heavy} : 1",
        "constants.p0": "10 - rho0*(y - 0.01)",
        "initial.density": 1,
        "initial.pressure": "10 - y",
        "time.end": 0.5,
    }
    run = coppice.run(OVERTURNING, QUIET, settings, ROVING | {"amr.max_level": 1})
    run.assert_conserved("mass", tolerance=1e-13)
    leaves = run.leaves()
    error = np.abs(leaves["dens"] - 1)[np.abs(leaves.centres(1)) < 0.5].max()
    assert error < 1e-3 * (heavy - 1)


@pytest.mark.parametrize("preset", PRESETS)
def test_a_blast_is_as_without_it(coppice, preset):
    blast = {
        "scheme.preset": preset,
        "initial.pressure": "hypot(x - 0.25, y) < 0.08 ? 1e5 : p0",
        "amr.max_level": 1,
        "time.end": 0.004,
    }
    run = coppice.run(OVERTURNING, QUIET, blast)
    run.assert_conserved("mass", tolerance=1e-13)
    density = run.leaves().uniform("dens")
    plain = coppice.run(OVERTURNING, QUIET, blast, NONE).leaves().uniform("dens")
    assert np.abs(density - plain).mean() < 0.02
    assert density.min() == pytest.approx(plain.min(), rel=0.2)


def test_a_source_that_sets_in_is_not_undone(coppice):
    heating = {"source.energy": "1e-6*t", "time.end": 1}
    totals = coppice.run(ATMOSPHERE, QUIET, heating, {"output.history_steps": 1}).history
    energy = totals["energy"] + totals["potential_energy"]
    assert energy[-1] - energy[0] == pytest.approx(4 * 1e-6 / 2, rel=1e-3)


def test_ranks_and_resumes_keep_the_bits(coppice):
    settings = QUIET | LAYERS | ROVING | {"time.max_steps": 8, "physics.scalars": 1}
    settings["initial.pressure"] = "p0*(hypot(x - 0.5, y - 1.2) < 0.2 ? 3 : 1)"
    settings["initial.scalar_00"] = "y < 1.37 ? 1 : 0"
    whole = coppice.run(ATMOSPHERE, settings)
    whole.assert_conserved("mass", "scalar_00", tolerance=1e-13)
    half = coppice.run(ATMOSPHERE, settings | {"time.max_steps": 3}, ranks=3)
    assert coppice.resume(half, "time.max_steps=8", ranks=2, threads=2).hash == whole.hash


@pytest.mark.parametrize("mode", [(), ("-n",)])
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"physics.gravity": (0, -1.01)}, "out of balance at x = 0.03125, y = 0.21875: momentum_y"),
        ({"equilibrium.pressure": "p0 + (y > 2.5 ? 0.1 : 0)"}, "balance at x = 0.03125, y = 2."),
        ({"boundary.y": "periodic"}, "out of balance"),
        ({"source.energy": "-0.01*pressure"}, "energy changes at the rate"),
        ({"equilibrium.velocity_y": "0.1/rho0"}, "flows through the wall at x = 0.03125, y = 0.03"),
        ({"equilibrium.pressure": "none"}, "[equilibrium] is not admissible at x = "),
        ({"equilibrium.density": "rho0 + t"}, "depends on t"),
        ({"equilibrium.densty": "1"}, "no such key"),
    ],
)
def test_what_is_not_steady_is_refused(coppice, mode, change, message):
    run = coppice.run(ATMOSPHERE, *mode, change, status=2)
    assert message in run.stderr
    assert not run.checkpoints


def test_a_resume_with_another_gravity_is_refused(coppice):
    run = coppice.run(ATMOSPHERE, QUIET, "time.max_steps=1")
    assert "out of balance" in coppice.resume(run, "physics.gravity=0 -2", status=2).stderr
    coppice.resume(run, "physics.gravity=0 -2", NONE, "time.max_steps=2")
