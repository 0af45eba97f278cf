"""Snapshots and pictures, as yt, VTK and an image reader see them."""

import filecmp
import shutil
from xml.etree import ElementTree

import h5py
import numpy as np
import pytest
import yt
from matplotlib.image import imread
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline
from vtkmodules.vtkIOXdmf2 import vtkXdmfReader

from coppice_tools.snapshot import Snapshot

yt.set_log_level("error")

# A wave under a small, deep region, off the middle. The 2D mesh has 3 root patches on a domain
# whose edges and cell widths are not exact in binary.
MESHES = {
    2: {
        "mesh.cells": (48, 16),
        "mesh.lower": (0.1, 0.1),
        "mesh.upper": (0.7, 0.3),
        "amr.max_level": 4,
        "amr.region1": (4, 0.33, 0.16, 0.34, 0.17),
    },
    3: {
        "problem.kind": "entropy",  # its exact solution is cheaper
        "mesh.cells": (32, 16, 16),
        "mesh.upper": (2, 1, 1),
        "amr.max_level": 2,
        "amr.region1": (2, 0.1, 0.1, 0.6, 0.2, 0.2, 0.7),
    },
}
WAVE = {
    "problem.kind": "sound",
    "problem.amplitude": 0.1,
    "mesh.patch": 16,
    "amr.criterion": "none",
    "time.end": 1e-4,
    "output.conserved_fields": "true",
    "output.checkpoints": "false",
    "output.picture_width": 384,
}


@pytest.fixture(scope="module", params=[2, 3])
def dim(request):
    return request.param


@pytest.fixture(scope="module")
def run(module_coppice, dim):
    """The run's directory is moved once it is written."""
    run = module_coppice.run("wave", WAVE | MESHES[dim], ranks=2)
    run.directory = shutil.move(run.directory, run.directory.with_name(f"moved {dim}"))
    return run


def read_xdmf(path):
    """The time, and the leaves as VTK grids."""
    reader = vtkXdmfReader()
    reader.SetFileName(str(path))
    reader.Update()
    times = reader.GetOutputInformation(0).Get(vtkStreamingDemandDrivenPipeline.TIME_STEPS())
    output = reader.GetOutputDataObject(0)
    if not output.IsA("vtkMultiBlockDataSet"):
        return times, [output]
    return times, [output.GetBlock(b) for b in range(output.GetNumberOfBlocks())]


def vtk_mass(blocks, dim):
    mass = 0
    for block in blocks:
        volume = np.diff(block.GetBounds())[::2][:dim].prod()
        mass += volume * vtk_to_numpy(block.GetCellData().GetArray("dens")).mean(dtype=float)
    return mass


def test_yt_finds_the_totals_of_the_history(run, dim):
    dataset = yt.load(run.snapshots[-1])
    cells = dataset.all_data()
    mass = cells["gas", "mass"]
    assert dataset.parameters["coppice_format_version"] == 1
    assert dataset.dimensionality == dim
    assert dataset.index.max_level == MESHES[dim]["amr.max_level"]
    assert float(dataset.current_time) == run.summary["time"]
    assert mass.size == run.summary["cells"]
    totals = {
        "mass": mass.sum(),
        "momentum_y": (mass * cells["gas", "velocity_y"]).sum(),
        "energy": (mass * cells["gas", "specific_total_energy"]).sum(),
    }
    for name, total in totals.items():
        assert float(total) == pytest.approx(run.history[name][-1], rel=1e-12)


