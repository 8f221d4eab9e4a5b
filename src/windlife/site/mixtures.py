"""The numerics of normal and von Mises mixtures. Parameters are by component, then row."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from windlife.arrays import Floats

KAPPA_RANGE = (1e-3, 2e3)


def by_component(values: Sequence[Floats], rows: Floats) -> tuple[Floats, Floats, Floats]:
    """Weights that add up to one, centres and widths."""
    stacked = np.array(np.broadcast_arrays(*values, rows)[:-1]).reshape(
        len(values) // 3, 3, *np.shape(rows)
    )
    return stacked[:, 0] / stacked[:, 0].sum(axis=0), stacked[:, 1], stacked[:, 2]


def normal_mixture_cdf(x: Floats, weights: Floats, means: Floats, sds: Floats) -> Floats:
    return np.asarray((weights * ndtr((x - means) / sds)).sum(axis=0))


def normal_mixture_ppf(u: Floats, weights: Floats, means: Floats, sds: Floats) -> Floats:
    each = means + sds * ndtri(u)
    low, high = each.min(axis=0), each.max(axis=0)
    for _ in range(32):
        middle = (low + high) / 2
        under = normal_mixture_cdf(middle, weights, means, sds) < u
        low, high = np.where(under, middle, low), np.where(under, high, middle)
    return np.asarray((low + high) / 2)


@cache
def _von_mises_quantiles() -> Any:
    """Degrees from the mean, by ln kappa and normal score.

    SciPy's own takes milliseconds a point.
    """
    from scipy.integrate import cumulative_trapezoid  # slow to import
    from scipy.interpolate import RegularGridInterpolator

    kappas, scores = np.geomspace(*KAPPA_RANGE, 300), np.linspace(0, 7.1, 285)
    back = np.linspace(0, np.pi, 8001)  # from the far side, where the small probabilities are
    tails = cumulative_trapezoid(np.exp(-np.outer(kappas, 1 + np.cos(back))), back, initial=0)
    table = [180 - np.degrees(np.interp(ndtr(-scores), t / (2 * t[-1]), back)) for t in tails]
    return RegularGridInterpolator(
        (np.log(kappas), scores), np.array(table), bounds_error=False, fill_value=None
    )


def von_mises_mixture_draw(u: Floats, weights: Floats, means: Floats, kappas: Floats) -> Floats:
    """``u`` picks the component, and what is left of it the place within."""
    upper = np.cumsum(weights, axis=0)
    pick = np.minimum((u > upper).sum(axis=0), len(weights) - 1)[None]
    top, weight, mean, kappa = (
        np.take_along_axis(a, pick, 0)[0] for a in (upper, weights, means, kappas)
    )
    score = ndtri(np.clip(1 - (top - u) / weight, 1e-12, 1 - 1e-12))
    away = _von_mises_quantiles()((np.log(np.clip(kappa, *KAPPA_RANGE)), np.abs(score)))
    return np.asarray(mean + np.sign(score) * away)
