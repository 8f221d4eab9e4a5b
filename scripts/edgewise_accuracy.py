"""Measure the idling MxRoot alone on three foundations and dampings, with the built-in simulator.

    python scripts/edgewise_accuracy.py DIR [--runs N] [--designs N] [--cores N]

It takes about 45 CPU minutes, keeps its results in DIR and goes on where it stopped. The reference
needs no model, and shares no run with the designs. Pilot runs find where the damage lies, and fresh
random cases are then drawn there, with weights.
"""

import argparse
from functools import partial
from pathlib import Path

import numpy as np
from scipy.special import ndtr
from structure_accuracy import (
    FIRST_SEEDS,
    SITE,
    STRUCTURES,
    estimate,
    period_of,
    print_table,
    scores,
    simulated,
    simulator_of,
)

from windlife.design.edges import edge_components
from windlife.design.rounds import SamplingComponent, run_density, scores_of
from windlife.design.table import CaseSet, random_part, stream
from windlife.lifetime.estimate import ratio_of_sums
from windlife.parallel import map_on_cores
from windlife.simulators.settings import STANDARD_LOADS

LOAD = "MxRoot"
SLOPE = STANDARD_LOADS[LOAD].m
PILOT, REFERENCE = 1500, 4500  # runs
STORM = 1.5  # the wind speed's normal score that parts the storms' damage from the seas'
WIDENING = 1.2  # since the pilot sees too little of the tails


def drawn(root, structure, label, on_site, clouds):
    """Random runs from the site and the clouds, with their weights and normal scores."""
    path = root / f"{structure}-{label}.npz"
    if not path.is_file():
        rng, size = stream(0, label), len(SITE.variables)
        parts = [cloud.draw(rng.random((cloud.count, size))) for cloud in clouds]
        uniform = np.vstack([ndtr(rng.standard_normal((on_site, size))), *parts])
        count, values = len(uniform), SITE.sample(uniform)
        run_in = simulator_of(structure)[1].seconds("idling", values["wind_speed"])
        cases = CaseSet(
            label,
            [str(number) for number in range(count)],
            np.full(count, "idling"),
            values | random_part(0, f"{label} seeds", count) | {"run_in": run_in},
            1 / run_density("idling", on_site, [clouds], uniform),
        )
        root.mkdir(parents=True, exist_ok=True)
        np.savez(path, **simulated(structure, [cases]), scores=scores_of(uniform))
    return dict(np.load(path))


def clouds_at_the_damage(pilot, count):
    """One for storms and one for seas. The slope is lowered, so that no single run decides."""
    damage = pilot["weight"] * pilot[LOAD] ** (0.8 * SLOPE)
    groups = [damage * ((pilot["scores"][:, 0] > STORM) == storm) for storm in (False, True)]
    shares = np.sqrt([group.sum() for group in groups])
    return tuple(
        SamplingComponent(
            state="idling",
            count=round(count * share),
            centre=np.average(pilot["scores"], 0, group).tolist(),
            factor=(
                WIDENING * np.linalg.cholesky(np.cov(pilot["scores"].T, aweights=group))
            ).tolist(),
        )
        for group, share in zip(groups, shares / shares.sum(), strict=True)
    )


def reference(root, structure):
    def edges(count):
        return tuple(edge_components(SITE, "idling", count, None, period_of(structure)).values())

    pilot = drawn(root, structure, "pilot", PILOT // 5, edges(4 * PILOT // 5))
    clouds = (*edges(REFERENCE // 5), *clouds_at_the_damage(pilot, 7 * REFERENCE // 10))
    runs = drawn(root, structure, "reference", REFERENCE // 10, clouds)
    ln = np.log(runs[LOAD])
    return ratio_of_sums(ln, 0 * ln, runs["weight"], SLOPE, "runs")


def column(truth, designs):
    error = 100 * np.sqrt(truth.variance()) / SLOPE
    found = np.array([design[LOAD][-1] for design in designs])
    within = np.sum(np.abs(found[:, 0] / truth.value - 1) <= 0.1)
    return {
        "reference": f"{truth.value:,.0f} ± {error:.1f} %",
        **scores(found, truth.value),
        "within 10 %": str(within),
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("root", type=Path)
    parser.add_argument("--structures", nargs="+", choices=STRUCTURES, default=list(STRUCTURES))
    parser.add_argument("--runs", type=int, default=700)
    parser.add_argument("--designs", type=int, default=20)
    parser.add_argument("--cores", type=int, default=1)
    given, columns = parser.parse_args(), {}
    counts = {"operating": 8, "idling": given.runs}
    task = partial(estimate, given.root / str(given.runs), counts=counts, loads=[LOAD])
    for name in given.structures:
        truth = reference(given.root, name)
        jobs = [(name, FIRST_SEEDS[name] + number) for number in range(given.designs)]
        list(map_on_cores(task, jobs, given.cores))
        columns[name] = column(truth, [task(job) for job in jobs])
    print_table(f"{given.designs} designs of {given.runs} runs", columns)
