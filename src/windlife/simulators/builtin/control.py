"""Torque and pitch control in time, after ROSCO (Abbas, Zalkind, Pao and Wright, 2022)."""

import math
from typing import Any

import numpy as np

from windlife.arrays import Floats
from windlife.simulators.builtin.compiled import after, cell, clip, inlined
from windlife.simulators.builtin.controller import PITCH_STEP, RATIO_STEP, WIND_STEP, Controller

# A filter holds its value, its rate and its last input.
_FILTERS = (
    "speed",
    "slow_pitch",
    "slow_torque",
    "wind",
    "hub_wind",
    "reference",
    "shift",
    "actuator",
)
_NUMBERS = (
    "torque",
    "pitch",
    "torque_sum",
    "pitch_sum",
    "measured",
    "rotor",
    "gust",
    "mean_wind",
    "lost",
)
STATE = np.dtype(
    [(name, "f8", (3,)) for name in _FILTERS]
    + [(name, "f8") for name in _NUMBERS]
    + [("covariance", "f8", (6,)), ("free_speed", "f8", (3,))]
    + [(name, "f8") for name in ("stage", "since", "speed_cut", "torque_cut")]  # of a start
)
State = Any  # one record of STATE

# The estimator's noise model, which ROSCO fixes in its code.
_TURBULENCE, _LENGTH_IN_RADII, _SPEED_NOISE, _ROTOR_NOISE, _DRIFT = 0.18, 6.0, 0.02, 1e-5, 4 / 600
_COVARIANCE = (0.01, 0.0, 0.0, 0.01, 0.0, 1.0)


def initial_state(c: Controller, wind: float, pitch: float, rotor_speed: float) -> Any:
    state, speed = np.zeros(1, STATE), rotor_speed * c.gear_ratio
    torque = (
        c.rated_torque
        if speed > 0.98 * c.pitch_speed
        else min(c.square_law * speed**2, c.rated_torque)
    )
    reference = c.speed_by_wind * wind if c.torque_mode == 2 else speed
    starts = (speed, pitch, torque, wind, wind, reference, 0.0, pitch)
    for name, value in zip(_FILTERS, starts, strict=True):
        state[name] = (value, 0.0, value)
    for name, value in zip(
        _NUMBERS,
        (torque, pitch, torque, pitch, rotor_speed, rotor_speed, 0.0, max(wind, 3.0), 0.0),
        strict=True,
    ):
        state[name] = value
    state["covariance"] = _COVARIANCE
    return state


def start_smoother(c: Controller, state: Any) -> None:
    """ROSCO's first call finds neither power nor a lowest pitch, and its filter starts there."""
    shift = state["pitch"][0] / math.radians(30) * c.smoother[1] - c.smoother[2]
    state["shift"] = shift * c.pitch_speed * np.array([1.0, 0.0, 1.0])


@inlined
def low_pass(f: Floats, value: float, corner: float, damping: float, dt: float) -> float:
    """By the trapezoidal rule; of first order if ``damping`` is 0."""
    h, drive = 0.5 * dt * corner, value + f[2] - 2 * f[0]
    if damping == 0:
        f[0] += h * drive / (1 + h)
    else:
        rate = (f[1] * (1 - 2 * damping * h - h * h) + h * corner * drive) / (
            1 + 2 * damping * h + h * h
        )
        f[0] += 0.5 * dt * (f[1] + rate)
        f[1] = rate
    f[2] = value
    return f[0]


@inlined
def _look_up(table: Floats, position: float, column: int) -> float:
    i, t = cell(position, table.shape[0])
    return table[i, column] + t * (table[after(i), column] - table[i, column])


