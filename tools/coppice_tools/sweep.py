"""A study that sweeps the refinement tolerance, and sets its runs beside uniform grids."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from . import ToolError
from .figures import new_figure, save
from .orders import cost_at_error
from .report import Curves, draw_curve, label_axes, make_rows
from .runner import Case, Runner
from .study import Point, Series, Study, make_case, measure_errors, mesh_shape, resolve_series
from .tables import Row, format_table, write_csv

UNIFORM = "uniform"


def _adaptive_case(study: Study, series: Series, base: dict[str, str], tolerance: float) -> Case:
    """The threshold for coarsening keeps its proportion to the one for refining."""
    if base["amr.criterion"] == "none" or base["amr.max_level"] == "0":
        raise ToolError("a sweep of the tolerance needs an amr.criterion, and amr.max_level > 0")
    proportion = float(base["amr.coarsen_below"]) / (float(base["amr.refine_above"]) or 1)
    thresholds = (
        f"amr.refine_above={tolerance!r}",
        f"amr.coarsen_below={tolerance * proportion:.15g}",
    )
    series = Series(f"{series.label} {tolerance!r}", series.overrides + thresholds)
    return replace(make_case(study, series, base, mesh_shape(base)[0]), work=tolerance**-0.5)


def _uniform_case(study: Study, series: Series, base: dict[str, str], cells: int) -> Case:
    regions = (f"{key}=none" for key in base if key.startswith("amr.region"))
    flat = Series(f"{series.label} {UNIFORM}", (*series.overrides, "amr.max_level=0", *regions))
    return make_case(study, flat, base | {"amr.max_level": "0"}, cells)


def _updates(point: Point) -> int:
    return int(point.runs[0].summary["cell_updates"])


def _sweep_series(
    study: Study, runner: Runner, series: Series, base: dict[str, str], tolerances: Sequence[float]
) -> list[list[Point]]:
    """Unless their sizes are given, uniform grids double until one is dearer than any other run."""
    cells = mesh_shape(base)[0]
    label = UNIFORM if len(study.series) == 1 else f"{series.label}, {UNIFORM}"
    adaptive = [Point(series.label, cells, tolerance=t) for t in tolerances]
    uniform = [Point(label, n) for n in sorted(set(study.cells)) or [cells]]
    cases = [_adaptive_case(study, series, base, t) for t in tolerances]
    cases += [_uniform_case(study, series, base, point.cells) for point in uniform]
    for point, result in zip(adaptive + uniform, runner.run_all(cases), strict=True):
        point.runs.append(result)
    finest = cells << int(base["amr.max_level"])
    dearest = max(map(_updates, adaptive))
    while not study.cells and uniform[-1].cells < finest and _updates(uniform[-1]) <= dearest:
        doubled = 2 * uniform[-1].cells
        case = _uniform_case(study, series, base, doubled)
        uniform.append(Point(label, doubled, runner.run_all([case])))
    measure_errors(study, uniform + adaptive, base)
    return [adaptive, uniform]


def run_sweep(study: Study, runner: Runner, tolerances: Sequence[float]) -> Curves:
    """For each series: its adaptive points, loosest first, then its uniform ones of `study.cells`.

    Without an exact solution, the tightest tolerance is the reference for both.
    """
    if study.temporal or study.shrinking or study.growing:
        raise ToolError("--temporal, --shrink and --grow do not go with --tolerances")
    tolerances = sorted(set(tolerances), reverse=True)
    bases = resolve_series(study, runner)
    return [
        curve
        for series, base in zip(study.series, bases, strict=True)
        for curve in _sweep_series(study, runner, series, base, tolerances)
    ]


def _saving(row: Row, uniform: Sequence[Row], cost: str) -> Row:
    """The cost of a uniform grid of the same error, over the row's."""
    errors = [r["l1"] for r in uniform]
    needed = cost_at_error(errors, [r[cost] for r in uniform], row.get("l1", 0))
    if needed is None or row[cost] <= 0:
        return {}
    inside = min(errors) <= row["l1"] <= max(errors)
    return {"saving": needed / row[cost], "saving_is": "interpolated" if inside else "extrapolated"}


def make_tables(curves: Curves, cost: str) -> list[list[Row]]:
    """The rows of run_sweep's curves. Adaptive ones also get their depth and their saving."""
    tables = [make_rows(points) for points in curves]
    for points, rows, uniform in zip(curves[::2], tables[::2], tables[1::2], strict=True):
        for point, row in zip(points, rows, strict=True):
            patches = point.runs[0].summary["patches_per_level"]
            row["deepest"] = max(level for level, count in enumerate(patches) if count)
            row |= _saving(row, uniform, cost)
    return tables


def describe_sweep(tables: Sequence[Sequence[Row]], cost: str) -> str:
    adaptive, uniform = ([row for table in tables[n::2] for row in table] for n in (0, 1))
    source = "the exact solution" if "l1" in adaptive[-1] else "the tightest tolerance"
    common = ["l1", "l1_order", "linf", "drift", *dict.fromkeys(["seconds", "cell_updates", cost])]
    columns = ["series", "tolerance", "deepest", *common, "saving", "saving_is"]
    return (
        f"Errors in {adaptive[0]['variable']}, against {source}\n"
        f"{format_table(adaptive, columns)}\n"
        f"The order is 1 where the error is proportional to the tolerance.\n"
        f"The saving is the {cost} of a uniform grid of the same error, over the run's.\n\n"
        f"Uniform grids\n{format_table(uniform, ['series', 'cells', *common])}"
    )


def write_sweep(tables: Sequence[Sequence[Row]], directory: Path, cost: str) -> list[Path]:
    """Writes the CSV file and the plot, and returns their paths."""
    rows = [row for table in tables for row in table]
    files = [write_csv(rows, directory / "tolerance.csv")]
    if not any(row.get("l1", 0) > 0 for row in rows if "tolerance" in row):
        return files
    figure, (by_tolerance, by_cost) = new_figure(2)
    for number, (adaptive, uniform) in enumerate(zip(tables[::2], tables[1::2], strict=True)):
        label = adaptive[0]["series"] if len(tables) > 2 else "adaptive"
        draw_curve(by_tolerance, adaptive, "tolerance", "l1", number, label=label)
        draw_curve(by_cost, adaptive, cost, "l1", number, label=label)
        dashed: dict[str, Any] = {"label": uniform[0]["series"], "linestyle": "--", "marker": "x"}
        draw_curve(by_cost, uniform, cost, "l1", number, **dashed)
    for row in (row for row in tables[1] if row["l1"] > 0):
        place = (row[cost], row["l1"])
        by_cost.annotate(str(row["cells"]), place, (4, 4), textcoords="offset points", size="small")
    label_axes(by_tolerance, rows, "tolerance")
    by_tolerance.invert_xaxis()
    label_axes(by_cost, rows, cost)
    by_cost.margins(0.08)
    return [*files, save(figure, directory / "tolerance.png")]
