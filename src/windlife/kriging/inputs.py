"""Inputs as the kernel and the trend see them: standardised, with angles on a circle."""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import qr

from windlife.arrays import Floats
from windlife.kriging.warping import Warping

TRENDS = ("none", "constant", "linear", "quadratic")


class Inputs:
    """Follows from the training inputs alone, so a stored model needs nothing more."""

    def __init__(self, x: Floats, periods: Floats, trend: str) -> None:
        self.periods, self._trend = periods, trend
        self.low, self.high = x.min(axis=0), x.max(axis=0)
        self.angular = periods > 0
        raw = self._unfold(x)
        # Which input each coordinate belongs to: an angle has two.
        self.owner: NDArray[np.intp] = np.r_[np.arange(x.shape[1]), np.flatnonzero(self.angular)]
        self._centre = raw.mean(axis=0)
        spread = np.sqrt(np.bincount(self.owner, raw.var(axis=0)))
        size = np.where(self.angular, periods, np.abs(x).max(axis=0))
        self.varying = spread > 1e-12 * size  # a constant column says nothing, and is ignored
        self.spread = np.where(self.varying, spread, np.inf)
        z = self.coordinates(x)
        self.warping = Warping.of(z, np.flatnonzero(self.varying & ~self.angular))
        self._terms = _independent(self._all_terms(z))

    def _unfold(self, x: Floats) -> Floats:
        """An angle becomes a point on a circle of its period's length: near points keep their
        distance.
        """
        radius = self.periods[self.angular] / (2 * np.pi)
        phase = x[:, self.angular] / radius
        plain = x.copy()
        plain[:, self.angular] = radius * np.cos(phase)
        return np.hstack([plain, radius * np.sin(phase)])

    def coordinates(self, x: Floats) -> Floats:
        return np.asarray((self._unfold(x) - self._centre) / self.spread[self.owner])

    def _all_terms(self, z: Floats) -> Floats:
        terms = [z[:, :0], np.ones((len(z), 1)), z]
        if self._trend == "quadratic":
            count, turning = self.angular.size, self.varying[self.angular]
            pair = (np.flatnonzero(self.angular)[turning], count + np.flatnonzero(turning))
            across, along = (z[:, c] * self.spread[pair[0]] + self._centre[c] for c in pair)
            phase = 2 * np.arctan2(along, across)
            terms += [z[:, :count][:, ~self.angular] ** 2, np.cos(phase), np.sin(phase)]
        return np.hstack(
            terms if self._trend == "quadratic" else terms[: TRENDS.index(self._trend) + 1]
        )

    def basis(self, z: Floats) -> Floats:
        """The trend's terms at coordinates ``z``, less those the training cannot tell apart."""
        return self._all_terms(z)[:, self._terms]

    def outside(self, x: Floats) -> NDArray[np.bool_]:
        """By row and input: whether it lies beyond the training range by over 1 % of that."""
        margin = 0.01 * (self.high - self.low) + 1e-12 * np.abs(self.high)
        beyond = (x < self.low - margin) | (x > self.high + margin)
        return beyond & ~(self.angular & self.varying)


def _independent(terms: Floats) -> NDArray[np.intp]:
    if terms.shape[1] == 0:
        return np.arange(0)
    r, order = qr(terms, mode="r", pivoting=True)
    size = np.abs(np.diag(r))
    return np.sort(order[: np.count_nonzero(size > 1e-7 * size[0])])
