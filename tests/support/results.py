"""Reads what a run wrote."""

import csv
import json
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np


@dataclass
class Leaves:
    """The leaves of a snapshot. Cell arrays have the shape [leaf, z, y, x], also in 2D."""

    dimension: int
    time: float
    level: np.ndarray  # [leaf], 0 for a root
    box: np.ndarray  # [leaf, axis, lower or upper]
    fields: dict  # by snapshot name: dens, velx, pres, ...

    def __getitem__(self, name):
        return self.fields[name]

    @property
    def shape(self):
        return next(iter(self.fields.values())).shape

    def width(self, axis=0):
        """The cell width of each leaf."""
        return (self.box[:, axis, 1] - self.box[:, axis, 0]) / self.shape[3 - axis]

    def centres(self, axis):
        """One coordinate of every cell."""
        offsets = np.arange(self.shape[3 - axis]) + 0.5
        along = self.box[:, axis, :1] + self.width(axis)[:, None] * offsets
        others = tuple(a for a in (1, 2, 3) if a != 3 - axis)
        return np.broadcast_to(np.expand_dims(along, others), self.shape)

    @property
    def volume(self):
        """The volume of every cell."""
        per_leaf = np.prod([self.width(axis) for axis in range(self.dimension)], axis=0)
        return np.broadcast_to(per_leaf[:, None, None, None], self.shape)

    def uniform(self, name, level=None):
        """A field as one array, [y, x] or [z, y, x], on a level (by default the finest present).

        Coarser cells are repeated and finer cells averaged. The name "level" gives leaf levels.
        """
        level = self.level.max() if level is None else level
        finest = max(level, self.level.max())
        axes = list(range(self.dimension))[::-1]
        width = np.array([self.width(a)[0] for a in axes]) / 2.0 ** (finest - self.level[0])
        edges = self.box[:, axes] - self.box[:, axes, :1].min(axis=0)
        edges = np.rint(edges / width[:, None]).astype(int)
        grid = np.full(edges[:, :, 1].max(axis=0), np.nan)
        for leaf, ranges in enumerate(edges):
            if name == "level":
                values = self.level[leaf]
            else:
                values = self.fields[name][leaf].reshape(self.shape[-self.dimension :])
                for axis in axes:
                    values = values.repeat(2 ** (finest - self.level[leaf]), axis)
            grid[tuple(slice(*r) for r in ranges)] = values
        ratio = 2 ** (finest - level)
        blocks = grid.reshape([m for n in grid.shape for m in (n // ratio, ratio)])
        return blocks.mean(axis=tuple(range(1, blocks.ndim, 2)))


def read_leaves(path):
    with h5py.File(path) as file:
        scalars = {
            name.decode().strip(): value
            for table in ("integer scalars", "real scalars")
            for name, value in file[table][()]
        }
        leaf = file["node type"][()] == 1
        names = [name.decode() for name in file["unknown names"][()].ravel()]
        return Leaves(
            dimension=int(scalars["dimensionality"]),
            time=float(scalars["time"]),
            level=file["refine level"][()][leaf] - 1,
            box=file["bounding box"][()][leaf],
            fields={name: file[name][()][leaf] for name in names},
        )


class Run:
    """A finished run. The summary is read at once, since a resume replaces it."""

    def __init__(self, status, stdout, stderr, directory):
        self.status = status
        self.stdout = stdout
        self.stderr = stderr
        self.output = stdout + stderr
        self.directory = Path(directory)
        self._summaries = [path.read_text() for path in self.files("*_summary.json")]

    def files(self, pattern):
        """The output files that match a glob pattern, in order of name."""
        return sorted(path for path in self.directory.glob(pattern) if path.is_file())

    @property
    def snapshots(self):
        return self.files("*_hdf5_plt_cnt_*.flash")

    @property
    def checkpoints(self):
        return self.files("*_checkpoint_*.h5")

    @property
    def summary(self):
        assert len(self._summaries) == 1, f"expected one summary\n{self.output}"
        return json.loads(self._summaries[0])

    @property
    def hash(self):
        return self.summary["state_hash"]

    @property
    def history(self):
        """The history file's columns, by name."""
        (path,) = self.files("*_history.csv")
        header, *rows = csv.reader(path.read_text().splitlines())
        table = np.array(rows, dtype=float).reshape(-1, len(header))
        return dict(zip(header, table.T, strict=True))

    def leaves(self, index=-1):
        """The leaves of a snapshot, by default the last."""
        return read_leaves(self.snapshots[index])

    def assert_conserved(self, *names, tolerance=1e-12):
        """Checks that the named totals (by default all) hold, relative to their first values.

        A momentum may start at zero, so its scale is at least sqrt(2 mass energy), which bounds
        the integral of its magnitude, or the first total in a system without energy.
        """
        first, last = self.summary["totals_initial"], self.summary["totals_final"]
        if "mass" in first and "energy" in first:
            momentum_scale = np.sqrt(2 * first["mass"] * first["energy"])
        else:
            momentum_scale = abs(next(iter(first.values())))
        for name in names or first:
            scale = max(abs(first[name]), momentum_scale if name.startswith("momentum") else 0)
            drift = abs(last[name] - first[name])
            assert drift <= tolerance * scale, f"{name} went from {first[name]} to {last[name]}"
