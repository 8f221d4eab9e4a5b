"""Exact rainflow counting (ASTM E1049-85, 5.4.4), with the residue as half cycles."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from windlife.arrays import Floats
from windlife.errors import InputError
from windlife.fatigue.compiling import compiled_when_busy


class Cycles(NamedTuple):
    ranges: Floats
    means: Floats
    counts: Floats


def count_cycles(signal: ArrayLike) -> Cycles:
    if np.ma.is_masked(signal):
        raise InputError("The signal has masked values; a gap cannot be counted.")
    values = np.asarray(signal, dtype=np.float64)
    if values.ndim != 1 or values.size == 0:
        raise InputError(f"A signal is one row of numbers, but this has the shape {values.shape}.")
    finite = np.isfinite(values)
    if not finite.all():
        first = int(finite.argmin())
        raise InputError(f"The signal is not finite (NaN or infinity) at sample {first}.")
    return Cycles(*_count(_reversals(np.ascontiguousarray(values))))


@compiled_when_busy
def _reversals(x: Floats) -> Floats:
    points = np.empty(x.size + 1)
    points[0] = x[0]
    n = 0
    direction = 0
    for i in range(1, x.size):
        step = int(x[i] > x[i - 1]) - int(x[i] < x[i - 1])
        if step != 0:
            # Overwrite the last point while the direction holds: no branch to mispredict.
            n += step != direction
            direction = step
            points[n] = x[i]
    return points[: n + 1]


@compiled_when_busy
def _count(points: Floats) -> tuple[Floats, Floats, Floats]:
    ranges, means, counts = np.empty(points.size), np.empty(points.size), np.empty(points.size)
    stack = np.empty(points.size)
    n = bottom = top = 0
    for point in points:
        while top - bottom >= 2:
            a, b = stack[top - 2], stack[top - 1]
            if abs(point - b) < abs(b - a):
                break
            ranges[n], means[n] = abs(b - a), 0.5 * (a + b)
            if top - bottom == 2:  # the range holds the starting point
                counts[n] = 0.5
                bottom += 1
            else:
                counts[n] = 1.0
                top -= 2
            n += 1
        stack[top] = point
        top += 1
    for i in range(bottom, top - 1):
        ranges[n], means[n] = abs(stack[i + 1] - stack[i]), 0.5 * (stack[i] + stack[i + 1])
        counts[n] = 0.5
        n += 1
    return ranges[:n], means[:n], counts[:n]
