"""Inflows that are late, short or narrow."""

import numpy as np
import pytest

from support import ROOT
from support.cases import NO_VIEWS, assert_same_run

QUIET = (*NO_VIEWS, "output.checkpoints=false")
LATE = ROOT / "tests/cases/late_inflow.ini"
NOZZLE = ROOT / "tests/cases/narrow_nozzle.ini"
SCHEMES = [("paper", "sfpif4"), ("sharp", "sfpif4"), ("paper", "rk3"), ("sharp", "rk4")]


def gain(run):
    return run.summary["totals_final"]["mass"] - run.summary["totals_initial"]["mass"]


@pytest.mark.parametrize(("preset", "integrator"), SCHEMES)
@pytest.mark.parametrize(
    ("case", "mass"), [(LATE, 0.49 * 0.125), (NOZZLE, 0.0125)], ids=["late", "narrow"]
)
def test_all_the_gas_enters(coppice, case, mass, preset, integrator):
    run = coppice.run(case, f"scheme.preset={preset}", f"scheme.integrator={integrator}", *QUIET)
    assert gain(run) == pytest.approx(mass, rel=0.03)


@pytest.mark.parametrize("integrator", ["sfpif4", "rk3"])
@pytest.mark.parametrize("speed", [1, 1e-3])
def test_a_pulse_of_a_thousandth_of_the_run_is_seen(coppice, integrator, speed):
    """It lasts for less than a step, so it delivers what short fixed steps would."""
    pulse = {"inflow.velocity_x": f"{speed} * on", "constants.p0": 0.01, "mesh.cells": (32, 16)}
    pulse |= {"scheme.integrator": integrator, "time.end": 1}
    seen = coppice.run(LATE, pulse, "constants.on=t > 0.7123 && t < 0.7133", *QUIET)
    short = {"constants.on": "t < 0.001", "time.dt": 0.00002, "time.end": 0.001}
    assert np.interp(0.7133, seen.history["time"], seen.history["mass"]) - 0.125 == pytest.approx(
        gain(coppice.run(LATE, pulse, short, *QUIET)), rel=0.1
    )


@pytest.mark.parametrize(
    ("dim", "axis", "side"),
    [(2, 0, 1), (2, 1, 0), (2, 1, 1), pytest.param(3, 2, 1, marks=pytest.mark.long)],
)
def test_a_narrow_opening_is_found_on_any_side_when_it_opens_late(coppice, dim, axis, side):
    names = "xyz"[:dim]
    across = " && ".join(f"abs({name} - 5 / 16) < 1 / 32" for name in names if name != names[axis])
    settings = {
        "mesh.cells": (16,) * dim,
        "amr.max_level": 5 - dim,
        "boundary.x": "reflect",
        "boundary.y": "reflect",
        f"boundary.{names[axis]}": "reflect problem" if side else "problem reflect",
        "constants.open": f"{across} && t > 0.005",
        "inflow.velocity_x": 0,
        f"inflow.velocity_{names[axis]}": -5 if side else 5,
        "time.end": 0.02 if dim == 2 else 0.012,
    }
    run = coppice.run(NOZZLE, settings, *QUIET, timeout=300)
    expected = 20 * (settings["time.end"] - 0.005) / 16 ** (dim - 1)
    assert gain(run) == pytest.approx(expected, rel=0.03 if dim == 2 else 0.1)


def test_an_inlet_among_still_gas_is_found_and_let_go_when_it_has_closed(coppice):
    inlet = {
        "constants.open": "abs(y - 0.5) < 1 / 128 && t > 0.01 && t < 0.02",
        "inflow.reflect": 0,
        "inflow.density": 1,
        "inflow.velocity_x": "0.01 * open",
        "time.end": 0.1,
    }
    whole = coppice.run(NOZZLE, inlet, *NO_VIEWS)
    assert whole.history["patches_level_3"][0] > 0
    assert whole.history["patches_level_3"][-1] == 0
    assert whole.history["max_velocity_x"].max() > 1e-3
    part = coppice.run(NOZZLE, inlet, "time.max_steps=3", *NO_VIEWS, ranks=2)
    assert_same_run(coppice.resume(part, "time.max_steps=none"), whole)


def test_a_front_along_the_boundary_takes_the_steps_of_the_flow(coppice):
    front = {
        "initial.velocity_y": 1,
        "inflow.velocity_x": 0,
        "inflow.velocity_y": 1,
        "inflow.density": "y < t - 0.1 ? 2 : 1",
        "constants.p0": 1,
        "mesh.cells": (16, 64),
        "mesh.upper": (0.25, 1),
        "boundary.y": "outflow",
    }
    steps = coppice.run(LATE, front, *QUIET).summary["steps"]
    assert steps < 1.2 * 0.5 * (1 + 1.4**0.5) * 64 / 0.4


def test_an_inflow_that_no_boundary_takes_is_warned_of(coppice):
    assert "[inflow] does nothing" in coppice.run(LATE, "boundary.x=outflow", "-n").stderr
    assert "warning" not in coppice.run(LATE, "-n").stderr
