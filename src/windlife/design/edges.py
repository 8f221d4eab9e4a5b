"""Cases at the edges of the site, which are too rare for its own sample but can hold the damage.

Each edge is a cloud of cases around the conditions where the site's density times a rough law of
the damage is largest. The law only places the cases: their weights are exact whatever it says.
Stored runs' keys hold these cases, so nothing here may change for a given site and period.
"""

from collections.abc import Mapping

import numpy as np
from scipy.special import ndtr, ndtri

from windlife.arrays import Floats
from windlife.design.case import State
from windlife.design.load_cases import LOAD_CASES
from windlife.design.rounds import SamplingComponent
from windlife.site import Site

# The powers of the conditions with which the damage grows. They are a little under those of a
# blade's slope of 10, so that each cloud overlaps the site's own sample.
_LAWS: dict[str, Mapping[str, float]] = {
    "storm": {"wind_speed": 16, "turbulence_intensity": 8},  # the pressure's swing, U^2 TI
    "gusts": {"wind_speed": 6, "turbulence_intensity": 9},  # pitching takes off some of U TI
    "steep-seas": {"wind_speed": 0, "hs": 6, "tp": -12},  # Hs / Tp^2, towards the first mode
    "high-seas": {"wind_speed": 0, "hs": 5, "swell_hs": 5},
}
_RESONANT = "resonant-seas"  # steep seas stand in where the tower's period is unknown
_PEAK_WIDTH = 0.05  # of ln Tp: between the width of JONSWAP's peak and that of its fifth power
_ALONG_THE_WIND = 25.0  # deg; a feathered blade's edge feels the fore-aft sway
# Cases go to these in turn, so that more cases keep the first.
_TURNS = {
    "operating": ("gusts", "steep-seas"),
    "idling": ("storm", _RESONANT, "storm", _RESONANT, "high-seas"),
}
_SCORES = np.arange(-16, 17) / 4  # where a centre may lie, in standard deviations
_SPREAD = 1.1  # over the site's: too wide costs a little, too narrow a lot
_SPREAD_OF_MISALIGNMENT = 1.4  # waves from either side meet no damping from the rotor


def edge_components(
    site: Site,
    state: State,
    count: int,
    wind_range: tuple[float, float] | None = None,
    period: float | None = None,
) -> dict[str, SamplingComponent]:
    """``count`` cases in all, by edge, for the site within ``wind_range``.

    ``period`` is that of the tower's first mode.
    """
    turns = np.resize(_TURNS[LOAD_CASES[state].normal.name], count).tolist()
    turns = ["steep-seas" if edge == _RESONANT and not period else edge for edge in turns]
    spreads = [_SPREAD_OF_MISALIGNMENT if n == "misalignment" else _SPREAD for n in site.variables]
    components = {}
    for edge in dict.fromkeys(turns):
        if edge == _RESONANT and period:
            centre, factor = _resonant(site, period, wind_range)
        else:
            centre, factor = _centre(site, _LAWS[edge], wind_range), np.diag(spreads)
        components[edge] = SamplingComponent(
            state=state, count=turns.count(edge), centre=centre, factor=factor.tolist()
        )
    return components


def _resonant(
    site: Site, period: float, wind_range: tuple[float, float] | None
) -> tuple[tuple[float, ...], Floats]:
    """These seas lie on a thin ridge across Hs and Tp, so the cloud takes that ridge's moments."""
    from scipy.stats import qmc  # slow to import, and batches never need it

    names = list(site.variables)
    columns = [names.index(name) for name in ("wind_speed", "hs", "tp", "misalignment")]
    scores = np.zeros((8191, len(names)))
    scores[:, columns] = 2 * ndtri(qmc.Sobol(len(columns), scramble=False).random(8192)[1:])
    values = site.sample(ndtr(scores), wind_range)
    off = np.log(values["tp"] / period) / _PEAK_WIDTH
    ln_weight = 9 * np.log(np.maximum(values["hs"], 1e-9)) - 3 / 8 * np.square(scores).sum(axis=1)
    ln_weight -= (off**2 + (values["misalignment"] / _ALONG_THE_WIND) ** 2) / 2
    weights = np.exp(ln_weight - ln_weight.max())
    centre = weights @ scores / weights.sum()
    spread = (scores - centre)[:, columns]
    covariance = np.eye(len(names))
    covariance[np.ix_(columns, columns)] = spread.T * weights @ spread / weights.sum()
    covariance += 0.01 * np.eye(len(names))  # a period that the site lacks leaves a single point
    return tuple(centre.round(2).tolist()), (_SPREAD * np.linalg.cholesky(covariance)).round(2)


def _centre(
    site: Site, powers: Mapping[str, float], wind_range: tuple[float, float] | None
) -> tuple[float, ...]:
    """In normal scores. Variables that the law does not name stay at their median."""
    named = {name: column for column, name in enumerate(site.variables) if name in powers}
    centre = np.zeros(len(site.variables))
    for column in 3 * list(named.values()):  # one at a time, until they have settled
        scores = np.tile(centre, (_SCORES.size, 1))
        scores[:, column] = _SCORES
        values = site.sample(ndtr(scores), wind_range)
        ln_damage = sum(powers[name] * np.log(np.maximum(values[name], 1e-9)) for name in named)
        centre = scores[np.argmax(ln_damage - _SCORES**2 / 2)]
    return tuple(centre.tolist())
