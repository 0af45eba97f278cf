"""The Python package: its numerics, the convergence study, the paper command and the plots."""

import csv
import json
import shutil
import signal
import subprocess
import sys
import time

import h5py
import numpy as np
import pytest
from PIL import Image

from coppice_tools import explosion
from coppice_tools.cli import main
from coppice_tools.maps import View, cut_plane, natural_limits, shown_values
from coppice_tools.orders import cost_at_error, takeover
from coppice_tools.profiles import exact_profile, line_profile, radial_profile
from coppice_tools.resample import coarsen, resample
from coppice_tools.snapshot import Snapshot
from support import ROOT, environment, executable

WAVE = ROOT / "problems" / "wave.ini"
VORTEX = ROOT / "problems" / "vortex.ini"
SOUND = ["problem.kind=sound", "problem.amplitude=0.1", "time.end=0.05"]
NEST = ["amr.criterion=none", "amr.max_level=1", "amr.region1=1 0.1 0.1 0.4 0.4"]

# A density that is linear in space: means and point values agree.
RAMP = """
[problem]
name = formula
[mesh]
cells = 32 16 16
lower = -2 -1 -1
upper = 2 1 1
[amr]
max_level = 1
criterion = none
region1 = 1  0.1 0.1 0.1  0.2 0.2 0.2
[time]
end = 0
[exact]
density = 10 + x + 2 * y + 2 * z
velocity_x = x
velocity_y = y
velocity_z = z
pressure = 1
"""


@pytest.fixture
def tools(tmp_path, monkeypatch, capsys):
    """Runs the command line in this process, and returns what it printed."""
    monkeypatch.chdir(tmp_path)
    for key, value in environment(extra={"COPPICE": executable()}).items():
        monkeypatch.setenv(key, value)

    def call(*arguments, status=0):
        result = main([str(word) for word in arguments])
        output = "".join(capsys.readouterr())
        assert result == status, output
        return output

    return call


def table(path):
    with open(path) as file:
        return list(csv.DictReader(file))


def column(path, name):
    return [float(row[name]) for row in table(path) if row[name]]


def test_resampling_is_exact_for_quintics():
    quintic = np.polynomial.Polynomial([1, -2, 0.5, 0.3, -0.1, 0.02])
    points = quintic((np.arange(64) + 0.5) / 16)
    children = (np.arange(32) + 0.5) / 2 - 0.5
    prolonged = resample(coarsen(points, 4), 0, children, 6, False, 4, 2)
    np.testing.assert_allclose(prolonged, coarsen(points, 2), atol=1e-12)


def test_takeover_of_power_laws():
    def at(cells, crossing):
        n = np.array(cells, dtype=float)
        return takeover(cells, list(n**-3), list(crossing**2 * n**-5))

    assert at([16, 32, 64], 20) == pytest.approx(20)
    assert at([16, 32, 64], 500) == pytest.approx(500)
    assert at([16, 32, 64], 4) == 16
    assert takeover([16, 32], [1e-3, 1e-5], [1, 1e-1]) is None


def test_the_cost_of_an_error_follows_power_laws():
    errors, costs = [1, 1 / 4, 1 / 64], [1, 8, 64]
    found = [cost_at_error(errors, costs, wanted) for wanted in (4, 1 / 2, 1 / 16, 1 / 1024)]
    assert found == pytest.approx([1 / 8, 8**0.5, 8**1.5, 512])
    assert cost_at_error([1, 1], [1, 8], 0.1) is None


def test_the_radial_solver_gives_the_star_state_of_sod():
    radius, primitive = explosion.solve(0.2, dim=1, cells=400)
    star = primitive[:, np.searchsorted(radius, 0.6)]
    assert star == pytest.approx([0.426319428, 0.927452620, 0.303130178], rel=2e-3)


def test_a_study_reports_the_errors_of_the_program(tools, coppice):
    output = tools("converge", WAVE, *SOUND, "-n", "32,64", "-i", "sfpif4,rk3", *NEST)
    rows = table("study/convergence.csv")
    assert [(row["series"], row["cells"]) for row in rows] == [
        (series, cells) for series in ("sfpif4", "rk3") for cells in ("32", "64")
    ]
    direct = coppice.run(WAVE, *SOUND, *NEST, "scheme.integrator=rk3", "mesh.cells=64 64")
    last = {name: float(rows[3][name]) for name in rows[3] if name.startswith("l")}
    assert last["l1"] == direct.summary["error_l1"]["density"]
    assert last["l1_order"] == pytest.approx(np.log2(float(rows[2]["l1"]) / last["l1"]))
    assert last["l1_level0"] + last["l1_level1"] == pytest.approx(last["l1"])
    assert 0 < last["l1_boundary"] < last["l1"]
    assert f"{last['l1']:.3e}" in output
    assert "Warning" not in output
    assert all(float(row["drift"]) < 1e-12 for row in rows)
    assert Image.open("study/convergence.png").width > 500
    assert Image.open("study/levels.png").width > 500


