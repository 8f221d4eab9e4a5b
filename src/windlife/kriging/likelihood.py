"""The marginal likelihood, with trend and variance profiled out, and its maximum.

The covariance is s^2 (R + g D): correlations R, a noise ratio g, and the noise's shape D. Large
sets are cut into blocks of neighbours that count as independent (a composite likelihood). That
uses every row and keeps the short distances, at a cost in proportion to the rows.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import LinAlgError, lapack
from scipy.optimize import minimize

from windlife.arrays import Floats
from windlife.kriging.kernels import RATIONAL, by_coordinate, gradient_sums, lower_correlations
from windlife.kriging.warping import Warping

Rows = NDArray[np.intp]

LOWEST_RATIO = 1e-9  # of noise to signal; keeps R + g D positive definite in double precision
_WILDEST = 500.0  # ln g; a search on mere noise can step so far that g overflows
_BLOCK = 750
# A weak prior on ln l, in standard deviations of the input. It stops the search where an input
# does not matter, and steadies it where rows are few.
_PRIOR_MEAN, _PRIOR_SD = 1.0, 3.0
_BEND_SD = 1.5  # axes stay straight unless the data bend them


def factorise(lower: Floats) -> Floats:
    """Cholesky in place. LAPACK sees the transpose, and returns U with U'U = the matrix."""
    upper, info = lapack.dpotrf(lower.T, lower=0, overwrite_a=1, clean=0)
    if info:
        raise LinAlgError(
            "The Kriging model cannot be fitted, as its covariance matrix is not positive definite."
        )
    return np.asarray(upper)


def neighbour_blocks(points: Floats) -> list[Rows]:
    """Halve along the widest coordinate until the blocks are small."""
    blocks = [np.arange(len(points))]
    while len(blocks[0]) > _BLOCK:
        ordered = (
            rows[points[rows, points[rows].var(axis=0).argmax()].argsort(kind="stable")]
            for rows in blocks
        )
        blocks = [half for rows in ordered for half in np.array_split(rows, 2)]
    return blocks


@dataclass(frozen=True)
class Evaluation:
    cost: float  # minus the log likelihood, less its constant
    gradient: Floats
    variance: float  # s^2
    residuals: Floats  # leave-one-out, within each block
    precision: Floats  # 1 / their variance


