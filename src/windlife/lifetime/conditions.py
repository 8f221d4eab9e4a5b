"""The conditions that a user names for a model: a site file, a metocean record or a plain table."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from windlife.errors import InputError
from windlife.files import read_bytes
from windlife.kriging.surrogate import Surrogate
from windlife.lifetime.integration import Points, site_points
from windlife.site import Site, load_site
from windlife.site.completion import completed, repeated
from windlife.site.model import LIMITS, SHIPPED_SITE, site_path
from windlife.site.record import RecordSettings, read_record
from windlife.tables import read_table
from windlife.tables.table import loose, without_codes

_WEIGHTS = ("weight", "weights", "probability", "prob", "occurrence", "hours")


def is_site_file(path: Path) -> bool:
    if str(path) == SHIPPED_SITE or path.suffix.lower() in (".yaml", ".yml"):
        return True
    return b"\nvariables:" in read_bytes(path)[:20_000]


def site_of(model: Surrogate) -> Site:
    """For what a record lacks: the campaign's own site, if the model has one."""
    if "site" in model.about:
        return Site.model_validate(model.about["site"])
    return load_site(site_path(SHIPPED_SITE))


def read_conditions(
    path: Path, model: Surrogate, settings: RecordSettings
) -> tuple[Points, list[str]]:
    """The points, and notes on how they were read."""
    if is_site_file(path):
        return _from_site(load_site(site_path(str(path))), model), []
    metocean = set(model.inputs) <= {*LIMITS, *site_of(model).variables}
    # A model of a user's table has that table's units, so its like is taken as it is.
    if "simulator" not in model.about and not set(settings.columns) - {"weight"}:
        try:
            return _from_table(path, model.inputs, settings)
        except InputError as error:
            if not (metocean and "has no column" in str(error)):
                raise
    if settings.hub_height is None:
        settings = settings.model_copy(update={"hub_height": model.about.get("hub_height")})
    record = read_record(path, settings, swell="swell_hs" in model.inputs)
    record = completed(repeated(record, site_of(model)), site_of(model), model.inputs)
    return Points(record.values, record.weights / record.weights.sum()), record.notes


def _from_site(site: Site, model: Surrogate) -> Points:
    if missing := [name for name in model.inputs if name not in (*site.variables, "azimuth")]:
        raise InputError(
            f"The model needs {', '.join(missing)}, which the site {site.name} does not have. Give "
            "a table with the model's inputs instead."
        )
    if "swell_hs" in site.variables and "swell_hs" not in model.inputs:
        raise InputError(f"The site {site.name} keeps swell apart, but the model knows no swell.")
    return site_points(site, *model.about.get("wind_range", (3.0, 25.0)))


def _from_table(
    path: Path, inputs: Sequence[str], settings: RecordSettings
) -> tuple[Points, list[str]]:
    chosen = settings.columns.get("weight")
    table = read_table(path, [*inputs, *filter(None, [chosen])])
    values = {name: without_codes(table.numbers(name, gaps=True)) for name in inputs}
    if "weight" not in settings.columns:
        found = [name for name in table.header if loose(name) in _WEIGHTS and name not in inputs]
        if found[1:]:
            raise InputError(
                f"{path}: {' and '.join(found)} could each be the weights. Choose with --weight."
            )
        chosen = found[0] if found else None
    weights = table.numbers(chosen) if chosen else np.ones(len(table))
    if chosen and (weights < 0).any():
        raise table.error(int((weights < 0).argmax()), chosen, "is a negative weight")
    whole = np.isfinite(sum(values.values())) & (weights > 0)
    if not whole.any():
        raise InputError(
            f"{path} has no row with all of {', '.join(inputs)} and a weight above zero."
        )
    notes = [
        f"weights: column '{chosen}'" if chosen else "weights: equal, as there is no such column"
    ]
    if lost := weights[~whole].sum():
        notes.append(
            f"rows with missing values hold {lost / weights.sum():.1%} of the weight, and "
            "are left out"
        )
    conditions = {name: column[whole] for name, column in values.items()}
    return Points(conditions, weights[whole] / weights[whole].sum()), notes
