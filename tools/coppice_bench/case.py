"""Runs coppice, and reads its timing from the summary."""

import json
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

from .measure import BenchError, Job, Sample, execute

Settings = dict[str, object]

# The time loop leaves file output out, so writing files would only lengthen the wait.
NO_FILES: Settings = {
    "output.snapshots": False,
    "output.pictures": False,
    "output.checkpoints": False,
    "output.history_steps": 0,
}
PRESET = "scheme.preset"


@cache
def has_presets(program: Path) -> bool:
    """Release 1 has none, and runs with its defaults, which are the preset `paper`."""
    with tempfile.TemporaryDirectory(prefix="bench") as directory:
        return "preset" in execute([program, "--parameters"], Path(directory)).output


def as_text(value: object) -> str:
    if isinstance(value, tuple):
        return " ".join(map(str, value))
    return str(value).lower() if isinstance(value, bool) else str(value)


@dataclass(frozen=True)
class Case:
    program: Path
    problem: str
    settings: Settings
    overrides: Settings = field(default_factory=dict)  # the user's, which have the last word
    ranks: int = 1
    threads: int = 1

    def using(self, settings: Settings) -> "Case":
        return replace(self, settings=self.settings | settings)

    def __call__(self, directory: Path) -> Sample:
        (directory / "case.ini").write_text(f"[problem]\nname = {self.problem}\n")
        settings = NO_FILES | self.settings | self.overrides
        if not has_presets(self.program):
            settings.pop(PRESET, None)
        arguments = [f"{key}={as_text(value)}" for key, value in settings.items()]
        launcher = ["mpirun", "-n", str(self.ranks)] if self.ranks > 1 else []
        usage = execute([*launcher, self.program, "case.ini", *arguments], directory, self.threads)

        summary = json.loads((directory / "case_summary.json").read_text())
        if summary["stop_reason"] not in ("end_time", "max_steps"):
            raise BenchError(f"{self.program} stopped early: {summary['stop_reason']}")
        return Sample(
            seconds=summary["evolve_seconds"],
            cell_updates=summary["cell_updates"],
            steps=summary["steps"],
            cells=summary["cells"],
            peak_bytes=summary["peak_memory_bytes"]["sum"],
            busy=usage.busy if self.ranks * self.threads == 1 else 1.0,
            phases={k: v for k, v in summary["phase_seconds"].items() if k != "output"},
            summary=summary,
        )


def side_by_side(job: Job) -> Job:
    """Two copies of a job at once, counted as one run with the sum of their rates."""

    def both(directory: Path) -> Sample:
        places = [directory / "first", directory / "second"]
        for place in places:
            place.mkdir()
        with ThreadPoolExecutor(2) as pool:
            first, second = pool.map(job, places)
        seconds = first.cell_updates / (first.rate + second.rate)
        return replace(first, seconds=seconds, busy=1.0, phases={})

    return both
