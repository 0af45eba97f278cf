"""Gravity, potentials and walls, in whole runs."""

import re

import numpy as np
import pytest

from support import ROOT
from support.cases import NO_VIEWS, assert_same_run

QUIET = (*NO_VIEWS, "output.checkpoints=false")
ATMOSPHERE = ROOT / "tests/cases/closed_atmosphere.ini"
FREE_FALL = ROOT / "tests/cases/free_fall.ini"
LONG = pytest.mark.long


def schemes(*quick):
    """Every preset with every integrator; all but the named ones are long."""
    return [
        pytest.param(
            {"scheme.preset": preset, "scheme.integrator": integrator},
            id=f"{preset}-{integrator}",
            marks=() if f"{preset}-{integrator}" in quick else LONG,
        )
        for preset in ("paper", "sharp")
        for integrator in ("sfpif4", "sfpif3", "rk3", "rk4")
    ]


def fastest(run):
    return max(abs(values).max() for name, values in run.history.items() if "velocity" in name)


def box(dim, sections):
    """A closed unit box of 16 cells along each axis, with its lower corner refined."""
    walls = "".join(f"{axis} = reflect\n" for axis in "xyz"[:dim])
    return f"""
problem.name = formula
{sections}
[mesh]
cells = 32 {"16 " * (dim - 1)}
[boundary]
{walls}
[amr]
max_level = 1
criterion = none
region1 = 1 0 0 0 0.5 1 1
"""


@pytest.mark.parametrize("scheme", schemes("paper-sfpif4"))
def test_a_closed_atmosphere_keeps_its_mass_and_stays_calm(coppice, scheme):
    run = coppice.run(ATMOSPHERE, scheme, *QUIET)
    run.assert_conserved("mass", tolerance=1e-13)
    assert fastest(run) < 1e-5


@pytest.mark.parametrize("scheme", schemes("sharp-sfpif4", "paper-rk3"))
@pytest.mark.parametrize(
    "force",
    [
        "physics.gravity = 1 -0.5",
        "[gravity]\npotential = 0.5 * y - x",
        "[source]\nmomentum_x = density\nmomentum_y = -0.5 * density\n"
        "energy = density * (velocity_x - 0.5 * velocity_y)",
    ],
    ids=["uniform", "potential", "source"],
)
def test_every_wall_holds_a_slanted_atmosphere_across_levels(coppice, force, scheme):
    gas = "[initial]\ndensity = exp(x - 0.5 * y)\npressure = exp(x - 0.5 * y)"
    run = coppice.run(box(2, f"{force}\n{gas}"), scheme, "time.end=0.5", *QUIET)
    run.assert_conserved("mass", tolerance=1e-13)
    assert fastest(run) < 1e-5


def test_walls_hold_an_atmosphere_in_3d_where_the_problem_gives_them(coppice):
    text = box(
        3,
        "[constants]\nphi = z + 0.3 * sin(2 * x + y)\n[gravity]\npotential = phi\n"
        "[initial]\ndensity = exp(-phi)\npressure = exp(-phi)\n[inflow]\nreflect = 1",
    )
    run = coppice.run(text, "boundary.z=problem", "time.max_steps=4", "debug.poison=true", *QUIET)
    run.assert_conserved("mass", tolerance=1e-13)
    assert fastest(run) < 1e-4


@pytest.mark.parametrize("preset", ["paper", "sharp"])
def test_an_atmosphere_with_a_temperature_gradient_stays_calm(coppice, preset):
    polytrope = {"exact.density": "(1 - y / 6)^2", "exact.pressure": "2 * (1 - y / 6)^3"}
    run = coppice.run(ATMOSPHERE, polytrope, f"scheme.preset={preset}", "time.end=10", *QUIET)
    run.assert_conserved("mass", tolerance=1e-13)
    assert fastest(run) < 1e-3


