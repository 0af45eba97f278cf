"""A resumed run cannot be told from one that never stopped."""

import shutil

import h5py
import numpy as np
import pytest

from support import read_leaves
from support.cases import MACH, NO_VIEWS, assert_same_run, contents, history_text, messages

TIMED = ("time.end=0.02", "output.snapshot_interval=0.005")
SCHEMES = [("sfpif4", True), ("sfpif4", False), ("sfpif3", True), ("sfpif3", False)]
SCHEMES += [("rk3", False), ("rk4", False)]


@pytest.fixture(scope="module")
def unbroken(module_coppice):
    """Has a checkpoint of every step, some of them shortened to meet a snapshot."""
    return module_coppice.run(MACH, *TIMED, "output.checkpoint_steps=1")


def copy_of(coppice, run, name="copy"):
    return shutil.copytree(run.directory, coppice.directory / name)


def snapshot_times(run):
    return {path.name: read_leaves(path).time for path in run.snapshots}


def test_resume_from_each_of_40_steps(coppice):
    steps = ("time.max_steps=40", "mesh.cells=32 16", "amr.regrid_interval=3", "time.cfl=0.2")
    whole = coppice.run(MACH, *steps, *NO_VIEWS, "output.checkpoint_steps=1")
    assert len(whole.checkpoints) == 41
    assert len(set(whole.history["patches"])) > 1
    rows = history_text(whole).splitlines()
    for step, checkpoint in enumerate(whole.checkpoints[:40]):
        run = coppice.resume(checkpoint, "output.checkpoints=false", directory=f"from{step}")
        assert run.hash == whole.hash
        assert history_text(run).splitlines() == [rows[0], *rows[1 + step :]]


def test_resume_from_a_shortened_step(coppice, unbroken):
    history = unbroken.history
    (step,) = np.flatnonzero(history["time"] == 0.005)
    assert history["dt"][step] < 0.99 * history["dt"][step + 1]
    copy = copy_of(coppice, unbroken)
    assert_same_run(coppice.resume(copy / unbroken.checkpoints[step].name), unbroken)


def test_write_on_3_ranks_and_resume_on_others(coppice, unbroken):
    stopped = coppice.run(MACH, *TIMED, "time.max_steps=4", ranks=3)
    with h5py.File(stopped.checkpoints[-1]) as three, h5py.File(unbroken.checkpoints[4]) as one:
        for name in set(one) - {"input", "next_checkpoint"}:
            assert np.array_equal(one[name][()], three[name][()]), name
    for ranks, threads in [(1, 2), (2, 1), (5, 1)]:
        copy = copy_of(coppice, stopped, f"on{ranks}")
        run = coppice.resume(copy, "time.max_steps=none", ranks=ranks, threads=threads)
        assert_same_run(run, unbroken)


def test_a_stop_between_output_times_changes_no_name_or_row(coppice):
    whole = coppice.run(MACH, *TIMED, "output.history_steps=2")
    stopped = coppice.run(MACH, *TIMED, "output.history_steps=2", "time.max_steps=5")
    assert stopped.leaves().time == stopped.summary["time"] == stopped.history["time"][-1]
    assert stopped.summary["time"] not in snapshot_times(whole).values()
    run = coppice.resume(stopped, "time.max_steps=none")
    assert snapshot_times(run) == snapshot_times(whole)
    assert_same_run(run, whole)


def test_a_new_interval_acts_at_once(coppice):
    stopped = coppice.run(MACH, "time.end=0.02", "output.snapshot_interval=1", "time.max_steps=4")
    now = stopped.summary["time"]
    run = coppice.resume(stopped, "time.max_steps=none", "output.snapshot_interval=0.002")
    later = [t for t in 0.002 * np.arange(11) if t > now]
    assert list(snapshot_times(run).values()) == pytest.approx([0, *later])


def test_resume_twice_from_an_older_checkpoint(coppice, unbroken):
    copy = copy_of(coppice, unbroken)
    with (copy / "case_history.csv").open("a") as history:
        history.write("1,0.")  # as a kill in the middle of a row leaves it
    for _ in range(2):
        run = coppice.resume(copy / unbroken.checkpoints[3].name)
        assert_same_run(run, unbroken)
        assert "later files" in run.stdout
        assert set(contents(copy)) == set(contents(unbroken.directory))