@pytest.mark.parametrize("dim", [2, pytest.param(3, marks=pytest.mark.long)])
def test_yt_gives_the_gradient_of_the_wave(coppice, dim):
    run = coppice.run("wave", WAVE | MESHES[dim] | {"problem.kind": "entropy"}, "time.end=0")
    dataset = yt.load(run.snapshots[-1])
    dataset.add_gradient_fields(("gas", "density"))
    cells = dataset.all_data()
    k = 2 * np.pi / dataset.domain_width.d
    # For 1 + a sin(k.x), the slope follows from the density itself.
    excess = cells["gas", "density"].d - 1
    slope = k[0] * np.sqrt(np.maximum(0.1**2 - excess**2, 0))
    error = abs(abs(cells["gas", "density_gradient_x"].d) - slope) / (0.1 * k[0])
    assert error.mean() < 0.05
    assert error.max() < 1  # without ancestors it is in the thousands


SPINNING = """
[problem]
name = formula
[mesh]
cells = 32 32
lower = -1 -1
upper = 1 1
[time]
end = 0
[output]
molecular_weight = 2.01588
[initial]
density = 8.9882e-5
velocity_x = -3 * y
velocity_y = 3 * x
pressure = 1.01325e6
"""


def test_yt_derives_the_motion_and_heat_of_a_flat_run(coppice):
    """A rigid rotation of hydrogen at 273.15 K and one atmosphere."""
    dataset = Snapshot(coppice.run(SPINNING).directory).dataset
    cells = dataset.region([0, 0, 0.5], [-0.75, -0.75, 0], [0.75, 0.75, 1])
    square = cells["index", "x"].d ** 2 + cells["index", "y"].d ** 2
    expected = {
        "kinetic_energy_density": 8.9882e-5 * 9 * square / 2,
        "vorticity_z": 6,
        "vorticity_magnitude": 6,
        "angular_momentum_z": cells["gas", "mass"].d * 3 * square,
    }
    for name, values in expected.items():
        np.testing.assert_allclose(abs(cells["gas", name].d), values, rtol=1e-12)
    loschmidt = 2.68678e19
    np.testing.assert_allclose(cells["gas", "temperature"].to("K").d, 273.15, rtol=1e-3)
    np.testing.assert_allclose(cells["gas", "number_density"].d, loschmidt, rtol=1e-3)


def test_vtk_reads_every_leaf(run, dim):
    times, blocks = read_xdmf(run.files("*.xmf2")[-1])
    leaves = run.leaves()
    assert times == (run.summary["time"],)
    assert len(blocks) == len(leaves.level)
    for leaf, block in enumerate(blocks):
        assert np.reshape(block.GetBounds(), (3, 2)) == pytest.approx(leaves.box[leaf], abs=1e-15)
        for name in ("dens", "vely", "pres"):
            values = vtk_to_numpy(block.GetCellData().GetArray(name))
            assert np.array_equal(values, leaves[name][leaf].ravel())
    assert vtk_mass(blocks, dim) == pytest.approx(run.history["mass"][-1], rel=1e-12)


def test_ancestors_hold_the_means_of_their_children(run, dim):
    with h5py.File(run.snapshots[-1]) as file:
        data = {name: file[name][()] for name in file}
    links, box = data["gid"][:, 2 * dim :], data["bounding box"]
    assert np.array_equal(links[:, 0] == -1, data["refine level"] == 1)
    assert np.array_equal(links[:, 1] == -1, data["node type"] == 1)
    momentum = data["dens"] * data["velx"]
    for row in np.flatnonzero(data["node type"] == 2):
        for number, child in enumerate(links[row, 1:] - 1):
            assert links[child, 0] == row + 1
            upper = [number >> axis & 1 for axis in range(dim)]
            assert all(box[child, a, upper[a]] == box[row, a, upper[a]] for a in range(dim))
            part = tuple(slice(8 * side, 8 * side + 8) for side in upper[::-1])
            means = momentum[child].reshape([8, 2] * dim).mean(axis=tuple(range(1, 2 * dim, 2)))
            np.testing.assert_allclose(momentum[row].squeeze()[part], means, rtol=1e-14)


def test_exact_fields_give_the_errors_of_the_summary(run):
    leaves = run.leaves()
    error = (abs(leaves["dens"] - leaves["exact_dens"]) * leaves.volume).sum()
    assert error == pytest.approx(run.summary["error_l1"]["density"], rel=1e-9)


