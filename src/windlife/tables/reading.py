"""Find the header in a text file or a spreadsheet, and gather the cells under it."""

import csv
import io
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path

import numpy as np

from windlife.errors import InputError, did_you_mean
from windlife.files import decode, encoding_of, read_bytes
from windlife.tables.binary import is_netcdf, is_spreadsheet, read_netcdf, sheets
from windlife.tables.table import GAPS, NUMBER, TEXT, Table, bare, loose

Rows = Iterator[tuple[int, list[str]]]  # each with its line
Score = Callable[[list[str]], float]
_ROWS_SEARCHED, _ROWS_AT_ONCE = 100, 20_000


def read_table(path: Path, required: Sequence[str] = (), score: Score | None = None) -> Table:
    """The header is the first row that has all ``required`` columns, or the best by ``score``."""
    wanted = {loose(name) for name in required}

    def found(row: list[str]) -> float:
        return len(wanted & {form(cell) for cell in row for form in (loose, bare)})

    data = read_bytes(path)
    if is_netcdf(data):
        table = read_netcdf(path)
        _check_columns(path, table.header, required)
        return table
    binary = is_spreadsheet(data)
    best: tuple[float, list[str], Rows] = (0, [], iter(()))
    for rows in sheets(path, data) if binary else _by_separator(decode(data)):
        try:
            top = list(islice(rows, _ROWS_SEARCHED))
        except csv.Error:
            continue
        for number, (_, row) in enumerate(top):
            if (value := (score or found)(row)) > best[0]:
                best = (value, row, chain(top[number + 1 :], rows))
    _check_columns(path, best[1], required)
    if not best[0]:
        raise InputError(f"{path} has no header with a column name that windlife knows.")
    try:
        return _gather(path, best[1], best[2], binary or bool(encoding_of(data)))
    except csv.Error as error:
        raise InputError(f"{path} has a quotation mark that is never closed ({error}).") from None


def _by_separator(text: str) -> Iterator[Rows]:
    data = text.replace("\N{NO-BREAK SPACE}", " ").encode()  # a quarter of a StringIO's size
    for separator in ",;\t| ":
        yield _split(data.replace(b"\t", b" ") if separator == " " else data, separator)


def _split(data: bytes, separator: str) -> Rows:
    lines = io.TextIOWrapper(io.BytesIO(data), "utf-8")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    for row in reader:
        cells = [cell.strip() for cell in row]
        # Without a true separator, the mark before a header or its units is not a cell.
        lone_mark = separator == " " and cells[:1] == ["#"]
        yield reader.line_num, [f"#{cells[1]}", *cells[2:]] if lone_mark and cells[1:] else cells


def _check_columns(path: Path, header: list[str], required: Sequence[str]) -> None:
    present = {form(name) for name in header for form in (loose, bare)}
    if missing := [name for name in required if loose(name) not in present]:
        others = [name for name in header if loose(name) not in map(loose, required)]
        raise InputError(
            f"{path} has no column "
            f"{', '.join(map(repr, missing))}.{did_you_mean(missing[0], others)}"
        )


def _gather(path: Path, header: list[str], rows: Rows, encoding_known: bool) -> Table:
    width = max(i for i, name in enumerate(header) if name) + 1
    rows = (r for r in rows if any(r[1]) and not _is_comment(r[1], width))
    top = list(islice(rows, 4))
    units: list[str] = []
    while top and _is_units(top[0][1]):  # loggers write two such lines
        units = units or (top[0][1] + [""] * width)[:width]
        top.pop(0)
    # A last column without a name is kept, if the header leaves room for it.
    width = max([width, *(i + 1 for _, row in top for i, c in enumerate(row[: len(header)]) if c)])
    rows, blocks, lines = chain(top, rows), [], []
    while block := list(islice(rows, _ROWS_AT_ONCE)):
        for line, row in block:
            if len(row) != width and (len(row) < width or any(row[width:])):
                raise InputError(
                    f"{path}, line {line}: {len(row)} cells under a header of {width}."
                )
        block = [
            r for r in block if r[1][0] != header[0] or r[1][:width] != header[:width]
        ]  # files joined end to end
        blocks.append(np.array([row[:width] for _, row in block], TEXT).reshape(-1, width))
        lines.append(np.array([line for line, _ in block], np.intp))
    if not blocks:
        raise InputError(f"{path} has a header but no rows.")
    columns = [np.concatenate([block[:, i] for block in blocks]) for i in range(width)]
    units += [""] * (width - len(units))
    return Table(path, header[:width], columns, np.concatenate(lines), encoding_known, units)


def _is_units(row: list[str]) -> bool:
    if any(cell.lower() in GAPS[1:5] for cell in row[1:]) and row[0][:1] != "#":
        return False
    return not any(NUMBER.fullmatch(cell.replace(",", ".")) and cell != "1" for cell in row) and (
        not all(NUMBER.match(cell) for cell in row if cell)
        and not any(c[:4].isdigit() for c in row)
    )


def _is_comment(row: list[str], width: int) -> bool:
    # A full row that starts with '#' may be a case called '#1', so it is never dropped silently.
    return row[0].startswith("#") and sum(map(bool, row)) < width
