"""What a record can hold, its usual names, and its units."""

import re
from typing import NamedTuple

import numpy as np


class Quantity(NamedTuple):
    kind: str  # of unit
    low: float
    high: float
    names: str  # a pattern for the whole name, in lower case and without spaces, height or unit


_WIND = r"(mean|avg|average|horizontal|hub|hubheight)*"
_WIND += r"(windspeed|windspd|wspeed|wspd|wsp|ws|windvelocity|windgeschwindigkeit|windvel)"
_MEAN = r"(mean|avg|average|hub|hubheight|athub|athubheight)*"
_HS = r"(hs|hm0|hmo|h13|hsig|swh|(sig|significant)?waveheight|(seasurfacewave)?significantheight)"
_TP = r"(tp|tpeak|(spectral)?(wave)?peak(wave|spectral)?period|dominant(wave)?period)"
_DIRECTION = r"(from|to)?(direction|dir)(from|to)?"
_SEA, _SWELL = r"(sea|windsea|windwaves?|ww|wind)", r"(swell|totalswell|sw)"
# Where two columns fit one quantity, the earlier pattern between || wins.
QUANTITIES = {
    "time": Quantity(
        "",
        0,
        0,
        r"(valid|start)?(datetime|dateandtime|timestamp|time|zeit|uhrzeit|zeitstempel|datumzeit|datumuhrzeit|isotime|timeindex)(utc|gmt)?||t",
    ),
    "date": Quantity("", 0, 0, r"date(utc)?|datum|yyyymmdd(hh)?(mm)?"),
    "year": Quantity("", 0, 0, r"year|yyyy|yy|yr|jahr"),
    "month": Quantity("", 0, 0, r"month|mm|mo|mon|monat||m"),
    "day": Quantity("", 0, 0, r"day|dd|dy|tag||d"),
    "hour": Quantity("", 0, 0, r"hour|hh|hr|stunde||h"),
    "minute": Quantity("", 0, 0, r"minute|min|mn|mi"),
    "wind_speed": Quantity(
        "speed",
        0,
        90,
        rf"{_WIND}{_MEAN}||(wind|speed|spd|uw|vw|ff|fg|si|uhub|vhub|umean|vmean|w){_MEAN}",
    ),
    "wind_east": Quantity(
        "speed", -90, 90, r"u|uwind|windu|uwnd|ugrd|eastwardwind|ucomponentofwind"
    ),
    "wind_north": Quantity(
        "speed", -90, 90, r"v|vwind|windv|vwnd|vgrd|northwardwind|vcomponentofwind"
    ),
    "wind_sd": Quantity(
        "speed",
        0,
        20,
        rf"({_WIND}|wind|speed|spd|u)(std|sd|stdev|stddev|sigma|standarddeviation)|(std|sd|sigma)({_WIND}|u|wind)",
    ),
    "turbulence_intensity": Quantity(
        "fraction",
        0,
        5,
        r"(ti|turbulence|turbulenceintensity|turbintensity|turbulenzintensitat)" + _MEAN,
    ),
    "wind_direction": Quantity(
        "angle",
        -360,
        360,
        rf"(mean|avg)?(wind{_DIRECTION}|wdir|wd|windrichtung){_MEAN}||(dir|direction|dd|d){_MEAN}",
    ),
    "shear": Quantity("", -1, 2, r"(wind)?shear(exponent|exp)?"),
    "air_density": Quantity("density", 0.8, 1.6, r"airdensity|rhoair|rho"),
    "hs": Quantity(
        "length",
        0,
        30,
        rf"(total)?{_HS}(total|tot)?|wvht|vhm0|(signifikante)?wellenhohe|significantheightofcombinedwindwavesandswell",
    ),
    "tp": Quantity(
        "period",
        0,
        40,
        rf"(total)?{_TP}(total|tot)?|dpd|pp1d|vtpk|peakperiode|seasurfacewaveperiodatvariancespectraldensitymaximum",
    ),
    "tz": Quantity(
        "period",
        0,
        30,
        r"tz|tm02|tm2|t02|mp2|vtm02|apd|(mean|average)?zero(up|down)?crossing(wave)?period|averagewaveperiod",
    ),
    "tm01": Quantity("period", 0, 30, r"tm01|tm1|t01|mp1||tm|mean(wave)?period"),
    "te": Quantity("period", 0, 40, r"te|mwp|tm10|vtm10|energyperiod"),
    "wave_direction": Quantity(
        "angle",
        -360,
        360,
        rf"(seasurface)?(mean)?wave(mean)?{_DIRECTION}|mwd|thq|vmdr|mdir|dirm|wellenrichtung||pdir|dirp|vped|dp|peak(wave)?direction",
    ),
    "misalignment": Quantity("angle", -360, 360, r"(windwave)?misalignment(angle)?|thetamis"),
    "sea_hs": Quantity("length", 0, 30, rf"{_HS}{_SEA}|{_SEA}{_HS}|shww|vhm0ww|wwh"),
    "sea_tp": Quantity("period", 0, 40, rf"{_TP}{_SEA}|{_SEA}{_TP}|wwp"),
    "sea_te": Quantity("period", 0, 40, r"mpww"),
    "sea_direction": Quantity(
        "angle",
        -360,
        360,
        rf"(thq|dir|dirm|direction){_SEA[:-6]})|{_SEA[:-6]}){_DIRECTION}|mdww|vmdrww",
    ),
    "swell_hs": Quantity("length", 0, 30, rf"{_HS}{_SWELL}|{_SWELL}({_HS}|height)|shts|vhm0sw1"),
    "swell_tp": Quantity("period", 0, 40, rf"{_TP}{_SWELL}|{_SWELL}({_TP}|period)"),
    "swell_te": Quantity("period", 0, 40, r"mpts"),
    "swell_direction": Quantity(
        "angle", -360, 360, rf"(thq|dir|dirm|direction){_SWELL}|{_SWELL}{_DIRECTION}|mdts|vmdrsw1"
    ),
    "water_level": Quantity(
        "length", -15, 15, r"waterlevel|tide|tidallevel|wl|ssh|zos|sealevel|wasserstand"
    ),
    "status": Quantity(
        "", 0, 0, r"(turbine|operating|operational)?(status|state)|operating|available"
    ),
    "weight": Quantity("", 0, np.inf, r"weights?|probability|prob|occurrences?|hours"),
}
_PATTERNS = {
    name: [re.compile(part) for part in q.names.split("||")] for name, q in QUANTITIES.items()
}
_KNOT, _FOOT = 1852 / 3600, 0.3048
_UNITS: dict[str, dict[str, float]] = {
    "speed": {
        "ms|ms1|mps|met(er|re)s?persecond|meterssecond|msec": 1,
        "kn|kts?|knots?": _KNOT,
        "kmh|kmh1|kph": 1 / 3.6,
        "mph": 0.44704,
        "cms|cms1": 0.01,
        "fts|fts1": _FOOT,
    },
    "length": {"m|met(er|re)s?": 1, "cm": 0.01, "mm": 0.001, "ft|feet|foot": _FOOT},
    "period": {"s|secs?|seconds?": 1},
    "angle": {
        "°|°?(deg|degs|degrees?|grad)(t|n|true|north)?|°[nt]": 1,
        "rad|radians?": 180 / np.pi,
    },
    "fraction": {"1|fraction": 1, "%|percent|pct": 0.01},
    "density": {"kgm3|kgm³": 1},
}
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_HEIGHT = re.compile(
    r"(?:\bat\s*|@\s*)?(?<![a-z\d.]{2}0)(\d+(?:\.\d+)?)\s*(?:m|met(?:er|re)s?)(?![a-z/])"
)
_AVERAGING = re.compile(r"\b\d+[\s-]*(hour|hr|h|minute|min)s?\b|hourly")
_UNIT_AT_END = re.compile(
    r"[\s_,]+(?:in[\s_]+)?(m[/_]?s|mps|knots?|kts?|kn|km[/_]?h|mph|deg|degrees|rad|m|cm|ft|s|sec|%|pct|percent)$"
)


