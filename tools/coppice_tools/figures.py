"""What all plots share. Figures are made without pyplot, so they need no display."""

import math
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from . import ToolError

MARKERS = "os^vDP<>"
DPI = 130


def new_figure(
    count: int = 1, size: tuple[float, float] = (5.0, 3.9), share: bool = False
) -> tuple[Figure, list[Axes]]:
    """A figure with `count` panels, each of `size` inches. `share` gives them one y scale."""
    columns = 2 if count == 4 else min(count, 3)
    rows = math.ceil(count / columns)
    figure = Figure((size[0] * columns, size[1] * rows), dpi=DPI, layout="constrained")
    panels: list[Axes] = []
    for number in range(1, count + 1):
        shared = panels[0] if share and panels else None
        panels.append(figure.add_subplot(rows, columns, number, sharey=shared))
    return figure, panels


def save(figure: Figure, path: Path) -> Path:
    """Writes the format that the path's ending names."""
    formats = figure.canvas.get_supported_filetypes()
    if path.suffix[1:].lower() not in formats:
        raise ToolError(f"{path}: the ending must be one of {', '.join(formats)}")
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, bbox_inches="tight")
    return path
