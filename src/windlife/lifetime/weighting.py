"""Eq. 4 and 5 of Schmidt, Hübler and Rolfes's lifetime paper."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from windlife.arrays import Floats


def lifetime_del(dels: ArrayLike, probability: ArrayLike, m: float) -> float:
    """Eq. 4: the DEL that does the damage of ``dels``, each acting with its probability."""
    values, weights = np.asarray(dels, np.float64), np.asarray(probability, np.float64)
    values, weights = values[weights > 0], weights[weights > 0]
    largest = values.max()
    return float(largest * np.average((values / largest) ** m, weights=weights) ** (1 / m))


def with_availability(available: float, unavailable: float, availability: float, m: float) -> float:
    """Eq. 5."""
    return lifetime_del([available, unavailable], [availability, 1 - availability], m)


def time_shares(
    operating: NDArray[np.bool_],
    in_range: NDArray[np.bool_],
    range_share: float,
    availability: float,
    weights: Floats,
) -> Floats:
    """The share of the turbine's life that each case of a design stands for.

    Operating cases sample the wind speeds in range, and idling cases all of them. An idling case
    out of range counts whether the turbine is available or not.
    """
    within_state = weights / np.where(operating, weights @ operating, weights @ ~operating)
    shares = within_state * np.where(
        operating, availability * range_share, 1 - availability * in_range
    )
    return np.asarray(shares / shares.sum())
