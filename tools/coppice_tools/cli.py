"""The command line. Plotting libraries are imported only once the arguments are understood."""

import argparse
import math
import re
import signal
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from . import ToolError, __version__

_OVERRIDE = re.compile(r"\w+[./]\w+\s*=.*", re.DOTALL)
_PAPER_ITEMS = "sod45 shu_osher45 vortex riemann2d dmr sedov explosion riemann3d timing"
_PLANES = {
    "slice": "a colour map of a field",
    "contour": "contour lines of a field",
    "schlieren": "the size of a field's gradient, in grey",
}


def _words(text: str) -> list[str]:
    return text.replace(",", " ").split()


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive whole number")
    return int(text)


def _counts(text: str) -> list[int]:
    return [_count(word) for word in _words(text) or [text]]


def _tolerances(text: str) -> list[float]:
    try:
        values = [float(word) for word in _words(text) or [text]]
    except ValueError:
        values = [math.nan]
    if not all(0 < value < math.inf for value in values):
        raise argparse.ArgumentTypeError(f"{text!r} is not a list of positive numbers")
    return values


def _numbers(*lengths: int, rising: bool = False) -> Callable[[str], tuple[float, ...]]:
    """A parser of that many numbers. With `rising` they come in pairs of lower and upper."""

    def numbers(text: str) -> tuple[float, ...]:
        values = tuple(map(float, _words(text)))
        if len(values) not in lengths or not all(map(math.isfinite, values)):
            wanted = " or ".join(map(str, lengths))
            raise argparse.ArgumentTypeError(f"expected {wanted} numbers, separated by commas")
        if rising and any(a >= b for a, b in zip(values[::2], values[1::2], strict=True)):
            raise argparse.ArgumentTypeError("each lower limit must be below its upper one")
        return values

    return numbers


def _variant(text: str) -> tuple[str, tuple[str, ...]]:
    label, colon, rest = text.partition(":")
    overrides = tuple(part.strip() for part in rest.split(";") if part.strip())
    if not (colon and label.strip() and all(map(_OVERRIDE.fullmatch, overrides))):
        raise argparse.ArgumentTypeError("expected 'LABEL: section.key=value; section.key=value'")
    return label.strip(), overrides


def _add_run_options(parser: argparse.ArgumentParser, directory: str) -> None:
    add = parser.add_argument
    add("-i", "--integrators", type=_words, default=[], metavar="A,B", help="as scheme.integrator")
    add("-d", "--directory", type=Path, default=Path(directory), help=f"default: {directory}")
    add("--coppice", metavar="PROGRAM", help="default: $COPPICE, build/coppice, or on the PATH")
    add("--launcher", default="", metavar="COMMAND", help="goes before it: 'mpirun -n 4'")
    add("--fresh", action="store_true", help="repeat the runs that are already there")
    costs = ["seconds", "cpu_seconds", "cell_updates"]
    add("--cost", choices=costs, default="seconds", help="default: wall time of the time loop")
    parser.epilog = "Any argument of the form section.key=value overrides that key in every run."


def _add_study_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("input", type=Path, help="the input file")
    add("-n", "--cells", type=_counts, default=[], metavar="N,N", help="of level 0 along x")
    add(
        "--tolerances",
        type=_tolerances,
        metavar="T,T",
        help="sweep amr.refine_above on the input's own mesh; -n then gives the uniform grids to "
        "compare with, by default doubled until they cost more",
    )
    add(
        "--variant",
        type=_variant,
        action="append",
        default=[],
        help="a curve of its own, as 'LABEL: section.key=value; ...'; may be repeated",
    )
    add("--shrink", type=_words, default=[], metavar="KEYS", help="in proportion to cell width")
    add("--grow", type=_words, default=[], metavar="KEYS", help="in proportion to the cells")
    add("--variable", help="whose error to report; default: the first")
    add("--reference", action="store_true", help="use the finest run, not the exact solution")
    add("--temporal", action="store_true", help="separate temporal error, at 7 times the cost")
    _add_run_options(parser, "study")


def _add_paper_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("items", nargs="*", metavar="ITEM", help=f"of {_PAPER_ITEMS}; default: all")
    add("--full", action="store_true", help="the paper's resolutions, which need a cluster")
    add("-n", "--cells", type=_counts, default=[], metavar="N,N", help="other resolutions along x")
    _add_run_options(parser, "paper")


