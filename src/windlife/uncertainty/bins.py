"""What is known of the wave height in each wind bin: from the paper's tables, or from a record."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq
from scipy.special import gamma

from windlife.arrays import Floats
from windlife.errors import InputError

PAPER_YEARS = 7.0
_WIDTH = 2.0  # m/s
_ONE_SIGMA = (0.1585, 0.8415)
_SEA_STATE = 3 * 3600  # s. The paper takes values this far apart as independent.
_ROWS_FOR_A_SHAPE = 10
# n times the variance of ln scale (times shape squared) and of ln shape, by Fisher's information.
_VARIANCES = (1.1087, 0.6079)

# Tables 1 to 3, by bin: percent of the time, mean Hs, its interval, and those of scale and shape.
# Table 1 gives the last wind speed as 25, but the bin's centre is 24.
_PAPER = (
    (12, 0.87, 0.48, 1.3, 0.97, 1.0, 2.1, 2.2),
    (16, 1.0, 0.58, 1.4, 1.1, 1.2, 2.2, 2.4),
    (17, 1.2, 0.74, 1.7, 1.3, 1.4, 2.6, 2.8),
    (18, 1.5, 0.96, 2.0, 1.6, 1.7, 2.9, 3.1),
    (16, 1.8, 1.2, 2.5, 2.0, 2.1, 3.2, 3.4),
    (10, 2.1, 1.4, 2.9, 2.3, 2.4, 3.2, 3.5),
    (6.2, 2.7, 2.0, 3.4, 2.9, 3.0, 3.8, 4.2),
    (2.9, 3.2, 2.5, 4.1, 3.4, 3.6, 3.8, 4.4),
    (1.1, 3.8, 3.0, 4.7, 4.0, 4.3, 4.1, 5.2),
    (0.44, 4.7, 3.7, 5.6, 4.8, 5.3, 4.3, 6.4),
    (0.21, 5.1, 4.1, 5.8, 5.2, 5.8, 5.1, 8.7),
)


@dataclass(frozen=True)
class Bin:
    wind_speed: float
    probability: float
    mean: float
    interval: tuple[float, float]
    scales: tuple[float, float]  # 95 % confidence
    shapes: tuple[float, float]

    @property
    def weibull(self) -> tuple[float, float]:
        """Scale and shape."""
        return float(np.sqrt(np.prod(self.scales))), float(np.sqrt(np.prod(self.shapes)))

    def with_rows(self, factor: float) -> "Bin":
        """As from a record ``factor`` times as long, that gave the same estimates."""
        scales, shapes = (
            tuple(centre * (end / centre) ** factor**-0.5 for end in ends)
            for centre, ends in zip(self.weibull, (self.scales, self.shapes), strict=True)
        )
        return replace(self, scales=(scales[0], scales[1]), shapes=(shapes[0], shapes[1]))


def paper_bins() -> list[Bin]:
    total = sum(row[0] for row in _PAPER)
    return [
        Bin(4.0 + 2 * i, percent / total, mean, (low, high), (a0, a1), (b0, b1))
        for i, (percent, mean, low, high, a0, a1, b0, b1) in enumerate(_PAPER)
    ]


def record_bins(
    wind: Floats, hs: Floats, step: float | None, wind_range: tuple[float, float]
) -> list[Bin]:
    """``step`` is the seconds between rows. Bins without a row are left out."""
    inside = (wind >= wind_range[0]) & (wind <= wind_range[1])
    if inside.sum() < 2 * _ROWS_FOR_A_SHAPE or np.ptp(hs[inside]) == 0:
        raise InputError(
            f"The record has too few different wave heights from {wind_range[0]:g} to "
            f"{wind_range[1]:g} m/s."
        )
    edges = np.r_[np.arange(*wind_range, _WIDTH), wind_range[1]]
    index = np.minimum(np.searchsorted(edges, wind[inside], "right"), edges.size - 1) - 1
    groups = {int(i): hs[inside][index == i] for i in np.unique(index)}
    shapes = {i: _shape(x) for i, x in groups.items() if np.unique(x).size >= _ROWS_FOR_A_SHAPE}
    shapes = shapes or {0: _shape(hs[inside])}
    bins = []
    for i, x in groups.items():
        shape = shapes[min(shapes, key=lambda other: abs(other - i))]
        scale = np.mean(x**shape) ** (1 / shape) if i in shapes else x.mean() / gamma(1 + 1 / shape)
        independent = max(x.size * min((step or _SEA_STATE) / _SEA_STATE, 1.0), 1.0)
        a, b = np.exp(1.96 * np.sqrt(np.array(_VARIANCES) / [shape**2, 1] / independent))
        low, high = np.quantile(x, _ONE_SIGMA)
        centre = float(edges[i : i + 2].mean())
        bins.append(
            Bin(
                centre,
                x.size / index.size,
                float(x.mean()),
                (low, high),
                (scale / a, scale * a),
                (shape / b, shape * b),
            )
        )
    return bins


def _shape(x: Floats) -> float:
    """By maximum likelihood."""
    ln = np.log(x / x.max())

    def score(shape: float) -> float:
        return float(np.average(ln, weights=np.exp(shape * ln)) - ln.mean() - 1 / shape)

    return float(brentq(score, 0.05, 1e3)) if score(1e3) > 0 else 1e3
