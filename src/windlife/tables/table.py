"""A table's cells as text, and the numbers in them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from windlife.arrays import Floats
from windlife.errors import InputError
from windlife.tables.writing import unescape

TEXT = np.dtypes.StringDType()
GAPS = ("", "nan", "na", "n/a", "#n/a", "null", "none", "mm", "-", "--", "nat", "missing")
NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})?")
_CODES = (99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 99999, 999999, 32767, 32768)
Cells = NDArray[Any]


@dataclass(frozen=True)
class Table:
    path: Path
    header: list[str]
    columns: list[Cells]
    lines: NDArray[np.intp]  # that each row came from
    encoding_known: bool = True
    units: list[str] = field(default_factory=list)  # by column, where the file has them

    def __len__(self) -> int:
        return len(self.lines)

    def rows(self) -> Iterator[tuple[str, ...]]:
        return zip(*(column.tolist() for column in self.columns), strict=True)

    def position(self, column: str) -> int | None:
        """By its exact name, or else regardless of letter case, spacing and a unit in brackets."""
        found = [i for i, name in enumerate(self.header) if name == column]
        for form in (loose, bare):
            found = found or [
                i for i, name in enumerate(self.header) if form(name) == loose(column)
            ]
        if len(found) > 1:
            raise InputError(f"{self.path} has the column '{column}' twice.")
        return found[0] if found else None

    def _index(self, column: str | int) -> int:
        index = column if isinstance(column, int) else self.position(column)
        assert index is not None
        return index

    def text(self, column: str | int) -> list[str]:
        cells = [unescape(cell) for cell in self.columns[self._index(column)].tolist()]
        if not self.encoding_known and not all(map(str.isascii, cells)):
            raise InputError(
                f"{self.path}: {self.header[self._index(column)]} has letters in an unknown "
                "encoding. Save the file as UTF-8."
            )
        return cells

    def error(self, row: int, column: str | int, problem: str) -> InputError:
        cell, stop = (
            unescape(str(self.columns[self._index(column)][row])),
            "" if problem.endswith("?") else ".",
        )
        name = column if isinstance(column, str) else self.header[column]
        return InputError(f"{self.path}, line {self.lines[row]}: {name} {cell!r} {problem}{stop}")

    def numbers(self, column: str | int, gaps: bool = False, largest: float = np.inf) -> Floats:
        """With ``gaps``, an empty cell or one that says so is NaN.

        ``largest`` is the most that the quantity can be. It can tell what 1,234 means.
        """
        cells = np.strings.replace(self.columns[self._index(column)], "\N{MINUS SIGN}", "-")
        absent = np.isin(np.strings.lower(cells), np.array(GAPS, TEXT)) & gaps
        commas = np.strings.count(cells, ",")
        if commas.any():
            mixed = (commas > 1) | (np.strings.find(cells, ".") >= 0)
            if not mixed.any() and largest >= 1000 and all(map(_GROUPED.fullmatch, cells[~absent])):
                mixed = commas > 0  # 1,234 beside whole numbers could be a thousand or one
            if mixed.any():
                raise self.error(
                    int(mixed.argmax()),
                    column,
                    "is ambiguous. Write a decimal point, and no thousands separator",
                )
            cells = np.strings.replace(cells, ",", ".")
        cells[absent] = "0"
        try:
            values = cells.astype(np.float64)
            wrong = ~np.isfinite(values) | (np.strings.find(cells, "_") >= 0)  # Python reads 1_0
        except ValueError:
            wrong = np.array([not NUMBER.fullmatch(cell) for cell in cells.tolist()])
        if wrong.any():
            raise self.error(int(wrong.argmax()), column, "is not a number")
        return np.where(absent, np.nan, values)


def is_code(values: Floats) -> NDArray[np.bool_]:
    """Whether each is a number that loggers and models write for 'missing'."""
    return np.isin(np.abs(values).round(3), _CODES) | (np.abs(values) >= 1e19)


def without_codes(values: Floats) -> Floats:
    """For a quantity with no known limits: a code is missing if it lies far from all else."""
    coded = is_code(values)
    others = values[~coded & ~np.isnan(values)]
    if not coded.any() or np.unique(others).size < 3:
        return values
    far = (values > others.max() + np.ptp(others)) | (values < others.min() - np.ptp(others))
    return np.where(coded & (far | (values < 0) & (others.min() > 0)), np.nan, values)


def loose(name: str) -> str:
    return re.sub(r"(?<=\w)[\s-]+", "_", unescape(name).lstrip("# ").lower())


def bare(name: str) -> str:
    return loose(re.sub(r"\s*[(\[][^()\[\]]*[)\]]$", "", name))
