"""The waves' spectrum."""

import numpy as np

from windlife.arrays import Floats


def jonswap(
    omega: Floats, hs: Floats | float, tp: Floats | float, peak_shape: float = 0.0
) -> Floats:
    """One-sided, over rad/s. Without ``peak_shape``, that follows IEC 61400-3."""
    gamma = peak_shape or np.clip(np.exp(5.75 - 1.15 * tp / np.sqrt(hs)), 1.0, 5.0)
    x = omega * tp / (2 * np.pi)
    peak = gamma ** np.exp(-0.5 * ((x - 1) / np.where(x <= 1, 0.07, 0.09)) ** 2)
    shape = 5 / (32 * np.pi) * hs**2 * tp * x**-5 * np.exp(-1.25 * x**-4)
    return shape * (1 - 0.287 * np.log(gamma)) * peak
