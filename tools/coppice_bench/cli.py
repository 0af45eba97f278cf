"""The command line."""

import argparse
import os
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

from . import adaptive, scaling, uniform, vortex
from .campaign import Campaign, describe_machine
from .measure import BenchError

CASES: dict[str, Callable[[Campaign], None]] = {
    "quick": uniform.survey,
    "rate2d": uniform.rate_2d,
    "rate3d": uniform.rate_3d,
    "dmr": adaptive.time_of_reflection,
    "sedov": adaptive.time_of_blast,
    "ppm": adaptive.time_against_ppm,
    "vortex": vortex.time_to_error,
    "scalar": uniform.cost_of_scalar,
    "potential": uniform.cost_of_potential,
    "rz": uniform.rate_in_rz,
    "paper": uniform.paper_preset,
    "integrators": uniform.against_runge_kutta,
    "overhead": adaptive.mesh_overhead,
    "cores": adaptive.two_cores,
    "memory": scaling.memory,
    "patches": scaling.more_patches,
    "ranks": scaling.many_ranks,
}
# Release 1 knew these cases by their numbers, from 1.
NUMBERED = "rate2d rate3d integrators dmr sedov vortex overhead cores memory patches ranks"
PEER_CAVEAT = "GCC does not vectorise the peer's Riemann solver; Intel's compiler may speed it up."


def executable(text: str) -> Path:
    if not (Path(text).is_file() and os.access(text, os.X_OK)):
        raise argparse.ArgumentTypeError(f"{text} is not an executable file")
    return Path(text).resolve()


def case_name(text: str) -> str:
    by_number = {str(number): name for number, name in enumerate(NUMBERED.split(), start=1)}
    if text not in (*CASES, *by_number, "all"):
        raise argparse.ArgumentTypeError(
            f"no case is called {text}: choose {', '.join(CASES)} or all"
        )
    return by_number.get(text, text)


def count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text} is not a whole number above 0")
    return int(text)


def setting(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text} is not of the form section.key=value")
    return key.replace("/", "."), value


def make_parser() -> argparse.ArgumentParser:
    summaries = {name: case.__doc__ for name, case in CASES.items()} | {"all": "all but quick"}
    cases = "\n".join(f"  {name:12} {summary}" for name, summary in summaries.items())
    parser = argparse.ArgumentParser(
        prog="tools/bench",
        description="Times coppice, alone or interleaved with other executables.",
        epilog=f"cases:\n{cases}\n\ndocs/performance.md gives the methods.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )

    def add_program(flag: str, text: str) -> None:
        parser.add_argument(flag, type=executable, metavar="EXE", help=text)

    add = parser.add_argument
    add("cases", nargs="*", type=case_name, metavar="CASE", help="what to measure (default: quick)")
    add_program("--program", "the coppice to time (default: build/coppice, brought up to date)")
    add(
        "--against",
        type=executable,
        action="append",
        default=[],
        metavar="EXE",
        help="another coppice, for quick, rate2d, rate3d, dmr, sedov and paper",
    )
    add_program("--peer", "Athena++ with 2 ghost layers, for second order")
    add_program(
        "--peer-high-order", "Athena++ with 4 ghost layers, for PPM, WENO-Z and fourth order"
    )
    add("--repeats", type=count, metavar="N", help="rounds of each comparison (default: 1 to 3)")
    add(
        "--set",
        type=setting,
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="an override for every coppice run",
    )
    add("--small", action="store_true", help="tiny meshes, to try the benchmark itself")
    add(
        "--cpu-time",
        action="store_true",
        help="count CPU time, for rough figures on a busy machine",
    )
    add(
        "--json",
        type=Path,
        default=Path("output/bench.json"),
        metavar="FILE",
        help="where every run is recorded (default: %(default)s)",
    )
    return parser


def run_cases(campaign: Campaign, cases: Sequence[str]) -> bool:
    """Goes on after a case fails, and returns whether none did."""
    sound = True
    for campaign.current in cases:
        print(f"\n== {campaign.current}: {CASES[campaign.current].__doc__}", flush=True)
        try:
            CASES[campaign.current](campaign)
        except (BenchError, OSError) as error:
            print(f"error in case {campaign.current}: {error}", file=sys.stderr)
            sound = False
    return sound


def main(arguments: Sequence[str] | None = None) -> int:
    parser = make_parser()
    options = parser.parse_intermixed_args(arguments)
    if options.program is None:
        parser.error("--program is needed when not started through tools/bench")
    everything = set(CASES) - {"quick"} if "all" in options.cases else set()
    cases = [name for name in CASES if name in options.cases or name in everything]
    campaign = Campaign(
        program=options.program,
        record=options.json,
        against=options.against,
        peer=options.peer,
        peer_high_order=options.peer_high_order,
        repeats=options.repeats,
        small=options.small,
        cpu_time=options.cpu_time,
        overrides=dict(options.set),
    )
    try:
        campaign.save()
    except OSError as error:
        parser.error(f"cannot write {options.json}: {error.strerror}")

    print(f"{campaign.program} on {describe_machine()}")
    try:
        sound = run_cases(campaign, cases or ["quick"])
    except KeyboardInterrupt:
        print("\nInterrupted.", file=sys.stderr)
        sound = False
    if len(cases) > 1:
        print("\n== Findings")
        for finding in campaign.findings:
            print(f"  {finding.case:11}  {finding}")
    if campaign.peer or campaign.peer_high_order:
        print(f"\n{PEER_CAVEAT}")
    if campaign.small:
        print("\nWith --small, the figures show only that the benchmark runs.")
    print(f"\nEvery run is recorded in {campaign.record}")
    return 0 if sound else 1
