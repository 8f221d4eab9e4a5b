"""The distributions that a site file can name. A new one needs a class and a line in the union."""

from abc import abstractmethod
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Discriminator, Field, Tag, model_validator
from scipy.special import ndtr, ndtri

from windlife.arrays import Floats
from windlife.errors import InputError
from windlife.schema import Model
from windlife.site import mixtures
from windlife.site.parameters import Known, Parameter, givens


class Conditional(Model):
    """Cut to ``low`` and ``high``, with the probability outside shared out over the rest."""

    parameters: ClassVar[tuple[str, ...]]
    positive: ClassVar[tuple[str, ...]]

    low: Parameter | None = None
    high: float | None = None
    source: str = ""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if isinstance(self.low, float) and self.high is not None and self.low >= self.high:
            raise ValueError("'low' must be below 'high'.")
        return self

    @abstractmethod
    def _cdf(self, x: Floats, *values: Floats) -> Floats: ...

    @abstractmethod
    def _ppf(self, u: Floats, *values: Floats) -> Floats: ...

    def _named(self) -> list[tuple[str, Any]]:
        return [(name, getattr(self, name)) for name in self.parameters]

    @property
    def given(self) -> set[str]:
        return {
            name
            for _, parameter in [*self._named(), ("low", self.low)]
            for name in givens(parameter)
        }

    def cdf(self, x: Floats, known: Known) -> Floats:
        values, low, high = self._evaluate(known)
        return np.clip((self._cdf(x, *values) - low) / (high - low), 0.0, 1.0)

    def ppf(self, u: Floats, known: Known) -> Floats:
        values, low, high = self._evaluate(known)
        inside = np.clip(low + u * (high - low), 1e-12, 1 - 1e-12)
        return self._ppf(inside, *values)

    def _evaluate(self, known: Known) -> tuple[list[Floats], Floats, Floats]:
        values = []
        for name, parameter in self._named():
            with np.errstate(all="ignore"):
                value = np.asarray(parameter(known) if callable(parameter) else parameter)
            if not np.isfinite(value).all() or (name in self.positive and (value <= 0).any()):
                raise InputError(
                    f"'{name}' must be positive and finite, but reaches {value.min():g}."
                )
            values.append(value)
        least = self.low(known) if callable(self.low) else self.low
        low = np.zeros(()) if least is None else self._cdf(np.asarray(least), *values)
        high = np.ones(()) if self.high is None else self._cdf(np.asarray(self.high), *values)
        if callable(self.low):  # in a rare corner of the variables before, it may leave nothing
            low = np.where(high - low < 1e-9, 0.0, low)
        if (high - low < 1e-9).any():
            raise InputError("there is no probability between 'low' and 'high'.")
        return values, low, high


class Weibull(Conditional):
    parameters = ("scale", "shape", "location")
    positive = ("scale", "shape")
    distribution: Literal["weibull"]
    scale: Parameter
    shape: Parameter
    location: Parameter = 0.0

    def _cdf(self, x: Floats, *values: Floats) -> Floats:
        return -np.expm1(-((np.maximum(x - values[2], 0) / values[0]) ** values[1]))

    def _ppf(self, u: Floats, *values: Floats) -> Floats:
        return values[2] + values[0] * (-np.log1p(-u)) ** (1 / values[1])


class Lognormal(Conditional):
    parameters = positive = ("median", "sigma")
    distribution: Literal["lognormal"]
    median: Parameter
    sigma: Parameter
    """The standard deviation of the logarithm."""

    def _cdf(self, x: Floats, *values: Floats) -> Floats:
        return np.asarray(ndtr(np.log(np.maximum(x, 1e-300) / values[0]) / values[1]))

    def _ppf(self, u: Floats, *values: Floats) -> Floats:
        return np.asarray(values[0] * np.exp(values[1] * ndtri(u)))


class Normal(Conditional):
    parameters = ("mean", "sd")
    positive = ("sd",)
    distribution: Literal["normal"]
    mean: Parameter
    sd: Parameter

    def _cdf(self, x: Floats, *values: Floats) -> Floats:
        return np.asarray(ndtr((x - values[0]) / values[1]))

    def _ppf(self, u: Floats, *values: Floats) -> Floats:
        return np.asarray(values[0] + values[1] * ndtri(u))


