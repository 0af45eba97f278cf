"""Rows of named values, as CSV files and as text."""

import csv
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from .resample import Array

Row = dict[str, Any]


def rows_of(columns: Mapping[str, Array], shared: Row) -> list[Row]:
    """The rows of equally long columns. Each starts with the entries of `shared`."""
    lines = zip(*(values.tolist() for values in columns.values()), strict=True)
    return [shared | dict(zip(columns, line, strict=True)) for line in lines]


def column_names(rows: Sequence[Row]) -> list[str]:
    return list(dict.fromkeys(name for row in sorted(rows, key=len, reverse=True) for name in row))


def write_csv(rows: Sequence[Row], path: Path) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, column_names(rows))
        writer.writeheader()
        writer.writerows(rows)
    return path


def _format_cell(name: str, value: Any) -> str:
    if not isinstance(value, float):
        return "-" if value is None else str(value)
    if name.endswith("percent"):
        return f"{value:+.2f}"
    plain = name.endswith(("order", "seconds", "relative_time", "saving"))
    return f"{value:.2f}" if plain else f"{value:.3e}"


def format_table(rows: Sequence[Row], columns: Sequence[str]) -> str:
    lines = [["order" if name.endswith("_order") else name for name in columns]]
    lines += [[_format_cell(name, row.get(name)) for name in columns] for row in rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join(
        "  ".join([line[0].ljust(widths[0]), *map(str.rjust, line[1:], widths[1:])])
        for line in lines
    )
