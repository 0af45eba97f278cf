"""Plots and tables of history files."""

import csv
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from . import ToolError
from .figures import new_figure
from .resample import Array
from .tables import Row, rows_of


def find_history(path: Path) -> Path:
    """The file itself, or the one history in a directory."""
    found = sorted(path.glob("*_history.csv")) if path.is_dir() else [path]
    if len(found) != 1:
        raise ToolError(f"{path} holds {len(found)} history files: name one")
    return found[0]


def read_history(path: Path) -> dict[str, Array]:
    """The columns by name. A last line that a running job has not finished is left out."""
    lines = path.read_text(errors="replace").split("\n")[:-1]
    try:
        header, *rows = csv.reader(lines)
        columns = dict(zip(header, np.array(rows, dtype=float).T, strict=True))
    except (ValueError, csv.Error):
        columns = {}
    if "time" not in columns:
        raise ToolError(f"{path} is not a history file, or has no rows yet")
    return columns


def _read_columns(
    paths: Sequence[Path], columns: Sequence[str]
) -> tuple[dict[Path, dict[str, Array]], Sequence[str]]:
    """The histories, and the columns to show: by default all but step and time."""
    histories = {path: read_history(path) for path in map(find_history, paths)}
    columns = columns or [c for c in next(iter(histories.values())) if c not in ("step", "time")]
    for path, history in histories.items():
        if missing := [column for column in columns if column not in history]:
            raise ToolError(f"{path} has no column {missing[0]!r}; it has {', '.join(history)}")
    return histories, columns


def _curve(history: dict[str, Array], column: str, drift: bool) -> tuple[str, Array]:
    """A column's label and values. Step 0 has no dt, and gets NaN."""
    values = np.where((history["step"] > 0) | (column != "dt"), history[column], np.nan)
    known = values[~np.isnan(values)]
    if not drift or not known.size:
        return column, values
    # A total that starts at zero but for round-off has no relative change.
    if abs(known[0]) > 1e-6 * np.ptp(known):
        return f"relative change of {column}", (values - known[0]) / abs(known[0])
    return f"change of {column}", values - known[0]


def tabulate_histories(paths: Sequence[Path], columns: Sequence[str], drift: bool) -> list[Row]:
    """One row per row of the histories. With several of those, each row names its file."""
    histories, columns = _read_columns(paths, columns)
    rows = []
    for path, history in histories.items():
        curves = (_curve(history, column, drift) for column in columns)
        table = {"time": history["time"]} | {name.replace(" ", "_"): v for name, v in curves}
        rows += rows_of(table, {"file": path} if len(histories) > 1 else {})
    return rows


def plot_histories(
    paths: Sequence[Path], columns: Sequence[str], drift: bool = False, log: bool = False
) -> Figure:
    """One panel per column, by default all. `drift` shows the change from the first row."""
    histories, columns = _read_columns(paths, columns)
    figure, panels = new_figure(len(columns), (7, 4.2) if len(columns) == 1 else (4.2, 2.6))
    for axes, column in zip(panels, columns, strict=True):
        for path, history in histories.items():
            label, values = _curve(history, column, drift)
            axes.plot(history["time"], abs(values) if log else values, linewidth=1, label=str(path))
        axes.set(xlabel="time", ylabel=label, yscale="log" if log else "linear")
    if len(histories) > 1:
        panels[0].legend(frameon=False, fontsize="small")
    return figure
