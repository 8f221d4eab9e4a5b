"""Time series, and the FAST and OpenFAST files that hold them."""

from pathlib import Path

from windlife.files import read_bytes
from windlife.series.binary import parse_binary
from windlife.series.text import parse_text
from windlife.series.timeseries import TimeSeries

__all__ = ["TimeSeries", "read_output"]


def read_output(path: Path) -> TimeSeries:
    """Read an ``.outb`` or ``.out`` file."""
    data = read_bytes(path)
    binary = path.suffix.lower() == ".outb" or data[:2] in (b"\1\0", b"\2\0", b"\3\0", b"\4\0")
    return (parse_binary if binary else parse_text)(data, str(path))
