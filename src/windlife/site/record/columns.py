"""Which column holds which quantity, and its values in windlife's units."""

from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from windlife.arrays import Floats
from windlife.errors import InputError, did_you_mean
from windlife.site.record.quantities import QUANTITIES, Match, dissect, factor_of, recognise
from windlife.site.record.settings import RecordSettings
from windlife.tables import Table, read_table
from windlife.tables.table import is_code, loose

_MOST_IMPOSSIBLE = 0.02  # of a column's values; more point to a wrong unit or column


@dataclass(frozen=True)
class Column:
    index: int
    name: str
    height: float | None
    unit: str
    described: str  # all that the file says of it, in lower case


@dataclass
class Columns:
    table: Table
    settings: RecordSettings
    found: dict[str, list[Column]]
    notes: list[str] = field(default_factory=list)
    missing_values: dict[str, int] = field(default_factory=dict)

    def __contains__(self, quantity: str) -> bool:
        return quantity in self.found

    def one(self, quantity: str) -> Column:
        first, *others = self.found[quantity]
        if others:
            names = ", ".join(repr(column.name) for column in self.found[quantity])
            raise InputError(
                f"{self.table.path}: {names} could each be {quantity}. Choose with --column "
                f"{quantity}=NAME, or record.columns in config.yaml."
            )
        return first

    def values(self, quantity: str, column: Column | None = None) -> Floats:
        """NaN where a value is missing, a code for that, or impossible."""
        column, limits = column or self.one(quantity), QUANTITIES[quantity]
        unit = self.settings.units.get(quantity, column.unit)
        factor = factor_of(quantity, unit)
        if factor is None:
            raise InputError(
                f"{self.table.path}: '{unit}' is no unit of {quantity} ('{column.name}') that "
                f"windlife knows. State it with --unit {quantity}=UNIT, or record.units "
                "in config.yaml."
            )
        raw = self.table.numbers(column.index, gaps=True, largest=limits.high / factor)
        # 99 is a fine direction, and 99 cm a fine wave.
        possible = (raw >= limits.low / min(factor, 1)) & (raw <= limits.high / min(factor, 1))
        coded = is_code(raw) & (
            ~possible | (limits.kind in ("speed", "fraction")) & (np.abs(raw) > 50)
        )
        coded |= (limits.low == 0) & (raw < 0) & np.isin(raw, (-1, -9, -9.9, -9.99))
        values = np.where(coded, np.nan, raw)
        if np.isnan(values).all():
            return values
        if quantity == "turbulence_intensity" and not unit.strip("- ") and np.nanmedian(values) > 1:
            factor, unit = 0.01, "%"
        if (
            limits.kind == "angle"
            and not unit
            and values.size > 50
            and 3 < np.nanmax(np.abs(values)) < 6.2832
        ):
            raise InputError(
                f"{self.table.path}: '{column.name}' never passes 2 pi, so it may be in radians. "
                f"Say which with --unit {quantity}=rad or =deg, or record.units in config.yaml."
            )
        values *= factor
        impossible = (values < limits.low) | (values > limits.high)
        if impossible.sum() > _MOST_IMPOSSIBLE * np.isfinite(values).sum():
            raise self.table.error(
                int(impossible.argmax()),
                column.index,
                f"cannot be {quantity}, like {impossible.sum() - 1:,} more. Check the column, or "
                f"state its unit with --unit {quantity}=UNIT",
            )
        counts = {
            "empty": np.isnan(raw).sum(),
            "coded as missing": coded.sum(),
            "impossible": impossible.sum(),
        }
        self.missing_values[quantity] = int(sum(counts.values()))
        details = [f"converted from {unit}"] * (factor != 1) + [
            f"{n:,} {what}" for what, n in counts.items() if n
        ]
        self.notes.append(
            f"{quantity}: column '{column.name}'" + "".join(f", {d}" for d in details)
        )
        return np.where(impossible, np.nan, values)


def find_columns(path: Path, settings: RecordSettings) -> Columns:
    named = {loose(name) for name in settings.columns.values() if name}

    def score(row: list[str]) -> float:
        """A line of units has short names too, but none that is surely wind or waves."""
        matches = [match for cell in row if (match := recognise(cell))]
        sure = [m for m in matches if QUANTITIES[m.quantity].kind]
        given = len(named & set(map(loose, row)))
        return 2 * given + len({m.quantity for m in matches}) if sure or given else 0

    try:
        table = read_table(path, score=score)
    except InputError as error:
        if "no header" not in str(error):
            raise
        raise InputError(
            f"{error} Name one with --column wind_speed=NAME or --column hs=NAME."
        ) from None
    candidates: dict[str, list[tuple[Match, Column]]] = defaultdict(list)
    for index, name in enumerate(table.header):
        standard = table.units[index].partition(" | ")[2]
        match = recognise(name) or (recognise(standard) if standard else None)
        if match and loose(name) not in named:
            quantity = _by_position(match.quantity, candidates)
            candidates[quantity].append((match, _column(table, index, match.height)))
    found = {
        quantity: [column for match, column in pairs if match.rank == min(m.rank for m, _ in pairs)]
        for quantity, pairs in candidates.items()
        if pairs
    }
    # Alone, U or V is the wind speed and not a component of it.
    if ("wind_east" in found) != ("wind_north" in found):
        found.setdefault(
            "wind_speed", found.pop("wind_east" if "wind_east" in found else "wind_north")
        )
    for quantity, chosen in settings.columns.items():
        found.pop(quantity, None)
        if chosen:
            position = table.position(chosen)
            if position is None:
                raise InputError(
                    f"{path} has no column '{chosen}'.{did_you_mean(chosen, table.header)}"
                )
            match = recognise(table.header[position])
            height = match.height if match else dissect(table.header[position])[1]
            found[quantity] = [_column(table, position, height)]
    return Columns(table, settings, found)


def _by_position(quantity: str, before: dict[str, list[tuple[Match, Column]]]) -> str:
    """In 'YY MM DD hh mm', letter case alone tells month from minute, and it may be lost."""
    if quantity == "month" and before.get("month") and before.get("hour"):
        return "minute"
    return (
        "wind_direction"
        if quantity == "day" and not before.get("month") and not before.get("year") and before
        else quantity
    )


def _column(table: Table, index: int, height: float | None) -> Column:
    name, stated = table.header[index], table.units[index]
    unit = dissect(name)[2] or stated.partition(" | ")[0].strip(" ()[]#")
    return Column(index, name, height, unit, f"{name} {stated}".lower())
