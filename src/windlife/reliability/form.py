"""First and second order reliability (FORM and SORM), by OpenTURNS."""

from typing import Any, NamedTuple

import numpy as np
import openturns as ot
from scipy.special import ndtr

from windlife.arrays import Floats
from windlife.errors import WindlifeError
from windlife.reliability.limit_state import LimitState

_MOST_STEPS = 2000
_TOLERANCE = 1e-3  # in standard deviations, of the distance from the surface and from its normal
_BEND_STEP = 1e-3


class Approximation(NamedTuple):
    form: float
    sorm: float  # NaN where the surface bends too much for Hohenbichler's formula
    point: Floats

    @property
    def importance(self) -> Floats:
        """Alpha squared, by variable."""
        return self.point**2 / (self.point @ self.point)


def approximate(state: LimitState, years: float) -> Approximation:
    """The probability of failure within ``years``. A search that does not converge is an error."""
    start = state.trail[np.abs(state.margin(state.trail, years)).argmin()]
    ot.Log.Show(ot.Log.NONE)
    for solver in (ot.AbdoRackwitz(), ot.SQP(), ot.Cobyla()):
        solver.setStartingPoint(start)
        solver.setMaximumIterationNumber(_MOST_STEPS)
        solver.setMaximumCallsNumber(_MOST_STEPS)
        search = ot.SORM(solver, _failure(state, years))
        try:
            search.run()
        except (RuntimeError, TypeError, ValueError):  # OpenTURNS's exceptions arrive as these
            continue
        result = search.getResult()
        point = np.array(result.getStandardSpaceDesignPoint())
        if _is_design_point(state, years, point):
            side = np.sign(state.margin(0 * point[None], years)[0])
            return Approximation(float(ndtr(-side * np.linalg.norm(point))), _sorm(result), point)
    raise WindlifeError(
        f"FORM's search for the design point of year {years:g} did not converge, so no "
        "probability is given. Check the variables' means and spreads."
    )


def _failure(state: LimitState, years: float) -> Any:
    def hessian(point: Any) -> Floats:
        moves = _BEND_STEP * np.eye(len(point))
        slopes = [
            [state.gradient(point + s * m, years, _BEND_STEP) for m in moves] for s in (1, -1)
        ]
        return np.subtract(slopes[0], slopes[1])[:, :, None] / (2 * _BEND_STEP)

    margin = ot.PythonFunction(
        len(state.names),
        1,
        lambda point: state.margin(np.array([point]), years),
        gradient=lambda point: state.gradient(np.array(point), years)[:, None],
        hessian=lambda point: hessian(np.array(point)).tolist(),
    )
    scores = ot.RandomVector(ot.Normal(len(state.names)))
    return ot.ThresholdEvent(ot.CompositeRandomVector(margin, scores), ot.Less(), 0.0)


def _is_design_point(state: LimitState, years: float, point: Floats) -> bool:
    """A solver also stops where its steps have merely become small."""
    slope = state.gradient(point, years)
    size = np.linalg.norm(slope)
    if not size > 0:
        return False
    aside = np.linalg.norm(point - (point @ slope) * slope / size**2)
    away = abs(state.margin(point[None], years)[0]) / size
    return bool(away < _TOLERANCE and aside < 10 * _TOLERANCE)


def _sorm(result: Any) -> float:
    try:
        return float(result.getEventProbabilityHohenbichler())
    except (RuntimeError, TypeError, ValueError):
        return np.nan
