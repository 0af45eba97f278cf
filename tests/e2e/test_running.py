"""The command line, the output schedule, the history, the summary and what a run prints."""

import math
import os
import pty
import subprocess

import h5py
import numpy as np
import pytest

from support import environment, read_leaves
from support.cases import ENDLESS, MACH, NO_VIEWS, messages

PROCESSORS = sorted(os.sched_getaffinity(0))


def test_help_and_version(coppice):
    assert "-r CHECKPOINT" in coppice.command("--help").stdout
    assert coppice.command("--version", ranks=2).stdout.count("coppice") == 1


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "no input file"),
        (["-x"], "unknown option -x"),
        (["a.ini", "-d"], "-d needs a value"),
        (["a.ini", "-d", "a", "-d", "b"], "-d is given twice"),
        (["a.ini", "mesh.cells=64", "64"], "quote a value with blanks"),
        (["a.ini", "-r", "b"], "-r takes no input file"),
        (["a.ini", "-t", "90"], "hh:mm:ss"),
        (["a.ini", "-t", "1:2:3:4"], "hh:mm:ss"),
        (["a.ini"], "a.ini"),
        (["-r", "gone.h5"], "gone.h5: No such file"),
        (["-r", "."], "holds no checkpoint"),
    ],
)
def test_a_bad_command_line_is_refused(coppice, arguments, cause):
    (message,) = messages(coppice.command(*arguments, status=2))
    assert cause in message


def test_lone_runs_share_no_session_directory(coppice):
    """Runs side by side would race for it. Here none can be made."""
    (coppice.directory / "file").touch()
    nowhere = {"OMPI_MCA_orte_tmpdir_base": coppice.directory / "file"}
    assert coppice.run(MACH, "time.end=0", env=nowhere).stderr == ""


def test_a_check_writes_nothing(coppice):
    run = coppice.run(MACH, "-n")
    assert "max_level" in run.stdout
    assert not run.directory.exists()


def test_an_unusable_directory_is_named(coppice):
    (coppice.directory / "file").touch()
    (message,) = messages(coppice.run(MACH, directory="file/below", ranks=2, status=1))
    assert "file/below" in message


def test_default_output(coppice):
    run = coppice.run("vortex", "mesh.cells=32 32", "time.end=0.2", directory="a/b c")
    names = ["0000.png", "0000.xmf2", "checkpoint_0000.h5", "hdf5_plt_cnt_0000.flash"]
    names += ["history.csv", "summary.json"]
    assert [path.name for path in run.files("*")] == [f"vortex_{name}" for name in names]
    assert all(str(path) in run.stdout for path in run.files("*"))
    assert "end_time" in run.stdout
    assert "zone-cycles per second" in run.stdout


def test_all_output_can_be_turned_off(coppice):
    off = ["output.checkpoints=false", "output.summary=false", "output.history_steps=0"]
    assert coppice.run(MACH, "time.max_steps=1", *NO_VIEWS, *off).files("*") == []


@pytest.mark.parametrize(
    ("end", "interval", "steps", "snapshots"), [(1, 0.1, 100, 11), (0.9, 0.3, 90, 4)]
)
def test_a_fixed_step_leaves_no_sliver(coppice, end, interval, steps, snapshots):
    times = {"time.end": end, "time.dt": 0.01, "output.snapshot_interval": interval}
    run = coppice.run(ENDLESS, "amr.max_level=0", times, "output.checkpoint_interval=0.3")
    assert (run.summary["steps"], run.summary["time"]) == (steps, end)
    assert run.history["dt"][1:] == pytest.approx(0.01, rel=1e-9)
    found = [read_leaves(path).time for path in run.snapshots]
    assert found == pytest.approx(interval * np.arange(snapshots), rel=1e-14)


