"""Wind speed, turbulence and direction at the hub, from whatever heights a record has."""

import re

import numpy as np

from windlife.arrays import Floats
from windlife.errors import InputError
from windlife.site.record.columns import Column, Columns

_BUOY_HEIGHT = 4.1  # m: the anemometer of NDBC's three-metre buoys


def read_wind(columns: Columns, hub: float) -> dict[str, Floats]:
    values: dict[str, Floats] = {}
    if "wind_speed" in columns:
        levels = _around(columns, "wind_speed", hub)
        speeds = [columns.values("wind_speed", column) for column in levels]
    elif "wind_east" in columns and "wind_north" in columns:
        levels = _around(columns, "wind_east", hub)
        north = {column.height: column for column in columns.found["wind_north"]}
        if any(column.height not in north for column in levels):
            raise InputError(
                f"{columns.table.path}: the wind's components are of different heights."
            )
        pairs = [
            (columns.values("wind_east", c), columns.values("wind_north", north[c.height]))
            for c in levels
        ]
        speeds = [np.hypot(*pair) for pair in pairs]
        values["wind_direction"] = np.degrees(np.arctan2(-pairs[0][0], -pairs[0][1])) % 360
    else:
        return values
    values["wind_speed"] = _at_hub(columns, levels, speeds, hub)
    if "turbulence_intensity" in columns:
        values["turbulence_intensity"] = columns.values(
            "turbulence_intensity", _around(columns, "turbulence_intensity", hub)[0]
        )
    elif "wind_sd" in columns:  # which changes little with height, unlike the intensity
        spread = columns.values("wind_sd", _around(columns, "wind_sd", hub)[0])
        values["turbulence_intensity"] = spread / np.maximum(values["wind_speed"], 0.1)
    if "wind_direction" in columns:
        column = _around(columns, "wind_direction", hub)[0]
        towards = (columns.settings.wind_direction or stated_convention(column)) == "to"
        values["wind_direction"] = (columns.values("wind_direction", column) + 180 * towards) % 360
        columns.notes.append(
            f"wind_direction: taken as where the wind {'goes to' if towards else 'comes from'}"
        )
    return values


def stated_convention(column: Column) -> str | None:
    words = set(re.split(r"[^a-z]+", column.described))
    if words & {"to", "towards", "toward"}:
        return "to"
    return "from" if words & {"from", "mwd", "vmdr", "mdww", "mdts"} else None


def _around(columns: Columns, quantity: str, hub: float) -> list[Column]:
    """The column nearest to the hub, then the nearest on its other side if there is one."""
    found = columns.found[quantity]
    heights = [column.height or 0.0 for column in found]
    if len(found) == 1 or 0 in heights or len(set(heights)) < len(found):
        return [columns.one(quantity)]
    ratios = np.log(np.array(heights) / hub)
    nearest, *others = np.argsort(np.abs(ratios))
    return [
        found[i] for i in (nearest, *[i for i in others if ratios[i] * ratios[nearest] < 0][:1])
    ]


def _at_hub(columns: Columns, levels: list[Column], speeds: list[Floats], hub: float) -> Floats:
    settings, first = columns.settings, levels[0]
    if first.height and levels[1:] and levels[1].height:
        if settings.height:
            raise InputError(
                f"{columns.table.path} has wind at several heights, so a height can be "
                "given only with a column."
            )
        share = np.log(hub / first.height) / np.log(levels[1].height / first.height)
        columns.notes.append(
            f"wind_speed: brought to {hub:g} m by each row's power law between "
            f"{first.height:g} and {levels[1].height:g} m"
        )
        between = speeds[0] ** (1 - share) * speeds[1] ** share
        return np.where(
            np.isnan(between), speeds[0] * (hub / first.height) ** settings.shear, between
        )
    height = settings.height or first.height
    if height is None:
        buoy = {"WSPD", "WVHT"} <= {name.upper() for name in columns.table.header}
        height = _BUOY_HEIGHT if buoy else hub
        what = "as on a three-metre NDBC buoy" if buoy else "the hub's height"
        columns.notes.append(f"wind_speed: assumed to be from {height:g} m, {what}")
    if height != hub:
        columns.notes.append(
            f"wind_speed: brought from {height:g} to {hub:g} m with an assumed shear "
            f"exponent of {settings.shear:g}"
        )
    return speeds[0] * (hub / height) ** settings.shear
