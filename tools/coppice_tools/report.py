"""The outcome of a study as tables, a CSV file and plots."""

from collections.abc import Iterator, Sequence
from itertools import pairwise, zip_longest
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from .figures import MARKERS, new_figure, save
from .orders import observed_order, takeover
from .study import Point, drift, mesh_shape
from .tables import Row, column_names, format_table, write_csv

Curves = Sequence[Sequence[Point]]
FARTHEST_GUESS = 16  # times the finest resolution
UNLIKE_SHARES = 1.5  # the factor in a level's share of the domain from which two meshes differ
AXIS_LABELS = {
    "cells": "cells of level 0 along x",
    "tolerance": "tolerance",
    "seconds": "time to solution (s)",
    "cpu_seconds": "CPU time (s)",
    "cell_updates": "cell updates",
}


def _errors(point: Point) -> dict[str, float]:
    if point.norms is None:
        return {}
    norms = point.norms
    errors = {"l1": norms.l1, "linf": norms.linf}
    if len(norms.l1_by_level) > 1:
        errors |= {f"l1_level{n}": error for n, error in enumerate(norms.l1_by_level)}
        errors["l1_boundary"] = norms.l1_level_boundary
        errors |= {f"linf_level{n}": error for n, error in enumerate(norms.linf_by_level)}
        errors["linf_boundary"] = norms.linf_level_boundary
    if point.temporal is not None and point.spatial is not None:
        errors |= {"l1_temporal": point.temporal, "l1_spatial": point.spatial}
    return errors


def make_rows(points: Sequence[Point]) -> list[Row]:
    """One row per point. Each error has its order, measured from the row before."""
    rows: list[Row] = []
    for point in points:
        run = point.runs[0]
        row: Row = {"series": point.series, "cells": point.cells, "variable": point.variable}
        if point.tolerance:
            row["tolerance"] = point.tolerance
        for name, error in _errors(point).items():
            row[name], row[f"{name}_order"] = error, None
            if rows:
                pair = (rows[-1], row)
                fineness = [1 / r["tolerance"] if point.tolerance else r["cells"] for r in pair]
                row[f"{name}_order"] = observed_order(fineness, [r[name] for r in pair])
        row |= {"drift": drift(run.summary), "seconds": run.seconds, "cpu_seconds": run.cpu_seconds}
        rows.append(row | {key: run.summary[key] for key in ("steps", "cell_updates")})
    return rows


def _describe_takeover(rows: Sequence[Row]) -> str:
    rows = [row for row in rows if "l1_temporal" in row]
    cells = [row["cells"] for row in rows]
    at = takeover(cells, [r["l1_temporal"] for r in rows], [r["l1_spatial"] for r in rows])
    if at is None:
        return "the temporal error does not gain on the spatial one at these resolutions"
    if at <= cells[0]:
        return f"the temporal error is already the larger at {cells[0]} cells"
    if at > FARTHEST_GUESS * cells[-1]:
        return (
            f"the temporal error should stay the smaller up to {FARTHEST_GUESS * cells[-1]} cells"
        )
    guess = " (extrapolated)" if at > cells[-1] else ""
    return f"the temporal error takes over at about {float(f'{at:.2g}'):.0f} cells{guess}"


def _level_shares(point: Point) -> list[float]:
    """The part of the domain that each level's leaves cover at the end."""
    run = point.runs[0]
    children = 2 ** len(mesh_shape(run.parameters))
    volumes = [n / children**level for level, n in enumerate(run.summary["patches_per_level"])]
    return [volume / sum(volumes) for volume in volumes]


def _mesh_warnings(points: Sequence[Point]) -> Iterator[str]:
    """An order is the scheme's only between meshes of the same shape."""
    for coarse, fine in pairwise(point for point in points if point.norms):
        shares = zip_longest(_level_shares(coarse), _level_shares(fine), fillvalue=0)
        for level, (before, after) in enumerate(shares):
            if max(before, after) > UNLIKE_SHARES * min(before, after):
                yield (
                    f"Warning: in {fine.series}, level {level} covers {100 * before:.3g}% of the "
                    f"domain at {coarse.cells} cells and {100 * after:.3g}% at {fine.cells}, so "
                    "the order between them measures the change of mesh too."
                )
                break


