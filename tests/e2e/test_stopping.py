"""Every way to stop a run leaves a checkpoint from which it goes on unchanged."""

import os
import random
import signal
import time
from pathlib import Path

import pytest

from support.cases import ENDLESS, MACH, NO_VIEWS, assert_same_run, messages


def start_stepping(coppice, **options):
    process = coppice.start(ENDLESS, **options)
    process.wait_until(lambda: " left " in process.stdout)
    return process


def assert_resumes(coppice, stopped, reason):
    assert stopped.summary["stop_reason"] == reason
    assert len(stopped.checkpoints) == len(stopped.snapshots) == 1
    further = f"time.max_steps={stopped.summary['steps'] + 3}"
    assert_same_run(coppice.resume(stopped, further), coppice.run(ENDLESS, further))


def ranks_of(process):
    """The process numbers of the ranks that mpirun has started."""
    tasks = Path(f"/proc/{process.popen.pid}/task")
    return sorted(int(pid) for t in tasks.iterdir() for pid in (t / "children").read_text().split())


@pytest.mark.parametrize(
    ("name", "ranks"), [("SIGUSR1", 1), ("SIGINT", 1), ("SIGTERM", 1), ("SIGUSR1", 2)]
)
def test_a_signal(coppice, name, ranks):
    process = start_stepping(coppice, ranks=ranks)
    process.signal(getattr(signal, name))
    assert_resumes(coppice, process.finish(), "signal")


def test_a_signal_to_one_rank_stops_all(coppice):
    process = start_stepping(coppice, ranks=3)
    os.kill(ranks_of(process)[-1], signal.SIGTERM)
    assert_resumes(coppice, process.finish(), "signal")


def test_the_stop_file(coppice):
    process = start_stepping(coppice, ranks=2)
    (process.directory / "STOP").touch()
    stopped = process.finish()
    assert not (process.directory / "STOP").exists()
    assert_resumes(coppice, stopped, "stop_file")


def test_the_wall_limit(coppice):
    assert_resumes(coppice, coppice.run(ENDLESS, "-t", "0:00:00.7"), "wall_limit")


def test_a_wall_limit_too_short_for_a_step(coppice):
    stopped = coppice.run(ENDLESS, "-t", "00:00:00")
    assert stopped.summary["steps"] == 0
    assert_resumes(coppice, stopped, "wall_limit")


def test_the_step_limit_stays_until_overridden(coppice):
    stopped = coppice.run(ENDLESS, "time.max_steps=3", "-t", "1-00:00:00")
    assert coppice.resume(stopped).summary["steps"] == 3
    assert_resumes(coppice, stopped, "max_steps")


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_cell_that_goes_bad_ends_all_ranks(coppice, ranks):
    failed = coppice.run(MACH, "time.end=0.02", "debug.spoil_step=4", ranks=ranks, status=1)
    (message,) = messages(failed)
    assert all(word in message for word in ("step", "level", "x = ")), message
    assert (failed.summary["stop_reason"], failed.summary["failure"]) == ("failure", message)
    assert failed.hash == coppice.run(MACH, f"time.max_steps={failed.summary['steps']}").hash
    mended = coppice.resume(failed, "debug.spoil_step=-1")
    assert_same_run(mended, coppice.run(MACH, "time.end=0.02"))


def test_a_time_step_that_collapses_ends_the_run(coppice):
    """From t = 0.01 the gas that flows in is so hot that the run could never reach its end."""
    source = """
        [problem]
        name = formula
        [mesh]
        cells = 32 16
        [boundary]
        x = outflow problem
        y = periodic
        [initial]
        density = 1
        pressure = 1
        [inflow]
        density = 1
        velocity_x = -1
        pressure = t < 0.01 ? 1 : 1 + 1e30 * (t - 0.01)^2
        """
    failed = coppice.run(source, "time.end=1", "output.pictures=false", ranks=2, status=1)
    (message,) = messages(failed)
    assert all(word in message for word in ("step", "level", "x = ")), message
    assert failed.history["min_pressure"].min() > 0
    saved = coppice.resume(failed, f"time.max_steps={failed.summary['steps']}")
    assert saved.hash == failed.hash


def test_a_step_that_is_too_long_is_retried(coppice):
    run = coppice.run(MACH, "time.dt=0.02", "time.max_steps=2", *NO_VIEWS)
    assert run.summary["retries"] > 0
    assert run.history["dt"][1] in [0.02 / 2**halvings for halvings in range(1, 5)]
    assert run.history["min_pressure"].min() > 0


@pytest.mark.parametrize("kills", [8, pytest.param(100, marks=pytest.mark.long)])
def test_kills_at_random_moments(coppice, kills):
    """Writing takes most of this run's time, so most kills strike a file in the making."""
    busy = ("output.checkpoint_steps=1", "output.checkpoint_keep=1", "output.snapshot_interval=2")
    generator = random.Random(kills)
    run = coppice.run(ENDLESS, *busy, "time.max_steps=0")
    first = set(run.directory.glob("*_checkpoint_*.h5"))
    for kill in range(kills):
        ranks = 2 if kill % 4 == 3 else 1
        process = coppice.start_resume(run.directory, "time.max_steps=none", ranks=ranks)
        process.wait_until(lambda started=process: "Running" in started.stdout)
        if kill == 0:  # however busy the machine, the run gets somewhere
            process.wait_until(lambda: set(run.directory.glob("*_checkpoint_*.h5")) - first)
        time.sleep(generator.uniform(0, 0.06))
        for pid in ranks_of(process) if ranks > 1 else [process.popen.pid]:
            os.kill(pid, signal.SIGKILL)
        killed = process.finish(status=None)
        assert killed.status != 0
        assert messages(killed) == []
    steps = coppice.resume(run.directory, "time.max_steps=0").summary["steps"]
    assert steps > 0
    last = f"time.max_steps={steps + 20}"
    run = coppice.resume(run.directory, last)
    whole = coppice.run(ENDLESS, busy[-1], last)
    assert_same_run(run, whole)
    assert [path.name for path in run.snapshots] == [path.name for path in whole.snapshots]
    assert len(run.checkpoints) == 1
