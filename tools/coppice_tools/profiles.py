"""Profiles along a line and against radius, beside the exact solution where there is one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from . import ToolError
from .figures import MARKERS, new_figure
from .resample import Array
from .snapshot import Snapshot

Point = Sequence[float] | Array


@dataclass(frozen=True)
class Profile:
    label: str  # of the position
    position: Array
    values: Array
    spread: tuple[Array, Array] | None = None  # the least and greatest value in each shell


def _point(snapshot: Snapshot, point: Point | None, default: Array) -> Array:
    if point is not None and len(point) != snapshot.dim:
        raise ToolError(f"a point in {snapshot.path} takes {snapshot.dim} coordinates")
    return default if point is None else np.array(point, dtype=float)


def line_profile(
    snapshot: Snapshot, field: str, start: Point | None = None, end: Point | None = None
) -> Profile:
    """The cells that a line crosses, each at its centre's projection onto the line.

    By default the line runs along x through the middle of the domain.
    """
    lower, upper = snapshot.lower, snapshot.upper
    middle = (lower + upper) / 2
    first = _point(snapshot, start, np.array([lower[0], *middle[1:]]))
    last = _point(snapshot, end, np.array([upper[0], *middle[1:]]))
    length = float(np.linalg.norm(last - first))
    if length == 0:
        raise ToolError("the line starts where it ends")
    # A line along cell faces moves a hair into the cells above them, or else into the domain.
    width = snapshot.width(snapshot.deepest)
    hair = np.where(np.minimum(first, last) < upper, 1e-7, -1e-7) * width
    ray = snapshot.dataset.ray(*([*(point + hair), 0.5][:3] for point in (first, last)))
    crossed = ray["dts"].d * length > 1e-4 * width.min()
    if not crossed.any():
        raise ToolError("the line misses the domain")
    centres = np.array([ray["index", axis].d[crossed] for axis in "xyz"[: snapshot.dim]])
    moving = np.flatnonzero(first != last)
    if len(moving) == 1:
        label, position = "xyz"[moving[0]], centres[moving[0]]
    else:
        label, position = "distance along the line", (centres.T - first) @ (last - first) / length
    order = position.argsort()
    return Profile(label, position[order], ray[snapshot.field(field)].d[crossed][order])


def radial_profile(
    snapshot: Snapshot, field: str, centre: Point | None = None, radius: float | None = None
) -> Profile:
    """Volume-weighted means over shells one finest cell thick.

    The centre is by default the origin if the domain holds it, else the middle of the domain. The
    field `velocity_r` is the velocity away from it; `exact_velocity_r` is its exact counterpart.
    """
    lower, upper = snapshot.lower, snapshot.upper
    holds_origin = (lower <= 0).all() and (upper >= 0).all()
    origin = _point(snapshot, centre, 0 * lower if holds_origin else (lower + upper) / 2)
    radius = radius or float(np.maximum(upper - origin, origin - lower).min())
    cells, axes = snapshot.dataset.all_data(), "xyz"[: snapshot.dim]
    offset = [cells["index", axis].d - origin[a] for a, axis in enumerate(axes)]
    r = np.sqrt(sum(along**2 for along in offset))
    if field.endswith("velocity_r"):
        prefix = field.removesuffix("velocity_r")
        parts = [cells[snapshot.field(f"{prefix}vel{axis}")].d for axis in axes]
        values = np.einsum("ac,ac->c", parts, offset) / np.where(r > 0, r, 1)
    else:
        values = cells[snapshot.field(field)].d
    inside = r < radius
    if not inside.any():
        raise ToolError("no cell lies within that radius of the centre")
    r, values, volume = r[inside], values[inside], cells["index", "cell_volume"].d[inside]
    thickness = max(snapshot.width(snapshot.deepest).max(), radius / 2000)
    shells, shell = np.unique((r / thickness).astype(int), return_inverse=True)
    least, greatest = np.full(len(shells), np.inf), np.full(len(shells), -np.inf)
    np.minimum.at(least, shell, values)
    np.maximum.at(greatest, shell, values)
    r, values = (np.bincount(shell, q * volume) / np.bincount(shell, volume) for q in (r, values))
    return Profile("r", r, values, (least, greatest))


def draw_profile(axes: Axes, profile: Profile, number: int, label: str) -> None:
    colour = f"C{number}"
    if profile.spread:
        axes.fill_between(profile.position, *profile.spread, color=colour, alpha=0.2, linewidth=0)
    marker = MARKERS[number % len(MARKERS)]
    axes.plot(
        profile.position,
        profile.values,
        marker,
        color=colour,
        ms=3,
        mfc="none",
        mew=0.7,
        label=label,
    )
    axes.set_xlabel(profile.label)


def draw_reference(axes: Axes, profile: Profile, label: str) -> None:
    axes.plot(profile.position, profile.values, "k", linewidth=0.9, label=label, zorder=3)


def _exact_field(snapshot: Snapshot, field: str) -> str | None:
    if field == "velocity_r":
        return "exact_velocity_r" if snapshot.exact("velocity_x") else None
    return snapshot.exact(field)


def plot_profiles(
    snapshots: Sequence[Snapshot],
    fields: Sequence[str],
    extract: Callable[[Snapshot, str], Profile],
    log: bool = False,
) -> Figure:
    """One panel per field. Each time has one exact curve, from its finest snapshot."""
    fields = fields or [snapshots[0].first_variable]
    figure, panels = new_figure(len(fields), (7, 4.2) if len(fields) == 1 else (4.6, 3.6))
    by_resolution = sorted(snapshots, key=lambda s: int(s.cells(s.deepest)[0]))
    finest = {snapshot.time: snapshot for snapshot in by_resolution}
    for axes, field in zip(panels, fields, strict=True):
        for number, snapshot in enumerate(snapshots):
            label = f"t = {snapshot.time:.5g}"
            if len(finest) < len(snapshots):
                label = f"{snapshot.path.absolute().parent.name}, {label}"
            draw_profile(axes, extract(snapshot, field), number, label)
        for number, snapshot in enumerate(finest.values()):
            if exact := _exact_field(snapshot, field):
                draw_reference(axes, extract(snapshot, exact), "" if number else "exact")
        axes.set(ylabel=field, yscale="log" if log else "linear")
    panels[0].legend(frameon=False, fontsize="small")
    return figure
