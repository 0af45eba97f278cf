"""Interleaves the runs of a comparison, prints the outcome and keeps it as JSON."""

import json
import os
import platform
import statistics
import tempfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from datetime import UTC, datetime
from pathlib import Path

from .case import Case, Settings, has_presets
from .measure import Job, Sample

Series = list[Sample]
Figure = Callable[[Sample], float]

OURS = "coppice"


def rate(sample: Sample) -> float:
    return sample.rate


def seconds(sample: Sample) -> float:
    return sample.seconds


def median(series: Series, figure: Figure) -> float:
    return statistics.median(map(figure, series))


def ratios(top: Series, bottom: Series, figure: Figure) -> list[float]:
    """Round by round, so that a drift in the machine's speed cancels."""
    return [figure(a) / figure(b) for a, b in zip(top, bottom, strict=True)]


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    table = [header, *rows]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for name, *rest in table:
        numbers = (text.rjust(width) for text, width in zip(rest, widths[1:], strict=True))
        print("  " + "  ".join([name.ljust(widths[0]), *numbers]).rstrip())


def print_timings(results: Mapping[str, Series]) -> None:
    phases = list(dict.fromkeys(p for series in results.values() for p in series[0].phases))
    rows = []
    for name, series in results.items():
        times = [sample.seconds for sample in series]
        middle = statistics.median(times)
        shares = [[s.share(phase) for s in series if s.phases] for phase in phases]
        rows.append(
            [
                name,
                f"{middle:.2f}",
                f"{(max(times) - min(times)) / middle:.0%}" if len(times) > 1 else "-",
                f"{series[0].cell_updates / 1e6:.1f}",
                f"{median(series, rate) / 1e6:.2f}",
                f"{max(sample.peak_bytes for sample in series) / 1e6:.0f}",
                *(f"{statistics.median(share):.0%}" if share else "" for share in shares),
            ]
        )
    print_table(["", "seconds", "spread", "M updates", "M/s", "peak MB", *phases], rows)


def describe_machine() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    models = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return f"{next(models, platform.machine())}, {os.cpu_count()} cores"


@dataclass
class Finding:
    """A figure from each round. `note` says what it rests on, if not on measured runs alone."""

    case: str
    name: str
    values: list[float]
    note: str = ""

    def __str__(self) -> str:
        text = f"{self.name}: {statistics.median(self.values):.3g}"
        if min(self.values) != max(self.values):
            text += f" ({min(self.values):.3g} to {max(self.values):.3g})"
        return text + (f"; {self.note}" if self.note else "")


def build_name(program: Path) -> str:
    return str(program) + ("" if has_presets(program) else " (its defaults)")


@dataclass
class Campaign:
    program: Path
    record: Path
    against: Sequence[Path] = ()
    peer: Path | None = None
    peer_high_order: Path | None = None
    repeats: int | None = None
    small: bool = False
    cpu_time: bool = False
    overrides: Settings = field(default_factory=dict)

    current: str = ""  # the name of the case in progress
    started: str = field(default_factory=lambda: f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC")
    comparisons: dict[str, dict[str, Series]] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)

    def case(self, problem: str, settings: Settings) -> Case:
        return Case(self.program, problem, settings, self.overrides)

    def builds(self, case: Case) -> dict[str, Job]:
        """The case, and the same with each executable that it is to be compared against."""
        return {OURS: case} | {build_name(p): replace(case, program=p) for p in self.against}

    def measure(self, title: str, jobs: Mapping[str, Job], repeats: int) -> dict[str, Series]:
        """Runs every job once a round; every other round goes backwards."""
        print(f"\n{title}", flush=True)
        results: dict[str, Series] = {name: [] for name in jobs}
        self.comparisons[title] = results
        for number in range(self.repeats or repeats):
            for name in reversed(results) if number % 2 else results:
                with tempfile.TemporaryDirectory(prefix="bench") as directory:
                    sample = jobs[name](Path(directory))
                if self.cpu_time:
                    sample.seconds *= sample.busy
                    sample.phases = {k: v * sample.busy for k, v in sample.phases.items()}
                results[name].append(sample)
                self.save()
        return results

    def compare(self, title: str, jobs: Mapping[str, Job], repeats: int) -> dict[str, Series]:
        """Measures, and prints the timings."""
        results = self.measure(title, jobs, repeats)
        print_timings(results)
        samples = [sample for series in results.values() for sample in series]
        if not self.cpu_time and any(s.busy < 0.85 and s.seconds > 1 for s in samples):
            print("  Warning: the machine was busy, so these times are too long; see --cpu-time.")
        for other in map(build_name, self.against):
            if other in results:
                speed = ratios(results[other], results[OURS], seconds)
                self.report(f"{title}: speed over that of {other}", speed)
        return results

    def report(self, name: str, values: Iterable[float], note: str = "") -> None:
        self.findings.append(Finding(self.current, name, list(values), note))
        print(f"  {self.findings[-1]}", flush=True)
        self.save()

    def save(self) -> None:
        content = {**asdict(self), "machine": describe_machine()}
        del content["current"], content["record"]
        self.record.parent.mkdir(parents=True, exist_ok=True)
        partial = self.record.with_name(self.record.name + ".part")
        partial.write_text(json.dumps(content, indent=1, default=str) + "\n")
        partial.replace(self.record)
