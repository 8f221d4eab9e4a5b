"""Damage models fitted to Monte Carlo realisations (Velarde and others, Eq. 11, 12, 18 and 19)."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from windlife.arrays import Floats
from windlife.reliability.limit_state import LimitState, Values
from windlife.reliability.variables import Variable, normal

_MOST_TERMS = 7  # as in the paper's Table 3


@dataclass(frozen=True)
class Fit:
    """A year's damage: ``offset + sum(slopes * values)``, or the exponential of that."""

    offset: float
    slopes: Mapping[str, float]
    exponential: bool = False
    error_sd: float = 0.0
    r_squared: float = np.nan
    relative_error: bool = False  # then the error and R squared are of ln damage

    def __call__(self, values: Values) -> Floats:
        linear = self.offset + sum(slope * values[name] for name, slope in self.slopes.items())
        return np.asarray(np.exp(linear) if self.exponential else linear)

    def limit_state(self, variables: Mapping[str, Variable], miner: Variable) -> LimitState:
        """Eq. 13."""
        used = {name: variables[name] for name in self.slopes}
        used |= {"error": normal(0.0, sd=self.error_sd), "miner": miner}
        if self.relative_error:
            return LimitState(used, lambda values: self(values) * np.exp(values["error"]))
        return LimitState(used, lambda values: self(values) + values["error"])


def _least_squares(values: Values, target: Floats) -> tuple[float, dict[str, float]]:
    x = np.array(list(values.values())).reshape(len(values), target.size).T
    centre, spread = x.mean(axis=0), x.std(axis=0)
    slopes = np.linalg.lstsq((x - centre) / spread, target - target.mean())[0] / spread
    return float(target.mean() - centre @ slopes), dict(zip(values, slopes.tolist(), strict=True))


def _with_error(fit: Fit, values: Values, damage: Floats) -> Fit:
    squares = np.sum((damage - fit(values)) ** 2)
    error_sd = float(np.sqrt(squares / (damage.size - len(fit.slopes) - 1)))
    return Fit(
        fit.offset,
        fit.slopes,
        fit.exponential,
        error_sd,
        float(1 - squares / damage.var() / damage.size),
    )


def standardised_coefficients(values: Values, damage: Floats) -> dict[str, float]:
    """SRCs, largest first. Their squares are the variables' shares of the variance."""
    slopes = _least_squares(values, damage)[1]
    found = {
        name: float(slope * values[name].std() / damage.std()) for name, slope in slopes.items()
    }
    return dict(sorted(found.items(), key=lambda item: -abs(item[1])))


def fit_linear(values: Values, damage: Floats) -> Fit:
    leading = list(standardised_coefficients(values, damage))[:_MOST_TERMS]
    fit = Fit(*_least_squares({name: values[name] for name in leading}, damage))
    return _with_error(fit, values, damage)


def fit_exponential(values: Values, name: str, damage: Floats) -> Fit:
    """The exponent from ln damage; the level so that the mean is right, not the median."""
    offset, slopes = _least_squares({name: values[name]}, np.log(damage))
    offset += np.log(np.mean(damage / Fit(offset, slopes, True)(values)))
    return _with_error(Fit(offset, slopes, True), values, damage)


def fit_logarithmic(values: Values, damage: Floats) -> Fit:
    """Beyond the paper, whose normal error has too thin a tail where damage is skewed."""
    return replace(fit_linear(values, np.log(damage)), exponential=True, relative_error=True)
