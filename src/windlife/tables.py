"""Read a table as people save it, and write one that is safe to open in a spreadsheet."""

import csv
import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from windlife.errors import InputError, did_you_mean
from windlife.files import decode, encoding_of, read_bytes, write_text

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})?")
_GAPS = ("", "nan", "na", "n/a", "#n/a", "null", "none")
_FORMULA_START = ("=", "+", "-", "@", "\t", "\r")


@dataclass(frozen=True)
class Table:
    """Cells as text, with the line that each row came from."""

    path: Path
    header: list[str]
    rows: list[list[str]]
    lines: list[int]
    encoding_known: bool

    def position(self, column: str) -> int | None:
        """By its exact name, or else regardless of letter case and spacing."""
        found = [i for i, name in enumerate(self.header) if name == column]
        found = found or [i for i, name in enumerate(self.header) if _loose(name) == _loose(column)]
        if len(found) > 1:
            raise InputError(f"{self.path} has the column '{column}' twice.")
        return found[0] if found else None

    def text(self, column: str) -> list[str]:
        index = self.position(column)
        assert index is not None
        cells = [_unescape(row[index]) for row in self.rows]
        if not self.encoding_known and not all(map(str.isascii, cells)):
            raise InputError(
                f"{self.path}: {column} has letters in an unknown encoding. Save the file as UTF-8."
            )
        return cells

    def error(self, row: int, column: str, problem: str) -> InputError:
        cell, stop = self.text(column)[row], "" if problem.endswith("?") else "."
        return InputError(f"{self.path}, line {self.lines[row]}: {column} {cell!r} {problem}{stop}")

    def numbers(self, column: str, gaps: bool = False) -> list[float]:
        """With ``gaps``, an empty cell or one that says so is NaN."""
        cells = self.text(column)
        decimal_comma = any("," in cell for cell in cells)
        # 1,234 beside whole numbers could be a thousand or one.
        doubtful = decimal_comma and all(_GROUPED.fullmatch(cell) for cell in cells if cell)
        values = []
        for row, cell in enumerate(cells):
            text = cell.replace("\N{MINUS SIGN}", "-")
            if (decimal_comma and ("." in text or text.count(",") > 1)) or (
                doubtful and "," in text
            ):
                raise self.error(
                    row, column, "is ambiguous. Write a decimal point, and no thousands separator"
                )
            text = text.replace(",", ".")
            if _NUMBER.fullmatch(text) and math.isfinite(float(text)):
                values.append(float(text))
            elif gaps and text.lower() in _GAPS:
                values.append(math.nan)
            else:
                raise self.error(row, column, "is not a number")
        return values


def _loose(name: str) -> str:
    return re.sub(r"(?<=\w)[\s-]+", "_", _unescape(name).lstrip("# ").lower())


def read_table(path: Path, required: Sequence[str]) -> Table:
    """The header is the first row that has all the ``required`` columns."""
    data = read_bytes(path)
    text = decode(data)
    if text.startswith("PK\x03\x04"):
        raise InputError(f"{path} is a spreadsheet or an archive. Save it as CSV.")
    header, rows = _split(path, text, required)
    if rows and _is_units(rows[0][1]):
        rows = rows[1:]
    if not rows:
        raise InputError(f"{path} has a header but no rows.")
    while not header[-1] and not any(any(row[len(header) - 1 :]) for _, row in rows):
        header = header[:-1]
    width = len(header)
    for line, row in rows:
        if len(row) < width or any(row[width:]):
            raise InputError(f"{path}, line {line}: {len(row)} cells under a header of {width}.")
    lines = [line for line, _ in rows]
    return Table(path, header, [row[:width] for _, row in rows], lines, bool(encoding_of(data)))


def _is_units(row: list[str]) -> bool:
    return not any(_NUMBER.match(cell) or cell.lower() in _GAPS[1:] for cell in row)


def _split(
    path: Path, text: str, required: Sequence[str]
) -> tuple[list[str], list[tuple[int, list[str]]]]:
    wanted = {_loose(name) for name in required}
    best: tuple[int, list[str]] = (0, [])
    for separator in ",;\t| ":
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        rows = ((reader.line_num, [cell.strip() for cell in row]) for row in reader)
        try:
            for _, row in islice(rows, 100):
                found = len(wanted & set(map(_loose, row)))
                if found == len(wanted):
                    header = row[1:] if row[0] == "#" and separator == " " else row
                    return header, [
                        r for r in rows if any(r[1]) and not _is_comment(r[1], len(header))
                    ]
                best = max(best, (found, row), key=lambda entry: entry[0])
        except csv.Error:
            continue
    present = {_loose(name) for name in best[1]}
    missing = [name for name in required if _loose(name) not in present]
    hint = did_you_mean(missing[0], [name for name in best[1] if _loose(name) not in wanted])
    raise InputError(f"{path} has no column {', '.join(map(repr, missing))}.{hint}")


def _is_comment(row: list[str], width: int) -> bool:
    # A full row that starts with '#' may be a case called '#1', so it is never dropped silently.
    return row[0].startswith("#") and sum(map(bool, row)) < width


def _escape(cell: object) -> object:
    if isinstance(cell, float):
        return "" if math.isnan(cell) else repr(float(cell))
    if isinstance(cell, str) and cell.startswith(_FORMULA_START) and not _is_plain(cell):
        return "'" + cell
    return cell


def _is_plain(cell: str) -> bool:
    # OpenFAST's own channel names, such as -ReactFXss, must stay as scripts expect them. A
    # minus before one word calls no function in a spreadsheet.
    return re.fullmatch(r"-[A-Za-z]\w*|[+-][\d.,]+([eE][+-]?\d+)?", cell) is not None


def _unescape(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and cell[1:].startswith(_FORMULA_START) else cell


def format_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """CSV text with full-precision numbers, NaN as an empty cell, and no cell a formula."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_escape, header))
    writer.writerows(map(_escape, row) for row in rows)
    return text.getvalue()


def write_table(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    write_text(path, format_table(header, rows))


def write_rows(path: Path, rows: Sequence[Mapping[str, object]]) -> None:
    write_table(path, list(rows[0]), ([row[key] for key in rows[0]] for row in rows))