def test_history_and_summary_describe_the_stored_state(coppice):
    run = coppice.run(MACH, "time.max_steps=7", "output.history_steps=3", ranks=2)
    history, summary = run.history, run.summary
    assert list(history["step"]) == [0, 3, 6, 7]
    with h5py.File(run.checkpoints[-1]) as file:
        level, state = file["leaves"][:, 0], file["state"][()]
    volume = (4 / 64) * (2 / 32) / 4.0 ** level[:, None, None, None]
    for v, name in enumerate(["mass", "momentum_x", "momentum_y", "energy"]):
        total = math.fsum((state[:, v] * volume).ravel())
        assert history[name][-1] == summary["totals_final"][name]
        assert history[name][-1] == pytest.approx(total, rel=2e-15)
        assert history[name][0] == summary["totals_initial"][name]
    assert history["min_density"][-1] == state[:, 0].min()
    assert history["max_velocity_x"][-1] == pytest.approx((state[:, 1] / state[:, 0]).max())
    assert summary["patches_per_level"] == list(np.bincount(level))
    assert history["patches_level_1"][-1] == (level == 1).sum()
    assert summary["cells"] == state[:, 0].size
    assert summary["per_rank"]["cell_updates"]["mean"] * 2 == summary["cell_updates"]
    phases = {"advance", "ghost_fill", "flux_correction", "regrid", "time_step", "output"}
    assert set(summary["phase_seconds"]) == phases


def test_error_norms_of_a_known_error(coppice):
    """The 'exact' density is off by 0.25; the level boundary is the line x = 1/2."""
    run = coppice.run("""
        [problem]
        name = formula
        [mesh]
        cells = 32 32
        lower = 0 0
        upper = 1 1
        [boundary]
        x = outflow
        y = outflow
        [amr]
        max_level = 1
        criterion = none
        region1 = 1  0 0  0.3 1
        [time]
        end = 0
        [initial]
        density = 1
        pressure = 1
        [exact]
        density = 1.25
        pressure = 1
        """)
    summary = run.summary
    assert summary["patches_per_level"] == [2, 8]
    assert summary["error_l1"]["density"] == pytest.approx(0.25)
    assert summary["error_linf"]["density"] == pytest.approx(0.25)
    assert summary["error_linf"]["pressure"] == pytest.approx(0, abs=1e-14)
    assert [e["density"] for e in summary["error_l1_by_level"]] == pytest.approx([0.125, 0.125])
    assert summary["error_l1_level_boundary"]["density"] == pytest.approx(0.25 * (4 / 32 + 4 / 64))


def test_the_hash_ignores_the_patch_size_but_not_the_values(coppice):
    def hash_of(*overrides):
        return coppice.run(MACH, "amr.max_level=0", *NO_VIEWS, *overrides).hash

    first = hash_of("mesh.patch=16", "time.max_steps=1")
    assert hash_of("mesh.patch=32", "time.max_steps=1") == first
    assert hash_of("mesh.patch=16", "time.max_steps=2") != first


@pytest.mark.skipif(len(PROCESSORS) < 2, reason="needs two processors")
@pytest.mark.parametrize(("ranks", "processors", "threads"), [(1, 2, 2), (1, 1, 1), (2, 2, 1)])
def test_ranks_share_the_processors(coppice, ranks, processors, threads):
    prefix = ["taskset", "-c", ",".join(map(str, PROCESSORS[:processors]))]
    run = coppice.run(MACH, "time.end=0", *NO_VIEWS, ranks=ranks, threads=None, prefix=prefix)
    assert (run.summary["ranks"], run.summary["threads"]) == (ranks, threads)


def test_a_log_gets_plain_lines_even_through_mpirun(coppice):
    run = coppice.run(MACH, "time.max_steps=2", *NO_VIEWS, ranks=2, env={"TERM": "xterm"})
    assert " left " in run.stdout
    assert "\033" not in run.stdout


def test_a_terminal_gets_one_updating_line(coppice):
    (coppice.directory / "case.ini").write_text(MACH)
    screen, terminal = pty.openpty()
    command = [coppice.program, "case.ini", "time.max_steps=2"]
    settings = environment(extra={"TERM": "xterm"})
    subprocess.run(
        command, stdout=terminal, cwd=coppice.directory, env=settings, check=True, timeout=60
    )
    shown = os.read(screen, 1 << 16).decode()
    os.close(screen)
    os.close(terminal)
    (line,) = (line for line in shown.split("\n") if " left " in line)
    assert line.startswith("\r")
    assert "\r\033[KStopped" in line
