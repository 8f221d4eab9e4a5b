"""Wave height, peak period and misalignment: of the whole sea, or of wind sea and swell apart."""

from collections.abc import Mapping

import numpy as np

from windlife.arrays import Floats
from windlife.errors import InputError
from windlife.site.model import wrapped
from windlife.site.record.columns import Columns
from windlife.site.record.wind import stated_convention

# Of a JONSWAP spectrum with a peak shape of 3.3.
PEAK_PERIOD_OVER = {"tp": 1.0, "tz": 1.286, "tm01": 1.199, "te": 1.107}
_CLEAR_AGREEMENT = 0.3  # mean cosine between strong wind and waves


def read_waves(columns: Columns, wind: Mapping[str, Floats], swell: bool) -> dict[str, Floats]:
    """Under the site's own names, ``hs`` beside ``swell_hs`` is the wind sea's."""
    if swell and "swell_hs" not in columns:
        raise InputError(
            f"{columns.table.path} has no swell height. Name it with --column swell_hs=NAME."
        )
    own_names = (
        "swell_hs" in columns
        and columns.one("swell_hs").name == "swell_hs"
        and "sea_hs" not in columns
    )
    if swell and "sea_hs" not in columns and not own_names:
        raise InputError(
            f"{columns.table.path} has no wind sea height. Name it with --column sea_hs=NAME."
        )
    sea = "sea_" if "sea_hs" in columns and (swell or "hs" not in columns) else ""
    values = _system(columns, sea, "", wind)
    if "swell_hs" in columns and (swell or sea or own_names):
        parts = _system(columns, "swell_", "swell_", wind)
        if swell:
            values |= parts
        elif "hs" in values:
            values["hs"] = np.hypot(values["hs"], parts["swell_hs"])
            columns.notes.append("hs: wind sea and swell together, with the wind sea's period")
    heading = values.pop("direction", None)
    if "misalignment" in columns:
        values["misalignment"] = wrapped(columns.values("misalignment"))
    elif heading is not None and "wind_direction" in wind:
        # Compass directions turn clockwise, and misalignment the other way.
        values["misalignment"] = wrapped(wind["wind_direction"] - heading)
    return values


def _system(
    columns: Columns, source: str, target: str, wind: Mapping[str, Floats]
) -> dict[str, Floats]:
    if f"{source}hs" not in columns:
        return {}
    values = {f"{target}hs": columns.values(f"{source}hs")}
    for period, ratio in PEAK_PERIOD_OVER.items():
        if (
            source + period in columns
            and np.isfinite(found := columns.values(source + period)).any()
        ):
            values[f"{target}tp"] = ratio * np.where(found > 0, found, np.nan)
            columns.notes += [f"{target}tp: {ratio} times {period}, as in a JONSWAP spectrum"] * (
                ratio != 1
            )
            break
    name = f"{source or 'wave_'}direction"
    if name in columns:
        turn = 180 * _goes_to(columns, name, wind)
        values[f"{target}direction"] = (columns.values(name) + turn) % 360
    return values


def _goes_to(columns: Columns, name: str, wind: Mapping[str, Floats]) -> bool:
    """Hindcasts differ in this, and often do not say. But strong wind makes its own waves."""
    convention = columns.settings.wave_direction or stated_convention(columns.one(name))
    why = "as stated"
    if convention is None:
        guide = next((n for n in ("sea_direction", "wave_direction") if n in columns), name)
        agreement = _agreement(columns, guide, wind)
        convention = "to" if agreement < -_CLEAR_AGREEMENT else "from"
        clear = abs(agreement) > _CLEAR_AGREEMENT
        why = "since strong wind and waves then agree" if clear else "which is assumed"
    columns.notes.append(
        f"{name}: taken as where the waves {'go to' if convention == 'to' else 'come from'}, {why}"
    )
    return convention == "to"


def _agreement(columns: Columns, name: str, wind: Mapping[str, Floats]) -> float:
    if "wind_direction" not in wind:
        return 0.0
    cosine = np.cos(np.radians(columns.values(name) - wind["wind_direction"]))
    known = np.isfinite(cosine + wind["wind_speed"])
    if not known.any():
        return 0.0
    speeds = wind["wind_speed"][known]
    return float(cosine[known][speeds >= np.quantile(speeds, 0.7)].mean())
