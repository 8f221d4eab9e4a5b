"""Long-crested JONSWAP waves with linear kinematics, and their inertia force on the pile."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import fft
from scipy.special import h1vp

from windlife.arrays import Floats
from windlife.design.case import Case
from windlife.simulators.deck.deck import Deck
from windlife.simulators.structure.limits import CannotModel
from windlife.simulators.structure.water import Water

Complexes = NDArray[np.complex128]
_NOT_MODELLED = {
    "WaveStMod": "wave stretching",
    "WaveDirMod": "short-crested waves",
    "CurrMod": "a current",
}


@dataclass(frozen=True)
class Sea:
    cut_offs: tuple[float, float]  # rad/s
    peak_shape: float  # 0 for IEC 61400-3's default
    random_amplitudes: bool
    step: float


class Waves(NamedTuple):
    values: NDArray[np.float32]  # by time, then the columns of the maker's shapes and nodes
    elevation: Floats
    per_time: float
    heading: tuple[float, float]  # cosine, sine


def read_sea(deck: Deck) -> Sea:
    file = deck.sea
    assert file is not None
    for key, what in _NOT_MODELLED.items():
        if file.number(key):
            raise CannotModel(f"{what} ({key})")
    if file.flag("WvDiffQTF") or file.flag("WvSumQTF"):
        raise CannotModel("second-order waves")
    cut_offs = (file.number("WvLowCOff"), file.number("WvHiCOff"))
    return Sea(
        cut_offs,
        file.number("WavePkShp", default=0.0),
        file.flag("WaveNDAmp"),
        file.number("WaveDT"),
    )


def jonswap(omega: Floats, hs: float, tp: float, peak_shape: float = 0.0) -> Floats:
    """The one-sided spectrum over rad/s, as in IEC 61400-3."""
    gamma = peak_shape or float(np.clip(np.exp(5.75 - 1.15 * tp / np.sqrt(hs)), 1.0, 5.0))
    x = omega * tp / (2 * np.pi)
    peak = gamma ** np.exp(-0.5 * ((x - 1) / np.where(x <= 1, 0.07, 0.09)) ** 2)
    return (
        5
        / (32 * np.pi)
        * hs**2
        * tp
        * x**-5
        * np.exp(-1.25 * x**-4)
        * (1 - 0.287 * np.log(gamma))
        * peak
    )


def wavenumber(omega: Floats, depth: float, gravity: float) -> Floats:
    deep = omega**2 * depth / gravity
    kd = deep / np.sqrt(np.tanh(deep))
    for _ in range(4):  # Newton
        kd -= (kd * np.tanh(kd) - deep) / (np.tanh(kd) + kd * (1 - np.tanh(kd) ** 2))
    return kd / depth


class WaveMaker:
    def __init__(
        self,
        sea: Sea,
        water: Water,
        gravity: float,
        shapes: Floats,
        nodes: Floats,
        diffraction: bool,
    ) -> None:
        """``shapes`` is by shape, then strip. ``nodes`` are the heights at which drag acts."""
        self._sea, self._water, self._gravity = sea, water, gravity
        self._shapes, self._nodes, self._diffraction = shapes, nodes, diffraction
        self._transfers: dict[float, tuple[NDArray[np.intp], Complexes]] = {}

    def make(self, case: Case, elevation: Floats | None = None) -> Waves:
        """``elevation``, by even step over the case, takes the place of a drawn sea."""
        period, sea = case.end, self._sea
        steps = round(period / sea.step)
        if period not in self._transfers:
            omega = 2 * np.pi / period * np.arange(steps // 2)
            harmonics = np.flatnonzero(
                (omega >= max(sea.cut_offs[0], 1e-3)) & (omega <= sea.cut_offs[1])
            )
            self._transfers = dict(list(self._transfers.items())[-7:])
            self._transfers[period] = harmonics, self._transfer(omega[harmonics])
        harmonics, transfer = self._transfers[period]
        if elevation is None:
            size, turn = np.random.default_rng(case.wave_seed).random((steps // 2, 2))[harmonics].T
            variance = (
                jonswap(2 * np.pi / period * harmonics, case.hs, case.tp, sea.peak_shape)
                * 2
                * np.pi
                / period
            )
            variance *= -np.log1p(-size) if sea.random_amplitudes else 1.0
            amplitude = np.sqrt(variance / 2) * np.exp(2j * np.pi * turn)
        else:  # it was interpolated between SeaState's steps, as this series will be
            given = fft.rfft(elevation, norm="forward")
            amplitude = np.pad(given, (0, steps))[harmonics] / np.sinc(harmonics / steps) ** 2
        spectrum = np.zeros((transfer.shape[1], steps // 2 + 1), np.complex64)
        spectrum[:, harmonics] = amplitude * transfer.T
        values = np.pad(fft.irfft(spectrum, steps, norm="forward"), ((0, 0), (0, 1)), "wrap")
        heading = np.radians(case.misalignment)
        return Waves(
            np.ascontiguousarray(values[1:].T),
            values[0].astype(np.float64),
            steps / period,
            (np.cos(heading), np.sin(heading)),
        )

    def _transfer(self, omega: Floats) -> Complexes:
        water, w = self._water, omega[:, None]
        k = wavenumber(w, water.depth, self._gravity)

        def velocity(z: Floats) -> Floats:
            below = water.level - z  # cosh over sinh, written so that deep water cannot overflow
            return (
                w
                * (np.exp(-k * below) + np.exp(-k * (2 * water.depth - below)))
                / -np.expm1(-2 * k * water.depth)
            )

        inertia = (water.added_mass + water.pressure) + 0j
        if self._diffraction:  # MacCamy and Fuchs (1954): tends to 2 for long waves
            ka = k * water.diameter / 2
            inertia = -4j / (np.pi * ka**2 * np.conj(h1vp(1, ka)))
        force = (
            1j * w * velocity(water.z) * inertia * water.displaced * water.height
        ) @ self._shapes.T
        return np.hstack([np.ones_like(w), force, velocity(self._nodes)])
