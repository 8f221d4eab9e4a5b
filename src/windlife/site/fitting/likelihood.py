"""Maximum likelihood for distributions whose parameters are tables over earlier variables."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import minimize
from scipy.special import logsumexp, softmax

from windlife.arrays import Floats

LnDensity = Callable[..., Floats]  # of x, then a component's parameters
# What the tables' steps and bends are expected to be, as logarithms or in ``Term.size``. Where
# rows are few, as in storms, this carries a table on as it was going.
_STEP, _BEND = 0.7, 0.12


@dataclass(frozen=True)
class Term:
    """A parameter. One with a ``size`` may have either sign, and changes on that scale."""

    name: str
    start: float
    given: tuple[str, ...] = ()
    size: float | None = None
    most: float | None = None


@dataclass(frozen=True)
class Fitted:
    components: list[dict[str, Any]]  # as a site file has them
    ln_likelihood: float
    numbers: int


class _Table:
    """One factor of a parameter, with its part of the optimiser's vector."""

    def __init__(
        self, term: Term, first: bool, given: str | None, known: Mapping[str, Floats], rows: int
    ) -> None:
        self.term, self.given, self.knots = term, given, np.zeros(1)
        self._index, self._share = np.zeros(rows, np.intp), np.zeros(rows)
        if given is not None:
            ends = np.sqrt(np.quantile(known[given], [0.002, 0.9995]))
            count = int(np.clip(rows ** (1 / 3) / 1.6, 3, 12))
            self.knots = np.unique(
                [float(f"{k:.3g}") for k in np.linspace(ends[0], ends[1], count) ** 2]
            )
            place = np.interp(known[given], self.knots, np.arange(self.knots.size))
            self._index = np.minimum(place.astype(np.intp), max(self.knots.size - 2, 0))
            self._share = place - self._index
        start = term.start / term.size if term.size else np.log(term.start)
        self.start = np.full(self.knots.size, start if first else 0.0)
        most = np.log(term.most) if term.most else 30.0
        self.bounds = [(None, None) if term.size else (-12.0, most)] * self.knots.size
        steps, bends = (np.diff(np.eye(self.knots.size), n, axis=0) for n in (1, 2))
        self.penalty = steps.T @ steps / _STEP**2 + bends.T @ bends / _BEND**2
        self.penalty += 0 if first else 1.0  # only the first factor has the level

    def values(self, theta: Floats) -> Floats:
        return theta * self.term.size if self.term.size else np.exp(theta)

    def by_row(self, theta: Floats) -> Floats:
        values = np.r_[self.values(theta), 0.0]
        return values[self._index] * (1 - self._share) + values[self._index + 1] * self._share

    def pull_back(self, theta: Floats, by_row: Floats) -> Floats:
        size = theta.size + 1
        sums = np.bincount(self._index, by_row * (1 - self._share), size)
        sums += np.bincount(self._index + 1, by_row * self._share, size)
        return np.asarray(sums[:-1] * (self.term.size or np.exp(theta)))

    def as_data(self, theta: Floats) -> Any:
        values = [float(f"{value:.5g}") for value in self.values(theta)]
        if len(values) == 1:
            return values[0]
        return {"given": self.given, "at": self.knots.tolist(), "values": values}


def maximise(
    ln_density: LnDensity,
    x: Floats,
    known: Mapping[str, Floats],
    components: Sequence[Sequence[Term]],
) -> Fitted:
    """In a mixture, each component's first term is its weight."""
    mixed = len(components) > 1
    factors = [
        [
            [_Table(t, i == 0, g, known, x.size) for i, g in enumerate(t.given or [None])]
            for t in terms
        ]
        for terms in components
    ]
    tables = [table for terms in factors for term in terms for table in term]
    cuts = np.cumsum([table.start.size for table in tables])[:-1]

    def cost(vector: Floats) -> tuple[float, Floats]:
        theta = dict(zip(tables, np.split(vector, cuts), strict=True))
        rows = {table: table.by_row(theta[table]) for table in tables}
        values = [[np.prod([rows[t] for t in term], axis=0) for term in terms] for terms in factors]
        weights = np.array([v[0] if mixed else np.ones(x.size) for v in values])
        own = np.array([ln_density(x, *v[mixed:]) for v in values])
        joint = own + np.log(weights / weights.sum(axis=0))
        belonging, gradient = softmax(joint, axis=0), []
        for k, (terms, v) in enumerate(zip(factors, values, strict=True)):
            for i, term in enumerate(terms):
                if mixed and i == 0:
                    slope = belonging[k] / v[0] - 1 / weights.sum(axis=0)
                else:
                    step = 1e-7 * (term[0].term.size or v[i])
                    moved = [*v[:i], v[i] + step, *v[i + 1 :]]
                    slope = belonging[k] * (ln_density(x, *moved[mixed:]) - own[k]) / step
                for table in term:
                    others = v[i] / rows[table] if term[1:] else 1.0
                    gradient.append(
                        table.penalty @ theta[table] - table.pull_back(theta[table], slope * others)
                    )
        roughness = sum(theta[t] @ t.penalty @ theta[t] for t in tables) / 2
        return (roughness - logsumexp(joint, axis=0).sum()) / x.size, np.concatenate(
            gradient
        ) / x.size

    with np.errstate(all="ignore"):
        result = minimize(
            cost,
            np.concatenate([table.start for table in tables]),
            jac=True,
            method="L-BFGS-B",
            bounds=[bound for table in tables for bound in table.bounds],
            options={"maxiter": 200, "ftol": 1e-8, "maxcor": 30},
        )
    theta = dict(zip(tables, np.split(result.x, cuts), strict=True))

    def as_data(term: list[_Table]) -> Any:
        parts = [table.as_data(theta[table]) for table in term]
        return {"product": parts} if parts[1:] else parts[0]

    data = [{term[0].term.name: as_data(term) for term in terms} for terms in factors]
    return Fitted(data, -float(result.fun) * x.size, result.x.size)
