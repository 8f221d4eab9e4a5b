"""A site file: a chain of distributions, each conditional on variables before it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Self

import numpy as np
from pydantic import field_validator, model_validator
from scipy.special import ndtr

from windlife.arrays import Floats
from windlife.errors import InputError, did_you_mean
from windlife.schema import Model, load_yaml
from windlife.site.distributions import Distribution

FORMAT = 1
# Each condition's lowest and highest value, and the decimals that are kept. Rounding makes a
# case the same on every machine, and as a table shows it.
CONDITIONS = {
    "wind_speed": (0.01, 100.0, 3),
    "turbulence_intensity": (1e-4, 1.0, 5),
    "hs": (0.001, 30.0, 3),
    "tp": (0.2, 40.0, 3),
    "misalignment": (-180.0, 180.0, 2),
}


class Site(Model):
    format: int
    name: str
    variables: dict[str, Distribution]

    @field_validator("format")
    @classmethod
    def _known_format(cls, version: int) -> int:
        if version != FORMAT:
            raise ValueError(f"this windlife reads site files of format {FORMAT}, not {version}.")
        return version

    @model_validator(mode="after")
    def _check_chain(self) -> Self:
        before: set[str] = set()
        for name, variable in self.variables.items():
            if name not in CONDITIONS:
                raise ValueError(
                    f"variables: unknown key '{name}'.{did_you_mean(name, CONDITIONS)}"
                )
            if variable.given - before:
                other = min(variable.given - before)
                raise ValueError(f"variables.{name} is given '{other}', which is not above it.")
            before.add(name)
        if missing := [name for name in CONDITIONS if name not in before]:
            raise ValueError(f"variables: {', '.join(missing)} is missing.")
        if next(iter(self.variables)) != "wind_speed":
            raise ValueError("variables: wind_speed must come first.")
        self._check_units()
        return self

    def _check_units(self) -> None:
        values = self._chain(np.random.default_rng(0).uniform(size=(4000, len(self.variables))))
        for name, (low, high, _) in CONDITIONS.items():
            outside = np.mean((values[name] < low) | (values[name] > high))
            if outside > 0.01 and name != "misalignment":
                raise ValueError(
                    f"variables.{name}: {outside:.0%} of it lies outside {low:g} to "
                    f"{high:g}. Check "
                    "its unit (turbulence intensity is a fraction), or give 'low' and 'high'."
                )

    def share_between(self, low: float, high: float) -> float:
        """The probability of a wind speed between ``low`` and ``high``."""
        return float(np.diff(self.variables["wind_speed"].cdf(np.array([low, high]), {}))[0])

    def sample(
        self, uniform: Floats, wind_range: tuple[float, float] | None = None
    ) -> dict[str, Floats]:
        """Conditions for points in the unit cube, a column a variable, by inverse CDFs."""
        if wind_range is not None:
            low, high = self.variables["wind_speed"].cdf(np.array(wind_range), {})
            if high <= low:
                raise InputError(
                    f"The site has no wind from {wind_range[0]:g} to {wind_range[1]:g} m/s."
                )
            uniform = np.column_stack([low + uniform[:, 0] * (high - low), uniform[:, 1:]])
        return tidy(self._chain(uniform))

    def mean(self, name: str, known: Mapping[str, Floats]) -> Floats:
        """A variable's mean, given those before it."""
        nodes, weights = np.polynomial.hermite_e.hermegauss(15)
        shares = ndtr(nodes)
        size = len(known["wind_speed"])
        quantiles = (self.variables[name].ppf(np.full(size, share), known) for share in shares)
        return np.asarray(
            sum(w * q for w, q in zip(weights, quantiles, strict=True)) / weights.sum()
        )

    def _chain(self, uniform: Floats) -> dict[str, Floats]:
        known: dict[str, Floats] = {}
        for column, (name, variable) in enumerate(self.variables.items()):
            try:
                known[name] = variable.ppf(uniform[:, column], known)
            except InputError as error:
                raise InputError(f"variables.{name}: {error}") from None
        return known


def tidy(values: Mapping[str, Floats]) -> dict[str, Floats]:
    """Rounded, inside the limits, and with misalignment in (-180, 180]."""
    result = {name: values[name].round(decimals) for name, (_, _, decimals) in CONDITIONS.items()}
    result["misalignment"] = (180 - (180 - result["misalignment"]) % 360).round(2) + 0.0
    return {name: np.clip(result[name], low, high) for name, (low, high, _) in CONDITIONS.items()}


def load_site(path: Path) -> Site:
    return load_yaml(path, Site)