@pytest.mark.parametrize("ranks", [1, pytest.param(5, marks=pytest.mark.long)])
def test_files_are_the_same_on_any_number_of_ranks(coppice, run, dim, ranks):
    other = coppice.run("wave", WAVE | MESHES[dim], ranks=ranks)
    names = [file.name for ending in ("flash", "xmf2", "png") for file in run.files(f"*.{ending}")]
    assert len(names) >= 3
    assert filecmp.cmpfiles(run.directory, other.directory, names, shallow=False)[0] == names


def test_one_family_on_more_ranks_than_leaves(coppice):
    family = {"mesh.cells": (16, 16), "amr.max_level": 1, "amr.region1": (1, 0, 0, 1, 1)}
    one, six = (coppice.run("wave", WAVE, family, ranks=ranks) for ranks in (1, 6))
    assert one.summary["patches_per_level"] == [0, 4]
    for ending in ("flash", "xmf2", "png"):
        assert filecmp.cmp(*(r.files(f"*.{ending}")[-1] for r in (one, six)), shallow=False)


def test_the_stored_input_repeats_the_run(coppice):
    first = coppice.run("wave", WAVE, MESHES[2])
    with h5py.File(first.snapshots[-1]) as file:
        text = file["coppice input"][0].decode()
    assert coppice.run(text).hash == first.hash


def test_an_awkward_name_stays_plain_text(coppice):
    name = "a b %s & <c>"
    run = coppice.run("wave", WAVE, "mesh.cells=32 32", f"output.name={name}")
    assert run.summary["name"] == name
    assert run.files("*.png")[-1].name.startswith(f"{name}_0")
    xdmf = run.files("*.xmf2")[-1]
    item = ElementTree.parse(xdmf).find(".//DataItem[@Format='HDF']")
    assert item.text == f"{run.snapshots[-1].name}:/dens"
    assert vtk_mass(read_xdmf(xdmf)[1], 2) == pytest.approx(run.history["mass"][-1], rel=1e-12)
    assert yt.load(run.snapshots[-1]).all_data()["gas", "density"].size == run.summary["cells"]


def test_single_precision_without_extras(coppice):
    lean = {"output.precision": "single", "output.exact_fields": "no"}
    run = coppice.run("wave", WAVE, MESHES[2], lean, "output.conserved_fields=no")
    leaves = run.leaves()
    assert list(leaves.fields) == ["dens", "velx", "vely", "pres", "eint", "velz"]
    assert leaves["dens"].dtype == np.float32
    mass = vtk_mass(read_xdmf(run.files("*.xmf2")[-1])[1], 2)
    assert mass == pytest.approx(run.history["mass"][-1], rel=1e-7)


@pytest.mark.long
def test_yt_reads_a_system_without_density(coppice):
    run = coppice.run("dam_break", "time.end=0")
    cells = yt.load(run.snapshots[-1]).all_data()
    water = float((cells["flash", "height"] * cells["index", "cell_volume"]).sum())
    assert water == pytest.approx(next(iter(run.summary["totals_final"].values())), rel=1e-12)


@pytest.mark.parametrize("ending", ["flash", "xmf2", "png"])
@pytest.mark.long
def test_a_file_that_cannot_be_written_is_named(coppice, ending):
    name = "wave_hdf5_plt_cnt_0000.flash" if ending == "flash" else f"wave_0000.{ending}"
    (coppice.directory / "out" / name / "in the way").mkdir(parents=True)
    options = {"directory": "out", "ranks": 2, "status": 1}
    run = coppice.run("wave", WAVE, "time.end=0", "output.overwrite=true", **options)
    assert name in run.stderr
    assert not run.files(f"*.{ending}*")


