"""Animations of a series of snapshots."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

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


def animate(paths: Sequence[Path], view: View, output: Path, fps: int = 10) -> Path:
    """One frame per snapshot. Without limits, a first pass finds those that suit all frames."""
    writer = _choose_writer(output, fps)
    if view.limits is None:
        scan = tqdm(paths, "colour range", unit="snapshot", leave=False, disable=None)
        lows, highs = zip(
            *(natural_limits(cut_plane(Snapshot(path), view), view) for path in scan), strict=True
        )
        view = replace(view, limits=(min(lows), max(highs)))
    figure, (axes,) = new_figure(size=panel_size(cut_plane(Snapshot(paths[0]), view), 6))
    output.parent.mkdir(parents=True, exist_ok=True)
    writer.setup(figure, str(output), figure.dpi)
    for path in tqdm(paths, "frames", unit="frame", leave=False, disable=None):
        axes.clear()
        draw_plane(axes, cut_plane(Snapshot(path), view), view)
        writer.grab_frame()
        figure.set_layout_engine("none")  # later frames keep the first one's layout
    writer.finish()
    return output