def test_a_region_that_covers_the_coarsest_mesh_is_warned_of(tools):
    output = tools("converge", WAVE, *SOUND, *NEST, "-n", "16,32")
    assert "level 0 covers 0% of the domain at 16 cells and 75% at 32" in output


def test_a_sweep_of_the_tolerance_stands_beside_uniform_grids(tools, coppice):
    flow = ["mesh.cells=32 32", "amr.max_level=2", "amr.criterion=gradient", "time.end=0.1"]
    flow += ["amr.refine_above=1", "amr.coarsen_below=0.5", "amr.region1=1 9 9 9.5 9.5"]
    sweep = ["converge", VORTEX, *flow, "--tolerances", "0.05,2", "--cost", "cell_updates"]
    tools(*sweep)
    loose, tight, *uniform = table("study/tolerance.csv")
    direct = coppice.run("vortex", *flow, "amr.refine_above=0.05", "amr.coarsen_below=0.025")
    assert float(tight["l1"]) == direct.summary["error_l1"]["density"]
    assert float(tight["l1"]) == pytest.approx(float(loose["l1"]) / 40 ** float(tight["l1_order"]))
    assert [row["deepest"] for row in (loose, tight)] == ["1", "2"]
    assert [row["cells"] for row in uniform] == ["32", "64", "128"]
    flat = coppice.run("vortex", "mesh.cells=128 128", "time.end=0.1").summary
    assert float(uniform[-1]["l1"]) == flat["error_l1"]["density"]
    # With the vortex on its finest level, the run is as good as that uniform grid.
    saving = flat["cell_updates"] / direct.summary["cell_updates"]
    assert float(tight["saving"]) == pytest.approx(saving, rel=0.3)
    assert Image.open("study/tolerance.png").width > 500

    assert tools(*sweep, "-n", "32", "--reference").count("kept from before") == 3
    expected = [float(row["l1"]) for row in (loose, uniform[0])]
    assert column("study/tolerance.csv", "l1") == pytest.approx(expected, rel=0.1)


def test_the_finest_run_gives_the_errors_of_the_exact_solution(tools):
    """Averaging the reference down instead would give errors many times as large."""
    study = ["converge", WAVE, *SOUND, *NEST, "-n", "32,96"]
    names = ["l1", "linf", "l1_level0", "l1_level1", "l1_boundary"]
    tools(*study)
    exact = {name: column("study/convergence.csv", name)[:1] for name in names}
    assert tools(*study, "--reference").count("kept from before") == 2
    for name in names:
        assert column("study/convergence.csv", name) == pytest.approx(exact[name], rel=0.1)


@pytest.mark.long
def test_the_temporal_error_of_rk3_is_the_one_that_theory_gives(tools):
    """Each step damps a wave of frequency w by (w dt)^4 / 24."""
    flow = ["problem.amplitude=1e-3", "time.end=0.5", "time.dt=0.005", "amr.max_level=0"]
    output = tools("converge", WAVE, *flow, "-n", "32", "-i", "rk3", "--temporal")
    dt = 0.01
    damping = 0.5 / dt * (4 * np.pi * dt) ** 4 / 24
    (temporal,) = column("study/convergence.csv", "l1_temporal")
    assert temporal == pytest.approx(1e-3 * damping * 2 / np.pi, rel=0.1)
    assert "temporal error is already the larger" in output
    assert Image.open("study/temporal.png").width > 300


