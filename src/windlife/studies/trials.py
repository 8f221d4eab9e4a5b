"""Fit many models on several cores, and score each on the test runs."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from windlife.errors import InputError
from windlife.kriging.surrogate import nrmse
from windlife.parallel import map_on_cores
from windlife.studies.models import fit_load, kriging_settings, takes_seven_inputs, training_runs
from windlife.studies.output import Row
from windlife.studies.runs import Runs
from windlife.studies.study import Study


@dataclass(frozen=True)
class _Scorer:
    train: Runs
    test: Runs
    seven: frozenset[str]
    settings: dict[str, Any]

    def __call__(self, trial: tuple[int, Row]) -> tuple[int, float]:
        number, row = trial
        load, settings = (
            row["load"],
            self.settings | {k: row[k] for k in ("kernel", "trend", "ard")},
        )
        model = fit_load(
            self.train.rows(slice(row["training"])), load, load in self.seven, **settings
        )
        return number, nrmse(model.median(self.test), self.test[load])


def split(study: Study, state: str) -> tuple[Runs, Runs]:
    test = study.runs.of("test", state=state)
    if test.count < 2:
        raise InputError(f"The study {study.name} needs two or more {state} test cases that count.")
    return training_runs(study.campaign, study.runs, state), test


def score(study: Study, state: str, trials: Sequence[Row]) -> list[Row]:
    """Each trial names a load, kernel, trend, ard and number of training runs.

    Models on seven inputs get each test run's own rotor speed, so that the score is theirs alone.
    """
    train, test = split(study, state)
    seven = frozenset(
        n for n, load in study.campaign.config.loads.items() if takes_seven_inputs(train, load)
    )
    scorer = _Scorer(train, test, seven, kriging_settings(study.campaign))
    errors = dict(map_on_cores(scorer, enumerate(trials), min(study.cores, len(trials))))
    return [
        {"state": state, **trial, "nrmse": errors[number]} for number, trial in enumerate(trials)
    ]
