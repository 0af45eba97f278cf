"""Reads the last snapshot of either code into one form, so that both are judged alike."""

import re
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import NDArray

from .measure import BenchError

Array = NDArray[np.float64]


@dataclass
class Block:
    """A leaf. Its arrays are indexed [x, y] or [x, y, z]."""

    lower: Array
    width: float  # of a cell, which is square
    density: Array
    pressure: Array

    @property
    def cell_volume(self) -> float:
        return float(self.width**self.density.ndim)

    def points(self, offset: tuple[float, ...] | None = None) -> list[Array]:
        """The coordinates of one point in each cell, `offset` widths from its centre."""
        shifts = offset or (0.0,) * self.density.ndim
        axes = zip(self.lower, self.density.shape, shifts, strict=True)
        along = [lower + (np.arange(n) + 0.5 + shift) * self.width for lower, n, shift in axes]
        return list(np.meshgrid(*along, indexing="ij", sparse=True))


def make_block(lower: Array, upper: Array, density: Array, pressure: Array) -> Block:
    """From arrays indexed [z, y, x], with one layer along z in 2D."""
    density, pressure = density.T.squeeze().astype(float), pressure.T.squeeze().astype(float)
    width = float(upper[0] - lower[0]) / density.shape[0]
    return Block(lower[: density.ndim], width, density, pressure)


def read_snapshot(path: Path) -> list[Block]:
    with h5py.File(path) as file:
        leaf = file["node type"][()] == 1
        columns = [file[name][()][leaf] for name in ("bounding box", "dens", "pres")]
    return [make_block(box[:, 0], box[:, 1], d, p) for box, d, p in zip(*columns, strict=True)]


def read_vtk(path: Path) -> Block:
    """One rectilinear grid in the binary legacy format."""
    data = path.read_bytes()

    def floats_after(header: bytes, count: int) -> Array:
        found = re.search(header, data)
        if not found:
            raise BenchError(f"{path} lacks {header!r}")
        return np.frombuffer(data, ">f4", count, found.end()).astype(float)

    sizes = [int(word) for word in data.partition(b"DIMENSIONS")[2][:40].split()[:3]]
    faces = [
        floats_after(axis + rb"_COORDINATES \d+ float\n", size)
        for axis, size in zip((b"X", b"Y", b"Z"), sizes, strict=True)
    ]
    shape = [max(size - 1, 1) for size in reversed(sizes)]
    density, pressure = (
        floats_after(name + b" float\nLOOKUP_TABLE default\n", int(np.prod(shape))).reshape(shape)
        for name in (b"rho", b"press")
    )
    lower, upper = (np.array([axis[end] for axis in faces]) for end in (0, -1))
    return make_block(lower, upper, density, pressure)


def read_final(directory: Path) -> list[Block]:
    if snapshots := sorted(directory.glob("*.flash")):
        return read_snapshot(snapshots[-1])
    if pieces := sorted(directory.glob("*.00001.vtk")):
        return [read_vtk(path) for path in pieces]
    raise BenchError("the run left no final snapshot")
