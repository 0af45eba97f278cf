"""The command line."""

import argparse
import os
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

from . import adaptive, scaling, uniform, vortex
from .campaign import Campaign, describe_machine
from .measure import BenchError

ROWS: dict[str, Callable[[Campaign], None]] = {
    "quick": uniform.survey,
    "1": uniform.rate_2d,
    "2": uniform.rate_3d,
    "3": uniform.against_runge_kutta,
    "4": adaptive.time_of_reflection,
    "5": adaptive.time_of_blast,
    "6": vortex.time_to_error,
    "7": adaptive.mesh_overhead,
    "8": adaptive.two_cores,
    "9": scaling.memory,
    "10": scaling.more_patches,
    "11": scaling.many_ranks,
}


def executable(text: str) -> Path:
    if not (Path(text).is_file() and os.access(text, os.X_OK)):
        raise argparse.ArgumentTypeError(f"{text} is not an executable file")
    return Path(text).resolve()


def row(text: str) -> str:
    if text not in (*ROWS, "all"):
        raise argparse.ArgumentTypeError(
            f"no row is called {text}: choose {', '.join(ROWS)} or all"
        )
    return text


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
    rows = "\n".join(f"  {name:6} {function.__doc__}" for name, function in ROWS.items())
    parser = argparse.ArgumentParser(
        prog="tools/bench",
        description="Times coppice, alone or interleaved with other executables.",
        epilog=f"rows:\n{rows}\n  all    rows 1 to 11\n\ndocs/benchmark.md gives the methods.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )

    def add_program(flag: str, text: str) -> None:
        parser.add_argument(flag, type=executable, metavar="EXE", help=text)

    add = parser.add_argument
    add("rows", nargs="*", type=row, metavar="ROW", help="what to measure (default: quick)")
    add_program("--program", "the coppice to time (default: build/coppice, brought up to date)")
    add(
        "--against",
        type=executable,
        action="append",
        default=[],
        metavar="EXE",
        help="another coppice, such as the one-lane build, for rows quick, 1, 2, 4 and 5",
    )
    add_program("--peer", "Athena++ with 2 ghost layers, for second order")
    add_program("--peer-high-order", "Athena++ with 4 ghost layers, for WENO-Z and fourth order")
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


def run_rows(campaign: Campaign, rows: Sequence[str]) -> bool:
    """Goes on after a row fails, and returns whether none did."""
    sound = True
    for campaign.row in rows:
        print(f"\n== {campaign.row}: {ROWS[campaign.row].__doc__}", flush=True)
        try:
            ROWS[campaign.row](campaign)
        except (BenchError, OSError) as error:
            print(f"error in row {campaign.row}: {error}", file=sys.stderr)
            sound = False
    return sound


def main(arguments: Sequence[str] | None = None) -> int:
    parser = make_parser()
    options = parser.parse_intermixed_args(arguments)
    if options.program is None:
        parser.error("--program is needed when not started through tools/bench")
    rows = [
        name for name in ROWS if name in options.rows or ("all" in options.rows and name != "quick")
    ]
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
        sound = run_rows(campaign, rows or ["quick"])
    except KeyboardInterrupt:
        print("\nInterrupted.", file=sys.stderr)
        sound = False
    if len(rows) > 1:
        print("\n== Findings")
        for finding in campaign.findings:
            print(f"  {finding.row:>5}  {finding}")
    if campaign.small:
        print("\nThe goals are for the full size, not for --small.")
    print(f"\nEvery run is recorded in {campaign.record}")
    return 0 if sound else 1
