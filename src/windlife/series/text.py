"""The ``.out`` format: a description, a line of names, a line of units, then numbers."""

import io
import re

import numpy as np

from windlife.arrays import Floats
from windlife.errors import CaseFailure
from windlife.files import decode
from windlife.series.timeseries import TimeSeries, checked_time

_HEADER = re.compile(r"^[ \t]*Time[ \t]+(\S.*)\n\s*(\(.*)\n", re.MULTILINE | re.IGNORECASE)


def parse_text(data: bytes, source: str) -> TimeSeries:
    text = decode(data)
    header = _HEADER.search(text)
    if header is None:
        raise CaseFailure(
            "unreadable output",
            f"{source} is no FAST output: it has no line of names that starts with 'Time' above "
            "a line of units in brackets.",
        )
    names = header[1].split()
    units = [unit.strip("() ") for unit in re.findall(r"\([^()]*\)|\S+", header[2])][1:]
    if len(units) != len(names):
        raise CaseFailure(
            "unreadable output", f"{source} has {len(names)} channels but {len(units)} units."
        )
    values = _numbers(
        text[header.end() :], len(names) + 1, source, text.count("\n", 0, header.end())
    )
    time = checked_time(values[:, 0], source)
    description = " ".join(text[: header.start()].split())
    return TimeSeries(source, time, names, units, values[:, 1:], description=description)


def _numbers(body: str, width: int, source: str, lines_before: int) -> Floats:
    if not body.strip():
        return np.empty((0, width))
    if not body.endswith("\n"):
        _check_last_line(body, source)
    try:
        values = np.loadtxt(io.StringIO(body), ndmin=2)
        if values.shape[1] == width:
            return values
    except ValueError:
        pass
    rows = []
    for number, line in enumerate(body.split("\n"), lines_before + 1):
        try:
            row = [_fortran_number(word) for word in line.split()]
        except ValueError as error:
            raise CaseFailure("unreadable output", f"{source}, line {number}: {error}.") from None
        if row and len(row) != width:
            raise CaseFailure(
                "unreadable output",
                f"{source} is cut off or damaged: line {number} has {len(row)} of {width} values.",
            )
        rows += row
    return np.reshape(rows, (-1, width))


def _check_last_line(body: str, source: str) -> None:
    """A number that lost its exponent still parses, so compare its shape with the one above."""
    ends = [re.sub(r"\d", "0", line.split()[-1]) for line in body.split("\n")[-2:] if line.strip()]
    shapes = [re.sub(r"[+-]", "", end).lstrip("0") for end in ends]
    if len(shapes) == 2 and len(shapes[1]) < len(shapes[0]):
        raise CaseFailure("unreadable output", f"{source} is cut off inside its last line.")


def _fortran_number(word: str) -> float:
    if set(word) == {"*"}:  # too large for its field
        return np.nan
    return float(re.sub(r"(?<=\d)[dD]?([+-]\d+)$", r"e\1", word))