def test_a_lake_rests_on_its_bed(coppice):
    lake = (
        "physics.system = shallow_water\n[constants]\nbed = 0.3 * x + 0.1 * sin(3 * y)\n"
        "[gravity]\npotential = gravity * bed\n[initial]\nheight = 1 - bed"
    )
    run = coppice.run(box(2, lake), "time.end=0.3", *QUIET)
    run.assert_conserved("mass", tolerance=1e-13)
    assert fastest(run) < 1e-4


@pytest.mark.parametrize("scheme", schemes("paper-sfpif4", "sharp-sfpif4"))
def test_cold_gas_falls_freely(coppice, scheme):
    summary = coppice.run(FREE_FALL, scheme, *QUIET).summary
    assert summary["error_linf"]["density"] < 2e-3
    assert summary["limited_sources"] == 0


@pytest.mark.parametrize("preset", ["paper", "sharp"])
def test_it_does_so_with_a_fixed_step_and_a_potential_without_a_seam(coppice, preset):
    force = {"physics.gravity": (0, -0.25), "gravity.potential": "0.75 * y"}
    run = coppice.run(FREE_FALL, force, "time.dt=0.004", f"scheme.preset={preset}", *QUIET)
    assert run.summary["error_linf"]["density"] < 2e-3
    assert "warning" not in run.stderr


STRIP = {
    "mesh.cells": (16, 64),
    "mesh.upper": (0.25, 1),
    "exact.density": "1 + (0.6 + 0.4 * cos(8*pi*x)) * exp(-wrap(y - 0.5 + t^2 / 2, 1)^2 / 0.02)",
}


@pytest.mark.parametrize("scheme", schemes("paper-sfpif4", "sharp-sfpif4", "sharp-rk4"))
@pytest.mark.parametrize(("p0", "dt"), [(1e-6, 0.006), (1e-9, "none"), (1e-12, 0.004)])
def test_it_does_so_however_cold_and_warns_if_the_pressure_is_lost(coppice, p0, dt, scheme):
    run = coppice.run(FREE_FALL, STRIP, {"constants.p0": p0, "time.dt": dt}, scheme, *QUIET)
    errors = run.summary["error_linf"]
    assert errors["density"] < 2e-3
    run.assert_conserved("mass", tolerance=1e-13)
    if scheme["scheme.integrator"].startswith("rk"):
        assert errors["pressure"] < 1e-14
        assert not run.stderr
    else:
        assert errors["pressure"] < p0 or "less heat than the error" in run.stderr


@pytest.mark.parametrize("scheme", schemes("paper-sfpif4"))
def test_it_does_so_across_levels(coppice, scheme):
    levels = {"amr.max_level": 1, "amr.criterion": "none", "amr.region1": "1 0 0 0 1 0.25 1"}
    run = coppice.run(FREE_FALL, STRIP, levels, "constants.p0=1e-9", scheme, *QUIET)
    if scheme["scheme.integrator"] == "sfpif3":  # whose work errs by more than this heat
        assert "beside a coarser level their density" in run.stderr
        run = coppice.run(FREE_FALL, STRIP, levels, scheme, *QUIET)
    assert run.summary["error_linf"]["density"] < 2e-3


def test_the_face_limiter_is_warned_of_in_cold_falling_gas(coppice):
    settings = {"scheme.positivity": "faces", "time.dt": 0.004, "time.end": 0.4}
    assert "cells would not" in coppice.run(FREE_FALL, STRIP, settings, *QUIET).stderr


