"""Read a record, and keep the rows that can be used."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from windlife.arrays import Floats
from windlife.errors import InputError
from windlife.site.model import LIMITS
from windlife.site.record.columns import Columns, find_columns
from windlife.site.record.settings import HUB_HEIGHT, RecordSettings
from windlife.site.record.times import Times, read_times
from windlife.site.record.waves import read_waves
from windlife.site.record.wind import read_wind
from windlife.tables.table import GAPS

_ESSENTIAL = ("wind_speed", "hs", "tp", "swell_hs")
_OPERATING = (
    "1",
    "true",
    "yes",
    "on",
    "ok",
    "operating",
    "operation",
    "running",
    "run",
    "production",
    "producing",
    "available",
)
_IDLING = (
    "0",
    "false",
    "no",
    "off",
    "idling",
    "idle",
    "parked",
    "stopped",
    "stop",
    "standstill",
    "fault",
    "unavailable",
    "maintenance",
)
_HIGHEST_TURBULENCE = 1.0


@dataclass(frozen=True)
class Record:
    """Usable rows, in order of time. A value other than wind speed, Hs and Tp may be NaN."""

    name: str
    values: dict[str, Floats]
    weights: Floats
    times: Times | None
    operating: Floats | None  # 1, 0 or NaN, from a status column
    counts: dict[str, Any]
    notes: list[str]

    def __len__(self) -> int:
        return len(self.weights)

    @property
    def step(self) -> float | None:
        """The usual seconds between rows."""
        return _step(self.times)


def read_record(path: Path, settings: RecordSettings, swell: bool = False) -> Record:
    """With ``swell``, wind sea and swell are kept apart."""
    columns = find_columns(path, settings)
    times = read_times(columns)
    values = read_wind(columns, settings.hub_height or HUB_HEIGHT)
    values |= read_waves(columns, values, swell)
    values |= {
        n: columns.values(n) for n in ("water_level", "air_density", "shear") if n in columns
    }
    values = {name: column for name, column in values.items() if np.isfinite(column).any()}
    if "wind_speed" not in values and "hs" not in values:
        raise InputError(
            f"{path} has neither wind speed nor wave height. Name them with --column "
            "wind_speed=NAME "
            f"and --column hs=NAME; its columns are {', '.join(columns.table.header)}."
        )
    if "turbulence_intensity" in values:  # near calm, the ratio means nothing
        ratio = values["turbulence_intensity"]
        values["turbulence_intensity"] = np.where(
            ratio > 0, np.minimum(ratio, _HIGHEST_TURBULENCE), np.nan
        )
    weights = columns.values("weight") if "weight" in columns else np.ones(len(columns.table))
    operating = _status(columns) if "status" in columns else None
    usable = np.isfinite(sum((values[n] for n in _ESSENTIAL if n in values), weights)) & (
        weights > 0
    )
    usable &= True if times is None else ~np.isnat(times)
    rows = np.flatnonzero(usable)
    if not rows.size:
        raise InputError(
            f"{path}: no row has all of "
            f"{', '.join(n for n in _ESSENTIAL if n in values)}, and a weight above zero."
        )
    counts: dict[str, Any] = {
        "rows": len(usable),
        "rows_incomplete": len(usable) - rows.size,
        "duplicates": 0,
    }
    if times is not None:
        rows = _without_duplicates(columns, times, rows, values)
        counts["duplicates"] = int(usable.sum()) - rows.size
        counts |= _coverage(times[rows])
    counts |= {
        "rows_used": rows.size,
        "missing_values": {k: n for k, n in columns.missing_values.items() if n},
    }
    return Record(
        path.stem,
        {name: np.clip(column[rows], *LIMITS[name][:2]) for name, column in values.items()},
        weights[rows],
        None if times is None else times[rows],
        None if operating is None else operating[rows],
        counts,
        [*dict.fromkeys(columns.notes), _summary(counts)],
    )


def _status(columns: Columns) -> Floats:
    column = columns.one("status")
    words, index = np.unique(
        np.strings.lower(columns.table.columns[column.index]), return_inverse=True
    )
    given = [str(word).lower() for word in columns.settings.operating]
    states = []
    for number, word in enumerate(
        word.removesuffix(".0").removesuffix(",0") for word in words.tolist()
    ):
        if not given and word not in (*_OPERATING, *_IDLING, *GAPS):
            raise columns.table.error(
                int((index == number).argmax()),
                column.index,
                "is neither operating nor idling. List the values that mean operation in "
                "record.operating, or leave the column out with --column status=",
            )
        states.append(np.nan if word in GAPS else float(word in (given or _OPERATING)))
    if given and 1.0 not in states:
        raise InputError(
            f"record.operating: the column '{column.name}' holds only "
            f"{', '.join(words.tolist()[:10])}."
        )
    columns.notes.append(f"status: column '{column.name}'")
    return np.array(states)[index]


def _without_duplicates(
    columns: Columns, times: Times, rows: NDArray[np.intp], values: dict[str, Floats]
) -> NDArray[np.intp]:
    """The first row of each time, in order."""
    rows = rows[np.argsort(times[rows], kind="stable")]
    again = np.r_[False, times[rows][1:] == times[rows][:-1]]
    main = values["wind_speed" if "wind_speed" in values else "hs"][rows]
    conflicts = again & np.r_[False, main[1:] != main[:-1]]
    # A clock that is put back repeats an hour a year. More is another place or sensor.
    if conflicts.sum() > max(0.01 * rows.size, 6):
        line = columns.table.lines[rows[conflicts.argmax()]]
        raise InputError(
            f"{columns.table.path}: {conflicts.sum():,} rows repeat a time with other "
            f"values, as line {line} "
            "does. Keep one place in the file, or name the column that has the full time."
        )
    if conflicts.any():
        columns.notes.append(
            f"{conflicts.sum()} rows repeat a time with other values; the first of each is used"
        )
    return rows[~again]


def _step(times: Times | None) -> float | None:
    return (
        None
        if times is None or times.size < 2
        else float(np.median(np.diff(times).astype(np.float64)))
    )


def _coverage(times: Times) -> dict[str, Any]:
    step = _step(times)
    if step is None:
        return {}
    lacking = np.maximum((np.diff(times).astype(np.float64) / step).round() - 1, 0)
    return {
        "start": str(times[0]),
        "end": str(times[-1]),
        "step_s": step,
        "gaps": int(np.count_nonzero(lacking)),
        "missing_share": float(lacking.sum() / (lacking.sum() + times.size)),
    }


def _summary(counts: dict[str, Any]) -> str:
    text = (
        f"{counts['rows_used']:,} of {counts['rows']:,} rows are used; "
        f"{counts['rows_incomplete']:,} "
        f"are incomplete and {counts['duplicates']:,} repeat a time"
    )
    if "gaps" in counts:
        text += (
            f". They run from {counts['start']} to {counts['end']}, every "
            f"{counts['step_s'] / 60:g} "
            f"minutes, with {counts['gaps']:,} gaps that make up "
            f"{counts['missing_share']:.1%} of that time"
        )
    return text
