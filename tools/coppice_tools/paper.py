"""Repeats the tables and figures of Lee, Lee & Reyes, J. Comput. Phys. X 12, 100098 (2021)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from matplotlib.figure import Figure

from . import ToolError
from . import paper_figures as figures
from .figures import save
from .report import make_rows, plot_errors
from .runner import Case, Result, Runner
from .snapshot import Snapshot
from .study import Series, Study, run_study
from .tables import Row, format_table, write_csv

NAMES = {"rk3": "RK3", "rk4": "RK4", "sfpif3": "SF-PIF3", "sfpif4": "SF-PIF4"}
ALL, FOURTH_ORDER = tuple(NAMES), ("rk4", "sfpif4")

# The published L1 errors of the vortex's density, and times of the 3D Riemann problem over RK3's.
VORTEX_CELLS = (120, 200, 400, 800, 1600, 3200)
VORTEX_ERRORS = {
    "rk3": (6.31e-2, 8.20e-3, 4.02e-4, 1.57e-5, 7.18e-7, 5.72e-8),
    "rk4": (6.30e-2, 8.15e-3, 4.01e-4, 1.51e-5, 5.33e-7, 2.17e-8),
    "sfpif3": (6.16e-2, 7.96e-3, 3.86e-4, 1.51e-5, 6.95e-7, 5.60e-8),
    "sfpif4": (6.14e-2, 7.91e-3, 3.85e-4, 1.46e-5, 5.21e-7, 2.15e-8),
}
TIMING_CELLS = (64, 128, 256, 512)
TIMING_RATIOS = {
    "rk3": (1.0, 1.0, 1.0, 1.0),
    "rk4": (1.64, 1.66, 1.68, 1.68),
    "sfpif3": (0.61, 0.49, 0.43, 0.44),
    "sfpif4": (1.49, 1.21, 1.05, 1.05),
}


@dataclass(frozen=True)
class Item:
    """A table or figure. Resolutions count cells along x."""

    problem: str
    shape: tuple[int, ...]  # the mesh's proportions
    end: float
    full: tuple[int, ...]
    reduced: tuple[int, ...]
    integrators: tuple[str, ...]
    draw: Callable[[dict[str, Snapshot]], Figure] | None = None


ITEMS = {
    "sod45": Item("sod45", (1, 1), 0.2, (1024,), (256,), ALL, figures.sod),
    "shu_osher45": Item("shu_osher45", (1, 1), 1.8, (1024,), (512,), ALL, figures.shu_osher),
    "vortex": Item("vortex", (1, 1), 20, VORTEX_CELLS, (120, 200), ALL),
    "riemann2d": Item("riemann2d", (1, 1), 0.8, (1600,), (320,), ALL, figures.riemann2d),
    "dmr": Item("dmr", (2, 1), 0.25, (4096,), (512,), ALL, figures.dmr),
    "sedov": Item("sedov", (1, 1, 1), 1, (128,), (48,), FOURTH_ORDER, figures.sedov),
    "explosion": Item("explosion", (1, 1, 1), 0.25, (256,), (64,), FOURTH_ORDER, figures.explosion),
    "riemann3d": Item("riemann3d", (1, 1, 1), 0.53, (256,), (64,), FOURTH_ORDER, figures.riemann3d),
    "timing": Item("riemann3d", (1, 1, 1), 0.53, TIMING_CELLS, (32, 64), ALL),
}


@dataclass(frozen=True)
class Paper:
    runner: Runner
    directory: Path
    full: bool = False
    cells: Sequence[int] = ()  # in place of each item's own; a figure takes the last
    integrators: Sequence[str] = ()  # likewise
    overrides: tuple[str, ...] = ()
    cost: str = "seconds"

    def make(self, name: str) -> list[Path]:
        """Runs what is missing of one item, prints its table if any, and returns its files."""
        item = ITEMS[name]
        if unknown := set(self.integrators) - set(NAMES):
            raise ToolError(f"unknown integrator {min(unknown)}: choose from {', '.join(NAMES)}")
        cells = sorted(self.cells or (item.full if self.full else item.reduced))
        integrators = self.integrators or item.integrators
        if name == "vortex":
            return self._vortex(item, cells, integrators)
        if item.draw is None:
            return self._timing(item, cells, integrators)
        runs = {NAMES[integrator]: (integrator, cells[-1]) for integrator in integrators}
        if name == "shu_osher45":
            runs["reference"] = ("rk4", cells[-1] * (4 if self.full else 2))
        results = self._run(item, list(runs.values()))
        snapshots = {label: Snapshot(r.directory) for label, r in zip(runs, results, strict=True)}
        return [save(item.draw(snapshots), self.directory / f"{name}.png")]

    def _write_input(self, item: Item) -> Path:
        path = self.directory / item.problem / "input.ini"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(
            f"[problem]\nname = {item.problem}\n[mesh]\ncells = {_mesh(item, item.full[0])}\n"
            f"[scheme]\npreset = paper\n[amr]\nmax_level = 0\n[time]\nend = {item.end}\n"
        )
        return path

    def _run(self, item: Item, runs: Sequence[tuple[str, int]]) -> list[Result]:
        path = self._write_input(item)
        cases = [
            Case(
                path,
                (*self.overrides, f"scheme.integrator={name}", f"mesh.cells={_mesh(item, cells)}"),
                path.parent / "runs" / f"{name}_{cells}",
                cells ** (len(item.shape) + 1),
            )
            for name, cells in runs
        ]
        return self.runner.run_all(cases)

    def _vortex(self, item: Item, cells: Sequence[int], integrators: Sequence[str]) -> list[Path]:
        path = self._write_input(item)
        series = [Series(NAMES[name], (f"scheme.integrator={name}",)) for name in integrators]
        curves = run_study(Study(path, cells, path.parent, series, self.overrides), self.runner)
        tables = [make_rows(points) for points in curves]
        for name, table in zip(integrators, tables, strict=True):
            published = dict(zip(VORTEX_CELLS, VORTEX_ERRORS[name], strict=True))
            for row, first in zip(table, tables[0], strict=True):
                row["relative_time"] = row[self.cost] / first[self.cost]
                if error := published.get(row["cells"]):
                    row |= {"paper_l1": error, "off_percent": 100 * (row["l1"] / error - 1)}
        rows = [row for table in tables for row in table]
        columns = ["l1", "l1_order", "paper_l1", "off_percent", self.cost, "relative_time"]
        print(format_table(rows, ["series", "cells", *columns]))
        figure = plot_errors(tables, self.cost)
        known = [row for row in rows if "paper_l1" in row]
        marks = [row["cells"] for row in known], [row["paper_l1"] for row in known]
        figure.axes[0].plot(*marks, "k+", markersize=4, label="paper")
        figure.axes[0].legend(fontsize="small", frameon=False)
        return [
            write_csv(rows, self.directory / "vortex.csv"),
            save(figure, self.directory / "vortex.png"),
        ]

    def _timing(self, item: Item, cells: Sequence[int], integrators: Sequence[str]) -> list[Path]:
        runs = [(name, n) for name in integrators for n in cells]
        costs = {
            run: result.summary.get(self.cost) or getattr(result, self.cost)
            for run, result in zip(runs, self._run(item, runs), strict=True)
        }
        rows: list[Row] = []
        for (name, n), cost in costs.items():
            row = {"series": NAMES[name], "cells": n, self.cost: cost}
            row["relative_time"] = cost / costs[integrators[0], n]
            if n in TIMING_CELLS:
                ratio, first = (
                    TIMING_RATIOS[i][TIMING_CELLS.index(n)] for i in (name, integrators[0])
                )
                row["paper_relative_time"] = ratio / first
            rows.append(row)
        columns = ["series", "cells", self.cost, "relative_time", "paper_relative_time"]
        print(format_table(rows, columns))
        return [write_csv(rows, self.directory / "timing.csv")]


def _mesh(item: Item, cells: int) -> str:
    return " ".join(str(cells * n // item.shape[0]) for n in item.shape)