@pytest.mark.long
def test_an_interrupted_study_goes_on(tools, coppice, tmp_path):
    flow = ["amr.max_level=0", "time.end=0.4"]
    study = ["converge", str(WAVE), *flow, "-n", "16,128"]
    process = subprocess.Popen(
        [sys.executable, "-m", "coppice_tools", *study],
        env=environment(extra={"PYTHONPATH": ROOT / "tools"}),
        # A shell's background jobs, and so their children, ignore this signal.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        while not (tmp_path / "study/runs/run_128/run_history.csv").exists():
            assert process.poll() is None
            time.sleep(0.01)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130
    finally:
        process.kill()
    assert list(tmp_path.glob("study/runs/run_128/*checkpoint*"))

    assert tools(*study).count("kept from before") == 1
    assert " -r " in (tmp_path / "study/runs/run_128/run.log").read_text()
    record = json.loads((tmp_path / "study/runs/run_128/run.json").read_text())
    assert record["summary"]["state_hash"] == coppice.run(WAVE, *flow, "mesh.cells=128 128").hash
    assert "kept from before" not in tools(*study, "time.end=0.01")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["converge", WAVE, "-n", "16,32", "time.ned=1"], "time.ned"),
        (["converge", WAVE, "-n", "16,34"], "mesh.cells"),
        (["converge", "absent.ini", "-n", "16"], "absent.ini"),
        (["converge", WAVE, "-n", "16", "--coppice", "absent"], "cannot find the program absent"),
        (["converge", WAVE], "--tolerances"),
        (["converge", VORTEX, "--tolerances", "0.1"], "amr.max_level > 0"),
        (["converge", WAVE, "--tolerances", "0.1", "--temporal"], "--temporal"),
        (["paper", "sod"], "sod45"),
        (["slice", "absent"], "absent does not exist"),
        (["slice", "."], "holds no snapshot"),
        (["slice", WAVE], "not a snapshot"),
        (["history", WAVE], "not a history"),
    ],
)
def test_bad_input_is_refused_before_any_run(tools, tmp_path, arguments, cause):
    assert cause in tools(*arguments, status=2)
    assert not list(tmp_path.iterdir())


def test_a_failed_run_is_reported(tools):
    output = tools("converge", WAVE, "-n", "16", "debug.spoil_step=1", status=1)
    assert "run_16 failed" in output
    assert "step" in output


@pytest.fixture(scope="module")
def ramp(module_coppice):
    return Snapshot(module_coppice.run(RAMP).directory)


def test_planes_are_cut_where_asked(ramp):
    view = View("contour", normal="y", position=0.27, window=(-1, 1.5, -0.5, 1))
    plane = cut_plane(ramp, view)
    x, z = np.arange(-1, 1.5, 1 / 16) + 1 / 32, np.arange(-0.5, 1, 1 / 16) + 1 / 32
    assert (plane.labels, plane.extent) == ("xz", view.window)
    np.testing.assert_allclose(plane.values, 10 + x[:, None] + 2 * 4.5 / 16 + 2 * z, rtol=1e-13)
    assert len(plane.outlines) == 5
    np.testing.assert_allclose(shown_values(plane, View("schlieren")), 5**0.5, rtol=1e-11)


def test_profiles_follow_the_cells(ramp):
    line = line_profile(ramp, "density", (-1, -1, -1), (1, 1, 1))
    assert len(line.values) == 8 + 16
    np.testing.assert_allclose(line.values, 5 + 5 * line.position / 3**0.5, rtol=1e-13)
    assert len(line_profile(ramp, "density").values) == 16 + 32
    radial = radial_profile(ramp, "velocity_r")
    np.testing.assert_allclose(radial.values, radial.position, atol=1e-3)


def test_a_line_is_saved_as_numbers(tools, ramp):
    tools("line", ramp.path, "-f", "density,velocity_x", "-o", "new/line.csv")
    line = np.genfromtxt("new/line.csv", delimiter=",", names=True)
    assert line.dtype.names == ("x", "density", "exact_density", "velocity_x", "exact_velocity_x")
    half_width = np.where(line["x"] < 0, 1 / 16, 1 / 32)
    np.testing.assert_allclose(line["density"], 10 + line["x"] + 4 * half_width, rtol=1e-13)
    tools("radial", ramp.path, ramp.path, "-o", "two.csv")
    assert {(row["file"], row["time"]) for row in table("two.csv")} == {(str(ramp.path), "0.0")}
    assert column("two.csv", "exact_density_mean") == pytest.approx(column("two.csv", "density"))


def test_stored_fields_are_read_without_yt(ramp):
    script = (
        "import sys; from coppice_tools.snapshot import Snapshot;"
        "print(Snapshot(sys.argv[1]).covering('density', 1).mean(), 'yt' in sys.modules)"
    )
    settings = environment(extra={"PYTHONPATH": ROOT / "tools"})
    mean, loaded = subprocess.check_output(
        [sys.executable, "-c", script, ramp.path], env=settings
    ).split()
    assert (float(mean), loaded) == (pytest.approx(10), b"False")


