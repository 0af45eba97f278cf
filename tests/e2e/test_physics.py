"""Shallow water, gravity, passive scalars and units, in whole runs."""

import math

import numpy as np
import pytest

from support.cases import under_both_presets

NO_FILES = ["output.snapshots=false", "output.pictures=false", "output.checkpoints=false"]

# Gravity only moves the frame, so the isentropic vortex falls freely. Its dye is smooth.
VORTEX = """
[problem]
name = formula
[constants]
rho0 = 1
speed = 1
length = 1
gx = 0
gy = 0
time = t * speed / length
dx = wrap(x / length - 7 - time - gx * time^2 / 2, 14)
dy = wrap(y / length - 7 - time - gy * time^2 / 2, 14)
spin = 5 / (2 * pi) * exp((1 - dx^2 - dy^2) / 2)
temperature = 1 - spin^2 / 7
[exact]
density = rho0 * temperature^2.5
velocity_x = speed * (1 + gx * time - spin * dy)
velocity_y = speed * (1 + gy * time + spin * dx)
pressure = rho0 * speed^2 * temperature^3.5
[mesh]
cells = 64 64
lower = 0 0
upper = 14 14
[boundary]
x = periodic
y = periodic
[time]
end = 0.5
"""


def fine_corner(centre, size):
    """One fixed fine box, whose corner is where the vortex starts."""
    box = (1, centre, centre, centre + size, centre + size)
    return {"amr.max_level": 1, "amr.criterion": "none", "amr.region1": box, "mesh.patch": 16}


def orders(coppice, source, *overrides):
    """The L1 order of each variable between base grids of 64 and 128 cells, and the finer run."""
    coarse, fine = (
        coppice.run(source, *overrides, *NO_FILES, {"mesh.cells": (n, n)}) for n in (64, 128)
    )
    assert all(fine.summary["patches_per_level"])
    errors = coarse.summary["error_l1"], fine.summary["error_l1"]
    return {name: math.log2(errors[0][name] / errors[1][name]) for name in errors[0]}, fine


@pytest.mark.parametrize("subcycle", ["amr.subcycle=false", "amr.subcycle=true"])
def test_shallow_water_is_fourth_order_across_levels(coppice, subcycle):
    order, run = orders(coppice, "water_vortex", fine_corner(8, 4), "time.end=0.5", subcycle)
    print(order)
    assert min(order.values()) >= 4
    run.assert_conserved("mass", "momentum_x", "momentum_y", tolerance=1e-12)


@pytest.mark.parametrize(
    "stepping", ["amr.subcycle=true", pytest.param("scheme.integrator=rk4", marks=pytest.mark.long)]
)
def test_gravity_is_fourth_order_across_levels(coppice, stepping):
    gravity = {"physics.gravity": (0.5, -2), "constants.gx": 0.5, "constants.gy": -2}
    order, run = orders(coppice, VORTEX, fine_corner(7, 3.5), gravity, stepping)
    print(order)
    assert min(order.values()) >= 4
    run.assert_conserved("mass", tolerance=1e-12)
    before, after = run.summary["totals_initial"], run.summary["totals_final"]
    impulse = after["momentum_y"] - before["momentum_y"]
    assert impulse == pytest.approx(-2 * 0.5 * before["mass"], rel=1e-8)  # to truncation error


def test_a_smooth_scalar_is_fourth_order_across_levels(coppice):
    dye = {"physics.scalars": 1, "exact.scalar_00": "0.1 + 0.5 * spin"}
    order, run = orders(coppice, VORTEX, fine_corner(7, 3.5), dye)
    print(order)
    assert order["scalar_00"] >= 4
    run.assert_conserved("scalar_00", tolerance=1e-12)


