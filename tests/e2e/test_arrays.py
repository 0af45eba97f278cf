"""Initial data from arrays in an HDF5 file."""

import re
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest

from support import ROOT

INPUT = """
[problem]
name = arrays
file = start.h5
[mesh]
cells = 32 16
upper = 2 1 1
patch = 16
[time]
end = 0
[output]
snapshot_interval = 1
conserved_fields = true
pictures = false
"""
PERIODIC = {f"boundary.{axis}": "periodic" for axis in "xyz"}
STORED = {"density": "dens", "velocity_x": "velx", "velocity_y": "vely", "pressure": "pres"}
GAMMA = 1.4


def write(path, arrays, **options):
    with h5py.File(path, "w") as file:
        for name, values in arrays.items():
            file.create_dataset(name, data=values, **options)


def start(coppice, arrays, *overrides, **options):
    write(coppice.directory / "start.h5", arrays)
    return coppice.run(INPUT, *overrides, **options)


def noise(shape, decades=1):
    """A gas that jumps from cell to cell."""
    random = np.random.default_rng(1)
    gas = {name: 10 ** random.uniform(-decades, 0, shape) for name in ("density", "pressure")}
    return gas | {f"velocity_{axis}": random.normal(size=shape) for axis in "xyz"[: len(shape)]}


def conserved(gas):
    density, axes = gas["density"], [axis for axis in "xyz" if f"velocity_{axis}" in gas]
    kinetic = sum(density * gas[f"velocity_{axis}"] ** 2 / 2 for axis in axes)
    return {"mass": density, "energy": gas["pressure"] / (GAMMA - 1) + kinetic} | {
        f"momentum_{axis}": density * gas[f"velocity_{axis}"] for axis in axes
    }


def wave_means(rows, columns, periodic=True):
    """The exact cell means of 2 + sin(k x + 0.3) sin(2 k y + 0.3) on [0, 2] x [0, 1]."""
    k = np.pi if periodic else 1.0

    def means(cells, length, k):
        return -np.diff(np.cos(k * np.linspace(0, length, cells + 1) + 0.3)) * cells / (k * length)

    return 2 + np.outer(means(rows, 1, 2 * k), means(columns, 2, k))


def blob(shape):
    y, x = (np.indices(shape) + 0.5) / shape[0]
    return {
        "density": np.where(np.hypot(x - 0.3, y - 0.3) < 0.1, 5.0, 1.0),
        "velocity_x": 1 + 0.2 * y,
        "pressure": np.ones(shape),
    }


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"dtype": "f4", "compression": "gzip", "shuffle": True, "fletcher32": True},
        {"dtype": ">f8", "compression": "lzf", "chunks": (5, 24)},
        {"dtype": "f2", "compression": "lzf", "shuffle": True},
    ],
)
def test_values_at_the_meshs_resolution_are_taken_as_they_are(coppice, options):
    gas = {name: values.round(1) + 0.25 for name, values in noise((16, 32)).items()}
    del gas["velocity_y"]
    write(coppice.directory / "start.h5", gas, **options)
    leaves = coppice.run(INPUT).leaves()
    with h5py.File(coppice.directory / "start.h5") as file:
        assert (leaves.uniform("dens") == file["density"][()]).all()
        for name in gas:
            given = file[name][()].astype(float)
            np.testing.assert_allclose(leaves.uniform(STORED[name]), given, rtol=1e-13)
    assert not leaves["vely"].any()


def test_integers_booleans_a_leading_axis_and_another_system(coppice):
    steps = 1 + np.arange(16 * 32).reshape(1, 16, 32) % 7
    water = start(coppice, {"height": steps}, "physics.system=shallow_water")
    assert (water.leaves().uniform("height") == steps[0]).all()
    gas = {"density": steps, "pressure": steps, "scalar_00": steps > 3}
    dyed = start(coppice, gas, "physics.scalars=1")
    assert (dyed.leaves().uniform("scalar_00") == (steps[0] > 3)).all()


