"""The ``.outb`` format, as ``WrBinFAST`` in the NWTC library writes it since FAST v7."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from windlife.errors import CaseFailure
from windlife.series.timeseries import TimeSeries, checked_time

_WITH_TIME, _WITHOUT_TIME, _UNCOMPRESSED, _LONG_NAMES = 1, 2, 3, 4


class _Reader:
    def __init__(self, data: bytes, source: str) -> None:
        self.data, self.source, self.position = data, source, 0

    def take(self, dtype: str, count: int = 1) -> NDArray[Any]:
        end = self.position + np.dtype(dtype).itemsize * count
        if count < 0:
            raise CaseFailure("unreadable output", f"{self.source} has a damaged header.")
        if end > len(self.data):
            raise CaseFailure(
                "unreadable output",
                f"{self.source} is cut off: it has {len(self.data)} bytes, and needs at "
                f"least {end}.",
            )
        values = np.frombuffer(self.data, dtype, count, self.position)
        self.position = end
        return values

    def words(self, length: int, count: int) -> list[str]:
        text = self.take("u1", length * count).tobytes().decode("latin-1")
        return [text[i * length : (i + 1) * length].strip(" \0") for i in range(count)]


def parse_binary(data: bytes, source: str) -> TimeSeries:
    reader = _Reader(data, source)
    kind = int(reader.take("<i2")[0])
    if kind not in (_WITH_TIME, _WITHOUT_TIME, _UNCOMPRESSED, _LONG_NAMES):
        raise CaseFailure("unreadable output", f"{source} is no FAST binary (format id {kind}).")
    length = int(reader.take("<i2")[0]) if kind == _LONG_NAMES else 10
    channels, steps = map(int, reader.take("<i4", 2))
    if min(channels, length) < 1 or steps < 0:
        raise CaseFailure("unreadable output", f"{source} has a damaged header or no channels.")
    first, second = reader.take("<f8", 2)
    scale = offset = None
    if kind != _UNCOMPRESSED:
        scale, offset = reader.take("<f4", 2 * channels).astype(np.float64).reshape(2, channels)
        # A channel that held infinity was packed with a scale of zero.
        scale = np.where(scale == 0, np.nan, scale)
    description = reader.words(int(reader.take("<i4")[0]), 1)[0]
    names = reader.words(length, channels + 1)[1:]
    units = [unit.strip("()") for unit in reader.words(length, channels + 1)[1:]]
    packed_time = reader.take("<i4", steps) if kind == _WITH_TIME else None
    values = reader.take("<f8" if kind == _UNCOMPRESSED else "<i2", steps * channels)
    time = (
        first + second * np.arange(steps) if packed_time is None else (packed_time - second) / first
    )
    return TimeSeries(
        source,
        checked_time(time, source),
        names,
        units,
        values.reshape(steps, channels),
        scale,
        offset,
        None if kind == _LONG_NAMES else length,
        description,
    )


def format_binary(series: TimeSeries) -> bytes:
    """An evenly sampled, unpacked series as an uncompressed ``.outb``."""
    description = series.description.encode("latin-1")
    words = ["Time", *series.names, *(f"({unit})" for unit in ("s", *series.units))]
    return b"".join(
        [
            np.array(_UNCOMPRESSED, "<i2").tobytes(),
            np.array(series.data.shape[::-1], "<i4").tobytes(),
            np.array([series.time[0], series.step], "<f8").tobytes(),
            np.array(len(description), "<i4").tobytes(),
            description,
            "".join(f"{word:10.10}" for word in words).encode("latin-1"),
            series.data.astype("<f8").tobytes(),
        ]
    )
