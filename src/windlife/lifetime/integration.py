"""Points and probabilities that stand for a site, for Eq. 4 on a model."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from windlife.arrays import Floats
from windlife.design.sets import halton
from windlife.site import CONDITIONS, Site

_POINTS_IN_RANGE, _POINTS_OUTSIDE = 16_384, 2_048


@dataclass(frozen=True)
class Points:
    conditions: dict[str, Floats]
    normal: Floats  # a standard normal number a point, for inputs that are drawn
    probability: Floats
    in_range: NDArray[np.bool_]


def site_points(site: Site, cut_in: float, cut_out: float) -> Points:
    """Calm and storm get points of their own: they are rare, and a storm's loads are large."""
    regions = [(0.0, cut_in), (cut_in, cut_out), (cut_out, np.inf)]
    parts, normal, probability, inside = [], [], [], []
    for number, region in enumerate(regions):
        count, share = (
            _POINTS_IN_RANGE if number == 1 else _POINTS_OUTSIDE,
            site.share_between(*region),
        )
        if share > 1e-12:
            uniform = halton(0, "integration", count, len(CONDITIONS) + 2)
            parts.append(site.sample(uniform, region) | {"azimuth": 360 * uniform[:, -2]})
            normal.append(ndtri(uniform[:, -1]))
            probability.append(np.full(count, share / count))
            inside.append(np.full(count, number == 1))
    conditions = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    return Points(
        conditions, np.concatenate(normal), np.concatenate(probability), np.concatenate(inside)
    )
