"""What the built-in criteria refine, and what they leave alone."""

import numpy as np
import pytest

from support import ROOT

each_criterion = pytest.mark.parametrize("criterion", ["lohner", "gradient", "wavelet"])
AT_START = ("time.max_steps=0", "output.pictures=false")


def square(**initial):
    """Input text for a formula problem on the periodic unit square."""
    head = ["problem.name = formula", "mesh.cells = 64 64", "mesh.lower = 0 0", "mesh.upper = 1 1"]
    head += ["boundary.x = periodic", "boundary.y = periodic", "amr.max_level = 2", "time.end = 1"]
    state = {"density": 1, "pressure": 1, **initial}
    return "\n".join([*head, "[initial]", *(f"{k} = {v}" for k, v in state.items()), ""])


def patches(coppice, text, criterion, *overrides):
    run = coppice.run(text, f"amr.criterion={criterion}", *overrides, *AT_START)
    return run.summary["patches_per_level"]


@pytest.mark.parametrize(
    "criterion",
    ["lohner", *(pytest.param(c, marks=pytest.mark.long) for c in ("gradient", "wavelet"))],
)
def test_traces_of_a_scalar_are_not_refined(coppice, criterion):
    run = coppice.run(ROOT / "tests/cases/scalar_traces.ini", f"amr.criterion={criterion}")
    assert run.summary["patches_per_level"][2] <= 34
    leaves = run.leaves()
    edge = (leaves["scalar_00"] > 0.05) & (leaves["scalar_00"] < 0.95)
    assert set(leaves.level[edge.any(axis=(1, 2, 3))]) == {2}


@each_criterion
def test_a_thin_dye_counts_like_a_full_one_unless_it_is_all_traces(coppice, criterion):
    def with_dye(amount):
        text = square(scalar_00=f"abs(x - 0.4) < 0.03 ? {amount} : 0")
        return patches(coppice, text, criterion, "physics.scalars=1", "amr.variables=scalar_00")

    assert with_dye(2**-13) == with_dye(1) != [16, 0, 0]
    assert with_dye(1e-12) == [16, 0, 0]


@each_criterion
def test_a_velocity_may_pass_through_zero(coppice, criterion):
    def with_flow(x, y):
        return patches(
            coppice,
            square(velocity_x=x, velocity_y=y),
            criterion,
            "amr.variables=all",
            "mesh.cells=256,256",
            "amr.max_level=1",
        )

    noise = "1e-15 * sin(1e4 * x)"
    assert with_flow("0.1 * sin(2 * pi * y)", noise) == with_flow(0, noise) == [256, 0]
    assert with_flow("abs(y - 0.5) < 0.2 ? 1e-3 : -1e-3", noise)[1] > 0


def test_the_tolerance_has_no_units(coppice):
    def in_units(mass, length):
        bump = f"{mass} * (1 + exp(-200 * ((x / {length} - 0.3)^2 + (y / {length} - 0.6)^2)))"
        text = square(density=bump, pressure=mass * length**2)
        settings = {"mesh.upper": (length, length), "amr.refine_above": 2e-5}
        return patches(coppice, text, "wavelet", settings)

    assert in_units(1, 1) == in_units(1e-24, 3e18)
    assert all(in_units(1, 1))


@pytest.mark.parametrize(("share", "refined"), [(1.05, False), (0.95, True)])
def test_the_estimate_is_a_sixteenth_of_the_fourth_difference(coppice, share, refined):
    """For a wave of n cells that is its amplitude times sin(pi / n)^4."""
    estimate = 0.1 * np.sin(np.pi / 16) ** 4 / 1.1
    text = square(density="1 + 0.1 * cos(8 * pi * y)")
    found = patches(coppice, text, "wavelet", {"amr.refine_above": share * estimate})
    assert found == ([0, 64, 0] if refined else [16, 0, 0])


def test_a_blasts_interior_coarsens_and_its_shock_does_not(coppice):
    quarter = {"mesh.cells": (16, 16), "mesh.lower": (0, 0), "mesh.upper": (1.2, 1.2)}
    walls = {"boundary.x": "reflect outflow", "boundary.y": "reflect outflow"}
    settings = {"amr.criterion": "wavelet", "amr.max_level": 3, "time.end": 0.45}
    leaves = coppice.run(ROOT / "tests/cases/deep_blast.ini", quarter, walls, settings).leaves()
    level = leaves.uniform("level")
    assert level[0, 0] < 3
    assert set(level[leaves.uniform("dens") > 3]) == {3}