@dataclass(frozen=True)
class Likelihood:
    """The parameters: each ln l, each axis's bend, ln alpha if the kernel has one, and ln g."""

    kind: int
    z: Floats
    group: Rows  # the length scale of each coordinate
    basis: Callable[[Floats], Floats]  # the trend's terms, from coordinates
    y: Floats
    shape: Floats
    blocks: Sequence[Rows]
    warping: Warping | None = None

    @property
    def scales(self) -> int:
        return int(self.group.max()) + 1

    @property
    def bends(self) -> slice:
        return slice(self.scales, self.scales + (self.warping.columns.size if self.warping else 0))

    def start(self) -> Floats:
        others = self.bends.stop - self.scales + (self.kind == RATIONAL)
        return np.array([_PRIOR_MEAN] * self.scales + [0.0] * others + [np.log(0.05)])

    def alpha(self, theta: Floats) -> float:
        return float(np.exp(theta[-2])) if self.kind == RATIONAL else 1.0

    def bent(self, theta: Floats) -> Floats:
        return self.warping.apply(self.z, theta[self.bends]) if self.warping else self.z

    def scaled(self, theta: Floats) -> Floats:
        return self.bent(theta) / np.exp(theta[self.group])

    def evaluate(self, theta: Floats) -> Evaluation:
        """Rasmussen and Williams, Eq. 5.8, 5.9 and 5.12."""
        z, alpha, nugget = self.scaled(theta), self.alpha(theta), np.exp(theta[-1]) * self.shape
        bent = self.bent(theta)
        basis = self.basis(bent)
        data = np.column_stack([basis, self.y])
        solved, parts, log_determinant = np.zeros_like(data), [], 0.0
        for rows in self.blocks:
            points = by_coordinate(z[rows])
            upper = factorise(lower_correlations(self.kind, alpha, points, nugget[rows]))
            log_determinant += 2 * np.log(np.diag(upper)).sum()
            solved[rows] = lapack.dpotrs(upper, data[rows])[0]
            parts.append((rows, points, lapack.dpotri(upper, overwrite_c=1)[0].T))
        beta = np.linalg.lstsq(basis.T @ solved[:, :-1], basis.T @ solved[:, -1], rcond=None)[0]
        weights = solved[:, -1] - solved[:, :-1] @ beta
        count = sum(map(len, self.blocks))
        variance = max(float(weights @ (self.y - basis @ beta)) / count, 1e-30)

        by_point, diagonal = np.zeros_like(z), np.ones_like(weights)
        by_alpha = by_noise = 0.0
        for rows, points, inverse in parts:
            v = weights[rows] / np.sqrt(variance)
            sums, part = gradient_sums(self.kind, alpha, points, inverse, v)
            by_point[rows], by_alpha = sums[: z.shape[1]].T, by_alpha + part
            diagonal[rows] = np.diag(inverse)
            by_noise += 0.5 * nugget[rows] @ (diagonal[rows] - v**2)
        by_scale, by_bend = np.bincount(self.group, -(by_point * z).sum(axis=0)), np.empty(0)
        if self.warping:
            by_coordinates = (by_point / np.exp(theta[self.group]))[:, self.warping.columns]
            for number, step in enumerate(np.eye(z.shape[1])[self.warping.columns]):
                rise = (self.basis(bent + step) - self.basis(bent - step)) @ beta / 2  # exact
                by_coordinates[:, number] -= weights / variance * rise
            by_bend = (by_coordinates * self.warping.slopes(self.z, theta[self.bends])).sum(axis=0)
        gradient = np.array([*by_scale, *by_bend, *[by_alpha] * (self.kind == RATIONAL), by_noise])
        cost = 0.5 * (count * np.log(variance) + log_determinant)
        return Evaluation(cost, gradient, variance, weights / diagonal, diagonal / variance)

    def maximise(self, start: Floats, tolerance: float = 0.02) -> tuple[Floats, Evaluation]:
        """Stops when a step gains less than about ``tolerance`` in log likelihood."""
        best: list[tuple[float, Floats, Evaluation]] = []
        # L-BFGS-B measures a gain against the size of the cost, so give the cost a known size.
        offset, size = 0.0, 1e6
        centre, firmness = self.start(), np.zeros_like(start)
        firmness[: self.scales], firmness[self.bends] = 1 / _PRIOR_SD, 1 / _BEND_SD

        def objective(theta: Floats) -> tuple[float, Floats]:
            nonlocal offset
            if theta[-1] > _WILDEST:
                return 2 * size, np.zeros_like(theta)
            try:
                result = self.evaluate(theta)
            except LinAlgError:
                return 2 * size, np.zeros_like(theta)
            pull = (theta - centre) * firmness
            cost = result.cost + 0.5 * float(pull @ pull)
            if not best:
                offset = size - cost
            if not best or cost < best[0][0]:
                best[:] = [(cost, theta.copy(), result)]
            return cost + offset, result.gradient + pull * firmness

        lowest = np.log(LOWEST_RATIO / self.shape.min())
        bounds = [(-5.0, 9.0)] * self.scales + [(-6.0, 6.0)] * (self.bends.stop - self.scales)
        # Without bounds on every side its first step has unit length, which suits logarithms.
        bounds += [(-4.0, 5.0)] * (self.kind == RATIONAL) + [(lowest, np.inf)]
        options = {"ftol": tolerance / size, "gtol": tolerance, "maxiter": 100}
        minimize(objective, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options)
        if not best:
            raise LinAlgError(
                "The Kriging model cannot be fitted, as its covariance matrix is not positive "
                "definite."
            )
        return best[0][1], best[0][2]