class Match(NamedTuple):
    quantity: str
    rank: int  # 0 for a name that leaves no doubt
    height: float | None
    unit: str


def factor_of(quantity: str, unit: str) -> float | None:
    """To windlife's unit. None for a unit that this quantity cannot have."""
    text = re.sub(
        r"[\s/*^_.()\[\]-]",
        "",
        unit.lower().replace("⁻¹", "1").replace("\N{MASCULINE ORDINAL INDICATOR}", "°"),
    )
    known = _UNITS.get(QUANTITIES[quantity].kind)
    if not text or known is None:
        return 1.0
    return next((factor for names, factor in known.items() if re.fullmatch(names, text)), None)


def dissect(header: str) -> tuple[str, float | None, str]:
    """A column's name without height and unit, then those."""
    name, unit, height = (
        header.lower().lstrip("# ").translate(str.maketrans("äöü", "aou")),
        "",
        None,
    )
    if found := _HEIGHT.search(name.replace("_", " ")):
        height, name = float(found[1]), f"{name[: found.start()]} {name[found.end() :]}"
    for text in _BRACKETS.findall(name):
        # Brackets also hold a symbol or a note, as in 'Wave height (Hs) [m]'.
        if (
            text.strip()
            and not any(p.fullmatch(text.strip()) for q in ("hs", "tp", "tz") for p in _PATTERNS[q])
            and text.strip() not in ("from", "to", "mean", "avg")
        ):
            unit = text.strip()
    direction = "".join(word for word in _BRACKETS.findall(name) if word in ("from", "to"))
    name = _AVERAGING.sub("", _BRACKETS.sub("", name)).strip(" _")
    if not unit and (found := _UNIT_AT_END.search(name)):
        unit, name = found[1], name[: found.start()]
    return re.sub(r"[^a-z0-9]", "", name) + direction, height, unit


def recognise(header: str) -> Match | None:
    name, height, unit = dissect(header)
    forms = [(name, height)]
    if height is None and (found := re.fullmatch(r"([a-z]+)(\d{1,3})([a-z]*)", name)):
        forms.append((found[1] + found[3], float(found[2])))  # ws100, u10
    for text, level in forms:
        for quantity, patterns in _PATTERNS.items():
            # 'D' is the day, but 'D10' the wind's direction.
            if level is None or quantity.startswith(("wind", "turb", "air")):
                for rank, pattern in enumerate(patterns):
                    if pattern.fullmatch(text):
                        return Match(quantity, rank, level, unit)
    return None
