"""Measure how many unseen runs the Kriging models' 90 % intervals hold, on the built-in simulator.

    python scripts/kriging_coverage.py DIR [--training N] [--unseen N]

The models train on Halton points of the site. The unseen runs are random, with as many in each
third of the wind speed range, so that strong wind is tested as well as the rest. The runs are kept
in DIR.
"""

import argparse
from itertools import pairwise
from pathlib import Path

import numpy as np
from structure_accuracy import SITE, WIND_RANGE, simulated, simulator_of
from threadpoolctl import threadpool_limits

from windlife.assessment.models import LOG_INPUTS, PERIODS
from windlife.design.sets import halton
from windlife.design.table import CaseSet, random_part, stream
from windlife.kriging.surrogate import Surrogate
from windlife.simulators.settings import STANDARD_LOADS

SEED, STRUCTURE = 1, "clamped"
WINDS = {"operating": WIND_RANGE, "idling": (0.0, 30.0)}  # m/s


def runs_at(root, label, state, uniform, winds):
    """The cases at these quantiles of the site, with their DELs."""
    count = len(uniform)
    path = root / f"{label}-{count}.npz"
    if not path.is_file():
        values = SITE.sample(uniform, winds) | random_part(SEED, label, count)
        values["run_in"] = simulator_of(STRUCTURE)[1].seconds(state, values["wind_speed"])
        names = [f"{label}-{number}" for number in range(count)]
        cases = CaseSet(label, names, np.full(count, state), values, np.ones(count))
        np.savez(path, **simulated(STRUCTURE, [cases]))
    return dict(np.load(path))


def share_held(model, runs):
    low, high = model.bounds(model.parts(runs), 0.9)
    return np.mean((low <= runs[model.output]) & (runs[model.output] <= high))


def print_rows(root, state, training, unseen):
    inputs = list(SITE.variables)
    train = runs_at(root, state, state, halton(SEED, state, training), WINDS[state])
    models = [Surrogate.fit(train, inputs, n, PERIODS, True, LOG_INPUTS) for n in STANDARD_LOADS]
    for number, (low, high) in enumerate(pairwise(np.linspace(*WINDS[state], 4))):
        label = f"{state}-third{number}"
        uniform = stream(SEED, label).random((unseen, len(inputs)))
        runs = runs_at(root, label, state, uniform, (low, high))
        near = np.sum((low <= train["wind_speed"]) & (train["wind_speed"] < high))
        cells = " | ".join(f"{100 * share_held(model, runs):.0f}" for model in models)
        print(f"| {state} | {low:.1f} to {high:.1f} | {near} | {cells} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("root", type=Path)
    parser.add_argument("--training", type=int, default=700, help="runs a state")
    parser.add_argument("--unseen", type=int, default=300, help="runs a state and third")
    arguments = parser.parse_args()
    arguments.root.mkdir(parents=True, exist_ok=True)
    print("| state | wind (m/s) | training runs there |", " | ".join(STANDARD_LOADS), "|")
    print("|" + "---|" * (3 + len(STANDARD_LOADS)))
    with threadpool_limits(1):
        for name in WINDS:
            print_rows(arguments.root, name, arguments.training, arguments.unseen)
