"""A convergence study: one input at several resolutions, for several schemes."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from . import ToolError
from .norms import Norms, Reference, from_summary, split_error
from .resample import Array
from .runner import Case, Result, Runner
from .snapshot import Snapshot

TEMPORAL_ORDER = {"sfpif4": 4, "sfpif3": 3, "rk3": 3, "rk4": 4}


@dataclass(frozen=True)
class Series:
    """The runs that make one curve."""

    label: str
    overrides: tuple[str, ...] = ()


@dataclass(frozen=True)
class Study:
    input: Path
    cells: Sequence[int]  # of level 0 along x; the other axes keep their proportion
    directory: Path
    series: Sequence[Series] = (Series("run"),)
    overrides: tuple[str, ...] = ()
    variable: str | None = None  # by default the first
    reference: bool = False  # compare with the finest run even if there is an exact solution
    temporal: bool = False  # also run with a half and a quarter of the time step
    shrinking: Sequence[str] = ()  # keys whose values are proportional to the cell width
    growing: Sequence[str] = ()  # and to the number of cells


@dataclass
class Point:
    """One resolution of one series. `norms` is None for a run that serves as the reference."""

    series: str
    cells: int
    runs: list[Result] = field(default_factory=list)  # with dt, then perhaps dt/2 and dt/4
    variable: str = ""
    norms: Norms | None = None
    temporal: float | None = None
    spatial: float | None = None
    tolerance: float | None = None  # where that is swept, and not the resolution


def make_series(integrators: Sequence[str], variants: Sequence[Series]) -> list[Series]:
    """Every integrator with every variant. Either may be empty."""
    schemes = [Series(name, (f"scheme.integrator={name}",)) for name in integrators]
    return [
        Series(f"{a.label} {b.label}".strip() or "run", a.overrides + b.overrides)
        for a in schemes or [Series("")]
        for b in variants or [Series("")]
    ]


def _slug(label: str) -> str:
    return re.sub(r"[^\w.+-]+", "_", label)


def _base_case(study: Study, series: Series, *overrides: str) -> Case:
    return Case(study.input, (*study.overrides, *series.overrides, *overrides), study.directory)


def _scaled(base: dict[str, str], key: str, factor: float) -> str:
    try:
        return f"{key}={float(base[key]) * factor:.15g}"
    except (KeyError, ValueError):
        raise ToolError(f"cannot scale {key}: the input has no such number") from None


def mesh_shape(base: dict[str, str]) -> list[int]:
    return [int(n) for n in base["mesh.cells"].replace(",", " ").split()]


def make_case(
    study: Study, series: Series, base: dict[str, str], cells: int, split: int = 1
) -> Case:
    """The run with `cells` along x and the time step divided by `split`."""
    shape = mesh_shape(base)
    if any(n * cells % shape[0] for n in shape):
        raise ToolError(f"mesh.cells = {base['mesh.cells']} does not scale to {cells} along x")
    overrides = ["mesh.cells=" + " ".join(str(n * cells // shape[0]) for n in shape)]
    overrides.append("output.conserved_fields=true")
    overrides.append("output.exact_fields=true")
    shrink = shape[0] / cells
    overrides += [_scaled(base, key, shrink) for key in study.shrinking]
    overrides += [_scaled(base, key, cells / shape[0]) for key in study.growing]
    if base["time.dt"] != "none" and float(base["time.dt"]) > 0:
        overrides.append(_scaled(base, "time.dt", shrink / split))
    elif split > 1:
        overrides += [_scaled(base, key, 1 / split) for key in ("time.cfl", "time.cfl_sum")]
    name = f"{_slug(series.label)}_{cells}" + (f"_dt{split}" if split > 1 else "")
    case = _base_case(study, series, *overrides)
    work = split * (cells * 2 ** int(base["amr.max_level"])) ** (len(shape) + 1)
    return Case(case.input, case.overrides, study.directory / "runs" / name, work)


def _choose(wanted: str | None, names: Sequence[str], kind: str) -> str:
    if wanted is not None and wanted not in names:
        raise ToolError(f"no errors for {wanted!r}: the {kind} variables are {', '.join(names)}")
    return wanted or names[0]


def _add_split(point: Point, name: str, order: int, truth: Callable[[int], Array]) -> None:
    snapshots = [Snapshot(run.directory) for run in point.runs]
    point.temporal, point.spatial = split_error(snapshots, name, order, truth)


def _compare_with_exact(study: Study, points: list[Point], order: int) -> None:
    for point in points:
        summary = point.runs[0].summary
        point.variable = _choose(study.variable, list(summary["error_l1"]), "primitive")
        point.norms = from_summary(summary, point.variable)
        if study.temporal:
            run = Snapshot(point.runs[0].directory)
            exact = f"exact_{run.variables[point.variable]}"
            _add_split(point, point.variable, order, partial(run.covering, exact))


def _compare_with_finest(study: Study, points: list[Point], order: int) -> None:
    if len(points) < 2:
        raise ToolError("with the finest run as the reference, give two resolutions or more")
    finest = Snapshot(points[-1].runs[-1].directory)
    names = list(points[-1].runs[0].summary["totals_final"])
    wanted = names[0] if study.variable == finest.first_variable else study.variable
    variable = _choose(wanted, names, "conserved")
    reference = Reference(finest, f"conserved_{variable}")
    for point in points:
        point.variable = variable
    for point in points[:-1]:
        run = Snapshot(point.runs[0].directory)
        point.norms = reference.norms(run)
        if study.temporal:
            _add_split(point, reference.field, order, reference.on_levels_of(run))


def measure_errors(study: Study, points: list[Point], base: dict[str, str]) -> None:
    """Fills in the errors of finished points; the last is the reference if one is needed."""
    exact = "error_l1" in points[0].runs[0].summary and not study.reference
    compare = _compare_with_exact if exact else _compare_with_finest
    compare(study, points, TEMPORAL_ORDER[base["scheme.integrator"]])


def resolve_series(study: Study, runner: Runner) -> list[dict[str, str]]:
    """The parameters of each series, at the input's own resolution."""
    if len({_slug(series.label) for series in study.series}) < len(study.series):
        raise ToolError("two integrators or variants have the same name")
    return [runner.resolve(_base_case(study, series)) for series in study.series]


def run_study(study: Study, runner: Runner) -> list[list[Point]]:
    """Runs what is missing. Returns the points of each series, coarsest first."""
    bases = resolve_series(study, runner)
    curves = [[Point(s.label, n) for n in sorted(set(study.cells))] for s in study.series]
    plan = [
        (point, make_case(study, series, base, point.cells, split))
        for series, base, points in zip(study.series, bases, curves, strict=True)
        for point in points
        for split in ((1, 2, 4) if study.temporal else (1,))
    ]
    results = runner.run_all([case for _, case in plan])
    for (point, _), result in zip(plan, results, strict=True):
        point.runs.append(result)
    for base, points in zip(bases, curves, strict=True):
        measure_errors(study, points, base)
    return curves


def drift(summary: dict[str, Any]) -> float:
    """The largest relative change of a conserved total.

    Momenta may start at zero, so they are measured against at least sqrt(2 mass energy), or the
    first total in a system without energy.
    """
    first, last = summary["totals_initial"], summary["totals_final"]
    floor = abs(next(iter(first.values())))
    if "energy" in first:
        floor = abs(2 * floor * first["energy"]) ** 0.5
    changes = [0.0]
    for name, total in first.items():
        scale = max(abs(total), floor if name.startswith("momentum") else 0)
        changes.append(abs(last[name] - total) / (scale or 1))
    return max(changes)
