"""Channels over time, found by name and given in windlife's units."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from windlife.arrays import Floats
from windlife.errors import CaseFailure, InputError, did_you_mean

# SubDyn and BeamDyn write N where ElastoDyn writes kN, and each spells the product its own way.
_UNITS = {
    "N": (1e-3, "kN"),
    "kN": (1.0, "kN"),
    "MN": (1e3, "kN"),
    "Nm": (1e-3, "kN-m"),
    "kNm": (1.0, "kN-m"),
    "MNm": (1e3, "kN-m"),
}


@dataclass(frozen=True)
class TimeSeries:
    """``data`` has a column a name. Packed data is unpacked as (data - offset) / scale on use."""

    source: str
    time: Floats
    names: Sequence[str]
    units: Sequence[str]
    data: NDArray[Any]
    scale: Floats | None = None
    offset: Floats | None = None
    name_length: int | None = None  # where the file's format cuts names
    description: str = ""

    @property
    def duration(self) -> float:
        return float(self.time[-1] - self.time[0])

    @property
    def step(self) -> float:
        return self.duration / max(self.time.size - 1, 1)

    def has(self, name: str) -> bool:
        found = self._find(name)
        return found is not None and self.units[found[0]].upper() != "INVALID"

    def channel(self, name: str) -> Floats:
        """A channel's values, forces in kN and moments in kN-m. '-X' and 'X' serve each other."""
        column, sign = self._locate(name)
        values = np.array(self.data[:, column], dtype=np.float64)
        if self.scale is not None and self.offset is not None:
            values -= self.offset[column]
            values /= self.scale[column]
        values *= sign * self._conversion(column)[0]
        return values

    def finite(self, name: str) -> Floats:
        values = self.channel(name)
        good = np.isfinite(values)
        if not good.all():
            when = self.time[good.argmin()]
            raise CaseFailure(
                "not finite", f"{name} in {self.source} is NaN or infinite at {when:g} s."
            )
        return values

    def unit(self, name: str) -> str:
        return self._conversion(self._locate(name)[0])[1]

    def window(self, start: float | None = None, end: float | None = None) -> "TimeSeries":
        """The part from ``start`` to ``end``, both included. The series must cover it."""
        first, last = float(self.time[0]), float(self.time[-1])
        start = first if start is None else start
        end = last if end is None else end
        # Text files round their times, and a step need not divide the window.
        slack, reach = 0.05 * self.step, 0.95 * self.step
        if not (first - reach <= start <= last and end <= last + reach):
            raise InputError(
                f"{self.source} runs from {first:g} to {last:g} s, which does not cover "
                f"{start:g} to {end:g} s."
            )
        low, high = np.searchsorted(self.time, [start - slack, end + slack])
        if high - low < 2:
            raise InputError(f"{self.source} has under two samples from {start:g} to {end:g} s.")
        return replace(self, time=self.time[low:high], data=self.data[low:high])

    def _conversion(self, column: int) -> tuple[float, str]:
        unit = self.units[column]
        return _UNITS.get(re.sub(r"[-*. \u0080-\uffff]", "", unit), (1.0, unit))

    def _find(self, name: str) -> tuple[int, float] | None:
        names = [known.lower() for known in self.names]
        opposite = name[1:] if name.startswith("-") else "-" + name
        for spelling, sign in ((name, 1.0), (opposite, -1.0)):
            wanted = spelling.lower()[: self.name_length]
            columns = [i for i, known in enumerate(names) if known == wanted]
            if len(wanted) == self.name_length and any(
                not np.array_equal(self.data[:, i], self.data[:, columns[0]], equal_nan=True)
                for i in columns[1:]
            ):
                raise CaseFailure(
                    "missing channel",
                    f"{self.source} cuts names to {self.name_length} characters, and several "
                    f"channels could be {name}.",
                )
            if columns:
                return columns[0], sign
        return None

    def _locate(self, name: str) -> tuple[int, float]:
        found = self._find(name)
        if found is None:
            hint = did_you_mean(name, self.names) or f" It has {', '.join(self.names[:30])}."
            raise CaseFailure("missing channel", f"{self.source} has no channel '{name}'.{hint}")
        if self.units[found[0]].upper() == "INVALID":
            raise CaseFailure(
                "missing channel",
                f"{name} in {self.source} is marked INVALID: it does not apply to that model.",
            )
        return found


def checked_time(time: Floats, source: str) -> Floats:
    if time.size == 0:
        raise CaseFailure("unreadable output", f"{source} holds no time steps.")
    if not (np.isfinite(time).all() and (np.diff(time) > 0).all()):
        raise CaseFailure("unreadable output", f"time does not increase throughout {source}.")
    return time