@inlined
def _estimate_wind(
    c: Controller, s: State, rotor: float, torque: float, dt: float, shrink: float
) -> float:
    """An extended Kalman filter on rotor speed, gust and mean wind (their Section 3)."""
    wind = max(s.gust + s.mean_wind, 0.5)
    rotor = max(rotor, 0.25 * c.min_speed / c.gear_ratio, 0.01)
    i, t = cell(rotor * c.radius / wind / RATIO_STEP, c.cp.shape[0])
    j, u = cell(s.pitch / PITCH_STEP, c.cp.shape[1])
    cp = (1 - t) * (c.cp[i, j] + u * (c.cp[i, after(j)] - c.cp[i, j]))
    cp += t * (c.cp[after(i), j] + u * (c.cp[after(i), after(j)] - c.cp[after(i), j]))
    spin_up = c.half_density_area * cp * wind**3 / (rotor * c.inertia)
    forget = math.pi / (2 * _LENGTH_IN_RADII * c.radius)
    # The Jacobian's rows are (pole, push, push), (0, decay, drift) and zeros.
    pole, push = _look_up(c.by_wind, wind / WIND_STEP, 1), 3 * spin_up / wind
    decay, drift = -forget * s.mean_wind, -forget * s.gust
    p = s.covariance
    rr, rg, rm, gg, gm, mm = p[0], p[1], p[2], p[3], p[4], p[5]
    gust_noise = 2 * forget * abs(s.mean_wind) ** 3 * _TURBULENCE**2
    rr, rg, rm, gg, gm, mm = (
        rr + dt * (2 * (pole * rr + push * (rg + rm)) + _ROTOR_NOISE),
        rg + dt * ((pole + decay) * rg + push * (gg + gm) + drift * rm),
        rm + dt * (pole * rm + push * (gm + mm)),
        gg + dt * (2 * (decay * gg + drift * gm) + gust_noise),
        gm + dt * (decay * gm + drift * mm),
        mm + dt * _DRIFT,
    )
    # The measurement's noise is given for the controller's own sampling.
    weight = 1 / (rr + _SPEED_NOISE * c.sample_time / dt)
    surprise = (rotor - s.rotor) * weight
    s.rotor += dt * (spin_up - c.gear_ratio * torque / c.inertia) + rr * surprise
    s.gust += dt * decay * s.gust + rg * surprise
    s.mean_wind += rm * surprise
    weight *= shrink
    p[0], p[1], p[2] = rr - rr * rr * weight, rg - rr * rg * weight, rm - rr * rm * weight
    p[3], p[4], p[5] = gg - rg * rg * weight, gm - rg * rm * weight, mm - rm * rm * weight
    return s.gust + s.mean_wind


@inlined
def _estimate_in_range(
    c: Controller, s: State, rotor: float, torque: float, hub_wind: float, dt: float, top: float
) -> float:
    """As ROSCO 2.10's WindSpeedEstimator: without torque or speed, or above the ``top`` pitch of
    its table, it takes the filtered hub wind, and then starts anew from that."""
    lost = (
        torque < 1e-4 * c.rated_torque or rotor < 0.25 * c.min_speed / c.gear_ratio or s.pitch > top
    )
    changed, s.lost = lost != (s.lost > 0), 1.0 if lost else 0.0
    if changed:
        s.hub_wind[0] = s.hub_wind[2] = s.wind[2]
    measured = low_pass(s.hub_wind, hub_wind, 0.1 * c.wind_corner, 0.0, dt)
    if lost:
        return measured
    if changed:
        s.rotor, s.gust, s.mean_wind = rotor, 0.0, max(measured, 3.0)
        for k in range(6):
            s.covariance[k] = _COVARIANCE[k]
    # Its prediction also takes the last gain's share off the covariance.
    return _estimate_wind(c, s, rotor, torque, dt, 1 + c.sample_time)


