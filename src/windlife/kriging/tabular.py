"""Fit and predict on any table, whatever program made its numbers."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from windlife.arrays import Floats
from windlife.errors import InputError
from windlife.kriging.surrogate import Surrogate
from windlife.tables import Table, read_table, write_table
from windlife.tables.table import without_codes

_ROWS_AN_INPUT = 3


def fit_table(
    path: Path,
    inputs: Sequence[str],
    output: str,
    periods: Mapping[str, float],
    logarithmic: bool,
    skip_gaps: bool,
    **settings: Any,
) -> tuple[Surrogate, list[str]]:
    """The model, and notes on what was done with the table."""
    names = [*inputs, output]
    table = read_table(path, names)
    if len({table.position(name) for name in names}) < len(names):
        raise InputError("A column is named twice among the inputs and the output.")
    values = np.column_stack([without_codes(table.numbers(name, gaps=True)) for name in names])
    gaps = np.isnan(values)
    if gaps.any() and not skip_gaps:
        row, column = np.argwhere(gaps)[0]
        raise table.error(
            row,
            names[column],
            f"is missing, as in {gaps.any(axis=1).sum()} rows in all. Runs that failed "
            "are seldom average ones; to fit without them, add --skip-gaps",
        )
    if logarithmic and (values[:, -1] <= 0).any():
        problem = "has no logarithm. Remove the row if its run failed, or fit with --no-log"
        raise table.error(int(np.argmax(values[:, -1] <= 0)), output, problem)
    values = values[~gaps.any(axis=1)]
    different, fewest = len(np.unique(values, axis=0)), _ROWS_AN_INPUT * (len(inputs) + 1)
    if different < fewest:
        raise InputError(
            f"{path} has {different} different rows; {len(inputs)} inputs need {fewest} or more."
        )
    constant = [
        name for name, spread in zip(names, np.ptp(values, axis=0), strict=True) if spread == 0
    ]
    if output in constant or len(constant) == len(inputs):
        raise InputError(
            f"{path}: {', '.join(constant)} never changes, so there is nothing to fit."
        )
    notes = [f"{name} never changes, and is ignored." for name in constant]
    counts = {
        "have gaps, and are left out": len(gaps) - len(values),
        "repeat another row exactly, and count once": len(values) - different,
    }
    notes += [f"{count} rows {what}." for what, count in counts.items() if count]
    data = dict(zip(names, values.T, strict=True))
    model = Surrogate.fit(data, inputs, output, periods, logarithmic, **settings)
    left_out = model.restore(
        (np.log(data[output]) if logarithmic else data[output]) - model.kriging.loo_residuals_
    )
    model.about.update(
        table=path.name,
        rows=len(values),
        leave_one_out_rmse=float(np.sqrt(np.mean((left_out - data[output]) ** 2))),
    )
    return model, notes


def _known_numbers(table: Table, name: str) -> Floats:
    values = without_codes(table.numbers(name))
    if np.isnan(values).any():
        raise table.error(int(np.isnan(values).argmax()), name, "is a code for a missing value")
    return values


def predict_table(model: Surrogate, path: Path, target: Path) -> list[str]:
    """Write the table with the predictions beside it. Returns notes."""
    table = read_table(path, model.required)
    names = [name for name in model.inputs if table.position(name) is not None]
    data: Mapping[str, Floats] = {name: _known_numbers(table, name) for name in names}
    notes = []
    if model.helper is not None and model.helper.output not in data:
        data = model.helper.with_drawn_output(
            data, np.random.default_rng(0).standard_normal(len(table))
        )
        notes.append(
            f"The table has no {model.helper.output}, so that is drawn from its own model."
        )
    parts, outside = model.parts(data), model.outside(data)
    low, high = model.bounds(parts)
    new = {
        model.output: model.restore(parts.mean),
        f"{model.output}_low": low,
        f"{model.output}_high": high,
        f"{model.output}_model_sd": parts.model_std,
        f"{model.output}_scatter_sd": parts.scatter_std,
        f"{model.output}_extrapolated": outside.any(axis=1).astype(int),
    }
    if outside.any():
        which = ", ".join(np.array(model.inputs)[outside.any(axis=0)])
        notes.append(
            f"{outside.any(axis=1).sum()} of {len(outside)} rows lie outside the training "
            f"range, in {which}."
        )
    taken = {table.position(name) for name in new}
    header = [f"{name}_given" if i in taken else name for i, name in enumerate(table.header)]
    added = zip(*(values.tolist() for values in new.values()), strict=True)
    write_table(
        target,
        [*header, *new],
        ([*row, *more] for row, more in zip(table.rows(), added, strict=True)),
    )
    return notes
