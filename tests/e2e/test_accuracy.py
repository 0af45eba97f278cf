"""Orders of convergence and the paper's errors. The long tests repeat docs/accuracy.md."""

import numpy as np
import pytest

from coppice_tools.study import drift
from support import ROOT

STUDIES = ROOT / "docs" / "studies"
QUIET = {f"output.{files}": "false" for files in ("snapshots", "pictures", "checkpoints")}
REFINED_QUARTER = {"amr.max_level": 1, "amr.region1": (1, 0, 0, 0.5, 0.5)}

# Lee, Lee & Reyes (2021), table 1: the L1 error of the vortex's density.
PAPER = {
    "rk3": {120: 6.31e-2, 200: 8.20e-3, 400: 4.02e-4},
    "rk4": {120: 6.30e-2, 200: 8.15e-3, 400: 4.01e-4},
    "sfpif3": {120: 6.16e-2, 200: 7.96e-3, 400: 3.86e-4, 800: 1.51e-5},
    "sfpif4": {120: 6.14e-2, 200: 7.91e-3, 400: 3.85e-4, 800: 1.46e-5},
}


def long(*values):
    return pytest.param(*values, marks=pytest.mark.long)


def converge(coppice, study, cells, *overrides, scaled=lambda n: {}):
    """The L1 order of the density between two resolutions, and the larger drift of the totals."""
    dim = 3 if study.endswith("3d") else 2
    path, summaries = STUDIES / f"{study}.ini", []
    for n in cells:
        mesh = {"mesh.cells": (n,) * dim, **scaled(n)}
        summary = coppice.run(path, QUIET, *overrides, mesh, timeout=3600).summary
        assert all(summary["patches_per_level"]), "every level is to have leaves"
        summaries.append(summary)
    coarse, fine = (summary["error_l1"]["density"] for summary in summaries)
    return np.log(coarse / fine) / np.log(cells[1] / cells[0]), max(map(drift, summaries))


def assert_fourth_order(order, change):
    assert order >= 4
    assert change <= 1e-12


@pytest.mark.parametrize(
    ("integrator", "taylor", "cells"),
    [
        ("sfpif4", "nested", 120),
        *(long(i, "nested", n) for i in PAPER for n in PAPER[i] if (i, n) != ("sfpif4", 120)),
        *(long(i, "expanded", n) for i in ("sfpif3", "sfpif4") for n in (120, 200)),
    ],
)
def test_the_vortex_has_the_error_of_the_paper(coppice, integrator, taylor, cells):
    scheme = {"scheme.integrator": integrator, "scheme.taylor": taylor}
    run = coppice.run("vortex", QUIET, scheme, {"mesh.cells": (cells, cells)}, timeout=7200)
    assert run.summary["error_l1"]["density"] == pytest.approx(PAPER[integrator][cells], rel=0.01)


@pytest.mark.parametrize(("subcycle", "end"), [("false", 0.2), long("true", 2), long("false", 2)])
def test_a_vortex_on_a_refined_corner(coppice, subcycle, end):
    crossing = {"time.end": end, "problem.center": (7 - end / 2,) * 2, "amr.subcycle": subcycle}
    assert_fourth_order(*converge(coppice, "corner", (128, 256), crossing))


@pytest.mark.parametrize("end", [0.2, long(2)])
def test_the_q_term_gives_the_order_and_the_correction_the_totals(coppice, end):
    crossing = {"time.end": end, "problem.center": (7 - end / 2,) * 2}
    order, change = converge(coppice, "corner", (128, 256), crossing, "amr.q_term=false")
    assert order < 2.5
    assert change <= 1e-12
    order, change = converge(coppice, "corner", (128, 256), crossing, "amr.flux_correction=false")
    assert order >= 4
    assert change > 1e-10