def test_a_directory_follows_the_branch_that_ran_last(coppice, unbroken):
    copy = copy_of(coppice, unbroken)
    coppice.resume(copy / unbroken.checkpoints[1].name, "time.max_steps=3")
    assert coppice.resume(copy).summary["steps"] == 3


def test_a_finished_run_takes_no_step(coppice, unbroken):
    copy = copy_of(coppice, unbroken)
    (copy / "case_summary.json").unlink()
    before = contents(copy)
    run = coppice.resume(copy)
    assert run.summary["stop_reason"] == "end_time"
    assert_same_run(run, unbroken)
    after = contents(copy)
    del after["case_summary.json"]
    assert after == before


def test_a_later_end_time_keeps_the_last_snapshot(coppice):
    run = coppice.resume(coppice.run(MACH, "time.end=0.002"), "time.end=0.004")
    assert list(snapshot_times(run).values()) == [0.002, 0.004]


def test_a_resume_elsewhere_without_a_step_writes_everything(coppice, unbroken):
    run = coppice.resume(unbroken, directory="elsewhere")
    assert [path.name for path in run.snapshots] == [unbroken.snapshots[-1].name]
    assert list(run.history["step"]) == [unbroken.summary["steps"]]
    assert coppice.resume(run).hash == unbroken.hash


def test_the_depth_can_change(coppice):
    blast = ("mesh.cells=32 32", "boundary.x=reflect", "boundary.y=reflect", *NO_VIEWS)
    first = coppice.run("sedov", *blast, "amr.max_level=1", "time.max_steps=4")
    deeper = coppice.resume(first, "amr.max_level=2", "time.max_steps=6")
    assert deeper.summary["patches_per_level"][2] > 0
    deeper.assert_conserved("mass", "energy")
    flat = coppice.resume(deeper, "amr.max_level=0", "time.max_steps=8")
    assert flat.summary["patches_per_level"] == [4]
    flat.assert_conserved("mass", "energy")
    assert list(flat.history["step"]) == list(range(9))
    assert list(flat.history["patches_level_2"] > 0) == [False] * 5 + [True] * 2 + [False] * 2


@pytest.mark.parametrize("override", ["mesh.upper=5 2", "mesh.cells=128 64", "problem.name=vortex"])
def test_an_impossible_override_is_refused(coppice, unbroken, override):
    before = contents(unbroken.directory)
    run = coppice.resume(unbroken, override, status=2)
    assert override.split("=")[0] in run.stderr
    assert not any("skipped" in message for message in messages(run))
    assert contents(unbroken.directory) == before


def check_resume_on_another_machine(coppice, problem, mesh, integrator, subcycle, steps):
    setup = (*mesh, {"scheme.integrator": integrator, "amr.subcycle": subcycle}, *NO_VIEWS)
    whole = coppice.run(problem, *setup, f"time.max_steps={steps}")
    assert sum(count > 0 for count in whole.summary["patches_per_level"]) > 1
    run = coppice.run(problem, *setup, f"time.max_steps={steps // 3}", ranks=3)
    run = coppice.resume(run, f"time.max_steps={2 * steps // 3}", threads=2)
    assert_same_run(coppice.resume(run, f"time.max_steps={steps}", ranks=2), whole)


@pytest.mark.long
@pytest.mark.parametrize(("integrator", "subcycle"), SCHEMES)
def test_double_mach_reflection_with_each_scheme(coppice, integrator, subcycle):
    mesh = ("mesh.cells=64 32", "amr.max_level=2")
    check_resume_on_another_machine(coppice, "dmr", mesh, integrator, subcycle, 30)


@pytest.mark.long
@pytest.mark.parametrize(("integrator", "subcycle"), SCHEMES)
def test_sedov_with_each_scheme(coppice, integrator, subcycle):
    mesh = ("mesh.cells=48 48 48", "amr.max_level=1", "amr.regrid_interval=2")
    check_resume_on_another_machine(coppice, "sedov", mesh, integrator, subcycle, 6)