@inlined
def _torque(
    c: Controller, s: State, speed: float, wind: float, lowest_pitch: float, dt: float
) -> float:
    low, high = c.min_torque, c.rated_torque
    if c.constant_power:
        high = min(c.rated_power / (c.efficiency * max(speed, 1e-3)), c.max_torque)
    high *= 1 - s.torque_cut
    low = min(low, high)
    if c.torque_mode == 1:  # the square law, with the PI loop holding the speed at both its ends
        law, fast = min(c.square_law * speed**2, high), 2 * speed > c.min_speed + c.torque_speed
        low, high = (law, high) if fast else (low, law)
        low = high if s.pitch > lowest_pitch + c.pitch_switch else low
        wanted = c.torque_speed if fast else c.min_speed
    else:
        if c.torque_mode == 2:
            best = c.speed_by_wind * wind
        elif c.torque_mode == 3:
            best = max(s.torque * speed / c.square_law, 0.0) ** (1 / 3)
        else:
            best = math.sqrt(max(s.torque / c.square_law, 0.0))
        wanted = min(low_pass(s.reference, best, c.reference_corner, 0.0, dt), c.torque_speed)
    wanted = min(wanted, c.torque_speed * (1 - s.speed_cut))
    error = max(wanted - max(s.shift[0], 0.0), c.min_speed) - speed
    s.torque_sum = clip(s.torque_sum + dt * c.torque_gains[1] * error, low, high)
    torque = clip(s.torque_sum + c.torque_gains[0] * error, low, high)
    return clip(torque, s.torque - dt * c.torque_rate, s.torque + dt * c.torque_rate)


@inlined
def _pitch(c: Controller, s: State, speed: float, lowest: float, dt: float) -> float:
    position = low_pass(s.slow_pitch, s.pitch, 0.25 * c.speed_filter[0], 0.7, dt) / PITCH_STEP
    error = c.pitch_speed * (1 - s.speed_cut) - min(s.shift[0], 0.0) - speed
    s.pitch_sum = clip(
        s.pitch_sum + dt * _look_up(c.by_pitch, position, 1) * error, lowest, c.max_pitch
    )
    pitch = clip(s.pitch_sum + _look_up(c.by_pitch, position, 0) * error, lowest, c.max_pitch)
    if c.actuator[0] > 0:
        pitch = low_pass(s.actuator, pitch, c.actuator[0], c.actuator[1], dt)
    return clip(pitch, s.pitch - dt * c.pitch_rate, s.pitch + dt * c.pitch_rate)


@inlined
def control(
    c: Controller,
    s: State,
    rotor_speed: float,
    hub_wind: float,
    dt: float,
    delay: float,
    top: float,
) -> None:
    """Move ``s.torque`` and ``s.pitch`` on by one step, from the speed of ``delay`` ago.

    With a ``top`` pitch above 0, as a twin has, the wind's estimator keeps to its range.
    """
    rotor_speed, s.measured = (
        rotor_speed + (s.measured - rotor_speed) * min(delay / dt, 1.0),
        rotor_speed,
    )
    speed = low_pass(s.speed, rotor_speed * c.gear_ratio, c.speed_filter[0], c.speed_filter[1], dt)
    if c.estimates_wind:
        torque = low_pass(s.slow_torque, s.torque, c.speed_filter[0], 0.7, dt)
        if top > 0:
            wind = _estimate_in_range(c, s, speed / c.gear_ratio, torque, hub_wind, dt, top)
        else:
            wind = _estimate_wind(c, s, speed / c.gear_ratio, torque, dt, 1.0)
    else:
        wind = low_pass(s.hub_wind, hub_wind, 0.1 * c.wind_corner, 0.0, dt)
    lowest = _look_up(c.by_wind, low_pass(s.wind, wind, c.wind_corner, 0.0, dt) / WIND_STEP, 0)
    # The set-point smoother keeps the two loops from acting at once.
    allowed = (1 - s.speed_cut) * (1 - s.torque_cut)
    missing_power = allowed - s.torque * rotor_speed * c.gear_ratio * c.efficiency / c.rated_power
    shift = (s.pitch - lowest) / math.radians(30) * c.smoother[1] - missing_power * c.smoother[2]
    low_pass(s.shift, shift * c.pitch_speed, c.smoother[0], 0.0, dt)
    s.torque = _torque(c, s, speed, wind, lowest, dt)
    s.pitch = _pitch(c, s, speed, lowest, dt)
