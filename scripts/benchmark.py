"""Time windlife beside its peers, in one process and on one core.

    python scripts/benchmark.py [counting files simulator kriging] [--campaign DIR]

`simulator` needs OpenFAST 5 on the PATH. `kriging` needs a campaign of 10,000 idling cases, and
runs one into build/benchmark unless it is given one.
"""

import argparse
import resource
import shutil
import subprocess
import sys
import tempfile
import time
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import scipy.linalg
from threadpoolctl import threadpool_limits

from windlife.campaign.folder import Campaign
from windlife.campaign.simulators import make_simulator
from windlife.campaign.worker import Task, Worker
from windlife.config import Config
from windlife.design.case import read_cases
from windlife.fatigue import damage_equivalent_load
from windlife.kriging import Kriging
from windlife.series import read_output
from windlife.simulators.counting import Channel, count_file
from windlife.simulators.settings import STANDARD_LOADS
from windlife.studies.runs import Runs

ROOT = Path(__file__).resolve().parents[1]
RUNS = ROOT / "tests/data/runs"
FILES = sorted(RUNS.glob("*.outb"))


def timed(function):
    start = time.process_time()
    result = function()
    return time.process_time() - start, result


def race(ours, theirs, rounds):
    """Median CPU seconds. The two take turns, so a busy machine slows both alike."""
    ours(), theirs()
    return np.median([[timed(ours)[0], timed(theirs)[0]] for _ in range(rounds)], axis=0)


def report(what, ours, theirs, peer):
    print(f"| {what} | {ours:.3g} s | {peer}: {theirs:.3g} s | {theirs / ours:,.1f} |", flush=True)


def counting(_):
    import rustfatigue

    signals = [
        (read_output(f).channel(load.channel), load.m)
        for f in FILES
        for load in STANDARD_LOADS.values()
    ]
    times = race(
        lambda: [damage_equivalent_load(signal, m, 600) for signal, m in signals],
        lambda: [rustfatigue.damage_equiv_load(signal, m, 600) for signal, m in signals],
        200,
    )
    report("count 12 signals", *times, "rust-fatigue")


def files(_):
    from pCrunch import FatigueParams, OpenFASTBinary

    channels = [Channel(load.channel, load.m) for load in STANDARD_LOADS.values()]

    def theirs():
        for path in FILES:
            output = OpenFASTBinary(str(path))
            output.fc = {c.name: FatigueParams(slope=c.m) for c in channels}
            assert len(output.get_DELs()[0]) == len(channels)

    times = race(
        lambda: [count_file(channels, None, None, path)[1][5] for path in FILES], theirs, 20
    )
    report("two files to six DELs each", *times, "pCrunch")


def simulator(_):
    if not shutil.which("openfast"):
        print("Left out the simulator: openfast is not on the PATH.", file=sys.stderr)
        return
    with tempfile.TemporaryDirectory() as name:
        ours, theirs = (
            Worker(make_simulator(Config(simulator=s)), STANDARD_LOADS, Path(name), Path(name))
            for s in ("builtin", "openfast")
        )
        for case in read_cases(RUNS / "cases.csv"):
            task = Task(replace(case, run_in=0.0))
            before = [ours(task).cpu for _ in range(21)][1:]
            outcome = theirs(task)
            assert outcome.summary, outcome.detail
            after = [ours(task).cpu for _ in range(20)]
            report(
                f"600 s {case.state}, with wind, waves and DELs",
                np.median(before + after),
                outcome.cpu,
                "TurbSim and OpenFAST",
            )


def idling_runs(folder):
    if folder is None:
        folder = ROOT / "build/benchmark"
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "config.yaml").write_text(
            "simulator: builtin\ndesign: {operating: 8, idling: 10000}\n"
        )
        subprocess.run([sys.executable, "-m", "windlife", "run", folder, "store"], check=True)
    runs = Runs.read(Campaign.open(folder))
    parts = (runs.of(name, state="idling") for name in ("train", "test"))
    return [
        (
            np.column_stack([part[name] for name in (*runs.conditions, "azimuth", "rotor_speed")]),
            part,
        )
        for part in parts
    ]


def kriging_peers(x, y):
    """Each fits an ARD Matérn 3/2 with noise to standardised data, and returns its predictor."""
    import pylibkriging
    from sklearn.gaussian_process import GaussianProcessRegressor
    from sklearn.gaussian_process.kernels import ConstantKernel, Matern, WhiteKernel
    from smt.surrogate_models import KRG

    def scikit():
        kernel = ConstantKernel() * Matern(np.ones(x.shape[1]), nu=1.5) + WhiteKernel(0.1)
        return GaussianProcessRegressor(kernel, normalize_y=True).fit(x, y).predict

    def libkriging():
        model = pylibkriging.Kriging(y, np.asfortranarray(x), "matern3_2", "linear", noise="nugget")
        return lambda new: model.predict(np.asfortranarray(new), False, False, False)[0].ravel()

    def smt():
        model = KRG(corr="matern32", poly="linear", eval_noise=True, n_start=1, print_global=False)
        model.set_training_values(x, y)
        model.train()
        return lambda new: model.predict_values(new).ravel()

    return {"libKriging": libkriging, "scikit-learn": scikit, "SMT": smt}


def kriging(folder):
    (x, train), (new, test) = idling_runs(folder)
    centre, spread = x.mean(axis=0), x.std(axis=0)
    x, new = (x - centre) / spread, (new - centre) / spread
    y = np.log(train["My"])
    Kriging().fit(x[:60], y[:60]).predict(new)

    matrix = np.eye(len(x)) + 0.5
    theirs = timed(lambda: scipy.linalg.cholesky(matrix.T, overwrite_a=True, check_finite=False))[0]
    matrix = None
    report(
        f"fit {len(x):,} rows",
        timed(lambda: Kriging().fit(x, y))[0],
        theirs,
        "one Cholesky factorisation",
    )
    print(
        "| peak memory so far | "
        f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20:.2f} GB | | |"
    )

    def error(predict):
        return np.sqrt(np.mean((predict(new) - np.log(test["My"])) ** 2))

    ours, model = timed(lambda: Kriging().fit(x[:1000], y[:1000]))
    for peer, fit in kriging_peers(x[:1000], y[:1000]).items():
        theirs, predict = timed(fit)
        report(
            f"fit 1,000 rows; test RMS of ln DEL {error(model.predict):.4f} against "
            f"{error(predict):.4f}",
            ours,
            theirs,
            peer,
        )
        if peer == "scikit-learn":
            many = np.tile(new, (20, 1))
            times = race(lambda: model.predict(many), lambda: predict(many), 5)  # noqa: B023
            report(f"predict {len(many):,} means from 1,000 rows", *times, peer)


if __name__ == "__main__":
    known = {function.__name__: function for function in (counting, files, simulator, kriging)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(known))
    parser.add_argument("--campaign", type=Path)
    arguments = parser.parse_args()
    print("| task | windlife | peer | peer / windlife |\n|---|---|---|---|")
    with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
        for name in arguments.names:
            known[name](arguments.campaign)
