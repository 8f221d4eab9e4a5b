"""What the user does by hand: run failed cases again, and delete what is no longer used."""

import shutil
import uuid
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from windlife.campaign.batch import make_worker, record
from windlife.campaign.journal import copy_entries, journals
from windlife.campaign.stamps import set_aside
from windlife.campaign.survey import Survey
from windlife.campaign.worker import Outcome
from windlife.errors import InputError, did_you_mean
from windlife.parallel import map_on_cores


def rerun(survey: Survey, names: Sequence[str], cores: int) -> Iterator[Outcome]:
    """Run the named cases, or all that failed, here and now, and keep their time series."""
    campaign = survey.campaign
    wanted = set(names)
    for name in sorted(wanted - set(survey.names)):
        raise InputError(
            f"The campaign has no case '{name}'.{did_you_mean(name, survey.names[:5000])}"
        )
    failed = np.array([bool(entry and entry.reason) for entry in survey.entries])
    chosen = np.array([name in wanted for name in survey.names]) if names else failed
    mended = {survey.keys[row] for row in np.flatnonzero(chosen & failed)}
    worker = make_worker(campaign, survey.simulator)
    worker = replace(
        worker, scratch=None, keep="series" if worker.keep == "nothing" else worker.keep
    )
    if mended:
        set_aside(campaign, campaign.results)
    results = map_on_cores(worker, survey.tasks(chosen), min(cores, int(chosen.sum())))
    yield from record(campaign, "by-hand", survey.fingerprints, results)


def unused(survey: Survey) -> tuple[int, list[Path]]:
    """How many runs on record today's settings do not use, and the folders that can go."""
    campaign = survey.campaign
    used = {entry for entry in survey.entries if entry is not None}
    failed = np.array([bool(entry and entry.reason) for entry in survey.entries])
    needed = {task.folder_name for task in survey.tasks(failed)}
    folders = [path for path in sorted(campaign.failed.glob("*")) if path.name not in needed]
    folders += [*campaign.root.glob("superseded"), *campaign.root.glob("series/superseded-*")]
    return sum(spent.runs for spent in survey.spent.values()) - len(used), folders


def delete_unused(survey: Survey) -> None:
    """Also joins the journals into one."""
    old = journals(survey.campaign.runs)
    if old:
        used = dict.fromkeys(entry for entry in survey.entries if entry is not None)
        copy_entries(used, survey.campaign.runs / f"kept-{uuid.uuid4().hex[:8]}.csv")
    for path in old:
        path.unlink()
    for folder in unused(survey)[1]:
        shutil.rmtree(folder)
