"""``results/lifetime.csv``: Eq. 4 and 5 of the lifetime paper on the campaign's models."""

from collections import Counter
from typing import Any

import numpy as np

from windlife.arrays import Floats
from windlife.campaign.folder import Campaign
from windlife.campaign.store import COUNTING
from windlife.design.case import STATES
from windlife.errors import WindlifeError
from windlife.kriging.storage import load_model
from windlife.lifetime.integration import Points, site_points
from windlife.lifetime.weighting import lifetime_del, with_availability
from windlife.studies.runs import Runs, design_shares, share_that_failed
from windlife.tables import write_table

FORMAT = 1
_FEW_RUNS = 100
_NOTABLE = 0.02


def write_lifetime(campaign: Campaign) -> None:
    config = campaign.config
    runs = Runs.read(campaign).of("train", "test", done=False)
    shares = design_shares(campaign, runs)
    done = runs["status"] == "done"
    failed_share = share_that_failed(campaign, runs)
    if failed_share > config.failures.max_share:
        reasons = ", ".join(f"{n} {reason}" for reason, n in Counter(runs["reason"][~done]).items())
        raise WindlifeError(
            f"No lifetime is given: failed cases ({reasons}) stand for {failed_share:.1%} of the "
            f"time, and failures.max_share allows {config.failures.max_share:.1%}. Cases fail most "
            "where loads are high, so the rest would give too low a DEL. See failed/."
        )
    points = site_points(campaign.site, *campaign.operating_range)
    rows = []
    drawn: dict[str, Floats] = {}
    for name, load in config.loads.items():
        row = {
            "load": name,
            "m": load.m,
            "unit": runs.units[name],
            **_integrate(campaign, name, points, drawn),
        }
        # A user's own cases need not be a sample of the site, so their average says nothing.
        plain = np.nan if config.existing else lifetime_del(runs[name][done], shares[done], load.m)
        row |= {"del_of_runs": plain, "runs": int(done.sum()), "failed": int((~done).sum())}
        row |= {
            "failed_share": failed_share,
            "simulator": runs.simulator,
            "simulator_version": runs.version,
        }
        row |= {
            "site": campaign.site.name,
            "counting": COUNTING,
            "ultimate_load": load.ultimate_load or "",
        }
        rows.append(
            row | {"warnings": "; ".join(_warnings(row, runs.rows(done))), "format_version": FORMAT}
        )
    write_table(
        campaign.results / "lifetime.csv", list(rows[0]), (list(row.values()) for row in rows)
    )


def _integrate(
    campaign: Campaign, name: str, points: Points, drawn: dict[str, Floats]
) -> dict[str, Any]:
    m, availability = campaign.config.loads[name].m, campaign.config.lifetime.availability
    dels: dict[str, Floats] = {}
    outside, errors = {}, {}
    for state in STATES:
        model = load_model(campaign.model(state, name))
        if model.helper is not None and not drawn:  # the idling models share it
            drawn.update(model.helper.with_drawn_output(points.conditions, points.normal))
        conditions = drawn if model.helper else points.conditions
        dels[state], outside[state] = (
            model.median(conditions),
            model.outside(conditions).any(axis=1),
        )
        errors[f"nrmse_{state}"] = model.about["test_nrmse"] or np.nan
    available = lifetime_del(
        np.where(points.in_range, dels["operating"], dels["idling"]), points.probability, m
    )
    unavailable = lifetime_del(dels["idling"], points.probability, m)
    total = with_availability(available, unavailable, availability, m)
    operates = availability * points.in_range
    time = {
        "operating": operates * points.probability,
        "idling": (1 - operates) * points.probability,
    }
    beyond = sum(time[s][outside[s]] @ (dels[s][outside[s]] / total) ** m for s in STATES)
    return {
        "del": total,
        "del_available": available,
        "del_unavailable": unavailable,
        "availability": availability,
        "method": "kriging-median",
        **errors,
        "extrapolated_share": float(beyond),
    }


def _warnings(row: dict[str, Any], runs: Runs) -> list[str]:
    warnings = []
    fewest = min(int((runs["state"] == state).sum()) for state in STATES)
    if fewest < _FEW_RUNS:
        warnings.append(f"{fewest} runs in a state are a trial, not an assessment")
    difference = row["del_of_runs"] / row["del"] - 1
    if difference > _NOTABLE or difference < -5 * _NOTABLE:  # too low a DEL is the unsafe error
        side = "higher" if difference > 0 else "lower"
        warnings.append(f"the runs' own average is {abs(difference):.0%} {side}")
    if row["extrapolated_share"] > 2.5 * _NOTABLE:
        warnings.append(
            f"{row['extrapolated_share']:.0%} of the damage lies outside the training range"
        )
    if row["failed"]:
        warnings.append(
            f"{row['failed']} failed cases stand for {row['failed_share']:.2%} of the time"
        )
    flags = Counter(flag for text in runs["flags"] if text for flag in text.split("; "))
    warnings += [f"{count} runs are flagged '{flag}'" for flag, count in sorted(flags.items())]
    if not runs[f"{row['load']}_exact"].all():
        warnings.append(
            "DELs come from the stored spectra, as the runs were counted with other settings"
        )
    return warnings
