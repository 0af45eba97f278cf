"""Adaptive double Mach reflection and Sedov's blast, at full size."""

import numpy as np
import pytest

pytestmark = pytest.mark.long


@pytest.fixture(scope="module")
def uniform_dmr(module_coppice):
    return module_coppice.run("dmr", {"mesh.cells": (768, 384)}, "amr.max_level=0", timeout=1800)


@pytest.mark.parametrize("subcycle", ["amr.subcycle=true", "amr.subcycle=false"])
def test_adaptive_dmr_matches_the_uniform_run(coppice, uniform_dmr, subcycle):
    mesh = {"mesh.cells": (96, 48), "amr.max_level": 3}
    run = coppice.run("dmr", mesh, subcycle, timeout=1800)
    density, reference = run.leaves().uniform("dens"), uniform_dmr.leaves().uniform("dens")
    difference = np.abs(density - reference).sum() / reference.sum()
    work = run.summary["cell_updates"] / uniform_dmr.summary["cell_updates"]
    stem = (np.flatnonzero(density[0] > (1.4 + 8) / 2)[-1] + 1) / 192
    print(f"L1 difference {difference:.3%}, work {work:.1%}, Mach stem at {stem:.4f}")
    assert difference < 0.005
    assert work < 0.4
    assert stem == pytest.approx(3.42, abs=0.04)


def front_radius(leaves):
    """Where the shell-averaged density has fallen halfway from its peak to the ambient value."""
    h = leaves.width().min()
    radius = np.sqrt(sum(leaves.centres(axis) ** 2 for axis in range(3)))
    inside = radius < 1.2
    shell, volume = (radius[inside] / h).astype(int), leaves.volume[inside]
    weight = np.bincount(shell, volume)
    mean = np.bincount(shell, volume * leaves["dens"][inside])[weight > 0] / weight[weight > 0]
    inner_edges, peak = np.flatnonzero(weight) * h, mean.argmax()
    return inner_edges[peak + np.argmax(mean[peak:] < (mean[peak] + 1) / 2)]


def test_sedov_at_the_papers_resolution(coppice):
    walls = {f"boundary.{axis}": "reflect" for axis in "xyz"}
    options = {"amr.max_level": 2, "output.snapshot_interval": 0.1}
    run = coppice.run("sedov", walls, options, threads=None, timeout=7200)
    print(f"{run.summary['steps']} steps, {run.summary['evolve_seconds']:.0f} s")
    run.assert_conserved("mass", "energy")
    assert run.history["min_density"].min() > 0
    assert run.history["min_pressure"].min() > 0
    for index in range(1, 11):
        leaves = run.leaves(index)
        offset = (front_radius(leaves) - leaves.time**0.4) / (2.4 / 128)
        print(f"t = {leaves.time:.1f}: the front is {offset:+.2f} cells from t^0.4")
        assert abs(offset) < 3
