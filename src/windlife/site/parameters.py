"""A distribution's parameter: a number, or a function of an earlier variable."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Discriminator, Field, Tag, model_validator

from windlife.arrays import Floats
from windlife.schema import Model

Known = Mapping[str, Floats]


class Interpolated(Model):
    """Linear between the points, and constant beyond them."""

    given: str
    at: tuple[float, ...]
    values: tuple[float, ...]

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.at) != len(self.values) or len(self.at) < 2:
            raise ValueError("'at' and 'values' need the same length, of two or more.")
        if (np.diff(self.at) <= 0).any():
            raise ValueError("'at' must increase.")
        return self

    def __call__(self, known: Known) -> Floats:
        return np.asarray(np.interp(known[self.given], self.at, self.values))


class PowerLaw(Model):
    """offset + factor * given ** power"""

    given: str
    offset: float = 0.0
    factor: float
    power: float = 1.0

    def __call__(self, known: Known) -> Floats:
        return self.offset + self.factor * known[self.given] ** self.power


class Product(Model):
    """Of tables, for a parameter that follows several variables."""

    product: tuple[Interpolated, ...] = Field(min_length=1)

    def __call__(self, known: Known) -> Floats:
        return np.asarray(np.prod([factor(known) for factor in self.product], axis=0))


def givens(parameter: Any) -> set[str]:
    factors = parameter.product if isinstance(parameter, Product) else [parameter]
    return {factor.given for factor in factors if isinstance(factor, Interpolated | PowerLaw)}


def _kind(value: Any) -> str:
    if not isinstance(value, dict | Model):
        return "<number>"
    if "product" in dict(value):
        return "<product>"
    return "<table>" if {"at", "values"} & set(dict(value)) else "<power>"


Parameter = Annotated[
    Annotated[float, Tag("<number>")]
    | Annotated[Interpolated, Tag("<table>")]
    | Annotated[PowerLaw, Tag("<power>")]
    | Annotated[Product, Tag("<product>")],
    Discriminator(_kind),
]
