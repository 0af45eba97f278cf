"""One writer for each name in a directory, whatever the file system and however a run ends."""

import errno
import shutil
import signal
import socket

import pytest

from support.cases import ENDLESS, MACH, NO_VIEWS, assert_same_run, messages
from support.seal import reseal, state_hash

SMALL = ("amr.max_level=0", *NO_VIEWS)

# Keyword arguments of `faults`: locks that work, that are refused, and that other nodes do not see.
FILE_SYSTEMS = {"locks": {}, "no locks": {"no_locks": errno.ENOSYS}, "local locks": {"no_locks": 0}}


def live_run(coppice, *overrides, **options):
    """A resumed run that has begun to step, and never ends."""
    first = coppice.run(ENDLESS, *SMALL, "time.max_steps=0")
    (first.directory / "case_history.csv").unlink()
    process = coppice.start_resume(first, "time.max_steps=none", *overrides, **options)
    process.wait_for_file("case_history.csv")
    return process


def stop(process):
    (process.directory / "STOP").touch()
    return process.finish()


def test_a_second_writer_is_refused_and_the_first_goes_on(coppice):
    first = live_run(coppice, env={"SLURM_JOB_ID": 4711})
    first.signal(signal.SIGSTOP)  # the lock alone must hold
    directory = first.directory
    second = [
        coppice.start_resume(directory, ranks=2),
        coppice.start_resume(directory / "case_checkpoint_0000.h5"),
        coppice.start(ENDLESS, "output.overwrite=true", directory=directory),
    ]
    coppice.resume(directory, "-n")
    coppice.run(ENDLESS, "-n", directory=directory)
    coppice.resume(directory, directory="elsewhere")
    coppice.resume(directory, "output.name=beside")
    for process in second:
        (message,) = messages(process.finish(status=2))
        assert f"host {socket.gethostname()}, process {first.popen.pid}, Slurm job 4711" in message
    first.signal(signal.SIGCONT)
    (directory / "STOP").touch()
    first.finish()
    rows = (directory / "case_history.csv").read_text().splitlines()[1:]
    assert [int(row.split(",")[0]) for row in rows] == list(range(len(rows)))
    assert not list(directory.glob("*.lock"))


@pytest.mark.parametrize("file_system", ["no locks", "local locks"])
def test_another_node_is_refused_without_locks(coppice, faults, file_system):
    first = live_run(coppice, **faults(host="one", **FILE_SYSTEMS[file_system]))
    other = faults(host="two", **FILE_SYSTEMS[file_system])
    copies = {"SLURM_STEP_NUM_TASKS": 2}
    hint, refusal = messages(coppice.resume(first.directory, status=2, env=copies, **other))
    assert "separate copies" in hint
    assert "host one" in refusal
    assert stop(first).summary["stop_reason"] == "stop_file"


def test_a_removed_lock_comes_back(coppice):
    first = live_run(coppice)
    (first.directory / "case.lock").unlink()
    first.wait_for_file("case.lock")
    stop(first)


def test_a_killed_run_leaves_no_obstacle(coppice):
    first = live_run(coppice)
    first.signal(signal.SIGKILL)
    first.finish(status=-signal.SIGKILL)
    assert (first.directory / "case.lock").exists()
    run = coppice.resume(first.directory, "time.max_steps=3")
    assert run.hash == coppice.run(ENDLESS, *SMALL, "time.max_steps=3").hash
    assert not run.files("*.lock")


@pytest.mark.long
@pytest.mark.parametrize("file_system", ["no locks", "local locks"])
def test_a_silent_holder_is_replaced_by_one_heir_and_writes_no_more(coppice, faults, file_system):
    def node(name):
        return faults(host=name, **FILE_SYSTEMS[file_system])

    first = live_run(coppice, **node("one"))
    first.signal(signal.SIGSTOP)
    endless = "time.max_steps=none"
    heirs = [coppice.start_resume(first.directory, endless, **node(name)) for name in "ab"]
    first.wait_until(lambda: any(heir.popen.poll() == 2 for heir in heirs))
    (heir,) = (heir for heir in heirs if heir.popen.poll() is None)
    first.signal(signal.SIGUSR1)
    first.signal(signal.SIGCONT)
    failed = first.finish(status=1)
    assert "taken over" in messages(failed)[0]
    assert len(failed.checkpoints) == 1
    run = stop(heir)
    assert list(run.history["step"]) == list(range(run.summary["steps"] + 1))


def check_pairs(coppice, pairs, options):
    """The second of a pair is refused, or finds the run finished. Neither may harm it."""
    settings = ("mesh.cells=32 16", "output.checkpoint_steps=1", *NO_VIEWS)
    whole = coppice.run(MACH, *settings, "time.max_steps=6")
    begun = coppice.run(MACH, *settings, "time.max_steps=1")
    for pair in range(pairs):
        directory = shutil.copytree(begun.directory, coppice.directory / f"pair{pair}")
        both = [coppice.start_resume(directory, "time.max_steps=6", **one) for one in options]
        runs = [process.finish(status=None) for process in both]
        assert sorted(run.status for run in runs) in ([0, 0], [0, 2])
        assert sum(": step 1," in run.stdout for run in runs) == 1
        assert_same_run(runs[0], whole)
        assert [path.name for path in runs[0].files("*")] == [p.name for p in whole.files("*")]
        for path, twin in zip(runs[0].checkpoints, whole.checkpoints, strict=True):
            written = path.read_bytes()
            reseal(path)
            assert path.read_bytes() == written
            assert state_hash(path) == state_hash(twin)


@pytest.mark.parametrize("file_system", FILE_SYSTEMS)
@pytest.mark.parametrize("pairs", [2, pytest.param(50, marks=pytest.mark.long)])
def test_pairs_started_together_damage_nothing(coppice, faults, file_system, pairs):
    hosts = ["one", "one"] if file_system == "locks" else ["one", "two"]
    check_pairs(coppice, pairs, [faults(host=host, **FILE_SYSTEMS[file_system]) for host in hosts])
