"""Seed scatter that varies: ln(variance) as a sum of one smooth curve an input.

One more curve runs over the predicted mean, which catches much of what inputs do together. The
curves are fitted to leave-one-out residuals, and flatten where the data do not call for them.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag

from windlife.arrays import Floats

_KNOTS = 8
_PENALTIES = (1e4, 300.0, 60.0, 15.0, 4.0, 1.0)
_LIMIT = 6.0  # of ln(variance) from its typical value


@dataclass(frozen=True)
class Scatter:
    level: float  # ln(variance) where all curves are zero
    knots: Floats  # by curve
    values: Floats

    @classmethod
    def constant(cls, variance: float) -> "Scatter":
        return cls(
            float(np.log(max(variance, 1e-300))), np.empty((0, _KNOTS)), np.empty((0, _KNOTS))
        )

    def variance(self, features: Floats) -> Floats:
        curves = (
            np.interp(f, k, v) for f, k, v in zip(features.T, self.knots, self.values, strict=False)
        )
        return np.exp(self.level + np.clip(sum(curves, np.zeros(len(features))), -_LIMIT, _LIMIT))


def fit_scatter(
    features: Floats, residuals: Floats, model_variance: Floats, typical: float
) -> Scatter:
    """Penalised likelihood of residuals whose variance is the model's plus the scatter's."""
    knots = np.quantile(features, np.linspace(0.01, 0.99, _KNOTS), axis=0).T
    knots += np.arange(_KNOTS) * 1e-9 * (np.abs(knots).max(axis=1, keepdims=True) + 1e-30)  # ties
    hats = [
        np.interp(f, k, unit)
        for f, k in zip(features.T, knots, strict=True)
        for unit in np.eye(_KNOTS)
    ]
    design = np.column_stack([np.ones(len(features)), *hats])
    steps, bends = (np.diff(np.eye(_KNOTS), n, axis=0) for n in (1, 2))
    curve = steps.T @ steps + 2 * bends.T @ bends + np.full((_KNOTS, _KNOTS), 1.0)
    roughness = block_diag(0.0, *[curve] * len(knots))

    coefficients, tails, candidates = np.zeros(design.shape[1]), np.inf, []
    for strength in _PENALTIES:
        penalty = strength * roughness
        penalty[0, 0] = 0.1
        for _ in range(25):  # Fisher scoring
            noise = typical * np.exp(np.clip(design @ coefficients, -_LIMIT, _LIMIT))
            total = noise + model_variance
            share, ratio = noise / total, residuals**2 / total
            information = 0.5 * (design.T * share**2) @ design + penalty
            step = np.linalg.solve(
                information, 0.5 * design.T @ (share * (ratio - 1)) - penalty @ coefficients
            )
            longest = np.abs(design @ step).max()
            coefficients = coefficients + step / max(1.0, longest)
            if longest < 0.02:
                break
        tails = min(tails, max(float(np.var(ratio)) / 2, 1.0))
        misfit = np.sum(np.log(total) + ratio) + coefficients @ penalty @ coefficients
        freedom = np.linalg.slogdet(information)[1] - (design.shape[1] - 1) * np.log(strength)
        candidates.append((misfit, freedom, coefficients))
    # Laplace's evidence. Heavy tails would pass for structure, so they weaken the fit's say.
    best = min(candidates, key=lambda candidate: candidate[0] / tails + candidate[1])[2]
    return Scatter(float(np.log(typical) + best[0]), knots, best[1:].reshape(knots.shape))
