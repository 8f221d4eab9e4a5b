"""A Kriging model that knows its inputs and output by name, and whether it fits the logarithm."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from windlife.arrays import Floats
from windlife.errors import InputError
from windlife.kriging.estimator import ExtrapolationWarning, Kriging, Prediction

Columns = Mapping[str, Floats]


@dataclass(frozen=True)
class Surrogate:
    """``helper`` models an input that is itself a result of the run, such as the rotor's speed."""

    kriging: Kriging
    inputs: Sequence[str]
    output: str
    logarithmic: bool = True
    log_inputs: Sequence[str] = ()
    helper: "Surrogate | None" = None
    about: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def fit(
        cls,
        data: Columns,
        inputs: Sequence[str],
        output: str,
        periods: Mapping[str, float] | None = None,
        logarithmic: bool = True,
        log_inputs: Sequence[str] = (),
        **settings: Any,
    ) -> "Surrogate":
        by_column = {
            i: periods[name] for i, name in enumerate(inputs) if periods and name in periods
        }
        y = np.log(data[output]) if logarithmic else data[output]
        kriging = Kriging(periods=by_column, **settings).fit(_matrix(data, inputs, log_inputs), y)
        return cls(kriging, list(inputs), output, logarithmic, tuple(log_inputs))

    @property
    def required(self) -> list[str]:
        return [name for name in self.inputs if self.helper is None or name != self.helper.output]

    def with_drawn_output(self, data: Columns, normal: Floats) -> Columns:
        """``data``, and the output drawn from its predictive distribution (idling paper, 3.4).

        The draw stays within the training values: a model of ln DEL that takes it as an input
        grows exponentially beyond them.
        """
        guess, seen = self.parts(data), self.kriging._posterior.y
        drawn = np.clip(guess.mean + normal * guess.std, seen.min(), seen.max())
        return {**data, self.output: self.restore(drawn)}

    def restore(self, values: Floats) -> Floats:
        return np.exp(values) if self.logarithmic else values

    def median(self, data: Columns) -> Floats:
        """exp(mean), as in the papers."""
        with _quietly():
            return self.restore(
                np.asarray(self.kriging.predict(_matrix(data, self.inputs, self.log_inputs)))
            )

    def parts(self, data: Columns) -> Prediction:
        """On the scale that was fitted."""
        with _quietly():
            return self.kriging.predict_parts(_matrix(data, self.inputs, self.log_inputs))

    def bounds(self, parts: Prediction, level: float = 0.9) -> tuple[Floats, Floats]:
        low, high = (
            self.restore(parts.mean + q * parts.std) for q in self.kriging._quantiles(level)
        )
        return low, high

    def outside(self, data: Columns) -> NDArray[np.bool_]:
        """By row and input: whether it is beyond the training range. Callers must report it."""
        return self.kriging._posterior.inputs.outside(_matrix(data, self.inputs, self.log_inputs))


def _quietly() -> warnings.catch_warnings:
    return warnings.catch_warnings(action="ignore", category=ExtrapolationWarning)


def _matrix(data: Columns, names: Sequence[str], logged: Sequence[str]) -> Floats:
    for name in logged:
        if (data[name] <= 0).any():
            raise InputError(
                f"The model takes the logarithm of {name}, but that is "
                f"{data[name].min():g} in a row."
            )
    return np.column_stack([np.log(data[name]) if name in logged else data[name] for name in names])


def nrmse(predicted: Floats, simulated: Floats) -> float:
    """The RMS error over the mean simulated value (idling paper, Eq. 8, less its stray square)."""
    return float(np.sqrt(np.mean((predicted - simulated) ** 2)) / abs(np.mean(simulated)))
