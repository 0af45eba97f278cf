"""Adaptive runs approach the exact solutions. `pytest -rP` shows the errors and orders."""

import numpy as np
import pytest
from scipy.optimize import brentq

QUIET = ("output.checkpoints=false", "output.pictures=false")
LONG = pytest.mark.long
QUARTER = ("mesh.lower=0 0 0", "boundary.x=reflect outflow", "boundary.y=reflect outflow")
PLAIN_START = ("amr.variables=auto", "time.gentle_steps=0")
FIXED_LEVELS = ("amr.max_level=1", "amr.criterion=none")


def order(coppice, name, meshes, *overrides):
    """The mean L1 order of the first variable over ever finer meshes."""
    errors = []
    for mesh in meshes:
        run = coppice.run(
            name, *QUIET, "output.snapshots=false", *overrides, {"mesh.cells": mesh}, timeout=900
        )
        errors.append(next(iter(run.summary["error_l1"].values())))
    orders = -np.diff(np.log(errors)) / np.diff(np.log([mesh[0] for mesh in meshes]))
    print(f"\n{name} {meshes}: L1", *(f"{e:.3g}" for e in errors), "orders", orders.round(2))
    assert orders.min() > 0
    return orders.mean()


def squares(*sizes, dim=2):
    return [(size,) * dim for size in sizes]


# A contact spreads, which holds a fifth-order scheme to order 5/6.
@pytest.mark.parametrize(
    ("name", "overrides", "sizes"),
    [
        ("tube", (), (32, 64)),
        ("tube", ("problem.left=1 -5 0.4", "problem.right=1 5 0.4", "time.end=0.06"), (32, 64)),
        *(
            pytest.param(name, PLAIN_START, (128, 256, 512), marks=LONG)
            for name in ("toro1", "toro2", "toro3", "toro4", "toro5", "leblanc", "dam_break")
        ),
    ],
)
def test_tubes_converge(coppice, name, overrides, sizes):
    assert order(coppice, name, [(n, 16) for n in sizes], "amr.max_level=1", *overrides) > 0.7


# Global splitting smears Sedov's shock in proportion to the sound speed at the blast's centre,
# which grows as the cells shrink. That halves the order; local splitting restores it.
@pytest.mark.parametrize(
    ("name", "overrides", "meshes", "least"),
    [
        ("sedov", (*QUARTER, "scheme.preset=sharp"), squares(16, 32, 64), 0.8),
        pytest.param("sedov", QUARTER, squares(16, 32), 0.5, marks=LONG),
        pytest.param("sedov", QUARTER, squares(32, 64, 128), 0.5, marks=LONG),
        pytest.param(
            "sedov", (*QUARTER, "scheme.splitting=local"), squares(32, 64), 0.8, marks=LONG
        ),
        pytest.param(
            "sedov",
            (*QUARTER, "boundary.z=reflect outflow"),
            squares(16, 24, dim=3),
            0.4,
            marks=LONG,
        ),
        pytest.param("sod45", (), squares(64, 128, 256), 0.8, marks=LONG),
        pytest.param("noh", ("time.end=1",), squares(32, 64, 128), 0.6, marks=LONG),
    ],
)
def test_shocks_across_the_grid_converge(coppice, name, overrides, meshes, least):
    assert order(coppice, name, meshes, "amr.max_level=1", *overrides) > least


@pytest.mark.parametrize("axis", [1, 2])
def test_a_tube_is_the_same_along_any_axis(coppice, axis):
    def density(along):
        long = np.arange(3) == along
        shape = {
            "mesh.cells": np.where(long, 32, 16).tolist(),
            "mesh.upper": np.where(long, 1, 0.5).tolist(),
        }
        run = coppice.run(
            "tube",
            *QUIET,
            shape,
            f"problem.axis={'xyz'[along]}",
            "amr.max_level=0",
            "time.end=0.05",
        )
        return run.summary["error_l1"]["density"]

    assert density(axis) == pytest.approx(density(0), rel=1e-4)


