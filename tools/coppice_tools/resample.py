"""Polynomial transfer between uniform grids whose cells hold means of point values."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]


def _moments(centres: Array, width: float, points: int, order: int) -> Array:
    """The means of 1, x, x^2, ... over cells that each hold `points` evenly spaced points."""
    offsets = width * ((np.arange(points) + 0.5) / points - 0.5)
    powers = (centres[:, None] + offsets)[:, :, None] ** np.arange(order)
    return np.asarray(powers.mean(axis=1))


def resample(
    values: Array,
    axis: int,
    centres: Array,
    order: int,
    periodic: bool,
    source_points: int = 1,
    target_points: int = 1,
) -> Array:
    """Values at `centres` along one axis, where cell i of `values` is centred at i.

    Exact for polynomials of degree below `order`. A source cell is the mean of `source_points`
    points, and a target cell the mean of `target_points` points of the same spacing.
    """
    count = values.shape[axis]
    order = min(order, count)
    start = np.floor(centres - order / 2 + 1).astype(int)
    if not periodic:
        start = start.clip(0, count - order)
    middle = (order - 1) / 2
    source = _moments(np.arange(order) - middle, 1, source_points, order)
    target = _moments(centres - start - middle, target_points / source_points, target_points, order)
    weights = target @ np.linalg.inv(source)
    along = [-1 if a == axis else 1 for a in range(values.ndim)]
    terms = (
        weights[:, s].reshape(along) * values.take(start + s, axis, mode="wrap")
        for s in range(order)
    )
    return np.asarray(sum(terms))


def coarsen(values: Array, ratio: int) -> Array:
    """Means over blocks of `ratio` cells along every axis."""
    blocks = values.reshape([n for size in values.shape for n in (size // ratio, ratio)])
    return np.asarray(blocks.mean(axis=tuple(range(1, blocks.ndim, 2))))


def dilate(mask: Mask, cells: int, periodic: tuple[bool, ...]) -> Mask:
    """Widens a mask by `cells` across its faces."""
    wider = mask.copy()
    for axis, wraps in enumerate(periodic):
        index = np.arange(mask.shape[axis])
        for shift in range(-cells, cells + 1):
            wider |= mask.take(index + shift, axis, mode="wrap" if wraps else "clip")
    return wider
