"""Judges a final snapshot. Each function serves both codes."""

import itertools
import math
from collections.abc import Callable
from pathlib import Path

import numpy as np

from . import sedov
from .blocks import Array, Block, read_final
from .measure import BenchError, Job, Sample

# A pressure ratio across four finest cells that only a shock reaches in double Mach reflection.
SHOCK_RATIO = 1.2
SHOCK_SPAN = 4


def judged(job: Job, judge: Callable[[list[Block]], dict[str, float]]) -> Job:
    """The same job, with figures taken from its final snapshot."""

    def run(directory: Path) -> Sample:
        sample = job(directory)
        blocks = read_final(directory)
        if not all(np.isfinite([block.density, block.pressure]).all() for block in blocks):
            raise BenchError(f"{job} ended with values that are not finite")
        sample.figures = judge(blocks)
        return sample

    return run


def cell_means(block: Block, function: Callable[[list[Array]], Array], order: int) -> Array:
    """The mean of a function of position over each cell, by Gauss's rule."""
    nodes, weights = np.polynomial.legendre.leggauss(order)
    rule = list(zip(nodes / 2, weights / 2, strict=True))
    total = np.zeros(1)
    for point in itertools.product(rule, repeat=block.density.ndim):
        offset, factors = zip(*point, strict=True)
        total = total + math.prod(factors) * function(block.points(offset))
    return total


def sedov_errors(blocks: list[Block], time: float) -> dict[str, float]:
    """L1 errors against the exact cell means, and against the exact values at cell centres."""

    def exact(x: list[Array]) -> Array:
        return np.array(sedov.exact(np.sqrt(sum(along**2 for along in x)), time, len(x)))

    figures = {"peak_density": max(float(block.density.max()) for block in blocks)}
    for suffix, order in (("", 4), ("_at_centres", 1)):
        errors = np.zeros(2)
        for block in blocks:
            difference = np.array([block.density, block.pressure]) - cell_means(block, exact, order)
            errors += np.abs(difference).reshape(2, -1).sum(axis=1) * block.cell_volume
        figures |= {f"density_l1{suffix}": errors[0], f"pressure_l1{suffix}": errors[1]}
    return figures


def vortex_errors(blocks: list[Block]) -> dict[str, float]:
    """The L1 error of finite-volume cell means, once the vortex is back at the centre."""

    def density(x: list[Array]) -> Array:
        swirl = 5 / (2 * np.pi) * np.exp((1 - (x[0] - 10) ** 2 - (x[1] - 10) ** 2) / 2)
        return np.asarray((1 - swirl**2 / 7) ** 2.5)

    errors = (np.abs(b.density - cell_means(b, density, 3)).sum() * b.cell_volume for b in blocks)
    return {"density_l1": float(sum(errors))}


def shock_coverage(blocks: list[Block], width: float) -> dict[str, float]:
    """Counts the points of a 2D grid of this width that lie in a shock, and in a coarse one."""
    ratios = [round(block.width / width) for block in blocks]
    corners = [np.rint(block.lower / width).astype(int) for block in blocks]
    ends = [
        c + r * np.array(b.pressure.shape) for b, c, r in zip(blocks, corners, ratios, strict=True)
    ]
    pressure = np.zeros(np.max(ends, axis=0))
    coarse = np.zeros(pressure.shape, dtype=bool)
    for block, ratio, corner, end in zip(blocks, ratios, corners, ends, strict=True):
        place = np.s_[corner[0] : end[0], corner[1] : end[1]]
        pressure[place] = block.pressure.repeat(ratio, 0).repeat(ratio, 1)
        coarse[place] = ratio > 1

    half, span = SHOCK_SPAN // 2, SHOCK_SPAN
    padded = np.pad(np.log(pressure), half, mode="edge")
    jump = np.hypot(
        (padded[span:] - padded[:-span])[:, half:-half],
        (padded[:, span:] - padded[:, :-span])[half:-half],
    )
    shock = jump > math.log(SHOCK_RATIO)
    return {
        "shock_cells": int(shock.sum()),
        "coarse_shock_cells": int((shock & coarse).sum()),
        "finest_area_share": float(1 - coarse.mean()),
    }
