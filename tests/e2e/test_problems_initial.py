"""The initial data of the shipped problems, and the parameters that they refuse."""

import numpy as np
import pytest

START = ("time.max_steps=0", "output.checkpoints=false", "output.pictures=false")
PERIODIC = {"boundary.x": "periodic", "boundary.y": "periodic"}
WALLS = {"boundary.x": "reflect", "boundary.y": "reflect"}
FLAT = {"mesh.cells": (32, 32), "amr.max_level": 4}


@pytest.mark.parametrize(
    ("settings", "share"),
    [
        (FLAT, 1),
        ({**FLAT, "problem.center": (0.6, 0.6)}, 1),
        ({**FLAT, "problem.center": (0.123, -0.4567), "mesh.cells": (48, 16)}, 1),
        ({**FLAT, **PERIODIC, "problem.center": (1.2, -1.2)}, 1),
        ({**FLAT, **PERIODIC, "problem.center": (1.195, 0)}, 1),
        ({**FLAT, **WALLS, "problem.center": (1.195, 0)}, 1),
        ({**FLAT, **WALLS, "problem.center": (1.2, 0)}, 1 / 2),
        ({**FLAT, **WALLS, "problem.center": (-1.2, 1.2)}, 1 / 4),
        ({"mesh.cells": (16, 16, 16), "amr.max_level": 1}, 1),
        ({"mesh.cells": (16, 16, 16), "problem.center": (1.2, 1.2, 1.2)}, 1 / 8),
    ],
)
def test_a_blast_has_its_energy_on_the_finest_level(coppice, settings, share):
    run = coppice.run("sedov", *START, settings, "problem.energy=3")
    leaves = run.leaves()
    ambient = 1e-5 / 0.4 * 2.4**leaves.dimension
    assert run.summary["totals_initial"]["energy"] == pytest.approx(3 * share + ambient, rel=1e-13)
    hot = (leaves["pres"] > 1e-4).any(axis=(1, 2, 3))
    assert set(leaves.level[hot]) == {len(run.summary["patches_per_level"]) - 1}


def test_a_quarter_blast_is_a_quarter_of_the_whole(coppice):
    common = ("time.end=0.01", "amr.max_level=1", WALLS)
    whole = coppice.run("sedov", *common, "mesh.cells=64 64").leaves()
    quarter = coppice.run("sedov", *common, "mesh.cells=32 32", "mesh.lower=0 0").leaves()
    for name in ("dens", "velx", "vely", "pres"):
        np.testing.assert_array_equal(quarter.uniform(name), whole.uniform(name)[64:, 64:])


@pytest.mark.parametrize("name", ["sod45", "shu_osher45", "riemann2d", "implosion", "noh"])
def test_data_are_symmetric_about_the_diagonal(coppice, name):
    leaves = coppice.run(name, *START, "mesh.cells=80 80", "amr.max_level=1").leaves()
    for field, mirrored in (("dens", "dens"), ("pres", "pres"), ("velx", "vely")):
        np.testing.assert_array_equal(leaves.uniform(field), leaves.uniform(mirrored).T)


@pytest.mark.parametrize("name", ["sod45", "shu_osher45", "implosion"])
def test_a_jump_through_cell_centres_is_straight(coppice, name):
    pressure = coppice.run(name, *START, "mesh.cells=80 80", "amr.max_level=0").leaves()
    pressure = pressure.uniform("pres")
    np.testing.assert_allclose(pressure[1:, :-1], pressure[:-1, 1:], rtol=1e-12)


@pytest.mark.parametrize("name", ["sedov", "explosion", "riemann3d"])
def test_data_survive_a_cyclic_exchange_of_axes(coppice, name):
    leaves = coppice.run(name, *START, "amr.max_level=0").leaves()
    for field, turned in (("dens", "dens"), ("velx", "vely"), ("vely", "velz")):
        np.testing.assert_array_equal(
            leaves.uniform(field).transpose(1, 2, 0), leaves.uniform(turned)
        )


def test_the_shock_of_double_mach_reflection(coppice):
    leaves = coppice.run("dmr", *START, "amr.max_level=0").leaves()
    behind = leaves.centres(0) < 1 / 6 + leaves.centres(1) / np.sqrt(3)
    states = {"dens": (8, 1.4), "velx": (7.1447096, 0), "vely": (-4.125, 0), "pres": (116.5, 1)}
    for name, (left, right) in states.items():
        np.testing.assert_allclose(leaves[name], np.where(behind, left, right), rtol=1e-8)


@pytest.mark.parametrize(
    ("name", "override", "message"),
    [
        ("sedov", "problem.center=0 2 0", "outside the domain"),
        ("sedov", "problem.center=0", "one number per axis"),
        ("vortex", "problem.strength=11", "below 10.08"),
        ("vortex", "problem.tilted=true", "3D"),
        ("tube", "problem.left=-1 0 1", "positive density"),
        ("tube", "problem.right=1 1", "problem.right"),
        ("tube", "problem.axis=z", "three numbers"),
        ("wave", "problem.periods=1.5 1", "whole numbers"),
        ("wave", "problem.periods=0 0", "all be 0"),
        ("water_vortex", "problem.swirl=1", "dry"),
        ("rayleigh_taylor", "physics.gravity=0 5", "no pressure"),
    ],
)
def test_impossible_parameters_are_refused(coppice, name, override, message):
    assert message in coppice.run(name, override, status=2).output