@pytest.mark.parametrize(("integrator", "order"), [("rk3", 3), ("rk4", 4)])
def test_runge_kutta_keeps_its_order_in_time_under_a_force(coppice, integrator, order):
    text = (
        "problem.name = formula\nmesh.cells = 16 16\nboundary.x = periodic\nboundary.y = periodic\n"
        "scheme.splitting = global\nscheme.smooth_below = 1\nphysics.gravity = 3 4\n"
        "gravity.potential = 0.3 * sin(2 * pi * x) * cos(2 * pi * y)\n"
        "[initial]\ndensity = 1 + 0.2 * sin(2 * pi * y)\npressure = 1\n"
        "velocity_x = 2\nvelocity_y = 2\n"
    )
    settings = {"scheme.integrator": integrator, "time.end": 0.04, "output.precision": "double"}
    pressures = [
        coppice.run(text, settings, {"time.dt": 0.04 / n}, "output.pictures=false").leaves()["pres"]
        for n in (8, 16, 32)
    ]
    coarse, fine = np.abs(np.diff(pressures, axis=0)).reshape(2, -1).mean(axis=1)
    assert np.log2(coarse / fine) > order - 0.2


def test_a_potential_may_depend_on_the_time(coppice):
    swing = {
        "physics.gravity": 0,
        "gravity.potential": "y * cos(5 * t)",
        "exact.density": "1 + 0.2 * sin(2 * pi * (y + (1 - cos(5 * t)) / 25))",
        "exact.velocity_y": "-sin(5 * t) / 5",
        "constants.p0": 1,
        "mesh.cells": (16, 32),
    }
    errors = coppice.run(FREE_FALL, swing, *QUIET).summary["error_linf"]
    assert errors["density"] < 5e-4
    assert errors["velocity_y"] < 1e-6


SLOSH = box(
    2,
    "physics.gravity = 0 -0.5\n"
    "[gravity]\npotential = -0.3 * exp(-hypot(x - 0.5, y - 0.4)^2 / 0.1)\n"
    "[initial]\ndensity = 1\npressure = 1",
)


def test_the_energy_and_the_potential_energy_add_up(coppice):
    history = coppice.run(SLOSH, "time.end=0.5", *QUIET).history
    exchanged = np.ptp(history["potential_energy"])
    assert exchanged > 0.01
    assert np.ptp(history["energy"] + history["potential_energy"]) < 0.01 * exchanged


def test_a_driven_run_is_the_same_on_three_ranks_and_after_a_resume(coppice):
    settings = {
        "source.energy": "t > 0.02 && x < 0.6 ? -40 * density * pressure : 0",
        "amr.criterion": "gradient",
        "amr.refine_above": 0.01,
        "amr.coarsen_below": 0.002,
        "time.end": 0.06,
    }
    whole = coppice.run(SLOSH, settings, *NO_VIEWS)
    part = coppice.run(SLOSH, settings, "time.max_steps=4", "debug.poison=true", *NO_VIEWS, ranks=3)
    assert part.summary["stop_reason"] == "max_steps"
    assert_same_run(coppice.resume(part, "time.max_steps=none", threads=2), whole)


@pytest.mark.parametrize(
    ("override", "cause"),
    [
        ("gravity.potential=density * y", "depends on density"),
        ("gravity.potental=y", "the keys are potential"),
        ("gravity.potential=sqrt(y - 1)", "the potential is not a finite number at x = "),
        ("source.pressure=1", "the keys are mass, momentum_x, momentum_y, energy"),
        ("source.energy=log(x - 0.5)", "the source of energy is not a finite number at x = "),
    ],
)
def test_bad_forces_are_refused_with_the_cause(coppice, override, cause):
    assert cause in coppice.run(ATMOSPHERE, override, status=2).stderr


def test_the_limiter_follows_the_forces_unless_it_is_given(coppice):
    def chosen(*overrides):
        printed = coppice.run(ATMOSPHERE, "-n", *overrides).stdout
        return next(line for line in printed.splitlines() if "positivity" in line).split()[-1]

    assert chosen() == "cells"
    assert chosen("physics.gravity=0") == "faces"
    assert chosen("physics.gravity=0", "source.mass=1") == "cells"
    assert chosen("scheme.positivity=faces") == "faces"


