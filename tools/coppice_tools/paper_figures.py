"""The paper's figures. Each takes the final snapshots by the names of their integrators."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from . import ToolError
from . import explosion as radial_euler
from .figures import DPI, new_figure
from .maps import Plane, View, cut_plane, draw_plane, panel_size
from .profiles import (
    Profile,
    draw_profile,
    draw_reference,
    exact_profile,
    line_profile,
    radial_profile,
)
from .resample import Array
from .snapshot import Snapshot

Runs = dict[str, Snapshot]
CONTOURS = View("contour", contours=40, filled=True, colours="Spectral_r")


def _diagonal_quarter(run: Snapshot, field: str) -> Profile:
    profile = line_profile(run, field, run.lower, run.lower + (run.upper - run.lower) / 4)
    return replace(profile, label=r"$x_\parallel$")


def sod(runs: Runs) -> Figure:
    figure, panels = new_figure(len(runs), share=True)
    for axes, (name, run) in zip(panels, runs.items(), strict=True):
        for number, field in enumerate(("density", "velocity_x", "pressure")):
            draw_profile(axes, _diagonal_quarter(run, field), number, field)
            if exact := run.exact(field):
                label = "exact" if field == "pressure" else ""
                draw_reference(axes, _diagonal_quarter(run, exact), label)
        axes.set_title(name)
    panels[0].legend(frameon=False)
    return figure


def shu_osher(runs: Runs) -> Figure:
    figure, panels = new_figure(2)
    for number, (name, run) in enumerate(runs.items()):
        profile = _diagonal_quarter(run, "density")
        for axes in panels:
            if name == "reference":
                draw_reference(axes, profile, f"RK4, {len(profile.values)} points")
            else:
                draw_profile(axes, profile, number, name)
    panels[0].set_ylabel("density")
    panels[0].legend(frameon=False)
    panels[1].set(xlim=(5.3, 7.6), ylim=(2.9, 4.9))
    return figure


def _maps(runs: Runs, view: View) -> Figure:
    planes = [replace(cut_plane(run, view), title=name) for name, run in runs.items()]
    figure, panels = new_figure(len(runs), panel_size(planes[0], 4))
    for axes, plane in zip(panels, planes, strict=True):
        draw_plane(axes, plane, view)
    return figure


def riemann2d(runs: Runs) -> Figure:
    return _maps(runs, replace(CONTOURS, limits=(0.1, 1.8)))


def dmr(runs: Runs) -> Figure:
    return _maps(runs, replace(CONTOURS, limits=(1.3, 22.6), window=(2.7, 3.5, 0, 0.8)))


def _from_centre(run: Snapshot, field: str, direction: tuple[int, int, int]) -> Profile:
    end = run.upper[0] * np.array(direction) / np.linalg.norm(direction)
    return replace(line_profile(run, field, (0, 0, 0), end), label="r")


def _blast(runs: Runs, reference: Profile, label: str) -> Figure:
    figure, panels = new_figure(len(runs), share=True)
    for axes, (name, run) in zip(panels, runs.items(), strict=True):
        draw_profile(axes, _from_centre(run, "density", (1, 1, 1)), 0, "diagonal")
        draw_profile(axes, _from_centre(run, "density", (1, 0, 0)), 3, "x axis")
        draw_reference(axes, reference, label)
        axes.set(title=name, ylabel="density")
    panels[0].legend(frameon=False)
    return figure


def sedov(runs: Runs) -> Figure:
    exact = exact_profile(next(iter(runs.values())), "density", radial_profile)
    if exact is None:
        raise ToolError("the figure of sedov needs output.exact_fields and an exact solution")
    return _blast(runs, exact, "exact")


def explosion(runs: Runs) -> Figure:
    radius, primitive = radial_euler.solve(next(iter(runs.values())).time)
    return _blast(runs, Profile("r", radius, primitive[0]), "1D reference")


def _draw_faces(axes: Any, run: Snapshot, density: Array, view: View) -> None:
    """The half of the cube with y < x: its top, its face at the upper x, and the diagonal cut."""
    assert view.limits
    n = np.arange(len(density))
    u, v = np.meshgrid(*[np.linspace(run.lower[0], run.upper[0], len(n))] * 2, indexing="ij")
    edge = np.full_like(u, run.upper[0])
    faces = [
        (np.where(v <= u + 1e-9, density[:, :, -1], np.nan), (u, v, edge)),
        (density[-1], (edge, u, v)),
        (density[n, n], (u, u, v)),
    ]
    for values, (x, y, z) in faces:
        # Seen from above and beyond the edge where the cut meets the face, and widened.
        across, up = 0.55 * y - 1.5 * x, 0.9 * z - 0.15 * x - 0.41 * y
        levels = np.linspace(view.limits[0], view.limits[1], view.contours)
        axes.contourf(across, up, values, levels, cmap=view.colours, extend="both")
        axes.contour(across, up, values, levels, colors="k", linewidths=0.3)
    axes.set_aspect("equal")
    axes.set_axis_off()


def riemann3d(runs: Runs) -> Figure:
    view = replace(CONTOURS, limits=(0.5, 2.65))
    figure = Figure((11, 4.2 * len(runs)), dpi=DPI, layout="constrained")
    rows = figure.subplots(len(runs), 2, squeeze=False, width_ratios=(5, 6))
    for (left, right), (name, run) in zip(rows, runs.items(), strict=True):
        density = run.covering("density", run.deepest, order=2)
        _draw_faces(left, run, density, view)
        left.set_title(name)
        n, low, high = np.arange(len(density)), run.lower[0], run.upper[0]
        extent = (low * 2**0.5, high * 2**0.5, low, high)
        title = f"{name}, the plane x = y"
        draw_plane(right, Plane(density[n, n], extent, "sz", title, np.empty((0, 4, 2))), view)
    return figure
