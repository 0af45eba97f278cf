"""Sources from the input, from a problem's C file and from a system, and the steps they allow."""

import numpy as np
import pytest

from support import ROOT
from support.cases import NO_VIEWS

QUIET = (*NO_VIEWS, "output.checkpoints=false")
MANUFACTURED = ROOT / "tests/cases/manufactured.ini"
INTEGRATORS = ["sfpif4", "sfpif3", "rk3", "rk4"]

UNIFORM = """
problem.name = formula
[initial]
density = 1
pressure = 1
[mesh]
cells = 16 16
[boundary]
x = periodic
y = periodic
"""


@pytest.mark.parametrize("preset", ["paper", "sharp"])
@pytest.mark.parametrize("coarse", [32, pytest.param(64, marks=pytest.mark.long)])
def test_a_manufactured_solution_is_fourth_order_on_two_subcycled_levels(coppice, preset, coarse):
    def errors(n):
        settings = {"mesh.cells": (n, n), "time.dt": 0.16 / n, "scheme.preset": preset}
        return coppice.run(MANUFACTURED, settings, *QUIET).summary["error_l1"]

    wide, narrow = errors(coarse), errors(2 * coarse)
    orders = {name: np.log2(wide[name] / narrow[name]) for name in wide}
    assert min(orders.values()) > 3.9, orders


def test_a_smooth_source_does_not_shorten_the_steps(coppice):
    run = coppice.run(MANUFACTURED, "mesh.cells=32 32", *QUIET)
    fastest = 0.7 + np.sqrt(1.4 * 4 / 2.5)
    assert run.summary["steps"] == np.ceil(0.1 * fastest * 32 / 0.4)


@pytest.mark.parametrize("integrator", INTEGRATORS)
def test_cooling_is_followed_through_twenty_e_foldings(coppice, integrator):
    settings = {"source.energy": "-1000 * density * pressure", "time.end": 20 / 400}
    run = coppice.run(UNIFORM, settings, f"scheme.integrator={integrator}", *QUIET)
    assert run.history["max_pressure"][-1] == pytest.approx(np.exp(-20), rel=0.02)
    assert run.summary["limited_sources"] == 0


def test_a_stiff_relaxation_is_stable_where_its_source_vanishes(coppice):
    settings = {
        "initial.velocity_x": "1e-9 * sin(2 * pi * x)",
        "source.momentum_x": "-2000 * density * velocity_x",
        "time.end": 0.005,
    }
    history = coppice.run(UNIFORM, settings, *QUIET).history
    speed = history["max_velocity_x"]
    assert speed[-1] / speed[0] == pytest.approx(np.exp(-10), rel=0.5)


def test_cooling_stops_at_its_threshold_and_then_costs_nothing(coppice):
    settings = {"source.energy": "pressure > 0.1 ? -1e6 * sqrt(pressure) : 0", "time.end": 1}
    run = coppice.run(UNIFORM, settings, *QUIET)
    assert 0.08 < run.history["min_pressure"][-1] <= 0.1
    assert run.summary["steps"] < 60


@pytest.mark.parametrize("loss", ["-10", "-10 * sqrt(pressure)"])
def test_a_loss_that_never_eases_is_cut_and_counted(coppice, loss):
    settings = {"source.energy": loss, "initial.velocity_x": 1, "time.end": 1}
    run = coppice.run(UNIFORM, settings, *QUIET)
    assert 0 < run.history["min_pressure"][-1] < 1e-3
    assert run.summary["limited_sources"] > 0
    assert run.summary["steps"] < 1000
    assert "limited_sources" in run.stderr


@pytest.mark.parametrize("integrator", ["sfpif4", "rk3"])
@pytest.mark.parametrize("strength", [1e-3, 1e4])
def test_a_short_late_burst_of_heat_is_seen(coppice, integrator, strength):
    settings = {
        "initial.pressure": 1e-6,
        "source.energy": f"t > 0.6137 && t < 0.6147 ? {strength} : 0",
        "time.end": 1,
    }
    energy = coppice.run(UNIFORM, settings, f"scheme.integrator={integrator}", *QUIET).history[
        "energy"
    ]
    assert energy[-1] - energy[0] == pytest.approx(1e-3 * strength, rel=0.02)


def test_a_moving_heater_takes_the_steps_of_the_flow(coppice):
    heater = {"source.energy": "hypot(x - 0.3 - t / 2, y - 0.5) < 0.15 ? 0.1 : 0"}
    settings = {"mesh.cells": (32, 32), "time.end": 0.5}
    plain = coppice.run(UNIFORM, settings, *QUIET).summary["steps"]
    assert coppice.run(UNIFORM, settings, heater, *QUIET).summary["steps"] < 1.2 * plain


def test_heat_into_cold_gas_drives_it_at_once(coppice):
    """The first step must not span the time in which the new heat starts to move the gas."""
    settings = {
        "initial.pressure": 1e-10,
        "mesh.cells": (32, 32),
        "source.energy": "exp(-((x - 0.5)^2 + (y - 0.5)^2) / 0.03)",
        "time.end": 0.5,
    }
    free = coppice.run(UNIFORM, settings, *QUIET).history["min_density"][-1]
    fine = coppice.run(UNIFORM, settings, "time.dt=0.002", *QUIET).history["min_density"][-1]
    assert fine < 0.7
    assert free == pytest.approx(fine, rel=0.03)


def test_a_reaction_keeps_the_sum_of_its_species(coppice):
    settings = {
        "physics.scalars": 2,
        "initial.scalar_00": 1,
        "source.scalar_00": "-300 * density * scalar_00",
        "source.scalar_01": "300 * density * scalar_00",
        "time.end": 0.02,
    }
    history = coppice.run(UNIFORM, settings, *QUIET).history
    assert history["scalar_00"][-1] == pytest.approx(np.exp(-6), rel=1e-3)
    np.testing.assert_allclose(history["scalar_00"] + history["scalar_01"], 1, rtol=1e-14)


def test_a_fixed_step_that_outruns_a_source_is_warned_of(coppice):
    settings = {"source.energy": "-1000 * pressure", "time.dt": 0.01, "time.end": 0.01}
    assert "times as long as the sources allow" in coppice.run(UNIFORM, settings, *QUIET).stderr


def test_a_source_takes_away_a_shipped_problems_exact_solution(coppice):
    run = coppice.run("tube", "source.energy=-pressure", "time.max_steps=1", *QUIET)
    assert "error_l1" not in run.summary