def test_finer_arrays_are_averaged_as_conserved_variables(coppice):
    gas = noise((48, 96))
    leaves = start(coppice, gas).leaves()
    for name, values in conserved(gas).items():
        means = values.reshape(16, 3, 32, 3).mean(axis=(1, 3))
        np.testing.assert_allclose(leaves.uniform(f"conserved_{name}"), means, atol=1e-14)


@pytest.mark.parametrize(
    ("shape", "levels"),
    [((16, 32), 2), ((64, 128), 2), ((23, 51), 3), ((1, 3), 1), ((700, 450), 1), ((9, 21, 37), 1)],
)
@pytest.mark.parametrize("edges", [{}, PERIODIC])
def test_any_shape_keeps_its_totals_and_stays_positive_on_any_mesh(coppice, shape, levels, edges):
    gas = noise(shape, decades=8)
    gas["scalar_00"] = (gas["velocity_x"] > 0).astype(float)
    mesh = {
        "mesh.cells": (32, 16, 16)[: len(shape)],
        "amr.max_level": levels,
        "amr.criterion": "none",
        "amr.region1": (levels, 0, 0, 0, 0.1, 0.1, 0.1),
        "physics.scalars": 1,
    }
    run = start(coppice, gas, mesh, edges)
    totals = conserved(gas) | {"scalar_00": gas["density"] * gas["scalar_00"]}
    for name, values in totals.items():
        assert run.history[name][0] == pytest.approx(2 * values.mean(), rel=1e-13, abs=1e-15)
    assert run.history["min_pressure"][0] > 0
    if not edges:
        assert start(coppice, gas, mesh, ranks=3, threads=2).hash == run.hash


@pytest.mark.parametrize(("rows", "levels"), [(12, 0), (20, 0), (16, 1)])
@pytest.mark.parametrize("periodic", [True, False])
def test_interpolation_is_of_high_order(coppice, rows, levels, periodic):
    errors = []
    for factor in (2, 4):
        density = wave_means(factor * rows, factor * 2 * rows, periodic)
        mesh = {"mesh.cells": (32 * factor, 16 * factor), "amr.max_level": levels}
        run = start(
            coppice,
            {"density": density, "pressure": np.ones_like(density)},
            mesh | {"amr.region1": (levels, 0, 0, 2, 1)} | (PERIODIC if periodic else {}),
        )
        found = run.leaves().uniform("dens")
        errors.append(abs(found - wave_means(*found.shape, periodic)).mean())
    assert np.log2(errors[0] / errors[1]) > (4.7 if periodic else 3.8)


@pytest.mark.parametrize("shape", [(7, 13), (8, 16), (14, 31), (37, 75)])
def test_a_remapped_contact_gains_no_overshoot(coppice, shape):
    gas = blob(shape) | {"velocity_x": np.ones(shape)}
    gas["density"][:, 0] = 5
    leaves = start(coppice, gas).leaves()
    assert leaves["dens"].min() > 1 - 1e-14
    assert leaves["dens"].max() < 5 + 1e-14
    np.testing.assert_allclose([leaves["pres"], leaves["velx"]], 1, rtol=1e-13)


def test_refinement_follows_the_arrays(coppice):
    gas = blob((128, 256))
    leaves = start(coppice, gas, "amr.max_level=3").leaves()
    assert (leaves.uniform("dens") == gas["density"]).all()
    assert (leaves.uniform("level")[gas["density"] > 1] == 3).all()
    assert (leaves.uniform("level")[:, -32:] <= 1).all()


