"""Starts the program, with or without mpirun, and never leaves it running."""

import contextlib
import os
import signal
import subprocess
import tempfile
import time
from pathlib import Path

import pytest

from .results import Run

ROOT = Path(__file__).resolve().parents[2]

# Work as root and on more ranks than cores, never busy-wait, and skip the search for networks.
MPI_SETTINGS = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    "OMPI_MCA_ess_singleton_isolated": "1",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_btl_vader_single_copy_mechanism": "none",
    "OMPI_MCA_odls_base_sigkill_timeout": "0",
    "OMP_WAIT_POLICY": "passive",
}


def executable():
    """The program under test: $COPPICE, or build/coppice."""
    path = Path(os.environ.get("COPPICE", ROOT / "build" / "coppice")).resolve()
    if not path.is_file():
        pytest.fail(f"{path} does not exist: build it, or set COPPICE", pytrace=False)
    return path


def environment(threads=1, extra=None):
    """The environment of a run. threads=None leaves OMP_NUM_THREADS unset."""
    merged = {**os.environ, **MPI_SETTINGS, "OMP_NUM_THREADS": threads, **(extra or {})}
    return {key: str(value) for key, value in merged.items() if value is not None}


def as_arguments(overrides):
    """Strings pass through; {"mesh.cells": (32, 32)} becomes "mesh.cells=32 32"."""
    arguments = []
    for item in overrides:
        if not isinstance(item, dict):
            arguments.append(str(item))
            continue
        for key, value in item.items():
            words = value if isinstance(value, (list, tuple)) else [value]
            arguments.append(f"{key}={' '.join(map(str, words))}")
    return arguments


class Process:
    """A run in progress."""

    def __init__(self, command, directory, scratch, **options):
        self.command = command
        self.directory = directory
        self.scratch = scratch
        with (scratch / "stdout").open("wb") as out, (scratch / "stderr").open("wb") as err:
            self.popen = subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=out,
                stderr=err,
                start_new_session=True,
                **options,
            )

    @property
    def stdout(self):
        """What it has printed so far."""
        return (self.scratch / "stdout").read_text(errors="replace")

    @property
    def stderr(self):
        return (self.scratch / "stderr").read_text(errors="replace")

    def signal(self, number):
        """Signals the program, or mpirun when there are several ranks."""
        self.popen.send_signal(number)

    def wait_until(self, condition, timeout=60):
        """Returns once condition() holds; fails if the run ends or time runs out first."""
        deadline = time.monotonic() + timeout
        while True:
            over = self.popen.poll() is not None or time.monotonic() > deadline
            if condition():
                return
            if over:
                pytest.fail(f"the awaited event never came\n{self.stdout}{self.stderr}")
            time.sleep(0.01)

    def wait_for_file(self, pattern, timeout=60):
        """Returns once a file in the output directory matches the glob pattern."""
        self.wait_until(lambda: any(self.directory.glob(pattern)), timeout)

    def finish(self, status=0, timeout=120):
        """Waits for the end, and checks the exit status unless status is None."""
        try:
            self.popen.wait(timeout)
        except subprocess.TimeoutExpired:
            self.close()
            pytest.fail(f"{self.command} still ran after {timeout} s\n{self.stdout}{self.stderr}")
        run = Run(self.popen.returncode, self.stdout, self.stderr, self.directory)
        assert status in (None, run.status), f"{self.command} exited {run.status}\n{run.output}"
        return run

    def close(self):
        """Ends the run if it is still going. SIGTERM comes first, so mpirun ends its ranks."""
        for number in (signal.SIGTERM, signal.SIGKILL):
            if self.popen.poll() is None:
                os.killpg(self.popen.pid, number)
                with contextlib.suppress(subprocess.TimeoutExpired):
                    self.popen.wait(5)


class Coppice:
    """Runs one executable inside one working directory."""

    def __init__(self, program, directory):
        self.program = Path(program)
        self.directory = Path(directory)
        self._processes = []
        self._cleanup = contextlib.ExitStack()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._cleanup.close()

    def run(self, source, *overrides, status=0, timeout=120, **options):
        """Runs to the end. The other arguments are those of start()."""
        return self.start(source, *overrides, **options).finish(status, timeout)

    def resume(self, checkpoint, *overrides, status=0, timeout=120, **options):
        """Resumes to the end. The other arguments are those of start_resume()."""
        return self.start_resume(checkpoint, *overrides, **options).finish(status, timeout)

    def command(self, *arguments, status=0, timeout=120, **options):
        """Runs with exactly these arguments. The options are those of spawn()."""
        return self.spawn(arguments, self.directory, **options).finish(status, timeout)

    def start(self, source, *overrides, directory=None, preset="paper", **options):
        """Starts a shipped problem (a name), an input file (a Path) or input text (several lines).

        Overrides are strings, such as "time.end=1" or "-n", or dictionaries. Output goes to a new
        directory unless one is given. A shipped problem runs under `preset`, unless the overrides
        name one; None leaves the file's own.
        """
        number = len(self._processes)
        directory = self.directory / (directory or f"run{number}")
        if isinstance(source, str) and "\n" in source:
            path = self.directory / f"input{number}" / "case.ini"
            path.parent.mkdir()
            path.write_text(source)
        elif isinstance(source, str):
            path = ROOT / "problems" / f"{source}.ini"
            if preset and not any(a.startswith("scheme.preset=") for a in as_arguments(overrides)):
                overrides = (f"scheme.preset={preset}", *overrides)
        else:
            path = source
        return self.spawn([path, "-d", directory, *overrides], directory, **options)

    def start_resume(self, checkpoint, *overrides, directory=None, **options):
        """Resumes a Run, a directory or a checkpoint file; in place unless directory is given."""
        path = checkpoint.directory if isinstance(checkpoint, Run) else self.directory / checkpoint
        if directory is None:
            directory = path if path.is_dir() else path.parent
            return self.spawn(["-r", path, *overrides], directory, **options)
        directory = self.directory / directory
        return self.spawn(["-r", path, "-d", directory, *overrides], directory, **options)

    def spawn(self, arguments, directory, *, ranks=1, threads=1, env=None, prefix=(), program=None):
        """Starts the program. One rank needs no mpirun. prefix is a command around each rank."""
        launcher = ["mpirun", "-n", ranks] if ranks > 1 else []
        command = as_arguments([*launcher, *prefix, program or self.program, *arguments])
        # Open MPI runs that start together race to create a shared session directory.
        scratch = Path(self._cleanup.enter_context(tempfile.TemporaryDirectory()))
        settings = environment(threads, {"OMPI_MCA_orte_tmpdir_base": scratch, **(env or {})})
        process = Process(command, directory, scratch, cwd=self.directory, env=settings)
        self._processes.append(process)
        self._cleanup.callback(process.close)
        return process
