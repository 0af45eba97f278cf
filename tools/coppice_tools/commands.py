"""What each command does with its options. Each yields the files that it writes."""

from argparse import Namespace
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import matplotlib

from . import ToolError
from .animation import animate
from .figures import save
from .history import find_history, plot_histories, tabulate_histories
from .maps import View, plot_plane
from .paper import ITEMS, Paper
from .profiles import line_profile, plot_profiles, radial_profile, tabulate_profiles
from .report import describe, write_report
from .runner import Runner
from .snapshot import Snapshot, find_snapshots, short_name
from .study import Series, Study, make_series, run_study
from .sweep import describe_sweep, make_tables, run_sweep, write_sweep
from .tables import write_csv


def _converge(options: Namespace) -> Iterator[Path]:
    if not options.cells and not options.tolerances:
        raise ToolError("converge needs resolutions (-n 32,64,128) or --tolerances 1e-3,1e-4")
    study = Study(
        options.input,
        options.cells,
        options.directory,
        make_series(options.integrators, [Series(*variant) for variant in options.variant]),
        options.overrides,
        options.variable,
        options.reference,
        options.temporal,
        options.shrink,
        options.grow,
    )
    runner = Runner(options.coppice, options.launcher, options.fresh)
    if options.tolerances:
        tables = make_tables(run_sweep(study, runner, options.tolerances), options.cost)
        print(f"\n{describe_sweep(tables, options.cost)}\n")
        yield from write_sweep(tables, options.directory, options.cost)
    else:
        curves = run_study(study, runner)
        print(f"\n{describe(curves)}\n")
        yield from write_report(curves, options.directory, options.cost)


def _paper(options: Namespace) -> Iterator[Path]:
    if unknown := [name for name in options.items if name not in ITEMS]:
        raise ToolError(f"the paper has no item {unknown[0]!r}: choose from {', '.join(ITEMS)}")
    paper = Paper(
        Runner(options.coppice, options.launcher, options.fresh),
        options.directory,
        options.full,
        options.cells,
        options.integrators,
        options.overrides,
        options.cost,
    )
    for name in options.items or ITEMS:
        print(f"== {name}", flush=True)
        yield from paper.make(name)


def _view(options: Namespace, kind: str) -> View:
    if options.colours and options.colours not in matplotlib.colormaps:
        raise ToolError(f"matplotlib has no colour map {options.colours!r}: try viridis or magma")
    same = ("field", "normal", "window", "limits", "log", "error", "colours", "contours", "filled")
    settings = {name: getattr(options, name) for name in same}
    return View(kind, position=options.at, patches=options.patches, **settings)


def _output(options: Namespace, snapshot: Snapshot) -> Path:
    return options.output or Path(f"{short_name(snapshot.path)}_{options.command}.png")


def _plane(options: Namespace) -> Iterator[Path]:
    snapshot = Snapshot(options.paths[0])
    yield save(plot_plane(snapshot, _view(options, options.command)), _output(options, snapshot))


def _wants_table(options: Namespace) -> bool:
    return options.output is not None and options.output.suffix.lower() == ".csv"


def _profiles(options: Namespace) -> Iterator[Path]:
    snapshots = [Snapshot(path) for path in options.paths]
    if options.command == "line":
        extract = partial(line_profile, start=options.start, end=options.end)
    else:
        extract = partial(radial_profile, centre=options.centre, radius=options.radius)
    if _wants_table(options):
        yield write_csv(tabulate_profiles(snapshots, options.field, extract), options.output)
    else:
        figure = plot_profiles(snapshots, options.field, extract, options.log)
        yield save(figure, _output(options, snapshots[0]))


def _history(options: Namespace) -> Iterator[Path]:
    paths = [find_history(path) for path in options.paths]
    if not _wants_table(options):
        figure = plot_histories(paths, options.field, options.drift, options.log)
        yield save(figure, options.output or Path(f"{paths[0].stem}.png"))
    elif options.output.exists() and any(map(options.output.samefile, paths)):
        raise ToolError(f"{options.output} is the history itself: choose another name")
    else:
        yield write_csv(tabulate_histories(paths, options.field, options.drift), options.output)


def _animate(options: Namespace) -> Iterator[Path]:
    paths = [file for path in options.paths for file in find_snapshots(path)]
    output = options.output or Path(f"{short_name(paths[0]).rpartition('_')[0]}.gif")
    yield animate(paths, _view(options, options.kind), output, options.fps)


COMMANDS: dict[str, Callable[[Namespace], Iterator[Path]]] = {
    "converge": _converge,
    "paper": _paper,
    "slice": _plane,
    "contour": _plane,
    "schlieren": _plane,
    "animate": _animate,
    "line": _profiles,
    "radial": _profiles,
    "history": _history,
}
