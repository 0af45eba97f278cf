"""Error norms: from a run's summary, against a finer run, and split into time and space."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .resample import Array, Mask, coarsen, dilate, resample
from .snapshot import Snapshot

BOUNDARY_CELLS = 4  # how far "next to a level boundary" reaches, as in the program's summary
REFERENCE_ORDER = 6


@dataclass(frozen=True)
class Norms:
    """Of one variable. L1 is the sum of |error| times volume."""

    l1: float
    linf: float
    l1_by_level: list[float]
    linf_by_level: list[float]
    l1_level_boundary: float
    linf_level_boundary: float


def from_summary(summary: dict[str, Any], variable: str) -> Norms:
    """The errors against the exact solution, as the program measured them."""
    return Norms(
        summary["error_l1"][variable],
        summary["error_linf"][variable],
        [level[variable] for level in summary["error_l1_by_level"]],
        [level[variable] for level in summary["error_linf_by_level"]],
        summary["error_l1_level_boundary"][variable],
        summary["error_linf_level_boundary"][variable],
    )


def _shared_leaves(snapshots: Sequence[Snapshot], level: int) -> Mask:
    """The cells of a level that every mesh has, and at least one does not refine."""
    leaves = np.array([s.block_mask(level, leaves=True) for s in snapshots])
    refined = np.array([s.block_mask(level, leaves=False) for s in snapshots])
    return np.asarray((leaves | refined).all(axis=0) & leaves.any(axis=0))


def _measure(snapshots: Sequence[Snapshot], error_on: Callable[[int], Array]) -> Norms:
    mesh = snapshots[0]
    l1, linf, edge_l1, edge_linf = [], [], 0.0, 0.0
    for level in range(mesh.max_level + 1):
        leaves = _shared_leaves(snapshots, level)
        error = np.abs(error_on(level)) if leaves.any() else np.zeros(leaves.shape)
        edge = leaves & dilate(~leaves, BOUNDARY_CELLS, mesh.periodic)
        weighed = error * mesh.column_volumes(level)
        l1.append(float(weighed[leaves].sum()))
        linf.append(float(error[leaves].max(initial=0)))
        edge_l1 += float(weighed[edge].sum())
        edge_linf = max(edge_linf, float(error[edge].max(initial=0)))
    return Norms(sum(l1), max(linf), l1, linf, edge_l1, edge_linf)


class Reference:
    """A finer run that stands in for the exact solution of one conserved field.

    The finest cells of each run hold point values, and coarser cells their means. So the reference
    is interpolated to the other run's finest points and only then averaged; averaging it directly
    would show second order, whatever the scheme.
    """

    def __init__(self, snapshot: Snapshot, field: str) -> None:
        self.field = field
        self.points = snapshot.covering(field, snapshot.max_level, REFERENCE_ORDER)

    def on_levels_of(self, other: Snapshot) -> Callable[[int], Array]:
        values = self.points
        for axis, cells in enumerate(other.cells(other.max_level)):
            centres = (np.arange(cells) + 0.5) * (values.shape[axis] / cells) - 0.5
            values = resample(values, axis, centres, REFERENCE_ORDER, other.periodic[axis])
        volumes = np.broadcast_to(other.column_volumes(other.max_level), values.shape)

        def on_level(level: int) -> Array:
            ratio = 2 ** (other.max_level - level)
            return coarsen(values * volumes, ratio) / coarsen(volumes, ratio)

        return on_level

    def norms(self, run: Snapshot) -> Norms:
        truth = self.on_levels_of(run)
        return _measure([run], lambda level: run.covering(self.field, level) - truth(level))


def split_error(
    runs: Sequence[Snapshot], field: str, order: int, truth: Callable[[int], Array]
) -> tuple[float, float]:
    """The temporal and spatial L1 errors of runs[0], given runs with dt, dt/2 and dt/4.

    On one grid a single-step scheme gives U(dt) = U(0) + a dt + b dt^order. The term a dt scales
    with h^4 and belongs to the spatial error; three runs isolate b dt^order, the temporal one.
    """

    def temporal(level: int) -> Array:
        full, half, quarter = (run.covering(field, level) for run in runs)
        return (full - 3 * half + 2 * quarter) / ((1 - 2.0**-order) * (1 - 2.0 ** (1 - order)))

    def spatial(level: int) -> Array:
        return runs[0].covering(field, level) - temporal(level) - truth(level)

    return _measure(runs, temporal).l1, _measure(runs, spatial).l1
