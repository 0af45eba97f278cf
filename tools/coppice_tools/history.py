"""Plots of history files."""

import csv
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from . import ToolError
from .figures import new_figure
from .resample import Array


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


def plot_histories(
    paths: Sequence[Path], columns: Sequence[str], drift: bool = False, log: bool = False
) -> Figure:
    """One panel per column, by default all. `drift` shows the change from the first row."""
    histories = {path: read_history(path) for path in map(find_history, paths)}
    columns = columns or [c for c in next(iter(histories.values())) if c not in ("step", "time")]
    figure, panels = new_figure(len(columns), (7, 4.2) if len(columns) == 1 else (4.2, 2.6))
    for axes, column in zip(panels, columns, strict=True):
        label = column
        for path, history in histories.items():
            if column not in history:
                raise ToolError(f"{path} has no column {column!r}; it has {', '.join(history)}")
            shown = history["step"] > 0 if column == "dt" else slice(None)
            time, values = history["time"][shown], history[column][shown]
            if drift and values.size:
                # A total that starts at zero but for round-off has no relative change.
                relative = abs(values[0]) > 1e-6 * np.ptp(values)
                values = (values - values[0]) / (abs(values[0]) if relative else 1)
                label = f"{'relative ' if relative else ''}change of {column}"
            axes.plot(time, abs(values) if log else values, linewidth=1, label=str(path))
        axes.set(xlabel="time", ylabel=label, yscale="log" if log else "linear")
    if len(histories) > 1:
        panels[0].legend(frameon=False, fontsize="small")
    return figure
