"""What the preset `sharp` promises beyond the paper's scheme."""

import math

import numpy as np
import pytest

from support import ROOT

CASES = ROOT / "tests" / "cases"
VIEW = ("scheme.preset=sharp", "output.pictures=false", "output.checkpoints=false")
QUIET = (*VIEW, "output.snapshots=false")
LONG = pytest.mark.long


@pytest.mark.parametrize(
    ("name", "cells", "most"), [("sedov", 128, 0.38), ("vortex", 120, 1.2e-2), ("noh", 64, 0.39)]
)
def test_the_error_on_a_uniform_grid(coppice, name, cells, most):
    run = coppice.run(name, *QUIET, {"mesh.cells": (cells, cells), "amr.max_level": 0})
    assert run.summary["error_l1"]["density"] <= most


def test_contacts_at_rest_stay_as_they_are(coppice):
    run = coppice.run(CASES / "contacts_at_rest.ini", *QUIET)
    assert max(run.summary["error_linf"].values()) < 1e-12


def test_a_dense_drop_leaves_no_undershoot(coppice):
    history = coppice.run(CASES / "dense_drop.ini", *QUIET, "output.history_steps=1").history
    assert history["min_density"].min() >= 0.98
    assert history["min_scalar_00"].min() >= 0.0039


def test_a_slow_vortex_keeps_its_energy(coppice):
    run = coppice.run(CASES / "slow_vortex.ini", *VIEW, "output.snapshot_interval=1")
    first, last = (
        (leaves["dens"] * (leaves["velx"] ** 2 + leaves["vely"] ** 2)).sum()
        for leaves in (run.leaves(0), run.leaves())
    )
    assert 0.95 * first <= last < first


def test_a_shock_along_the_grid_grows_no_carbuncle(coppice):
    leaves = coppice.run(CASES / "odd_even.ini", *VIEW).leaves()
    assert np.abs(leaves["vely"]).max() < 1e-3


@pytest.mark.parametrize(("cells", "end"), [(40, 0.006), pytest.param(64, 0.03, marks=LONG)])
def test_the_largest_error_is_fourth_order_across_levels(coppice, cells, end):
    def error(n):
        mesh = {"mesh.cells": (n, n, n), "mesh.patch": n // 2, "time.end": end}
        run = coppice.run(ROOT / "docs/studies/sound3d.ini", *QUIET, mesh, timeout=900)
        return run.summary["error_linf"]["density"]

    assert math.log(error(32) / error(cells)) / math.log(cells / 32) >= 3.9


@pytest.mark.parametrize("name", ["implosion", "dam_break"])
def test_the_limiter_leaves_a_positive_run_alone(coppice, name):
    limited, free = (
        coppice.run(name, *QUIET, "time.max_steps=20", "time.retries=0", f"scheme.limiter={on}")
        for on in (1, 0)
    )
    assert limited.summary["limited_faces"] == 0
    assert limited.hash == free.hash


@pytest.mark.parametrize("integrator", ["sfpif4", "sfpif3", "rk3", "rk4"])
@pytest.mark.parametrize(("name", "first"), [("tube", "density"), ("dam_break", "height")])
def test_every_integrator_and_system_beats_the_papers_scheme(coppice, name, first, integrator):
    settings = {"mesh.cells": (32, 16), "amr.max_level": 1, "scheme.integrator": integrator}
    sharp, paper = (
        coppice.run(name, *QUIET[1:], settings, preset=preset).summary["error_l1"][first]
        for preset in ("sharp", "paper")
    )
    assert sharp < paper


@pytest.mark.parametrize("dimension", [2, pytest.param(3, marks=LONG)])
def test_cold_ejecta_do_not_clump(coppice, dimension):
    """Each parcel keeps its velocity, so by time t every length has grown 1 + t times."""
    axes = "xyz"[:dimension]
    settings = {f"initial.velocity_{axis}": axis for axis in axes}
    settings |= {f"boundary.{axis}": "reflect outflow" for axis in axes}
    settings |= {"mesh.cells": (32,) * dimension, "time.end": 4}
    gas = "problem.name = formula\n[initial]\ndensity = 1\npressure = 1e-8\n"
    leaves = coppice.run(gas, settings, "physics.gamma=5/3", *VIEW).leaves()
    inner = sum(leaves.centres(axis) ** 2 for axis in range(dimension)) < 0.75**2
    assert leaves["dens"][inner] == pytest.approx(5.0**-dimension, rel=0.02)


def test_cold_gas_is_the_same_on_any_partition(coppice):
    mesh = {"mesh.cells": (32, 32), "amr.max_level": 2, "time.end": 0.1}
    split = coppice.run("noh", *QUIET, mesh, ranks=3, threads=2)
    assert split.hash == coppice.run("noh", *QUIET, mesh).hash


def test_the_first_steps_are_gentle_across_a_resume(coppice):
    """Toro's second tube starts with |u| + c = 2 + sqrt(1.4 * 0.4)."""
    tube = ("toro2", "scheme.preset=sharp", "mesh.cells=64", "amr.max_level=0")
    whole = coppice.run(*tube, "time.max_steps=5")
    full = 0.6 / 64 / (2 + math.sqrt(1.4 * 0.4))
    assert whole.history["dt"][1:] / full == pytest.approx([0.5, 0.5, 0.5, 1, 1], rel=0.05)
    resumed = coppice.resume(coppice.run(*tube, "time.max_steps=2"), "time.max_steps=5")
    assert resumed.hash == whole.hash