def describe(curves: Curves) -> str:
    """The tables that a user reads."""
    tables = [make_rows(points) for points in curves]
    rows = [row for table in tables for row in table]
    columns = column_names(rows)
    source = "the exact solution" if all("l1" in row for row in rows) else "the finest run"
    main = ["l1", "l1_order", "linf", "linf_order", "drift", "seconds", "cell_updates"]
    sections = {f"Errors in {rows[0]['variable']}, against {source}": main}
    for norm, title in (("l1", "L1"), ("linf", "Largest")):
        sections[f"{title} error by level, and next to level boundaries"] = [
            name for name in columns if name.startswith((f"{norm}_level", f"{norm}_boundary"))
        ]
    sections["Temporal and spatial error"] = [
        name for name in columns if name.startswith(("l1_temporal", "l1_spatial"))
    ]
    parts = [
        f"{title}\n{format_table(rows, ['series', 'cells', *names])}"
        for title, names in sections.items()
        if names
    ]
    if "l1_temporal" in columns:
        parts.append("\n".join(f"{t[0]['series']}: {_describe_takeover(t)}" for t in tables))
    if warnings := [warning for points in curves for warning in _mesh_warnings(points)]:
        advice = (
            "Only whole patches are refined: start from more cells, put a region's edges on those "
            "of the coarsest mesh's patches, or sweep a criterion with --tolerances."
        )
        parts.append("\n".join([*warnings, advice]))
    return "\n\n".join(parts)


def draw_curve(axes: Axes, rows: Sequence[Row], x: str, y: str, number: int, **style: Any) -> None:
    shown = [row for row in rows if row.get(y, 0) > 0]
    style = {"marker": MARKERS[number % len(MARKERS)], "color": f"C{number}", **style}
    axes.plot([r[x] for r in shown], [r[y] for r in shown], markerfacecolor="none", **style)


def _draw_slopes(axes: Axes, rows: Sequence[Row]) -> None:
    """Guides of order 2 to 5, fanning out from the coarsest run."""
    if len(rows) < 2 or rows[0]["l1"] <= 0:
        return
    cells, start = [rows[0]["cells"], rows[-1]["cells"]], rows[0]["l1"]
    for order in (2, 3, 4, 5):
        end = start * (cells[0] / cells[1]) ** order
        axes.plot(cells, [start, end], color="0.7", linewidth=0.7, linestyle=":", zorder=0)
        axes.annotate(
            str(order), (cells[1], end), (6, -3), textcoords="offset points", color="0.45"
        )


def label_axes(axes: Axes, rows: Sequence[Row], x: str) -> None:
    axes.set(xscale="log", yscale="log", ylabel=f"L1 error in {rows[0]['variable']}")
    axes.set_xlabel(AXIS_LABELS[x])
    if x == "cells":
        cells = sorted({row["cells"] for row in rows})
        axes.set_xticks(cells, [str(n) for n in cells])
        axes.xaxis.set_minor_locator(NullLocator())
        axes.margins(x=0.08)
    axes.legend(fontsize="small", frameon=False)


def plot_errors(tables: Sequence[Sequence[Row]], cost: str) -> Figure:
    """The error against resolution, and against the column `cost`."""
    figure, panels = new_figure(2)
    for axes, x in zip(panels, ("cells", cost), strict=True):
        for number, rows in enumerate(tables):
            draw_curve(axes, rows, x, "l1", number, label=rows[0]["series"])
        label_axes(axes, [row for rows in tables for row in rows], x)
    _draw_slopes(panels[0], tables[0])
    return figure


def plot_parts(tables: Sequence[Sequence[Row]], parts: dict[str, str]) -> Figure:
    """For each series, the whole error and the columns `parts`, under their labels."""
    figure, panels = new_figure(len(tables), size=(4.2, 3.4), share=True)
    for axes, rows in zip(panels, tables, strict=True):
        draw_curve(axes, rows, "cells", "l1", 0, label="whole", color="black")
        for number, (name, label) in enumerate(parts.items(), 1):
            draw_curve(axes, rows, "cells", name, number, label=label, linestyle="--")
        _draw_slopes(axes, rows)
        label_axes(axes, rows, "cells")
        axes.set_title(rows[0]["series"])
    return figure


def write_report(curves: Curves, directory: Path, cost: str = "seconds") -> list[Path]:
    """Writes the CSV file and the plots, and returns their paths."""
    tables = [make_rows(points) for points in curves]
    rows = [row for table in tables for row in table]
    files = [write_csv(rows, directory / "convergence.csv")]
    tables = [[row for row in table if "l1" in row] for table in tables]
    if not any(row.get("l1", 0) > 0 for row in rows):
        return files
    files.append(save(plot_errors(tables, cost), directory / "convergence.png"))
    columns = column_names(rows)
    levels = [name for name in columns if name.startswith("l1_level") and name[-1].isdigit()]
    if levels:
        parts = {name: name.replace("l1_level", "level ") for name in levels}
        parts["l1_boundary"] = "next to level boundaries"
        files.append(save(plot_parts(tables, parts), directory / "levels.png"))
    if "l1_temporal" in columns:
        parts = {"l1_temporal": "temporal", "l1_spatial": "spatial"}
        files.append(save(plot_parts(tables, parts), directory / "temporal.png"))
    return files
