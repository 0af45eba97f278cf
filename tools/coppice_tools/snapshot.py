"""A snapshot. Arrays are indexed [x], [x, y] or [x, y, z].

yt takes seconds to start, so it is loaded only for the fields that it derives.
"""

import re
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import h5py
import numpy as np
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


def _text(value: Any) -> Any:
    return value.decode(errors="replace").strip() if isinstance(value, bytes) else value


def _read_header(path: Path) -> tuple[dict[str, Any], dict[str, Any]]:
    """The entries of the parameter tables, and the datasets that describe the blocks."""
    if not _NAME.fullmatch(path.name):
        raise ToolError(f"{path} is not a snapshot: their names end in _hdf5_plt_cnt_NNNN.flash")
    try:
        with h5py.File(path) as file:
            tables = [file[name][()] for name in file if name.endswith(("scalars", "parameters"))]
            parameters = {_text(name): _text(value) for table in tables for name, value in table}
            if (version := parameters["coppice_format_version"]) > FORMAT_VERSION:
                raise ToolError(f"{path} has format version {version}: update coppice-tools")
            names = ("unknown names", "refine level", "node type", "bounding box")
            return parameters, {name: file[name][()] for name in names}
    except (OSError, KeyError, ValueError, TypeError, RuntimeError) as error:
        raise ToolError(f"{path} is damaged, or not a snapshot of coppice") from error


def _mend_magnitudes(dataset: Any) -> None:
    """In 2D, yt leaves z out of a vector's magnitude, though these vectors point along z."""

    def magnitude(field: Any, data: Any) -> Any:
        return abs(data["gas", field.name[1].replace("_magnitude", "_z")])

    for vector in (
        "vorticity",
        "baroclinic_vorticity",
        "angular_momentum",
        "specific_angular_momentum",
    ):
        if ("gas", f"{vector}_z") in dataset.derived_field_list:
            units = dataset.field_info["gas", f"{vector}_z"].units
            name = ("gas", f"{vector}_magnitude")
            dataset.add_field(name, magnitude, "cell", units=units, force_override=True)


class Snapshot:
    """Given a directory, opens its newest snapshot. Blocks are numbered as in the file."""

    def __init__(self, path: Path | str) -> None:
        self.path = find_snapshots(Path(path))[-1]
        self._file = self.path.absolute()  # for later reads, from any working directory
        parameters, blocks = _read_header(self.path)
        self.dim = int(parameters["dimensionality"])
        self.geometry: str = parameters["geometry"]
        self.time = float(parameters["time"])
        axes = "xyz"[: self.dim]
        self.lower: Array = np.array([parameters[f"{a}min"] for a in axes])
        self.upper: Array = np.array([parameters[f"{a}max"] for a in axes])
        self.periodic = tuple(parameters[f"{a}l_boundary_type"] == "periodic" for a in axes)
        self.patch = int(parameters["nxb"])
        self.roots: Index = np.array([parameters[f"nblock{a}"] for a in axes], dtype=np.int64)
        self.max_level = int(parameters["lrefine_max"]) - 1
        self.variables: dict[str, str] = {
            name.removeprefix("coppice_field_"): field
            for name, field in parameters.items()
            if name.startswith("coppice_field_")
        }
        self.stored: list[str] = [_text(name) for name in blocks["unknown names"].ravel()]

        self.level: Index = blocks["refine level"].astype(np.int64) - 1
        self.deepest = int(self.level.max())
        self.leaf: Mask = blocks["node type"] == 1
        self.widths: Array = self.width(0) / 2.0 ** self.level[:, None]  # of each block's cells
        corners = blocks["bounding box"][:, : self.dim, 0] - self.lower
        self.start: Index = np.rint(corners / self.widths).astype(np.int64)  # its first cell

    @cached_property
    def dataset(self) -> Any:
        """yt's own object."""
        import yt

        yt.set_log_level("error")
        dataset = yt.load(self._file)
        # Derived fields such as vorticity need ghost cells, which yt gives only if periodic.
        dataset.force_periodicity()
        if self.dim == 2 and self.geometry == "cartesian":
            _mend_magnitudes(dataset)
        return dataset

    def cells(self, level: int) -> Index:
        return self.roots * self.patch << level

    def width(self, level: int) -> Array:
        return (self.upper - self.lower) / self.cells(level)

    def volumes(self, level: int | Index, x: Array) -> Array:
        """The volumes of the whole revolution of cells of a level, whose centres are at x."""
        widths = self.width(0) / 2.0 ** np.asarray(level)[..., None]
        area = {
            "cartesian": np.ones_like(x),
            "cylindrical": 2 * np.pi * x,
            "spherical": 4 * np.pi * (x**2 + widths[..., 0] ** 2 / 12),
        }[self.geometry]
        return np.asarray(area * widths.prod(axis=-1))

    def column_volumes(self, level: int) -> Array:
        """The same for all cells of a level, shaped to multiply an array of them."""
        x = self.lower[0] + (np.arange(self.cells(level)[0]) + 0.5) * self.width(level)[0]
        return self.volumes(level, x).reshape(-1, *[1] * (self.dim - 1))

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

    def extents(self) -> tuple[Array, Array]:
        """The lower and upper corner of each block."""
        corners = self.lower + self.start * self.widths
        return corners, corners + self.patch * self.widths

    def centres(self, blocks: Index) -> Array:
        """The centres of those blocks' cells, as [block, cell, axis]."""
        offsets = np.indices((self.patch,) * self.dim).reshape(self.dim, -1).T + 0.5
        cells = self.start[blocks, None] + offsets
        return np.asarray(self.lower + cells * self.widths[blocks, None])

    def read(self, name: str, blocks: Index) -> Array:
        """A field in those blocks, as [block, x, y] or [block, x, y, z]."""
        source, field = self.field(name)
        shape = (self.patch,) * self.dim
        values = np.empty((len(blocks), *shape))
        if source == "flash":
            with h5py.File(self._file) as file:
                stored = file[field]
                for row, block in enumerate(blocks):
                    values[row] = stored[block].T.reshape(shape)
            return values
        for row, grid in enumerate(self.dataset.index.grids[blocks]):
            values[row] = grid[source, field].d.reshape(shape)
            grid.clear_data()
        return values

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
        pieces = zip(self.read(name, blocks), self.start[blocks], begin, end, strict=True)
        for data, start, first, last in pieces:
            values[_slices(first - low, last - low)] = data[_slices(first - start, last - start)]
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
            if a == 0 and order > 2 and self.geometry != "cartesian":  # r times a value is a mean
                inner = self.lower[0] / self.width(level - 1)[0] + below[0] + 0.5
                values = values * (inner + np.arange(len(values)))[:, None]
                values = resample(values, a, centres, order, wraps, 2 * points, points)
                values /= (inner + centres)[:, None]
            else:
                values = resample(values, a, centres, order, wraps, 2 * points, points)
        return values


def _slices(first: Index, last: Index) -> tuple[slice, ...]:
    return tuple(map(slice, first, last))