@pytest.mark.long
def test_derived_fields_line_up_with_stored_ones(ramp):
    speed = np.linalg.norm([ramp.covering(f"velocity_{a}", 1) for a in "xyz"], axis=0)
    np.testing.assert_allclose(ramp.covering("velocity_magnitude", 1), speed, rtol=1e-13)


def test_a_slice_is_drawn(tools, ramp):
    tools("slice", ramp.path, "--patches", "--normal", "x", "--at", "-0.5")
    assert np.asarray(Image.open("case_0000_slice.png").convert("L")).std() > 10


@pytest.fixture(scope="module")
def blast(module_coppice):
    mesh = ["mesh.cells=32 32", "amr.max_level=1", "output.pictures=no"]
    return module_coppice.run("sedov", *mesh, "time.end=0.1", "output.snapshot_interval=0.1")


def test_the_exact_blast_keeps_its_peak(tools, coppice):
    """Behind a strong shock the density is (gamma + 1) / (gamma - 1)."""
    blast = coppice.run("sedov", "mesh.cells=32 32", "amr.max_level=1", "output.pictures=no")
    exact = exact_profile(Snapshot(blast.directory), "density", radial_profile)
    assert exact.spread is None
    assert 0.9 * 6 < exact.values.max() <= 6
    tools("radial", blast.directory, "-o", "radial.csv")
    shells = np.genfromtxt("radial.csv", delimiter=",", names=True)
    assert (shells["density_least"] <= shells["density"] * (1 + 1e-14)).all()
    assert (shells["exact_density"][shells["r"] > 1] == 1).all()


def test_no_contour_traces_the_undisturbed_gas(blast):
    view = View("contour", "pressure", contours=10)
    plane = cut_plane(Snapshot(blast.directory), view)
    lowest, highest = natural_limits(plane, view)
    assert 1e-5 + 0.01 * highest < lowest < highest < plane.values.max()


def test_a_history_is_saved_as_numbers_but_never_over_itself(tools, blast):
    tools("history", blast.directory, "-f", "energy", "--drift", "-o", "drift.csv")
    assert column("drift.csv", "time") == list(blast.history["time"])
    assert max(map(abs, column("drift.csv", "relative_change_of_energy"))) < 1e-13
    (own,) = blast.files("*_history.csv")
    assert "the history itself" in tools("history", blast.directory, "-o", own, status=2)


def test_a_flat_snapshot_without_velz_still_opens(tools, blast):
    """That is how release 1 wrote them."""
    path = shutil.copy(blast.snapshots[-1], "old_hdf5_plt_cnt_0000.flash")
    with h5py.File(path, "r+") as file:
        names = file["unknown names"][()]
        del file["velz"], file["unknown names"]
        file["unknown names"] = names[names[:, 0] != b"velz"]
    tools("radial", path, "-f", "velocity_r", "-o", "old.csv")
    tools("radial", blast.directory, "-f", "velocity_r", "-o", "new.csv")
    assert table("old.csv") == table("new.csv")


@pytest.mark.parametrize(
    "arguments",
    [
        "slice --error -f pressure --patches --window -1,1,-0.5,1",
        "contour --filled --log -f mach_number",
        "schlieren",
        "line -f density,pressure --start -1,-1 --end 1,1",
        "radial -f density,velocity_r",
        "history -f mass,dt --drift",
    ],
)
@pytest.mark.long
def test_each_plot_is_drawn(tools, blast, arguments):
    tools(*arguments.split(), blast.directory, "-o", "plot.png")
    assert np.asarray(Image.open("plot.png").convert("L")).std() > 10


@pytest.mark.long
def test_an_animation_has_a_frame_for_each_snapshot(tools, blast):
    tools("animate", blast.directory)
    assert Image.open("sedov.gif").n_frames == len(blast.snapshots) == 2


@pytest.mark.long
def test_a_missing_field_is_named_with_the_choices(tools, blast):
    assert "velocity_x" in tools("slice", blast.directory, "-f", "speed", status=2)


@pytest.mark.long
def test_the_paper_command_draws_every_item(tools, tmp_path):
    flat = ["sod45", "shu_osher45", "vortex", "riemann2d", "dmr"]
    solid = ["sedov", "explosion", "riemann3d"]
    tools("paper", *flat, "-n", "64")
    tools("paper", *solid, "timing", "-n", "16")
    assert {file.stem for file in tmp_path.glob("paper/*.png")} == {*flat, *solid}
    assert len(table("paper/timing.csv")) == 4
    records = [json.loads(path.read_text()) for path in tmp_path.glob("paper/*/runs/*/run.json")]
    assert {record["parameters"]["scheme.preset"] for record in records} == {"paper"}