def picture_of_domain(path, width, height):
    """The perceived lightness of the pixels within the white margins, with rows running upward."""
    image = imread(path)
    coloured = np.ptp(image, axis=2) > 0.05
    top = np.flatnonzero(coloured.sum(axis=1) >= width)[0]
    left = np.flatnonzero(coloured.sum(axis=0) >= height)[0]
    luminance = image[top : top + height, left : left + width] ** 2.2 @ [0.21, 0.72, 0.07]
    return np.cbrt(luminance)[::-1]


@pytest.mark.parametrize("dim", [2, pytest.param(3, marks=pytest.mark.long)])
def test_the_picture_is_brighter_where_the_gas_is_denser(coppice, dim):
    plain, outlined = (
        coppice.run("wave", WAVE | MESHES[dim], "time.end=0", f"output.outlines={choice}")
        for choice in ("no", "yes")
    )
    density, level = (plain.leaves().uniform(name) for name in ("dens", "level"))
    if dim == 3:
        density, level = density[len(density) // 2], level[len(level) // 2]
    height = 384 * len(density) // len(density[0])
    rows, columns = (
        (np.arange(pixels) + 0.5) * cells // pixels
        for pixels, cells in zip((height, 384), density.shape, strict=True)
    )
    at_pixels = np.ix_(rows.astype(int), columns.astype(int))
    pictures = [picture_of_domain(r.files("*.png")[-1], 384, height) for r in (plain, outlined)]
    assert np.corrcoef(pictures[0].ravel(), density[at_pixels].ravel())[0, 1] > 0.98
    outline = pictures[0] != pictures[1]
    assert 0.01 < outline.mean() < 0.15
    jumps = np.diff(level[at_pixels], axis=1) != 0
    assert outline[:, 1:][jumps].all()


# The pressure's logarithm is linear in the position. Where x < 0, the density differs too.
STRATA = """
[problem]
name = formula
[mesh]
cells = 32 16 16
lower = -2 0 1
upper = 2 1 2
[amr]
max_level = 1
criterion = none
region1 = 1  0.1 0.1 1.1  0.2 0.2 1.2
[time]
end = 0
[output]
snapshots = false
checkpoints = false
outlines = false
picture_width = 128
[initial]
density = x < 0 ? 3 - y : z
pressure = 10^(x + 4 * y - 2 * z)
"""


@pytest.mark.parametrize(
    ("view", "height", "slopes"),
    [
        ({"normal": "x", "at": -2}, 128, (-1, 0)),
        ({"normal": "x", "at": 0}, 128, (0, 1)),
        ({"normal": "x", "at": 2, "variable": "pressure", "scale": "log"}, 128, (4, -2)),
        ({"normal": "y", "variable": "pressure", "scale": "log"}, 32, (4, -2)),
    ],
)
def test_the_picture_shows_the_variable_scale_and_plane_asked_for(coppice, view, height, slopes):
    """`slopes` are the changes of the value shown, across and up the whole picture."""
    settings = {f"output.picture_{key}": value for key, value in view.items()}
    (path,) = coppice.run(STRATA, settings, ranks=2).files("*.png")
    up, across = np.meshgrid(np.linspace(0, 1, height), np.linspace(0, 1, 128), indexing="ij")
    expected = slopes[0] * across + slopes[1] * up
    lightness = picture_of_domain(path, 128, height)
    assert np.corrcoef(lightness.ravel(), expected.ravel())[0, 1] > 0.98


@pytest.mark.parametrize(
    ("problem", "setting", "cause"),
    [
        ("dmr", "output.picture_variable=presure", "did you mean pressure"),
        ("dmr", "output.picture_normal=x", "needs a 3D mesh"),
        ("sedov", "output.picture_at=3", "z is from -1.2 to 1.2"),
        ("dam_break", "output.molecular_weight=1", "needs an ideal gas"),
    ],
)
def test_a_view_that_the_run_lacks_is_refused(coppice, problem, setting, cause):
    assert cause in coppice.run(problem, setting, "-n", status=2).stderr
