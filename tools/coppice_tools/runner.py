"""Runs the program. A finished run is never repeated, and an interrupted one goes on."""

import json
import os
import re
import resource
import shlex
import shutil
import signal
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tqdm import tqdm

from . import ToolError

RECORD = "run.json"
LOG = "run.log"
CHECKPOINTS = "run_checkpoint_*.h5"
# Every run is given the first of these last, and the second unless the user says otherwise.
_OUTPUT = ("output.name=run", "output.snapshots=true", "output.summary=true")
_QUIET = ("output.snapshot_interval=0", "output.checkpoint_interval=0", "output.pictures=false")


@dataclass(frozen=True)
class Case:
    """One run. `work` weighs it in the progress bar."""

    input: Path
    overrides: tuple[str, ...]
    directory: Path
    work: float = 1

    @property
    def arguments(self) -> list[str]:
        return [str(self.input.absolute()), *merge([*_QUIET, *self.overrides, *_OUTPUT])]


@dataclass(frozen=True)
class Result:
    """The costs are summed over all the pieces of a resumed run."""

    directory: Path
    summary: dict[str, Any]
    cpu_seconds: float  # of the processes on this machine, start-up and output included
    parameters: dict[str, str]  # as Runner.resolve gives them

    @property
    def seconds(self) -> float:
        """Wall time of the time loop."""
        return float(self.summary["evolve_seconds"])


def merge(overrides: Sequence[str]) -> list[str]:
    """Keeps the last override of each key."""
    return list({o.split("=")[0].strip().lower().replace("/", "."): o for o in overrides}.values())


def find_program(given: str | None) -> str:
    """The program named, else $COPPICE, else build/coppice, else coppice on the PATH."""
    given = given or os.environ.get("COPPICE")
    for name in [given] if given else ["build/coppice", "coppice"]:
        if path := shutil.which(name):
            return os.path.abspath(path)
    raise ToolError(f"cannot find the program {given or 'coppice'}: name it with --coppice")


def _read_parameters(text: str) -> dict[str, str]:
    """Reads the output of `coppice -n`, where `auto  # 0.4` and `0.4  # = 2/5` stand for 0.4."""
    parameters, section = {}, ""
    for line in text.splitlines():
        if heading := re.fullmatch(r"\[(\w+)\]", line):
            section = heading[1]
        elif entry := re.fullmatch(r"(\w+) = (?:auto +# )?(.*?)(?:  # = .*)?", line):
            parameters[f"{section}.{entry[1]}"] = entry[2]
    return parameters


def _read_json(path: Path) -> dict[str, Any]:
    try:
        return dict(json.loads(path.read_text()))
    except (FileNotFoundError, ValueError):
        return {}


def _children_cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


class Runner:
    """`launcher` goes before the program, as in "mpirun -n 4". `fresh` ignores earlier runs."""

    def __init__(self, program: str | None = None, launcher: str = "", fresh: bool = False) -> None:
        self.program = find_program(program)
        self.launcher = shlex.split(launcher)
        self.fresh = fresh

    def resolve(self, case: Case) -> dict[str, str]:
        """Has the program check a case, and returns its parameters as {"section.key": value}."""
        command = [*self.launcher, self.program, "-n", *case.arguments]
        done = subprocess.run(
            command, stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace"
        )
        if done.returncode != 0:
            raise ToolError(done.stderr.strip() or f"{shlex.join(command)} failed")
        return _read_parameters(done.stdout)

    def run_all(self, cases: Sequence[Case]) -> list[Result]:
        """Checks all cases before it starts any, then runs the cheapest first."""
        parameters = {case: self.resolve(case) for case in cases}
        results = {}
        layout = "{percentage:3.0f}%|{bar:20}| {elapsed}<{remaining} {desc}"
        total = sum(case.work for case in parameters)
        with tqdm(total=total, bar_format=layout, disable=None, leave=False, smoothing=0) as bar:
            for number, case in enumerate(sorted(parameters, key=lambda case: case.work), 1):
                title = f"[{number}/{len(parameters)}] {case.directory.name}"
                bar.set_description_str(title)
                record = self._earlier_record(case, parameters[case])
                if "summary" in record:
                    bar.write(f"{title}: kept from before")
                    bar.total -= case.work
                else:
                    self._run(case, record, bar)
                    bar.write(f"{title}: {record['summary']['evolve_seconds']:.3g} s")
                sys.stdout.flush()
                results[case] = Result(
                    case.directory, record["summary"], record["cpu_seconds"], parameters[case]
                )
        return [results[case] for case in cases]

    def _earlier_record(self, case: Case, parameters: dict[str, str]) -> dict[str, Any]:
        """The record of the same run if it is finished or can go on; otherwise a new one."""
        record = _read_json(case.directory / RECORD)
        needed = "run_hdf5_plt_cnt_*.flash" if "summary" in record else CHECKPOINTS
        same = record.get("parameters") == parameters and not self.fresh
        if same and any(case.directory.glob(needed)):
            return record
        for file in case.directory.glob("run[_.]*"):
            file.unlink()
        record = {"parameters": parameters, "cpu_seconds": 0.0}
        case.directory.mkdir(parents=True, exist_ok=True)
        (case.directory / RECORD).write_text(json.dumps(record, indent=1))
        return record

    def _run(self, case: Case, record: dict[str, Any], bar: Any) -> None:
        directory = case.directory.absolute()
        resume = any(directory.glob(CHECKPOINTS))
        arguments = ["-r", str(directory)] if resume else [*case.arguments, "-d", str(directory)]
        cpu = _children_cpu()
        status, interrupted = _watch([*self.launcher, self.program, *arguments], case, bar)

        summary = _read_json(directory / "run_summary.json") if status == 0 else {}
        finished = summary.get("stop_reason") == "end_time"
        record["cpu_seconds"] += _children_cpu() - cpu
        if finished:
            record["summary"] = summary
        (directory / RECORD).write_text(json.dumps(record, indent=1))
        if finished:
            for file in directory.glob(CHECKPOINTS):
                file.unlink()
        if interrupted:
            raise KeyboardInterrupt
        if summary and not finished:
            reason = summary["stop_reason"]
            raise ToolError(f"{case.directory} stopped before its end time ({reason})", 1)
        if not finished:
            tail = (directory / LOG).read_text(errors="replace").splitlines()[-8:]
            raise ToolError("\n".join([f"{case.directory} failed (status {status}):", *tail]), 1)


def _watch(command: list[str], case: Case, bar: Any) -> tuple[int, bool]:
    """Runs a command into the case's log. Returns its status, and whether it was interrupted."""
    before, interrupted = bar.n, False
    with (
        (case.directory / LOG).open("a", buffering=1) as log,
        subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
            process_group=0,  # Ctrl-C would make mpirun kill its ranks before they can save
        ) as process,
    ):
        assert process.stdout
        print(shlex.join(command), file=log)
        while process.returncode is None:
            try:
                for line in process.stdout:
                    log.write(line)
                    if done := re.search(r"^ *(\d+)%", line):
                        bar.update(before + case.work * min(float(done[1]) / 100, 1) - bar.n)
                process.wait()
            except KeyboardInterrupt:
                process.send_signal(signal.SIGTERM if interrupted else signal.SIGUSR1)
                interrupted = True
    bar.n = min(before + case.work, bar.total or 0)
    return process.returncode, interrupted