@pytest.mark.parametrize(("subcycle", "end"), [("true", 0.2), long("true", 2), long("false", 2)])
def test_three_fixed_levels(coppice, subcycle, end):
    settings = {"amr.subcycle": subcycle, "time.end": end}
    assert_fourth_order(*converge(coppice, "nest", (128, 192), settings))


@pytest.mark.parametrize("end", [0.2, long(2)])
def test_three_fixed_levels_of_which_only_the_finest_subcycles(coppice, end):
    """A criterion that flags nothing, and rare regrids, make a second halving seem too dear."""
    idle = {"amr.criterion": "gradient", "amr.refine_above": 9, "amr.regrid_interval": 40}
    summary = coppice.run(STUDIES / "nest.ini", QUIET, idle, "time.max_steps=1").summary
    assert summary["ghost_exchanges"] == 2
    assert_fourth_order(*converge(coppice, "nest", (128, 192), idle, {"time.end": end}))


@pytest.mark.parametrize("subcycle", [long("true"), long("false")])
def test_three_levels_that_follow_the_vortex(coppice, subcycle):
    """Patches and buffers grow with the cells, so that the refined region keeps its shape."""

    def same_shape(n):
        thresholds = {"amr.refine_above": 0.05 * 64 / n, "amr.coarsen_below": 0.02 * 64 / n}
        return {"mesh.patch": n // 4, "amr.regrid_interval": n // 64, **thresholds}

    flow = {"problem.center": (6, 6), "mesh.upper": (14, 14), "time.end": 2}
    amr = {"amr.max_level": 2, "amr.criterion": "gradient", "amr.variables": "density"}
    settings = {**flow, **amr, "amr.buffer": 0, "amr.subcycle": subcycle}
    assert_fourth_order(*converge(coppice, "regrid", (128, 192), settings, scaled=same_shape))


@pytest.mark.parametrize("tolerance", [1e-3, long(1e-4)])
def test_the_error_follows_the_tolerance_at_fourth_order(coppice, tolerance):
    """In 2D the work grows as the cube of the resolution, which gives an order on any mesh."""
    loose, tight = (
        coppice.run(
            STUDIES / "regrid.ini", QUIET, "scheme.preset=sharp", {"amr.refine_above": value}
        ).summary
        for value in (tolerance, tolerance / 100)
    )
    gain = loose["error_l1"]["density"] / tight["error_l1"]["density"]
    work = tight["cell_updates"] / loose["cell_updates"]
    assert gain >= 30
    assert_fourth_order(3 * np.log(gain) / np.log(work), drift(tight))


def test_the_first_steps_on_two_levels_in_3d(coppice):
    """With the paper's epsilon, WENO's weights would hide what the level jump does."""

    def two_roots(n):
        return {"mesh.patch": n // 2}

    settings = {"time.end": 0.006, "scheme.weno_epsilon": 1e-6}
    assert_fourth_order(*converge(coppice, "sound3d", (32, 40), settings, scaled=two_roots))


@pytest.mark.parametrize("subcycle", [long("true"), long("false")])
def test_two_levels_in_3d(coppice, subcycle):
    assert_fourth_order(*converge(coppice, "sound3d", (32, 64), {"amr.subcycle": subcycle}))


@pytest.mark.parametrize("mesh", [{}, REFINED_QUARTER], ids=["uniform", "adaptive"])
@pytest.mark.parametrize(
    ("integrator", "end"), [("sfpif4", 0.001), ("sfpif3", 0.001), *(long(i, 0.01) for i in PAPER)]
)
def test_a_fast_wave_shows_the_temporal_order(coppice, integrator, mesh, end):
    # Without subcycling the coarse level takes half steps, so the temporal error shows later.
    cells = (128, 256) if mesh and integrator == "rk3" else (64, 128)
    settings = {"scheme.integrator": integrator, "time.end": end}
    order, change = converge(coppice, "fast", cells, mesh, settings)
    assert order >= 4 if integrator.endswith("4") else 2.9 < order < 3.6
    assert change <= 1e-12
