"""Runs in r-z, in spheres and in 1D."""

import h5py
import numpy as np
import pytest

from coppice_tools.profiles import radial_profile
from coppice_tools.snapshot import Snapshot
from support import ROOT
from support.cases import NO_VIEWS, assert_same_run

WAVE = ROOT / "tests" / "cases" / "focusing_wave.ini"
PRESETS = pytest.mark.parametrize("preset", ["paper", "sharp"])
RZ = {"mesh.geometry": "cylindrical", "mesh.cells": (16, 32), "output.pictures": False}
FORMULAS = """
[problem]
name = formula
[initial]
density = 1.3
pressure = 0.7
[output]
pictures = false
"""


def line(geometry, cells):
    return {"mesh.geometry": geometry, "mesh.cells": cells, "amr.max_level": 0}


def front(radii, density):
    """Where the density last falls through the middle of its jump."""
    order = radii.argsort()
    radii, density = radii[order], density[order]
    middle = (density.max() + 1) / 2
    last = np.flatnonzero(density > middle)[-1]
    return np.interp(middle, density[[last + 1, last]], radii[[last + 1, last]])


@pytest.mark.parametrize(
    ("preset", "end"),
    [("paper", 0.01), ("sharp", 0.01), pytest.param("sharp", 0.8, marks=pytest.mark.long)],
)
def test_sedov_in_rz_is_the_spherical_blast(coppice, preset, end):
    settings = {"amr.max_level": 3, "time.end": end, "scheme.preset": preset}
    run = coppice.run("sedov", RZ | settings, timeout=1200)
    run.assert_conserved("mass", "energy", "momentum_y")
    ambient = 1e-5 / 0.4 * np.pi * 1.2**2 * 2.4
    assert run.summary["totals_initial"]["energy"] == pytest.approx(0.851072 + ambient, rel=1e-8)
    density = run.leaves().uniform("dens")
    rows, columns = density.shape
    width = 1.2 / columns
    radii = (np.arange(columns) + 0.5) * width
    for ray in (density[rows // 2], density[rows // 2 :, 0]):
        assert front(radii, ray) == pytest.approx(end**0.4, abs=2 * width)
    assert (density == density[::-1]).all()


@PRESETS
@pytest.mark.parametrize(
    ("geometry", "cells", "alpha"),  # Sedov's constants for gamma = 1.4, from Kamm and Timmes
    [
        ("cartesian", 256, 2 * 0.538743),
        ("cylindrical", 128, 0.984074),
        ("spherical", 128, 0.851072),
        pytest.param("spherical", 1024, 0.851072, marks=pytest.mark.long),
    ],
)
def test_sedov_in_1d(coppice, request, preset, geometry, cells, alpha):
    settings = {"problem.energy": alpha, "scheme.preset": preset, "time.end": 0.5}
    settings |= {"output.history_steps": 0, "output.pictures": False}
    run = coppice.run("sedov", line(geometry, cells) | settings, timeout=1200)
    run.assert_conserved("mass", "energy")
    if (preset, cells) == ("paper", 1024):
        smear = "global splitting smears the front to three cells ahead: see docs/accuracy.md"
        request.applymarker(pytest.mark.xfail(reason=smear, strict=True))
    leaves = run.leaves()
    dimension = 1 + ["cartesian", "cylindrical", "spherical"].index(geometry)
    for field in ("dens", "exact_dens"):
        found = front(leaves.centres(0).ravel(), leaves[field].ravel())
        assert found == pytest.approx(0.5 ** (2 / (dimension + 2)), abs=2 * leaves.width()[0])


@PRESETS
@pytest.mark.parametrize("mesh", [line("spherical", 128), RZ | {"mesh.cells": (32, 32)}])
def test_noh_compresses_sixty_four_times(coppice, preset, mesh):
    settings = {"amr.max_level": 0, "scheme.preset": preset, "output.pictures": False}
    leaves = coppice.run("noh", mesh | settings).leaves()
    radius = np.hypot(*(leaves.centres(a) if a < leaves.dimension else 0 for a in range(2)))
    assert leaves["dens"][(radius > 0.3) & (radius < 0.55)] == pytest.approx(64, rel=0.2)
    ahead = radius > 0.8
    assert leaves["dens"][ahead] == pytest.approx((1 + 2 / radius[ahead]) ** 2, rel=0.03)


@PRESETS
@pytest.mark.parametrize(
    ("mesh", "dimension"),
    [
        (RZ | {"mesh.cells": (32, 32), "initial.velocity_y": "y"}, 3),
        (line("spherical", 32), 3),
        (line("cylindrical", 32), 2),
    ],
)
def test_cold_ejecta_thin_evenly(coppice, preset, mesh, dimension):
    settings = {"initial.velocity_x": "x", "initial.pressure": 1e-8}
    settings |= {"boundary.x": "reflect outflow", "boundary.y": "reflect outflow"}
    settings |= {"physics.gamma": "5/3", "time.end": 4, "scheme.preset": preset}
    leaves = coppice.run(FORMULAS, settings, mesh).leaves()
    inner = np.maximum(leaves.centres(0), leaves.centres(leaves.dimension - 1)) < 0.75
    density = leaves["dens"][inner] * 5**dimension / 1.3
    centre = 4 if mesh["mesh.geometry"] == "spherical" else 0  # a limit, in docs/mesh.md
    assert density[:centre] == pytest.approx(1, rel=0.4)
    assert density[centre:] == pytest.approx(1, rel=0.03)


@PRESETS
def test_cold_ejecta_stay_even_inside_a_reverse_shock(coppice, preset):
    ball = "(hypot(x, y) < 0.2)"
    settings = RZ | {"mesh.cells": (64, 64), "boundary.y": "reflect outflow", "time.end": 0.8}
    settings |= {"initial.velocity_x": f"{ball} * 5 * x", "initial.velocity_y": f"{ball} * 5 * y"}
    settings |= {"initial.density": f"{ball} ? 1000 : 1", "initial.pressure": 1e-8}
    leaves = coppice.run(
        FORMULAS, settings, "physics.gamma=5/3", f"scheme.preset={preset}"
    ).leaves()
    core = np.hypot(leaves.centres(0), leaves.centres(1)) < 0.3
    assert leaves["dens"][core] == pytest.approx(1000 / 5**3, rel=0.1)


@pytest.mark.parametrize(
    "settings",
    [
        {"scheme.preset": "sharp"},
        {"scheme.preset": "paper"},
        pytest.param({"scheme.integrator": "rk4"}, marks=pytest.mark.long),
    ],
)
def test_a_wave_focuses_at_fourth_order_across_a_level_jump(coppice, settings):
    errors = []
    for cells in (32, 64):
        run = coppice.run(WAVE, settings, {"mesh.cells": (cells, 2 * cells)}, *NO_VIEWS)
        errors.append(np.array(list(run.summary["error_l1"].values())))
    assert np.log2(errors[0] / errors[1]).min() > 3.8


def test_a_strong_wave_in_rz_converges_to_that_in_a_sphere(coppice):
    """A potential and a source act on it, and the Q term matters."""
    bell = "exp(-(x^2 + y^2) / 0.3^2)"
    settings = {"initial.density": f"1 + 0.5 * {bell}", "initial.pressure": f"1 + {bell}"}
    settings |= {"gravity.potential": f"-0.5 * {bell}", "source.energy": f"density * {bell}"}
    settings |= {"time.end": 0.15, "scheme.preset": "sharp", "output.conserved_fields": True}
    sphere = coppice.run(FORMULAS, settings, line("spherical", 512), "mesh.upper=2").leaves()
    radii, truth = sphere.centres(0).ravel(), sphere["dens"].ravel()
    series = np.polynomial.Chebyshev.fit([*-radii, *radii], [*truth, *truth], 120)
    settings |= {"mesh.lower": (0, -1.25), "mesh.upper": (1.25, 1.25), "amr.max_level": 1}
    settings |= {"amr.criterion": "none", "amr.region1": "1 0 -0.6 0.6 0"}
    errors = []
    for cells in (32, 64):
        leaves = coppice.run(FORMULAS, settings, RZ | {"mesh.cells": (cells, 2 * cells)}).leaves()
        r, z, fine = leaves.centres(0), leaves.centres(1), 1.25 / cells / 4
        reach = np.where(leaves.level == 0, fine, 0)[:, None, None, None]
        points = [(r + a * reach, z + b * reach) for a in (-1, 1) for b in (-1, 1)]
        mean = sum(x * series(np.hypot(x, y)) for x, y in points) / (4 * r)
        errors.append((np.abs(leaves["dens"] - mean) * r * leaves.volume).sum())
    assert np.log2(errors[0] / errors[1]) > 3.8


@PRESETS
@pytest.mark.parametrize("inner", [0, 0.3])
def test_uniform_gas_keeps_its_bits(coppice, preset, inner):
    settings = {"scheme.preset": preset, "scheme.skip_uniform": False, "time.max_steps": 3}
    settings |= {"mesh.lower": (inner, 0)}
    levels = {"amr.max_level": 2, "amr.region1": f"2 {inner} 0 0.4 0.2", "initial.velocity_y": 0.9}
    for mesh in (RZ | levels, line("spherical", 40), line("cylindrical", 40)):
        leaves = coppice.run(FORMULAS, settings, mesh).leaves()
        assert (leaves["dens"] == 1.3).all() and (leaves["velx"] == 0).all()
        assert np.ptp(leaves["pres"]) == 0


@PRESETS
def test_uniform_outflow_thins_whether_or_not_uniform_gas_is_skipped(coppice, preset):
    settings = RZ | {"mesh.cells": (64, 16), "mesh.lower": (1, 0), "mesh.upper": (2, 1)}
    settings |= {"initial.velocity_x": 0.5, "time.end": 0.01, "scheme.preset": preset}
    run = coppice.run(FORMULAS, settings)
    assert coppice.run(FORMULAS, settings, "scheme.skip_uniform=false").hash == run.hash
    assert run.leaves().uniform("dens")[0, 32] == pytest.approx(1.3 * (1 - 0.005 / 1.5), rel=1e-4)


@PRESETS
@pytest.mark.parametrize("mesh", [RZ | {"amr.max_level": 1}, line("spherical", 100)])
def test_a_shell_between_walls_conserves(coppice, preset, mesh):
    settings = {"mesh.lower": (0.25, 0), "boundary.x": "reflect", "boundary.y": "reflect"}
    settings |= {"physics.scalars": 1, "initial.scalar_00": "x < 0.5", "scheme.preset": preset}
    settings |= {"initial.pressure": "hypot(x - 0.4, y) < 0.2 ? 100 : 0.01", "time.end": 0.06}
    run = coppice.run(FORMULAS, settings, mesh)
    run.assert_conserved("mass", "energy", "scalar_00")
    scalar = run.leaves()["scalar_00"]
    assert scalar.min() >= -1e-13 and scalar.max() <= 1 + 1e-13


@PRESETS
@pytest.mark.parametrize(
    "mesh",
    [
        RZ | {"amr.max_level": 2},
        RZ | {"amr.max_level": 1, "physics.scalars": 1},
        line("spherical", 640) | {"problem.radius": 126},
    ],
)
def test_the_bits_depend_on_neither_ranks_nor_breaks_nor_skipping(coppice, preset, mesh):
    settings = mesh | {"scheme.preset": preset, "time.max_steps": 8}
    whole = coppice.run("sedov", settings, "debug.poison=true", *NO_VIEWS)
    plain = {"time.max_steps": 3, "scheme.skip_uniform": False}
    first = coppice.run("sedov", settings | plain, *NO_VIEWS, threads=2)
    assert coppice.resume(first, "time.max_steps=8", ranks=3).hash == whole.hash


@pytest.mark.parametrize(
    ("mesh", "potential"),
    [
        (line("spherical", 64), "x^2"),
        (RZ, "x^2 + y"),
        (RZ | {"amr.max_level": 1, "amr.region1": "1 0 0 0.3 0.3"}, "y"),
    ],
)
def test_an_equilibrium_stays_and_a_blast_in_it_conserves(coppice, mesh, potential):
    settings = {"gravity.potential": potential, "boundary.x": "reflect", "boundary.y": "reflect"}
    for key in ("density", "pressure"):
        settings |= dict.fromkeys((f"initial.{key}", f"equilibrium.{key}"), f"exp(-({potential}))")
    settings |= mesh | {"time.max_steps": 12, "physics.scalars": 1, "initial.scalar_00": "x < 0.2"}
    assert np.abs(coppice.run(FORMULAS, settings).leaves()["velx"]).max() < 1e-12
    blast = {"initial.pressure": f"exp(-({potential})) + 50 * (hypot(x, y) < 0.15)"}
    coppice.run(FORMULAS, settings | blast).assert_conserved("mass", "scalar_00")


def test_a_resumed_run_has_the_same_history(coppice):
    settings = line("cylindrical", 60) | {"integral.heat": "pressure", "probe.gauge": 0.05}
    whole = coppice.run("sedov", settings, "time.max_steps=8", *NO_VIEWS)
    first = coppice.run("sedov", settings, "time.max_steps=3", *NO_VIEWS)
    assert_same_run(coppice.resume(first, "time.max_steps=8"), whole)
    refused = coppice.resume(first, "mesh.geometry=spherical", status=2)
    assert "in that geometry" in refused.stderr


def test_a_tube_in_1d_is_a_row_of_the_strip(coppice):
    settings = {"amr.max_level": 0, "time.dt": 1e-3, "time.end": 0.1, "output.picture_width": 300}
    row = coppice.run("tube", settings, "mesh.cells=128", ranks=2)
    strip = coppice.run("tube", settings, "output.pictures=false")
    assert row.leaves().uniform("dens") == pytest.approx(strip.leaves().uniform("dens")[0], 1e-4)
    assert row.summary["totals_final"]["mass"] == pytest.approx(0.5625, rel=1e-14)
    assert row.files("*.png")


@pytest.mark.parametrize(
    ("mesh", "volume"),
    [
        (RZ | {"amr.max_level": 1, "amr.region1": "1 0 0 0.2 0.2"}, np.pi),
        (line("spherical", 32), 4 / 3 * np.pi),
        (line("cylindrical", 32), np.pi),
        (line("cartesian", 20), 1),
    ],
)
def test_yt_and_the_history_see_the_whole_revolution(coppice, mesh, volume):
    run = coppice.run(FORMULAS, mesh, "time.end=0", "integral.own=density")
    snapshot = Snapshot(run.directory)
    assert snapshot.dataset.geometry == mesh["mesh.geometry"]
    mass = float(snapshot.dataset.all_data()["gas", "mass"].sum())
    assert mass == pytest.approx(1.3 * volume, rel=1e-12)
    assert run.history["mass"][0] == pytest.approx(mass, rel=1 / (3.9 * 32**2))
    assert run.history["own"][0] == pytest.approx(run.history["mass"][0], rel=1e-14)
    assert radial_profile(snapshot, "density").values == pytest.approx(1.3)


@pytest.mark.parametrize("shape", [(32, 16), (64, 32), (50, 23), (200, 90)])
def test_arrays_keep_their_mass_in_rz(coppice, tmp_path, shape):
    z, r = ((np.indices(shape).T + 0.5) / shape).T
    density = 1 + 4 * np.exp(-((r - 0.7) ** 2 + (z - 0.5) ** 2) / 0.1**2)
    with h5py.File(tmp_path / "start.h5", "w") as file:
        file["density"], file["pressure"] = density, np.ones(shape)
    text = f"[problem]\nname = arrays\nfile = {tmp_path / 'start.h5'}\n"
    run = coppice.run(text, RZ, "amr.max_level=1", "time.end=0", *NO_VIEWS)
    on_axis = np.pi / 12 / 32**2
    mass = (2 * np.pi * r * density).mean() - on_axis
    assert run.summary["totals_initial"]["mass"] == pytest.approx(mass, rel=1e-12)


@pytest.mark.parametrize(
    ("problem", "settings", "message"),
    [
        ("sedov", RZ | {"mesh.cells": (16, 16, 16)}, "two numbers in mesh.cells for r-z"),
        ("sedov", RZ | {"mesh.geometry": "spherical"}, "one number in mesh.cells"),
        ("sedov", {"mesh.cells": 64}, "1D runs lack"),
        ("sedov", RZ | {"mesh.lower": (-1, -1)}, "x is the radius"),
        ("noh", RZ | {"mesh.lower": (1e-3, 0)}, "less than one cell"),
        ("sedov", RZ | {"boundary.x": "outflow"}, "boundary.x = reflect outflow would work"),
        ("sedov", RZ | {"boundary.x": "periodic"}, "cannot be periodic"),
        ("sedov", RZ | {"scheme.taylor": "expanded"}, "nested would work"),
        ("dmr", RZ, "which is Cartesian"),
        ("sedov", line("spherical", 64) | {"time.cfl": 0.6}, "up to 0.4 would work"),
        (FORMULAS, RZ | {"amr.max_level": 1, "equilibrium.density": "1 + x"}, "depends on x"),
        ("vortex", line("cartesian", 64), "two or three numbers"),
        (FORMULAS, RZ | {"physics.system": "shallow_water"}, "geometric terms"),
    ],
)
def test_what_cannot_work_is_refused(coppice, problem, settings, message):
    assert message in coppice.run(problem, settings, "-n", status=2).stderr
