"""The DELs of any output file, outside a campaign."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from windlife.errors import InputError
from windlife.fatigue import damage_equivalent_load
from windlife.series import read_output


class Channel(NamedTuple):
    name: str
    m: float
    ultimate_load: float | None = None


def parse_channel(text: str) -> Channel:
    name, *words = text.split(":")
    try:
        numbers = [float(word) for word in words]
    except ValueError:
        numbers = []
    if not name or len(numbers) not in (1, 2) or not all(0 < n < math.inf for n in numbers):
        raise InputError(
            f"--channel={text}: expected NAME:M with a positive slope, as in RootMyb1:10."
        )
    return Channel(name, *numbers)


def count_file(
    channels: Sequence[Channel], start: float | None, end: float | None, path: Path
) -> tuple[Path, list[list[object]] | InputError]:
    """Rows of file, channel, slope, DEL and unit; or the error, so that other files still count."""
    try:
        window = read_output(path).window(start, end)
        rows: list[list[object]] = []
        for name, m, ultimate in channels:
            value = damage_equivalent_load(
                window.finite(name), m, window.duration, ultimate_load=ultimate
            )
            if value == 0:
                raise InputError(f"{name} in {path} is constant, so it is no load.")
            rows.append([str(path), name, f"{m:.15g}", value, window.unit(name)])
    except InputError as error:
        return path, error
    return path, rows