def follow_the_manual(snapshot, level):
    """Writes start.h5 with yt."""
    (recipe,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs/problems.md").read_text(), re.S)
    recipe = recipe.replace("output/dmr_hdf5_plt_cnt_0000.flash", str(snapshot))
    exec(recipe.replace("ds.index.max_level", level), {})


@pytest.mark.parametrize(
    ("cells", "levels", "coarser", "new_levels"),
    [
        ((32, 32), 0, 0, [0]),
        ((64, 64), 2, 0, [0, 2, 3]),
        pytest.param((64, 64), 2, 1, [2], marks=pytest.mark.long),
        ((48, 16, 16), 1, 0, [1]),
    ],
)
def test_a_snapshot_through_yt_starts_a_run_with_the_same_totals(
    coppice, monkeypatch, cells, levels, coarser, new_levels
):
    mesh = {"mesh.cells": cells, "mesh.lower": (-0.6, -0.6, -0.6), "mesh.upper": (5, 3, 3)}
    steps = {"amr.max_level": levels, "time.max_steps": 2, "output.pictures": False}
    first = coppice.run("explosion", mesh, steps)
    assert len(set(first.leaves().level)) == levels + 1
    monkeypatch.chdir(coppice.directory)
    follow_the_manual(first.snapshots[-1], f"ds.index.max_level - {coarser}")
    for level in new_levels:
        second = coppice.run(INPUT, mesh, {"amr.max_level": level})
        for name in ("mass", "energy"):
            assert second.history[name][0] == pytest.approx(first.history[name][-1], rel=1e-14)


@pytest.mark.skipif(not Path("/proc/self/io").exists(), reason="needs Linux's count of bytes read")
def test_each_rank_reads_its_own_share(coppice):
    counting = ["sh", "-c", '"$@" && grep rchar /proc/$$/io', "sh"]
    gas = {"density": np.ones((512, 1024)), "pressure": np.ones((512, 1024))}
    run = start(coppice, gas, "mesh.cells=64 32", ranks=2, prefix=counting)
    shares = [
        int(count) / (2 * 8 * 512 * 1024) for count in re.findall(r"rchar: (\d+)", run.stdout)
    ]
    assert shares == pytest.approx([0.55, 0.55], abs=0.05)


def test_a_resume_needs_no_file(coppice):
    settings = {"amr.max_level": 2, "time.end": 1, "time.max_steps": 4}
    whole = start(coppice, blob((40, 80)), settings)
    part = coppice.run(INPUT, settings, "time.max_steps=2")
    (coppice.directory / "start.h5").unlink()
    assert coppice.resume(part, "time.max_steps=4", ranks=2).hash == whole.hash


def test_a_resume_with_a_problem_boundary_needs_the_file(coppice):
    settings = {"amr.max_level": 2, "time.end": 1, "time.max_steps": 4, "debug.poison": True}
    settings |= {"boundary.x": "problem", "boundary.y": "problem reflect"}
    whole = start(coppice, blob((24, 48)), settings)
    part = coppice.run(INPUT, settings, "time.max_steps=2")
    shutil.move(coppice.directory / "start.h5", coppice.directory / "moved.h5")
    refused = coppice.resume(part, "time.max_steps=4", status=2, ranks=2)
    assert "start.h5: No such file" in refused.stderr
    assert "problem.file" in refused.stderr
    coppice.resume(part, "boundary.x=outflow", "boundary.y=outflow", "-n")
    resumed = coppice.resume(part, "time.max_steps=4", "problem.file=moved.h5", ranks=3, threads=2)
    assert resumed.hash == whole.hash


@pytest.mark.parametrize(("shape", "axis"), [((32, 64), "x"), ((11, 27), "y"), ((8, 8, 16), "z")])
def test_a_problem_boundary_feeds_in_the_outermost_layer(coppice, shape, axis):
    """A supersonic stream takes in what its first layer holds, on every level."""
    along = len(shape) - 1 - "xyz".index(axis)
    profile = 1 + 0.5 * np.random.default_rng(2).random(shape).take([0], along)
    gas = {"density": np.broadcast_to(profile, shape), "pressure": np.full(shape, 0.01)}
    gas[f"velocity_{axis}"] = np.full(shape, 3.0)
    mesh = {"mesh.cells": (32, 16, 16)[: len(shape)], "amr.max_level": 4 - len(shape)}
    mesh |= PERIODIC | {f"boundary.{axis}": "problem outflow", "amr.criterion": "none"}
    mesh |= {"amr.region1": (mesh["amr.max_level"], 0, 0, 0, 0.1, 0.1, 0.1)}
    # Denser gas in the last layers would show if the wrong side were read.
    gas["density"] = gas["density"].copy()
    np.moveaxis(gas["density"], along, 0)[-3:] = 2
    run = start(coppice, gas, mesh, {"time.end": 1, "time.dt": 1e-7, "time.max_steps": 1})
    area = 1 if axis == "x" else 2
    gain = np.diff(run.history["mass"])[0] / 1e-7
    assert gain == pytest.approx(3 * area * (profile.mean() - 2), rel=2e-3)


def test_the_file_is_found_beside_the_input(coppice):
    folder = coppice.directory / "set up #1"
    folder.mkdir()
    (folder / "case.ini").write_text(INPUT)
    write(folder / "start.h5", blob((16, 32)))
    run = coppice.run(folder / "case.ini", "boundary.x=problem")
    coppice.resume(run, "time.end=0.01")


def spoilt(name, value):
    values = np.ones((64, 128))
    values[40, 100] = value
    return {"density": np.ones((64, 128)), "pressure": np.ones((64, 128)), name: values}


ONES = np.ones((16, 32))


@pytest.mark.parametrize(
    ("arrays", "cause"),
    [
        ({}, "holds no dataset"),
        (
            {"density": ONES, "velx": ONES},
            "'velx' is no primitive variable; did you mean velocity_x?",
        ),
        ({"density": ONES, "velocity_z": ONES}, "in 2D, the datasets are density, velocity_x,"),
        ({"density/values": ONES}, "density is no dataset"),
        ({"density": ONES * 1j}, "density does not hold real numbers"),
        ({"density": 1.0}, "wrong shape, with 0 axes; a 2D run needs an array [y][x]"),
        ({"density": np.ones((2, 16, 32))}, "wrong shape, with 3 axes"),
        ({"density": np.ones((0, 32))}, "with 0 cells along y"),
        ({"density": ONES, "pressure": ONES[1:]}, "shape [15][32], but density has [16][32]"),
        ({"density": ONES.T, "pressure": ONES.T}, "transpose them"),
        ({"density": ONES}, "pressure = 0 (left out)"),
        (spoilt("velocity_y", np.nan), "velocity_y[40][100] is nan"),
        (spoilt("pressure", np.inf), "pressure[40][100] is inf"),
        (spoilt("density", -0.5), "at [40][100] is not admissible: density = -0.5,"),
    ],
)
def test_bad_arrays_are_refused_with_the_cause(coppice, arrays, cause):
    for check in ([], ["-n"]):
        run = start(coppice, arrays, *check, status=2)
        assert "start.h5" in run.stderr
        assert cause in run.stderr


def test_a_bad_value_that_one_rank_reads_stops_all(coppice):
    for check in ([], ["-n"]):
        run = start(coppice, spoilt("pressure", -1), *check, status=2, ranks=3, threads=2)
        assert run.stderr.count("[40][100]") == 1


def test_a_missing_or_damaged_file_is_refused(coppice):
    path = coppice.directory / "start.h5"
    assert "start.h5: No such file" in coppice.run(INPUT, status=2).stderr
    path.write_text("1 2 3\n")
    assert "is not an HDF5 file" in coppice.run(INPUT, status=2).stderr
    for compression in ("gzip", "lzf"):
        write(path, {"density": ONES, "pressure": ONES}, compression=compression)
        with h5py.File(path) as file:
            chunk = file["pressure"].id.get_chunk_info(0)
        with path.open("r+b") as file:
            file.seek(chunk.byte_offset)
            file.write(b"\xff" * chunk.size)
        run = coppice.run(INPUT, status=2)
        assert run.stderr.splitlines() == [
            f"coppice: {path}: pressure is damaged, and cannot be read"
        ]
