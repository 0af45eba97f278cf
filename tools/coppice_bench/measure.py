"""What one timed run yields, and how a program is started."""

import os
import shlex
import subprocess
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

# Let mpirun work as root and on more ranks than cores, and leave the placing to the system.
MPI_DEFAULTS = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "OMPI_MCA_ess_singleton_isolated": "1",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
}


class BenchError(Exception):
    """A run failed, or did not do what was asked of it."""


@dataclass
class Sample:
    """One run. `seconds` is the time loop's, and `busy` the process's CPU time over wall time."""

    seconds: float
    cell_updates: int
    steps: int
    cells: int
    peak_bytes: int
    busy: float
    phases: dict[str, float] = field(default_factory=dict)
    figures: dict[str, float] = field(default_factory=dict)
    summary: dict[str, Any] = field(default_factory=dict)

    @property
    def rate(self) -> float:
        return self.cell_updates / self.seconds

    def share(self, *phases: str) -> float:
        return sum(self.phases[phase] for phase in phases) / self.seconds


def density_error(sample: Sample) -> float:
    return sample.figures["density_l1"]


# Runs once in the empty directory that it is given.
Job = Callable[[Path], Sample]


@dataclass
class Usage:
    output: str
    peak_bytes: int
    busy: float


def execute(command: Sequence[str | Path], directory: Path, threads: int = 1) -> Usage:
    """Runs a command to its end, and returns what it printed and used."""
    words = [str(word) for word in command]
    environment = {
        **MPI_DEFAULTS,
        **os.environ,
        "OMP_NUM_THREADS": str(threads),
        "OMPI_MCA_orte_tmpdir_base": str(directory),
    }
    start = time.perf_counter()
    with subprocess.Popen(
        words,
        cwd=directory,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        errors="replace",
    ) as process:
        assert process.stdout is not None
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0:
        raise BenchError(f"{shlex.join(words)} exited {process.returncode}:\n{output[-2000:]}")
    busy = (usage.ru_utime + usage.ru_stime) / (time.perf_counter() - start)
    return Usage(output, usage.ru_maxrss * 1024, busy)