@pytest.mark.parametrize(
    ("name", "settings", "preset"),
    under_both_presets(
        [
            ("implosion", {"amr.subcycle": "true", "time.end": 0.1}),
            ("sedov", {"scheme.integrator": "rk3", "time.end": 0.3}),
            ("sedov", {"amr.subcycle": "false", "time.end": 0.3}),
            ("sedov", {"mesh.cells": (16, 16, 16), "time.max_steps": 4}),
        ]
    ),
)
def test_a_scalar_keeps_its_bounds_and_total_through_shocks(coppice, name, settings, preset):
    mesh = {"mesh.cells": (64, 64), "amr.max_level": 1} | settings
    run = coppice.run(name, "physics.scalars=1", mesh, *NO_FILES[1:], preset=preset)
    assert run.history["min_scalar_00"].min() >= -1e-12
    assert run.history["max_scalar_00"].max() <= 1 + 1e-12
    assert run.history["max_scalar_00"][0] == 1
    run.assert_conserved("scalar_00", "mass", tolerance=1e-12)
    dye = run.leaves()["scalar_00"]
    assert abs(dye.min()) <= 1e-12
    assert np.any((dye > 0.1) & (dye < 0.9))
    if len(mesh["mesh.cells"]) == 2:
        assert len(set(run.history["patches"])) > 1


@pytest.mark.parametrize(
    "scheme", ["scheme.weno_epsilon=1e-36", "scheme.weno_epsilon=1e-6", "scheme.taylor=expanded"]
)
def test_the_vortex_has_the_same_error_in_cgs_units(coppice, scheme):
    def relative_error(density, speed, length):
        units = {"constants.rho0": density, "constants.speed": speed, "constants.length": length}
        extent = {"mesh.upper": (14 * length, 14 * length), "time.end": length / speed}
        mesh = fine_corner(7 * length, 3.5 * length)
        run = coppice.run(VORTEX, units, extent, mesh, scheme, *NO_FILES)
        return run.summary["error_l1"]["density"] / (density * length**2)

    plain, cgs = relative_error(1, 1, 1), relative_error(1e-24, 1e6, 1e18)
    print(plain, cgs)
    assert cgs == pytest.approx(plain, rel=0.01)


@pytest.mark.parametrize("subcycle", ["amr.subcycle=false", "amr.subcycle=true"])
def test_the_short_cut_changes_no_bit(coppice, subcycle):
    blast = ["mesh.cells=64,64", "amr.max_level=1", "time.end=0.02", subcycle, *NO_FILES]
    quick, full = (coppice.run("sedov", *blast, f"scheme.skip_uniform={on}") for on in (1, 0))
    assert quick.hash == full.hash
    assert quick.summary["limited_faces"] == full.summary["limited_faces"] > 0


CORNER = {"problem.center": (-1.1, -1, -0.9), "boundary.x": "reflect", "boundary.y": "periodic"}


@pytest.mark.parametrize(
    ("name", "settings", "preset"),
    under_both_presets(
        [
            ("sedov", CORNER | {"mesh.cells": (48, 16, 16), "amr.max_level": 1}),
            ("sedov", {"mesh.cells": (64, 64), "amr.max_level": 3, "physics.scalars": 1}),
            ("dmr", {"mesh.cells": (64, 32), "amr.max_level": 2}),
            ("tube", {"problem.left": (1, 1, 1), "boundary.x": "reflect"}),
            ("sedov", {"mesh.cells": (64, 64), "amr.max_level": 2, "scheme.integrator": "rk4"}),
        ]
    ),
)
def test_cells_that_are_not_gathered_are_not_read(coppice, name, settings, preset):
    steps = {"time.max_steps": 3 if "problem.center" in settings else 12, "debug.poison": "true"}
    quick, full = (
        coppice.run(name, settings, steps, *NO_FILES, f"scheme.skip_uniform={on}", preset=preset)
        for on in (1, 0)
    )
    assert quick.hash == full.hash


def test_gas_ahead_of_a_blast_stays_exactly_at_rest(coppice):
    run = coppice.run("sedov", "mesh.cells=128,128", "amr.max_level=0", "time.end=0.1", NO_FILES[1])
    leaves = run.leaves()
    radius = np.hypot(leaves.centres(0), leaves.centres(1))
    # The splitting diffuses a precursor that falls tenfold per cell; nothing may outrun it.
    ahead = radius > radius[leaves["dens"] > 1.5].max() + 24 * 2.4 / 128
    assert ahead.mean() > 0.5
    assert np.all(leaves["dens"][ahead] == 1)
    assert not leaves["velx"][ahead].any()
