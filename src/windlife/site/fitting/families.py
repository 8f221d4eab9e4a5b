"""Each family of distributions, fitted to one variable. The result is as a site file has it."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy.special import i0e, ndtr

from windlife.arrays import Floats
from windlife.site.fitting.likelihood import Fitted, Term, maximise
from windlife.site.mixtures import KAPPA_RANGE

Known = Mapping[str, Floats]
Given = tuple[str, ...]
_MOST_COMPONENTS = 4


class Candidate(NamedTuple):
    data: dict[str, Any]
    score: float  # lower is better


def best(candidates: Iterable[Candidate]) -> Candidate:
    return min(candidates, key=lambda candidate: candidate.score)


def _candidate(name: str, fitted: Fitted, rows: int, **more: Any) -> Candidate:
    """Scored by Schwarz's criterion."""
    parts = fitted.components
    data = (
        {"distribution": name} | ({"components": parts} if "mixture" in name else parts[0]) | more
    )
    return Candidate(
        data, np.nan_to_num(fitted.numbers * np.log(rows) / 2 - fitted.ln_likelihood, nan=np.inf)
    )


def _ln_weibull(x: Floats, scale: Floats, shape: Floats, location: Floats | float = 0.0) -> Floats:
    ln = np.log((x - location) / scale)
    return np.log(shape / scale) + (shape - 1) * ln - np.exp(np.minimum(shape * ln, 50))


def _ln_normal(x: Floats, mean: Floats, sd: Floats) -> Floats:
    return -0.5 * ((x - mean) / sd) ** 2 - np.log(sd * np.sqrt(2 * np.pi))


def _ln_lognormal(x: Floats, median: Floats, sigma: Floats) -> Floats:
    return _ln_normal(np.log(x), np.log(median), sigma) - np.log(x)


def _ln_von_mises(x: Floats, mean: Floats, kappa: Floats) -> Floats:
    return np.asarray(kappa * (np.cos(np.radians(x - mean)) - 1) - np.log(360 * i0e(kappa)))


def weibull(x: Floats, known: Known, given: Given = ()) -> Candidate:
    """With a location, where that fits better."""
    terms = [Term("scale", float(x.mean()), given), Term("shape", 2.0, given)]
    located = Term("location", 0.5 * x.min(), most=0.995 * x.min())
    options = (terms, [*terms, located]) if x.min() > 0.02 * x.mean() else (terms,)
    return best(
        _candidate("weibull", maximise(_ln_weibull, x, known, [t]), x.size) for t in options
    )


def lognormal(x: Floats, known: Known, given: Given) -> Candidate:
    terms = [
        Term("median", float(np.median(x)), given),
        Term("sigma", float(np.log(x).std()), given[:1]),
    ]
    return _candidate("lognormal", maximise(_ln_lognormal, x, known, [terms]), x.size)


def two_lognormals(x: Floats, known: Known, given: Given) -> Candidate:
    """For peak periods that belong now to the wind sea and now to a swell."""
    spread = float(np.log(x).std() / 2)
    components = [
        [
            Term("weight", 1.0, given if i else ()),
            Term("median", float(median), given),
            Term("sigma", spread, given),
        ]
        for i, median in enumerate(np.quantile(x, [0.25, 0.85]))
    ]
    return _candidate("lognormal_mixture", maximise(_ln_lognormal, x, known, components), x.size)


def truncated_normal(x: Floats, known: Known, given: Given) -> Candidate:
    """For misalignment: within 90 degrees as in Horn and Leira, if the record is."""
    limit = 90.0 if np.abs(x).max() <= 90 else 180.0

    def ln_density(x: Floats, mean: Floats, sd: Floats) -> Floats:
        inside = ndtr((limit - mean) / sd) - ndtr((-limit - mean) / sd)
        return _ln_normal(x, mean, sd) - np.log(inside + 1e-12)

    terms = [
        Term("mean", float(x.mean()), given, size=30.0),
        Term("sd", float(x.std()), given, most=1000),
    ]
    return _candidate(
        "normal", maximise(ln_density, x, known, [terms]), x.size, low=-limit, high=limit
    )


def _growing(fit: Callable[[int], Candidate]) -> Candidate:
    """Add components while they pay."""
    found = fit(1)
    for count in range(2, _MOST_COMPONENTS + 1):
        if (larger := fit(count)).score >= found.score:
            break
        found = larger
    return found


def normal_mixture(x: Floats) -> Candidate:
    def fit(count: int) -> Candidate:
        components = [
            [Term("weight", 1.0)] * (count > 1)
            + [Term("mean", float(mean), size=float(x.std())), Term("sd", float(x.std() / count))]
            for mean in np.quantile(x, (np.arange(count) + 0.5) / count)
        ]
        name = "normal_mixture" if count > 1 else "normal"
        return _candidate(name, maximise(_ln_normal, x, {}, components), x.size)

    return _growing(fit)


def von_mises_mixture(x: Floats, known: Known, given: Given) -> Candidate:
    centre = np.degrees(np.angle(np.exp(1j * np.radians(x)).mean()))
    around = centre + (x - centre + 180) % 360 - 180

    def fit(count: int) -> Candidate:
        components = [
            [Term("weight", 1.0, given if i else ())] * (count > 1)
            + [
                Term("mean", float(mean), size=30.0),
                Term("kappa", 1.0 * count, given, most=KAPPA_RANGE[1]),
            ]
            for i, mean in enumerate(np.quantile(around, (np.arange(count) + 0.5) / count))
        ]
        return _candidate(
            "von_mises_mixture", maximise(_ln_von_mises, x, known, components), x.size
        )

    return _growing(fit)
