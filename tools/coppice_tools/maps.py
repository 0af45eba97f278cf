"""Pictures of a plane: colour maps, contours and schlieren."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from . import ToolError
from .figures import new_figure
from .resample import Array
from .snapshot import Snapshot

AXES = "xyz"
MAX_PIXELS = 2048  # along a side; beyond it a coarser level is shown
SCHLIEREN_CONTRAST = 30


@dataclass(frozen=True)
class View:
    """What to show of a snapshot, and how."""

    kind: str = "slice"  # or "contour" or "schlieren"
    field: str | None = None  # by default the first variable
    normal: str = "z"  # of the plane, in 3D
    position: float | None = None  # along the normal; by default the middle
    window: tuple[float, ...] | None = None  # left, right, bottom, top
    limits: tuple[float, ...] | None = None  # of the colours and contours
    log: bool = False
    error: bool = False  # subtract the exact solution
    colours: str | None = None
    contours: int = 30
    filled: bool = False  # colours under the contours
    patches: bool = False


@dataclass(frozen=True)
class Plane:
    values: Array  # [across, up]
    extent: tuple[float, float, float, float]
    labels: str  # of the two axes
    title: str
    outlines: Array  # [leaf, corner, axis]


def _window(snapshot: Snapshot, view: View, axes: list[int]) -> tuple[Array, Array]:
    """The corners of the part to read; in 3D they are equal along the normal."""
    lower, upper = snapshot.lower.copy(), snapshot.upper.copy()
    if view.window:
        lower[axes] = np.maximum(lower[axes], view.window[::2])
        upper[axes] = np.minimum(upper[axes], view.window[1::2])
        if (lower >= upper).any():
            raise ToolError("the window is empty, or lies outside the domain")
    if snapshot.dim == 3:
        a = AXES.index(view.normal)
        position = (lower[a] + upper[a]) / 2 if view.position is None else view.position
        if not lower[a] <= position <= upper[a]:
            raise ToolError(f"{view.normal} = {position} is outside [{lower[a]}, {upper[a]}]")
        lower[a] = upper[a] = position
    elif view.normal != "z":
        raise ToolError(f"{snapshot.path} is two-dimensional: it has no slice across {view.normal}")
    return lower, upper


def cut_plane(snapshot: Snapshot, view: View) -> Plane:
    """Slices show the cells as they are; for lines and gradients, coarse cells are interpolated."""
    if snapshot.dim == 1:
        raise ToolError(f"{snapshot.path} is one-dimensional: `line` plots it")
    axes = [a for a in range(3) if AXES[a] != view.normal]
    lower, upper = _window(snapshot, view, axes if snapshot.dim == 3 else [0, 1])
    level = snapshot.deepest
    while level > 0 and ((upper - lower) / snapshot.width(level)).max() > MAX_PIXELS:
        level -= 1
    width = snapshot.width(level)
    low = np.floor((lower - snapshot.lower) / width + 1e-9).astype(np.int64)
    low = np.minimum(low, snapshot.cells(level) - 1)
    high = np.maximum(np.ceil((upper - snapshot.lower) / width - 1e-9).astype(np.int64), low + 1)

    name = view.field or snapshot.first_variable
    order = 1 if view.kind == "slice" else 2
    values = snapshot.covering(name, level, order, (low, high))
    if view.error:
        exact = snapshot.exact(name)
        if exact is None:
            raise ToolError(f"{snapshot.path} holds no exact solution for {name}")
        values, name = values - snapshot.covering(exact, level, order, (low, high)), f"{name} error"
    title = f"{name} at t = {snapshot.time:.5g}"
    if snapshot.dim == 3:
        title += f", {view.normal} = {lower[AXES.index(view.normal)]:.5g}"

    corner, far = snapshot.extents()
    first, last = snapshot.lower + (low + 0.5) * width, snapshot.lower + (high - 0.5) * width
    seen = snapshot.leaf & ((corner <= last) & (far > first)).all(axis=1)
    square = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
    outlines = corner[seen][:, None, axes] + square * (far - corner)[seen][:, None, axes]
    (left, bottom), (right, top) = (first - width / 2)[axes], (last + width / 2)[axes]
    labels = AXES.replace(view.normal, "") if snapshot.geometry == "cartesian" else "rz"
    values = values.reshape((high - low)[axes])
    return Plane(values, (left, right, bottom, top), labels, title, outlines)


def shown_values(plane: Plane, view: View) -> Array:
    """The quantity that gets a colour: the field, or for schlieren the size of its gradient."""
    if view.kind != "slice" and min(plane.values.shape) < 2:
        raise ToolError("the window is less than two cells wide")
    if view.kind != "schlieren":
        return plane.values
    steps = np.diff(plane.extent)[::2] / plane.values.shape
    values = np.log(np.maximum(plane.values, np.finfo(float).tiny)) if view.log else plane.values
    return np.asarray(np.hypot(*np.gradient(values, *steps)))


def natural_limits(plane: Plane, view: View) -> tuple[float, float]:
    values = shown_values(plane, view)
    if view.log and view.kind != "schlieren":
        values = values[values > 0]
        if not values.size:
            raise ToolError("a logarithmic scale needs positive values")
    lowest, highest = float(values.min()), float(values.max())
    if view.error and not view.log and view.kind != "schlieren":
        highest = max(-lowest, highest)
        lowest = -highest
    if view.kind == "contour":
        # A contour at the least or greatest value would trace the round-off in uniform gas.
        norm = (LogNorm if view.log else Normalize)(lowest, highest)
        inset = 0.5 / view.contours
        lowest, highest = (float(norm.inverse(end)) for end in (inset, 1 - inset))
    return lowest, highest


def _draw_colours(axes: Axes, plane: Plane, view: View, norm: Normalize) -> None:
    colours = view.colours or ("RdBu_r" if view.error and not view.log else "magma")
    image = axes.imshow(plane.values.T, colours, norm, origin="lower", extent=plane.extent)
    left, right, bottom, top = plane.extent
    thickness = 0.035 * max(1, (top - bottom) / (right - left))
    axes.figure.colorbar(image, cax=axes.inset_axes((1 + 0.6 * thickness, 0, thickness, 1)))


def _draw_contours(axes: Axes, plane: Plane, view: View, norm: Normalize) -> None:
    levels = np.asarray(norm.inverse(np.linspace(0, 1, view.contours)))
    if np.ptp(plane.values) > 0:
        axes.contour(
            plane.values.T, levels, colors="k", linewidths=0.35, origin="lower", extent=plane.extent
        )
    if not view.filled:
        note = f"{view.contours} contours from {levels[0]:.3g} to {levels[-1]:.3g}"
        axes.set_xlabel(f"{plane.labels[0]}\n{note}")


def draw_plane(axes: Axes, plane: Plane, view: View) -> None:
    lowest, highest = view.limits or natural_limits(plane, view)
    if highest - lowest <= 1e-12 * abs(highest):
        lowest, highest = lowest - 0.1 * abs(lowest), (highest + 0.1 * abs(highest)) or 1
    axes.set(xlabel=plane.labels[0], ylabel=plane.labels[1], title=plane.title)
    if view.kind == "schlieren":
        shade = np.exp(-SCHLIEREN_CONTRAST * shown_values(plane, view) / highest)
        colours = view.colours or "gray"
        axes.imshow(shade.T, colours, vmin=0, vmax=1, origin="lower", extent=plane.extent)
    else:
        if view.log and lowest <= 0:
            raise ToolError("a logarithmic scale needs positive limits")
        norm = (LogNorm if view.log else Normalize)(lowest, highest)
        if view.kind == "slice" or view.filled:
            _draw_colours(axes, plane, view, norm)
        if view.kind == "contour":
            _draw_contours(axes, plane, view, norm)
    if view.patches:
        style = {"facecolors": "none", "edgecolors": "#3aa6c9", "linewidths": 0.3, "alpha": 0.7}
        axes.add_collection(PolyCollection(list(plane.outlines)))
        axes.collections[-1].set(**style)
    axes.set(xlim=plane.extent[:2], ylim=plane.extent[2:])
    axes.set_aspect("equal" if 1 / 12 < _shape(plane) < 12 else "auto")


def _shape(plane: Plane) -> float:
    left, right, bottom, top = plane.extent
    return (top - bottom) / (right - left)


def panel_size(plane: Plane, longest: float) -> tuple[float, float]:
    """Inches that suit the plane's shape, with room for labels and a colour bar."""
    shape = min(max(_shape(plane), 1 / 6), 6)
    return longest / max(shape, 1) + 1.7, longest * min(shape, 1) + 1


def plot_plane(snapshot: Snapshot, view: View) -> Figure:
    plane = cut_plane(snapshot, view)
    figure, (axes,) = new_figure(size=panel_size(plane, 8 if _shape(plane) < 0.7 else 6))
    draw_plane(axes, plane, view)
    return figure
