"""Profiles along a line and against radius, beside the exact solution where there is one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from . import ToolError
from .figures import MARKERS, new_figure
from .resample import Array, Mask
from .snapshot import Snapshot
from .tables import Row, rows_of

Point = Sequence[float] | Array
Extract = Callable[[Snapshot, str], "Profile"]
FINE_STEPS = 64  # of an unaveraged radial profile, in each shell
MOST_SWINGS = 10  # how often a function of radius may cross its whole range


@dataclass(frozen=True)
class Profile:
    label: str  # of the position
    position: Array
    values: Array
    spread: tuple[Array, Array] | None = None  # the least and greatest value in each shell
    unaveraged: tuple[Array, Array] | None = None  # radii and values, if these depend on r alone


def _point(snapshot: Snapshot, point: Point | None, default: Array) -> Array:
    if point is not None and len(point) != snapshot.dim:
        raise ToolError(f"a point in {snapshot.path} takes {snapshot.dim} coordinates")
    return default if point is None else np.array(point, dtype=float)


def _share_within(start: Array, end: Array, lower: Array, upper: Array) -> Array:
    """The part of a segment's length that lies in each box. The last index is the axis."""
    with np.errstate(divide="ignore", invalid="ignore"):
        meets = (np.array([lower, upper]) - start) / (end - start)
        enters, leaves = meets.min(axis=0).max(axis=-1), meets.max(axis=0).min(axis=-1)
    return np.asarray(leaves.clip(0, 1) - enters.clip(0, 1))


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
    ends = first + hair, last + hair
    blocks = np.flatnonzero(snapshot.leaf & (_share_within(*ends, *snapshot.extents()) > 0))
    centres, half = snapshot.centres(blocks), snapshot.widths[blocks, None] / 2
    crossed = _share_within(*ends, centres - half, centres + half) * length > 1e-4 * width.min()
    if not crossed.any():
        raise ToolError("the line misses the domain")
    centres, values = centres[crossed], snapshot.read(field, blocks).reshape(crossed.shape)[crossed]
    moving = np.flatnonzero(first != last)
    if len(moving) == 1:
        label, position = "xyz"[moving[0]], centres[:, moving[0]]
    else:
        label, position = "distance along the line", (centres - first) @ (last - first) / length
    order = position.argsort()
    return Profile(label, position[order], values[order])


def _unaveraged(r: Array, values: Array, finest: Mask, step: float) -> tuple[Array, Array] | None:
    """The values of the `finest` cells, about `step` apart in r; None if they scatter."""
    order = np.flatnonzero(finest)[r[finest].argsort()]
    if np.abs(np.diff(values[order])).sum() > MOST_SWINGS * np.ptp(values):
        return None
    chosen = order[np.diff(r[order] // step, prepend=-1) > 0]
    return r[chosen], values[chosen]


def radial_profile(
    snapshot: Snapshot, field: str, centre: Point | None = None, radius: float | None = None
) -> Profile:
    """Volume-weighted means over shells one finest cell thick.

    The centre is by default the origin if the domain holds it, else the middle of the domain or
    of its axis. The field `velocity_r` is the velocity away from it; `exact_velocity_r` is its
    exact counterpart.
    """
    lower, upper = snapshot.lower, snapshot.upper
    holds_origin = (lower <= 0).all() and (upper >= 0).all()
    default = 0 * lower if holds_origin else (lower + upper) / 2
    if snapshot.geometry != "cartesian":
        default[0] = 0
    origin = _point(snapshot, centre, default)
    radius = radius or float(np.maximum(upper - origin, origin - lower).min())
    nearest = np.linalg.norm(origin.clip(*snapshot.extents()) - origin, axis=1)
    blocks = np.flatnonzero(snapshot.leaf & (nearest < radius))
    offset = snapshot.centres(blocks) - origin
    r = np.linalg.norm(offset, axis=2)
    inside = r < radius
    if not inside.any():
        raise ToolError("no cell lies within that radius of the centre")

    def read(name: str) -> Array:
        return np.asarray(snapshot.read(name, blocks).reshape(inside.shape)[inside])

    r = r[inside]
    if field.endswith("velocity_r"):
        prefix = field.removesuffix("velocity_r")
        parts = [read(f"{prefix}vel{axis}") for axis in "xyz"[: snapshot.dim]]
        values = np.einsum("ac,ca->c", parts, offset[inside]) / np.where(r > 0, r, 1)
    else:
        values = read(field)
    level = snapshot.level[blocks].repeat(inside.sum(axis=1))
    volume = snapshot.volumes(level, offset[inside][:, 0] + origin[0])
    thickness = max(snapshot.width(snapshot.deepest).max(), radius / 2000)
    shells, shell = np.unique((r / thickness).astype(int), return_inverse=True)
    least, greatest, finest = (np.full(len(shells), end) for end in (np.inf, -np.inf, 0))
    np.minimum.at(least, shell, values)
    np.maximum.at(greatest, shell, values)
    np.maximum.at(finest, shell, level)
    unaveraged = _unaveraged(r, values, level == finest[shell], thickness / FINE_STEPS)
    r, values = (np.bincount(shell, q * volume) / np.bincount(shell, volume) for q in (r, values))
    return Profile("r", r, values, (least, greatest), unaveraged)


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


def exact_profile(snapshot: Snapshot, field: str, extract: Extract) -> Profile | None:
    """The exact solution, if there is one. Only one that is no function of r keeps its means."""
    exact = snapshot.exact(field)
    if field == "velocity_r" and snapshot.exact("velocity_x"):
        exact = "exact_velocity_r"
    if exact is None:
        return None
    profile = extract(snapshot, exact)
    return Profile(profile.label, *profile.unaveraged) if profile.unaveraged else profile


def tabulate_profiles(
    snapshots: Sequence[Snapshot], fields: Sequence[str], extract: Extract
) -> list[Row]:
    """One row per point. With several snapshots, each row also says which is its own."""
    rows = []
    for snapshot in snapshots:
        columns: dict[str, Array] = {}
        for field in fields or [snapshots[0].first_variable]:
            profile = extract(snapshot, field)
            columns |= {profile.label.split()[0]: profile.position, field: profile.values}
            if profile.spread:
                columns[f"{field}_least"], columns[f"{field}_greatest"] = profile.spread
            if exact := exact_profile(snapshot, field, extract):
                name = f"exact_{field}_mean" if exact.spread else f"exact_{field}"
                columns[name] = np.interp(profile.position, exact.position, exact.values)
        source = {"file": snapshot.path, "time": snapshot.time} if len(snapshots) > 1 else {}
        rows += rows_of(columns, source)
    return rows


def plot_profiles(
    snapshots: Sequence[Snapshot],
    fields: Sequence[str],
    extract: Extract,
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
            if exact := exact_profile(snapshot, field, extract):
                label = "exact, mean over shells" if exact.spread else "exact"
                draw_reference(axes, exact, "" if number else label)
        axes.set(ylabel=field, yscale="log" if log else "linear")
    # The fields' exact curves may differ in kind, so a panel whose labels are new has a legend.
    legends = {tuple(axes.get_legend_handles_labels()[1]): axes for axes in reversed(panels)}
    for axes in legends.values():
        axes.legend(frameon=False, fontsize="small")
    return figure