def _add_view_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("-f", "--field", help="a variable, or a field that yt derives; default: the first")
    add("--normal", choices=list("xyz"), default="z", help="of the plane, in 3D; default: z")
    add("--at", type=float, metavar="X", help="the plane's position; default: the middle")
    add("--window", type=_numbers(4, rising=True), metavar="LEFT,RIGHT,BOTTOM,TOP")
    add("--limits", type=_numbers(2, rising=True), metavar="LOW,HIGH", help="of colours, contours")
    add("--error", action="store_true", help="subtract the exact solution")
    add("--colours", "--colors", metavar="MAP", help="a colour map of matplotlib")
    add("--contours", type=_count, default=30, metavar="N", help="default: 30")
    add("--filled", action="store_true", help="colours under the contours")
    add("--patches", action="store_true", help="outline the patches")


def _add_plot_commands(command: Callable[[str, str], argparse.ArgumentParser]) -> None:
    def plot(name: str, summary: str, what: str, many: bool = True) -> argparse.ArgumentParser:
        parser = command(name, summary)
        parser.add_argument("paths", type=Path, nargs="+" if many else 1, metavar="PATH", help=what)
        parser.add_argument("-o", "--output", type=Path, help="its ending sets the format")
        parser.add_argument("--log", action="store_true", help="logarithmic scale")
        return parser

    newest = "a snapshot, or a directory for its newest"
    for name, summary in _PLANES.items():
        _add_view_options(plot(name, summary, newest, many=False))
    movie = plot("animate", "a movie of snapshots", "snapshots, or a directory for all of them")
    movie.add_argument("--kind", choices=list(_PLANES), default="slice")
    movie.add_argument("--fps", type=_count, default=10, help="frames per second; default: 10")
    _add_view_options(movie)

    line = plot("line", "values along a line, beside the exact solution", newest)
    point: dict[str, Any] = {"type": _numbers(2, 3), "metavar": "X,Y[,Z]"}
    line.add_argument("--start", **point, help="default: the middle of the lower side in x")
    line.add_argument("--end", **point, help="default: the middle of the upper side in x")
    radial = plot("radial", "means over shells, beside the exact solution", newest)
    radial.add_argument("--centre", "--center", **point, help="default: the origin, or the middle")
    radial.add_argument("--radius", type=float, help="of the outermost shell")
    history = plot("history", "columns of history files", "a history file, or its directory")
    history.add_argument("--drift", action="store_true", help="the change from the first row")
    for parser in (line, radial, history):
        parser.add_argument("-f", "--field", type=_words, default=[], metavar="A,B")
        parser.epilog = "-o NAME.csv saves the numbers instead of the picture."


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("coppice-tools", description="Analysis tools for coppice.")
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)

    _add_study_options(
        command("converge", "errors, orders and cost over resolutions or tolerances")
    )
    _add_paper_options(command("paper", "the tables and figures of the SF-PIF4 paper"))
    _add_plot_commands(command)
    return parser


def parse(arguments: Sequence[str]) -> argparse.Namespace:
    """Lets overrides stand anywhere, and lets an option's list start with a negative number."""
    rest: list[str] = []
    overrides = []
    for word in arguments:
        if rest and rest[0] in ("converge", "paper") and _OVERRIDE.fullmatch(word):
            overrides.append(word)
        elif re.match(r"-\.?\d", word) and rest and re.fullmatch(r"--\w+", rest[-1]):
            rest[-1] += f"={word}"
        else:
            rest.append(word)
    options = make_parser().parse_args(rest)
    options.overrides = tuple(overrides)
    return options


def main(arguments: Sequence[str] | None = None) -> int:
    """Returns 0, 2 for bad input, 130 if interrupted, and 1 for any other failure."""
    options = parse(sys.argv[1:] if arguments is None else arguments)
    earlier_handler = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        from .commands import COMMANDS

        for path in COMMANDS[options.command](options):
            print(f"wrote {path}", flush=True)
    except (ToolError, OSError) as error:
        print(f"coppice-tools: {error}", file=sys.stderr)
        return error.status if isinstance(error, ToolError) else 1
    except KeyboardInterrupt:
        advice = "; the same command goes on from here" if "fresh" in options else ""
        print(f"coppice-tools: interrupted{advice}", file=sys.stderr)
        return 130
    finally:
        signal.signal(signal.SIGTERM, earlier_handler)
    return 0
