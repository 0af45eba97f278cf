"""A snapshot, read through yt. Arrays are indexed [x, y] or [x, y, z]."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import yt
from numpy.typing import NDArray

from . import ToolError
from .resample import Array, Mask, resample

Index = NDArray[np.int64]
FORMAT_VERSION = 1
_NAME = re.compile(r"(.*)_hdf5_plt_cnt_(\d+)\.flash", re.DOTALL)


def find_snapshots(path: Path) -> list[Path]:
    """The file itself, or the snapshots of the one run in a directory, oldest first."""
    if path.is_file():
        return [path]
    if not path.is_dir():
        raise ToolError(f"{path} does not exist")
    found = [match for file in path.iterdir() if (match := _NAME.fullmatch(file.name))]
    runs = sorted({match[1] for match in found})
    if not runs:
        raise ToolError(f"{path} holds no snapshot (*_hdf5_plt_cnt_NNNN.flash)")
    if len(runs) > 1:
        raise ToolError(f"{path} holds several runs ({', '.join(runs)}): name the files")
    return [path / match[0] for match in sorted(found, key=lambda match: int(match[2]))]


def short_name(path: Path) -> str:
    """`dmr_0003` for the snapshot `dmr_hdf5_plt_cnt_0003.flash`."""
    return path.stem.replace("_hdf5_plt_cnt", "")


def _load(path: Path) -> Any:
    if not _NAME.fullmatch(path.name):
        raise ToolError(f"{path} is not a snapshot: their names end in _hdf5_plt_cnt_NNNN.flash")
    yt.set_log_level("error")
    try:
        dataset = yt.load(path.absolute())
        version = dataset.parameters["coppice_format_version"]
    except Exception as error:  # yt has no common class for unreadable files
        raise ToolError(f"{path} is damaged, or not a snapshot of coppice") from error
    if version > FORMAT_VERSION:
        raise ToolError(f"{path} has format version {version}: update coppice-tools")
    return dataset


class Snapshot:
    """Given a directory, opens its newest snapshot. `dataset` is yt's own object."""

    def __init__(self, path: Path | str) -> None:
        self.path = find_snapshots(Path(path))[-1]
        self.dataset = dataset = _load(self.path)
        self.dim = dim = int(dataset.dimensionality)
        self.time = float(dataset.current_time)
        self.lower: Array = dataset.domain_left_edge.d[:dim]
        self.upper: Array = dataset.domain_right_edge.d[:dim]
        self.periodic = tuple(bool(p) for p in dataset.periodicity[:dim])
        self.patch = int(dataset.parameters["nxb"])
        self.max_level = int(dataset.parameters["lrefine_max"]) - 1
        self.variables: dict[str, str] = {
            name.removeprefix("coppice_field_"): field
            for name, field in dataset.parameters.items()
            if name.startswith("coppice_field_")
        }
        self.stored: list[str] = [name for _, name in dataset.field_list]
        # Derived fields such as vorticity need ghost cells, which yt gives only if periodic.
        dataset.force_periodicity()

        index = dataset.index
        self.level: Index = index.grid_levels.ravel().astype(np.int64)
        self.deepest = int(self.level.max())
        self.leaf: Mask = np.array([not grid.Children for grid in index.grids])
        widths = self.width(0) / 2.0 ** self.level[:, None]
        corners = index.grid_left_edge.d[:, :dim] - self.lower
        self.start: Index = np.rint(corners / widths).astype(np.int64)  # each block's first cell

    def cells(self, level: int) -> Index:
        return np.array(self.dataset.domain_dimensions[: self.dim], dtype=np.int64) << level

    def width(self, level: int) -> Array:
        return (self.upper - self.lower) / self.cells(level)

    @property
    def first_variable(self) -> str:
        return next(iter(self.variables))

    def field(self, name: str) -> tuple[str, str]:
        """yt's key for a primitive variable, a stored dataset, or a field that yt derives."""
        stored = self.variables.get(name, name)
        if stored in self.stored:
            return ("flash", stored)
        if ("gas", name) in self.dataset.derived_field_list:
            return ("gas", name)
        known = [*self.variables, *(n for n in self.stored if n not in self.variables.values())]
        raise ToolError(
            f"{self.path} has no field {name!r}; it has {', '.join(known)}, "
            "and what yt derives from them"
        )

    def exact(self, name: str) -> str | None:
        """The field that holds the exact solution for `name`, if there is one."""
        field = f"exact_{self.variables.get(name, name)}"
        return field if field in self.stored else None

    def block_mask(self, level: int, leaves: bool) -> Mask:
        """The cells of a level that lie in its leaves, or else in its refined blocks."""
        mask = np.zeros(self.cells(level) // self.patch, dtype=bool)
        chosen = (self.level == level) & (self.leaf == leaves)
        mask[tuple((self.start[chosen] // self.patch).T)] = True
        for axis in range(self.dim):
            mask = mask.repeat(self.patch, axis)
        return mask

    def covering(
        self, name: str, level: int, order: int = 1, box: Sequence[Index] | None = None
    ) -> Array:
        """A field on the cells of one level: all, or those from box[0] up to box[1].

        Where the mesh is coarser, values are prolonged with polynomials of that `order`.
        """
        low, high = (np.zeros(self.dim, np.int64), self.cells(level)) if box is None else box
        meets = ((self.start < high) & (self.start + self.patch > low)).all(axis=1)
        blocks = np.flatnonzero(meets & (self.level == level))
        begin = np.maximum(self.start[blocks], low)
        end = np.minimum(self.start[blocks] + self.patch, high)
        if (end - begin).prod(axis=1).sum() == (high - low).prod():
            values = np.empty(high - low)
        else:
            values = self._prolong(name, level, order, low, high)
        field = self.field(name)
        for block, first, last in zip(blocks, begin, end, strict=True):
            grid, start = self.dataset.index.grids[block], self.start[block]
            data = grid[field].d.reshape((self.patch,) * self.dim)
            values[_slices(first - low, last - low)] = data[_slices(first - start, last - start)]
            grid.clear_data()
        return values

    def _prolong(self, name: str, level: int, order: int, low: Index, high: Index) -> Array:
        cells = self.cells(level - 1)
        below = np.maximum(low // 2 - order // 2, 0)
        above = np.minimum((high + 1) // 2 + order // 2, cells)
        values = self.covering(name, level - 1, order, (below, above))
        points = 2 ** (self.max_level - level) if order > 2 else 1
        for a in range(self.dim):
            centres = (np.arange(low[a], high[a]) + 0.5) / 2 - 0.5 - below[a]
            wraps = self.periodic[a] and above[a] - below[a] == cells[a]
            values = resample(values, a, centres, order, wraps, 2 * points, points)
        return values


def _slices(first: Index, last: Index) -> tuple[slice, ...]:
    return tuple(map(slice, first, last))