@pytest.mark.parametrize("left_is_deep", [True, False])
def test_an_adaptive_dam_break_is_stokers(coppice, left_is_deep):
    g, deep, shallow, time = 9.81, 1.0, 0.1, 0.1

    def stream(bore):
        """Height and speed behind a bore, from the jump conditions."""
        height = shallow / 2 * (np.sqrt(1 + 8 * bore**2 / (g * shallow)) - 1)
        return height, bore * (1 - shallow / height)

    bore = brentq(
        lambda s: stream(s)[1] + 2 * np.sqrt(g * stream(s)[0]) - 2 * np.sqrt(g * deep), 1, 10
    )
    sides = () if left_is_deep else ("problem.left=0.1", "problem.right=1")
    run = coppice.run("dam_break", *QUIET, *sides, "mesh.upper=1 0.5")
    leaves = run.leaves()
    sign = 1 if left_is_deep else -1
    speed = sign * (leaves.centres(0) - 0.5) / time
    fan = np.clip((2 * np.sqrt(g * deep) - speed) ** 2 / (9 * g), stream(bore)[0], deep)
    error = np.abs(leaves["height"] - np.where(speed < bore, fan, shallow))
    assert set(leaves.level) == {0, 1, 2}
    assert (error * leaves.volume).sum() / 0.5 < 1.5e-3
    assert run.summary["error_l1"]["height"] == pytest.approx(
        (error * leaves.volume).sum(), rel=0.05
    )
    plateau = (speed > 1) & (speed < 2.8)
    np.testing.assert_allclose(leaves["height"][plateau], stream(bore)[0], rtol=2e-3)
    np.testing.assert_allclose(sign * leaves["velx"][plateau], stream(bore)[1], rtol=2e-3)


@pytest.mark.parametrize(
    ("name", "overrides", "meshes"),
    [
        (
            "wave",
            (
                "problem.kind=sound",
                "physics.gravity=1 -3",
                "time.end=0.05",
                "amr.region1=1 0.1 0.1 0.4 0.4",
            ),
            squares(32, 64),
        ),
        ("water_vortex", ("time.end=0.2", "amr.region1=1 8.1 8.1 11.9 11.9"), squares(64, 128)),
        pytest.param(
            "vortex",
            (
                "problem.tilted=true",
                "problem.velocity=1 -0.5 0.3",
                "mesh.upper=16 16 16",
                "time.end=0.1",
                "amr.max_level=0",
            ),
            squares(64, 128, dim=3),
            marks=LONG,
        ),
    ],
)
def test_smooth_solutions_are_exact(coppice, name, overrides, meshes):
    """An error in an exact solution would not fall with the cell width."""
    assert order(coppice, name, meshes, *FIXED_LEVELS, *overrides) > 3.8


@LONG
@pytest.mark.parametrize(
    ("scheme", "most"),
    [
        ("scheme.integrator=rk3", 1e-3),
        ("scheme.split_state=mean", 1e-3),
        ("scheme.preset=paper", 2e-3),
    ],
)
def test_the_overshoot_behind_sods_shock_is_small(coppice, scheme, most):
    """At the paper's resolution, where it reports a small oscillation for its own scheme alone.

    Its grid is uniform, so the buffer keeps the shock's foot off the coarser level."""
    mesh = ("amr.max_level=3", "amr.buffer=4")
    leaves = coppice.run("sod45", *QUIET, *mesh, scheme, timeout=900).leaves()
    s = (leaves.centres(0) + leaves.centres(1)) / np.sqrt(2)
    behind_shock = (s > 0.78) & (s < 0.9)
    overshoot = np.sqrt(2) * leaves["velx"][behind_shock].max() / 0.927452620 - 1
    print(f"\n{scheme}: the velocity overshoots by {overshoot:.3%}")
    assert overshoot < most
