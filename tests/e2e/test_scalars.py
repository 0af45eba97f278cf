"""The bounds of passive scalars, and the relations among them."""

import numpy as np
import pytest

from support import ROOT
from support.cases import NO_VIEWS

SPECIES = ROOT / "tests/cases/three_species.ini"
LATE = ROOT / "tests/cases/late_inflow.ini"
STRAY = ROOT / "tests/checkpoints/stray_scalar_v1.h5"
BLOB = {
    "constants.a": "(x - 0.5)^2 + (y - 0.06)^2 + z^2 < 0.05^2 ? 0.7 : 0.1",
    "constants.b": "0.2 * sin(10 * pi * (x + y + z))^2",
}


@pytest.mark.parametrize("preset", ["paper", "sharp"])
@pytest.mark.parametrize(
    "mesh",
    [
        {},
        {"mesh.cells": (64, 16), "amr.max_level": 2, "time.end": 0.05},
        {"mesh.cells": (64, 16), "amr.max_level": 1, "time.end": 0.05, "scheme.integrator": "rk3"},
        {"mesh.cells": (64, 16, 16), "mesh.upper": (1, 0.25, 0.25), "amr.max_level": 1,
         "time.max_steps": 3},
    ],
    ids=["uniform", "levels", "rk3", "3d"],
)  # fmt: skip
def test_linear_relations_hold_and_nothing_is_renormalised(coppice, mesh, preset):
    settings = {"physics.scalars": 4, "initial.scalar_03": "0.25 + 0.5 * a - b"}
    run = coppice.run(SPECIES, settings, mesh, BLOB if mesh else {}, f"scheme.preset={preset}",
                      "output.precision=double", "output.pictures=false")  # fmt: skip
    a, b, c, d = (run.leaves()[f"scalar_{n:02}"] for n in range(4))
    assert abs(a + b + c - 1).max() < 1e-12
    assert abs(0.25 + 0.5 * a - b - d).max() < 1e-12
    assert min(a.min(), b.min()) > -1e-13


@pytest.mark.parametrize(
    ("override", "status", "told"),
    [
        ("initial.scalar_01=x > 0.5 ? 2 : 0", 2, "scalar_01 = 2 lies outside [0, 1]"),
        ("initial.scalar_00=-1e-11", 2, "scalar_00 = -1e-11 lies outside"),
        ("inflow.scalar_01=-1", 2, "in the boundary data"),
        ("inflow.scalar_01=2 * on", 1, "scalar_01 = 2 lies outside"),
    ],
)
def test_a_scalar_out_of_bounds_is_refused_with_its_name_and_place(coppice, override, status, told):
    run = coppice.run(LATE, "physics.scalars=2", override, *NO_VIEWS, status=status)
    assert told in run.stderr
    assert "at x = " in run.stderr


def test_round_off_beyond_the_bounds_is_taken_off(coppice):
    settings = {"physics.scalars": 1, "initial.scalar_00": "1 + 9e-13", "inflow.scalar_00": -9e-13}
    history = coppice.run(LATE, settings, "time.end=0.05", *NO_VIEWS).history
    assert history["max_scalar_00"].max() == 1
    assert history["min_scalar_00"].min() >= 0


def test_a_stored_scalar_out_of_bounds_opens_and_leaves_the_gas_alone(coppice):
    """The sample is a wave on two levels with a scalar of 2, in its inflow too, at t = 0."""
    stray = coppice.resume(STRAY, "time.max_steps=none", directory="stray").summary
    text = coppice.command("-r", STRAY, "-n").stdout
    clean = coppice.run(
        text, "exact.scalar_00=0.5", "time.max_steps=none", "amr.subcycle=true"
    ).summary
    assert stray["steps"] == clean["steps"] > 5
    np.testing.assert_allclose(
        stray["error_l1"]["density"], clean["error_l1"]["density"], rtol=1e-6
    )
