"""Correlation as a function of squared scaled distance (Rasmussen and Williams, 4.2).

A new kernel needs a name in KERNELS and a branch in ``_correlate`` and in ``_slopes``.
Points are stored a coordinate a row, so that the inner loops run on vector registers.
"""

import math

import numpy as np
from numba import njit

from windlife.arrays import Floats

KERNELS = ("exponential", "squared_exponential", "rational_quadratic", "matern32", "matern52")
_EXPONENTIAL, _SQUARED, RATIONAL, _MATERN32, _MATERN52 = range(5)
_FAST = {"contract", "reassoc", "nsz", "arcp", "nnan", "ninf"}
_compiled = njit(cache=True, nogil=True, fastmath=_FAST, error_model="numpy")


def by_coordinate(points: Floats) -> Floats:
    """Transposed, and padded with rows of zeros to a multiple of four."""
    return np.ascontiguousarray(np.pad(points.T, ((0, -points.shape[1] % 4), (0, 0))))


@njit(inline="always", fastmath=_FAST)
def _decay(x: float) -> float:
    """exp(-x) for x >= 0, to 1e-13, as (exp(-x/256))^256. Unlike libm's, it vectorises."""
    y = min(x, 60.0) * (-1 / 256)
    e = 1 + y * (1 + y * (1 / 2 + y * (1 / 6 + y * (1 / 24 + y * (1 / 120 + y * (1 / 720))))))
    for _ in range(8):
        e *= e
    return e


@_compiled
def _distances(a: Floats, i: int, b: Floats, out: Floats) -> None:
    """Squared, from point i of ``a`` to the first points of ``b``."""
    out[:] = 0.0
    for d in range(0, a.shape[0], 4):
        p, q, r, s = a[d, i], a[d + 1, i], a[d + 2, i], a[d + 3, i]
        bp, bq, br, bs = b[d], b[d + 1], b[d + 2], b[d + 3]
        for j in range(out.size):
            out[j] += (bp[j] - p) ** 2 + (bq[j] - q) ** 2 + (br[j] - r) ** 2 + (bs[j] - s) ** 2


@_compiled
def _correlate(kind: int, alpha: float, row: Floats) -> None:
    """Replace squared distances by correlations."""
    if kind == _EXPONENTIAL:
        for j in range(row.size):
            row[j] = _decay(math.sqrt(row[j]))
    elif kind == _SQUARED:
        for j in range(row.size):
            row[j] = _decay(0.5 * row[j])
    elif kind == RATIONAL:
        for j in range(row.size):
            row[j] = math.log1p(row[j] * 0.5 / alpha)
        for j in range(row.size):
            row[j] = _decay(alpha * row[j])
    elif kind == _MATERN32:
        for j in range(row.size):
            r = math.sqrt(3 * row[j])
            row[j] = (1 + r) * _decay(r)
    else:
        for j in range(row.size):
            r = math.sqrt(5 * row[j])
            row[j] = (1 + r + r * r * (1 / 3)) * _decay(r)


@_compiled
def _slopes(kind: int, alpha: float, row: Floats) -> None:
    """Replace squared distances by -2 dk/d(r^2): times a coordinate's share of r^2, dk/d(ln l)."""
    if kind == _EXPONENTIAL:
        for j in range(row.size):
            r = math.sqrt(row[j])
            row[j] = _decay(r) / max(r, 1e-150)
    elif kind == _SQUARED:
        _correlate(kind, alpha, row)
    elif kind == RATIONAL:
        for j in range(row.size):
            row[j] = _decay((alpha + 1) * math.log1p(row[j] * 0.5 / alpha))
    elif kind == _MATERN32:
        for j in range(row.size):
            row[j] = 3 * _decay(math.sqrt(3 * row[j]))
    else:
        for j in range(row.size):
            r = math.sqrt(5 * row[j])
            row[j] = 5 / 3 * (1 + r) * _decay(r)


@_compiled
def lower_correlations(kind: int, alpha: float, points: Floats, nugget: Floats) -> Floats:
    """The lower triangle of the correlation matrix, with ``nugget`` added to its diagonal."""
    matrix = np.zeros((nugget.size, nugget.size))
    for i in range(nugget.size):
        _distances(points, i, points, matrix[i, :i])
        _correlate(kind, alpha, matrix[i, :i])
        matrix[i, i] = 1 + nugget[i]
    return matrix


@_compiled
def cross_correlations(kind: int, alpha: float, a: Floats, b: Floats) -> Floats:
    matrix = np.empty((a.shape[1], b.shape[1]))
    for i in range(a.shape[1]):
        _distances(a, i, b, matrix[i])
        _correlate(kind, alpha, matrix[i])
    return matrix


@_compiled
def weighted_correlations(kind: int, alpha: float, a: Floats, b: Floats, weights: Floats) -> Floats:
    """``cross_correlations(...) @ weights``, without ever holding the matrix."""
    sums, row = np.empty(a.shape[1]), np.empty(b.shape[1])
    for i in range(a.shape[1]):
        _distances(a, i, b, row)
        _correlate(kind, alpha, row)
        total = 0.0
        for j in range(row.size):
            total += row[j] * weights[j]
        sums[i] = total
    return sums


@_compiled
def gradient_sums(kind: int, alpha: float, points: Floats, inverse: Floats, v: Floats) -> Floats:
    """Sum of (inverse - v v')_ij dk_ij/dt over i > j, for t = ln l of each coordinate, then ln
    alpha.
    """
    sums, buffer = np.zeros(points.shape[0] + 1), np.empty(v.size)
    for i in range(v.size):
        row, lower = buffer[:i], inverse[i]
        _distances(points, i, points, row)
        if kind == RATIONAL:
            for j in range(i):
                t = row[j] * 0.5 / alpha
                log = math.log1p(t)
                sums[-1] += (
                    (lower[j] - v[i] * v[j]) * alpha * _decay(alpha * log) * (t / (1 + t) - log)
                )
        _slopes(kind, alpha, row)
        for j in range(i):
            row[j] *= lower[j] - v[i] * v[j]
        for d in range(points.shape[0]):
            coordinate, total = points[d], 0.0
            for j in range(i):
                total += row[j] * (coordinate[j] - coordinate[i]) ** 2
            sums[d] += total
    return sums