def test_the_memory_estimate_counts_what_is_kept_of_a_potential_and_an_equilibrium(coppice):
    mesh = {"mesh.cells": (256, 256), "mesh.patch": 16}

    def per_cell(*overrides):
        printed = coppice.run(ATMOSPHERE, "-n", mesh, *overrides).stdout
        return int(re.search(r"at (\d+) bytes a cell", printed)[1])

    def steady(formula):
        return per_cell({"equilibrium.density": formula, "equilibrium.pressure": formula})

    plain = per_cell()
    assert 2 * 8 < per_cell("gravity.potential=x * y") - plain < 3 * 8
    assert steady("exp(-y) + 1e-20 * x") - plain == 4 * 8
    assert steady("exp(-y)") - plain == 4 * 8 / 16


@LONG
def test_a_ring_keeps_its_angular_momentum_and_energy_for_ten_orbits(coppice):
    history = coppice.run("ring", *QUIET, preset="sharp", threads=None, timeout=1800).history
    spin, energy = history["angular_momentum"], history["energy"] + history["potential_energy"]
    assert abs(spin / spin[0] - 1).max() < 2e-3
    assert abs(energy / energy[0] - 1).max() < 1e-4


def test_every_function_has_its_gradient(coppice):
    """From rest, a short step gives each cell the velocity -dt grad(potential)."""
    s = "(0.2 + 0.3 * x + 0.2 * x * y)"
    names = "sin cos tan asin acos atan sinh cosh tanh asinh atanh exp log log2 log10 sqrt erf"
    terms = [f"{name}({s})" for name in names.split()]
    terms += ["acosh(2 + x)", "atan2(y, 1 + x)", "hypot(x, 1 + y)", f"{s}^(1.3 + y)", "x / (1 + y)"]
    terms += ["abs(x - 2)", "min(x, 2 + y)", "max(x, 2 + y)", "(x < 9 ? -y^3 : x)", "floor(x / 9)"]
    terms += ["mod(7 + x, 3 + y / 9)", "wrap(y, 9)"]
    potential = " + ".join(f"{1 + n / 7} * {term}" for n, term in enumerate(terms))
    # The differences use the values alone, through the history.
    point, step = np.array([10.5 / 32, 20.5 / 32]), 1e-5
    settings = {"gravity.potential": potential, "time.dt": 1e-9, "time.max_steps": 1}
    settings |= {"probe.at": tuple(point), "mesh.cells": (32, 32)}
    for axis, name in enumerate("xy"):
        for side in (1, -1):
            x, y = point + side * step * np.eye(2)[axis]
            there = re.sub(r"\by\b", f"({y})", re.sub(r"\bx\b", f"({x})", potential))
            settings[f"greatest.{name}{side + 1}"] = there
    gas = "problem.name = formula\ninitial.density = 1\ninitial.pressure = 1\n"
    history = coppice.run(gas, settings, *QUIET).history
    for name in "xy":
        slope = (history[f"{name}2"][0] - history[f"{name}0"][0]) / (2 * step)
        assert history[f"at_velocity_{name}"][1] == pytest.approx(-1e-9 * slope, rel=1e-6)


def test_mixed_units_are_warned_of_unless_the_steps_are_bounded(coppice):
    process = coppice.start(ATMOSPHERE, "time.end=1e12", *QUIET)
    process.wait_until(lambda: "steps away" in process.stderr)
    process.close()
    assert not coppice.run(ATMOSPHERE, "time.end=1e12", "time.max_steps=1", *QUIET).stderr


def test_a_resume_with_a_new_gamma_is_warned_of(coppice):
    first = coppice.run(ATMOSPHERE, "time.max_steps=1", *NO_VIEWS)
    assert not coppice.resume(first, "time.max_steps=2", "physics.gamma=1.4").stderr
    warning = coppice.resume(first, "time.max_steps=3", "physics.gamma=2").stderr
    assert "multiplies every pressure by 2.5" in warning
