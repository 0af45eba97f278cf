"""Animations of a series of snapshots."""

import math
import pickle
import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import IO

from matplotlib.animation import AbstractMovieWriter, FFMpegWriter, PillowWriter
from tqdm import tqdm

from . import ToolError
from .figures import new_figure
from .maps import View, cut_plane, draw_plane, natural_limits, panel_size
from .snapshot import Snapshot


def _choose_writer(output: Path, fps: int) -> AbstractMovieWriter:
    if output.suffix.lower() in (".gif", ".webp"):
        return PillowWriter(fps)
    if output.suffix.lower() != ".mp4":
        raise ToolError(f"{output}: the ending must be .gif, .webp or .mp4")
    if not FFMpegWriter.isAvailable():
        raise ToolError("an .mp4 file needs the program ffmpeg: install it, or write a .gif")
    return FFMpegWriter(fps)


def _cut_all(paths: Sequence[Path], view: View, store: IO[bytes]) -> tuple[float, float]:
    """Sets each snapshot's plane aside in `store`, and returns the limits that suit them all."""
    lowest, highest = math.inf, -math.inf
    for path in tqdm(paths, "reading", unit="snapshot", leave=False, disable=None):
        plane = cut_plane(Snapshot(path), view)
        low, high = natural_limits(plane, view)
        lowest, highest = min(lowest, low), max(highest, high)
        pickle.dump(plane, store)
    return lowest, highest


def animate(paths: Sequence[Path], view: View, output: Path, fps: int = 10) -> Path:
    """One frame per snapshot, all on one colour scale."""
    writer = _choose_writer(output, fps)
    output.parent.mkdir(parents=True, exist_ok=True)
    figure, (axes,) = new_figure()
    with tempfile.TemporaryFile() as store:
        limits = _cut_all(paths, view, store)
        view = replace(view, limits=view.limits or limits)
        store.seek(0)
        for frame in tqdm(range(len(paths)), "drawing", unit="frame", leave=False, disable=None):
            plane = pickle.load(store)
            if frame == 0:
                figure.set_size_inches(panel_size(plane, 6))
                writer.setup(figure, str(output), figure.dpi)
            axes.clear()
            draw_plane(axes, plane, view)
            writer.grab_frame()
            figure.set_layout_engine("none")  # later frames keep the first one's layout
    writer.finish()
    return output
