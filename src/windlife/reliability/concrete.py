"""Concrete in compression, by Velarde and others' form of the S-N model of DNV-OS-C502."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.stats import CensoredData, norm

from windlife.arrays import Floats
from windlife.errors import InputError
from windlife.fatigue.rainflow import Cycles

IN_AIR = 12.0
_FEWEST_FAILURES = 3


def log_cycles(s_max: Floats, s_min: Floats, c1: float | Floats) -> Floats:
    """Eq. 5 without X_m. Stresses are over the strength, and tension counts as none."""
    return np.asarray(c1 * (1 - s_max) / (1 - np.maximum(s_min, 0.0)))


def miner_sum(
    stress: Cycles, strength: float, amplitude_factor: float, c1: float, c1_with_tension: float
) -> float:
    """Eq. 4 to 9 at X_m = 0; X_m divides it by 10^X_m. Eq. 9 is printed without its minus sign."""
    amplitude = stress.ranges / 2 * amplitude_factor
    s_max, s_min = (stress.means + amplitude) / strength, (stress.means - amplitude) / strength
    if s_max.max() >= 1:
        raise InputError(
            f"The concrete's stress reaches {s_max.max() * strength:.0f} MPa, above its strength "
            "of "
            f"{strength:.0f}. Check the section and the post-tensioning, which is in kN."
        )
    slopes = np.where(s_min < 0, c1_with_tension, c1)
    return float(stress.counts @ 10 ** -log_cycles(np.maximum(s_max, 0.0), s_min, slopes))


class Calibration(NamedTuple):
    mean: float
    sd: float
    tests: int
    run_outs: int


def calibrate(
    s_max: Floats, s_min: Floats, cycles: Floats, run_out: NDArray[np.bool_], c1: float = IN_AIR
) -> Calibration:
    """X_m by maximum likelihood. A run-out says only that X_m is above its own value."""
    excess = np.log10(cycles) - log_cycles(s_max, s_min, c1)
    if np.unique(excess[~run_out]).size < _FEWEST_FAILURES:
        raise InputError(
            f"X_m needs {_FEWEST_FAILURES} or more different tests that ran to failure."
        )
    mean, sd = excess.mean(), excess.std()
    if run_out.any():
        mean, sd = norm.fit(CensoredData.right_censored(excess, run_out), loc=mean, scale=sd)
    return Calibration(float(mean), float(sd), excess.size, int(run_out.sum()))