class Uniform(Conditional):
    parameters = ("start", "width")
    positive = ("width",)
    distribution: Literal["uniform"]
    start: Parameter
    width: Parameter

    def _cdf(self, x: Floats, *values: Floats) -> Floats:
        return np.clip((x - values[0]) / values[1], 0.0, 1.0)

    def _ppf(self, u: Floats, *values: Floats) -> Floats:
        return values[0] + values[1] * u


class Fixed(Conditional):
    """No scatter: the variable is a number, or follows from an earlier one."""

    parameters = ("value",)
    positive = ()
    distribution: Literal["fixed"]
    value: Parameter

    def _cdf(self, x: Floats, *values: Floats) -> Floats:
        return (x >= values[0]).astype(np.float64)

    def _ppf(self, u: Floats, *values: Floats) -> Floats:
        return values[0] + 0 * u


class _NormalComponent(Model):
    weight: Parameter = 1.0
    mean: Parameter
    sd: Parameter


class _LognormalComponent(Model):
    weight: Parameter = 1.0
    median: Parameter
    sigma: Parameter


class _VonMisesComponent(Model):
    weight: Parameter = 1.0
    mean: Parameter
    kappa: Parameter


class _Mixture(Conditional):
    """The weights need not add up to one."""

    positive = ("weight", "sd", "median", "sigma", "kappa")
    components: tuple[Any, ...]

    def _named(self) -> list[tuple[str, Any]]:
        return [pair for component in self.components for pair in component]


class NormalMixture(_Mixture):
    distribution: Literal["normal_mixture"]
    components: tuple[_NormalComponent, ...] = Field(min_length=1)

    def _cdf(self, x: Floats, *values: Floats) -> Floats:
        x = np.broadcast_arrays(x, *values)[0]
        return mixtures.normal_mixture_cdf(x, *mixtures.by_component(values, x))

    def _ppf(self, u: Floats, *values: Floats) -> Floats:
        return mixtures.normal_mixture_ppf(u, *mixtures.by_component(values, u))


class LognormalMixture(_Mixture):
    distribution: Literal["lognormal_mixture"]
    components: tuple[_LognormalComponent, ...] = Field(min_length=1)

    def _cdf(self, x: Floats, *values: Floats) -> Floats:
        x = np.broadcast_arrays(np.log(np.maximum(x, 1e-300)), *values)[0]
        weights, medians, sigmas = mixtures.by_component(values, x)
        return mixtures.normal_mixture_cdf(x, weights, np.log(medians), sigmas)

    def _ppf(self, u: Floats, *values: Floats) -> Floats:
        weights, medians, sigmas = mixtures.by_component(values, u)
        return np.exp(mixtures.normal_mixture_ppf(u, weights, np.log(medians), sigmas))


class VonMisesMixture(_Mixture):
    """For angles in degrees. Each component reaches half a turn to either side of its mean."""

    distribution: Literal["von_mises_mixture"]
    components: tuple[_VonMisesComponent, ...] = Field(min_length=1)
    low: None = None
    high: None = None

    def _cdf(self, x: Floats, *values: Floats) -> Floats:
        from scipy.stats import vonmises  # slow to import

        weights, means, kappas = mixtures.by_component(values, x)
        away = np.radians(np.clip(x - (180 - (180 - means) % 360), -180, 180))
        return np.asarray((weights * vonmises.cdf(away, kappas)).sum(axis=0))

    def _ppf(self, u: Floats, *values: Floats) -> Floats:
        return mixtures.von_mises_mixture_draw(u, *mixtures.by_component(values, u))


def _kind(value: Any) -> str | None:
    return f"<{dict(value).get('distribution')}>" if isinstance(value, dict | Model) else None


Distribution = Annotated[
    Annotated[Weibull, Tag("<weibull>")]
    | Annotated[Lognormal, Tag("<lognormal>")]
    | Annotated[Normal, Tag("<normal>")]
    | Annotated[Uniform, Tag("<uniform>")]
    | Annotated[NormalMixture, Tag("<normal_mixture>")]
    | Annotated[LognormalMixture, Tag("<lognormal_mixture>")]
    | Annotated[VonMisesMixture, Tag("<von_mises_mixture>")]
    | Annotated[Fixed, Tag("<fixed>")],
    Discriminator(
        _kind,
        custom_error_type="distribution",
        custom_error_message="needs 'distribution': weibull, lognormal, normal, normal_mixture, "
        "lognormal_mixture, von_mises_mixture, uniform or fixed",
    ),
]
