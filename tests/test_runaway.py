"""Beyond its runs a model behaves as loads can, and an implausible estimate is caught."""

import json

import numpy as np
import pytest
from helpers import DATA, read_rows, windlife

from windlife.assessment.models import LOG_INPUTS, PERIODS
from windlife.kriging.storage import load_model, save_model
from windlife.kriging.surrogate import Surrogate
from windlife.lifetime.corrected import integrate
from windlife.lifetime.damage import DamageModel
from windlife.lifetime.integration import WeightedConditions
from windlife.lifetime.turbine import estimate_warnings
from windlife.lifetime.weighting import lifetime_del
from windlife.site import CONDITIONS
from windlife.tables import write_table

GRID = (np.arange(2000) + 0.5) / 2000
EVEN = np.full(GRID.size, 1 / GRID.size)


def over(name, values):
    return WeightedConditions({name: values}, EVEN)


def fitted(name, x, dels, **settings):
    noise = np.exp(0.01 * np.random.default_rng(0).standard_normal(x.size))
    return Surrogate.fit({name: x, "s": dels * noise}, [name], "s", **settings)


def predicted(model, folder, values):
    save_model(model, folder / "model.nc")
    write_table(folder / "new.csv", model.inputs, [[value] for value in values])
    done = windlife("predict", folder / "model.nc", folder / "new.csv", "-o", folder / "out.csv")
    assert done.code == 0, done.err
    rows = [{k: float(v) for k, v in row.items()} for row in read_rows(folder / "out.csv")]
    return rows, " ".join((done.out + done.err).split())


@pytest.mark.slow
def test_real_runs_near_a_resonance_give_their_sites_lifetime(tmp_path):
    """300 idling runs of the built-in simulator, on springs with 1 % damping.

    Their model bends the period's axis so sharply that, continued at that slope, it gave 77 times
    the largest run. All 1,500 runs of that campaign average 18,203 kN-m.
    """
    path, runs = tmp_path / "model.nc", DATA / "resonant-idling-runs.csv"
    done = windlife("fit", runs, "--input", *CONDITIONS, "--output", "My", "-o", path)
    assert done.code == 0, done.err
    found = json.loads(windlife("lifetime", path, "fino3-like", "--m", "3", "--json").out)
    assert found["del"] == pytest.approx(18_203, rel=0.03)
    assert 0.9 * found["del"] < found["low"] < 18_203 < found["high"] < 1.1 * found["del"]
    model, shortest = load_model(path), dict(zip(CONDITIONS, [8, 0.07, 1, 2, 0], strict=True))
    beyond = model.median({name: np.array([float(value)]) for name, value in shortest.items()})
    assert beyond < model.training["My"].max()


def test_a_load_may_grow_with_its_forcing_and_no_faster():
    """ln S is straight in Hs among the runs, so the trend alone gives 55 times theirs at 12 m."""
    hs = np.linspace(1, 4, 60)
    steep = DamageModel(fitted("hs", hs, np.exp(hs / 2)), 3)
    assert np.exp(steep.ln_del({"hs": np.array([12.0])})[0] - 2) == pytest.approx(9, rel=0.15)
    drag = DamageModel(fitted("hs", hs, hs**2, log_inputs=["hs"]), 3)
    assert np.exp(drag.ln_del({"hs": np.array([12.0])})[0]) == pytest.approx(144, rel=0.03)


def flank_of_a_resonance():
    tp = np.linspace(4, 10, 60)
    return fitted("tp", tp, np.exp(-tp), warp=False), np.exp(-4)


def test_a_short_period_does_not_raise_a_load_without_end():
    model, largest = flank_of_a_resonance()
    found = integrate(DamageModel(model, 3), over("tp", 1 + 9 * GRID))
    assert found.dels.max() < 1.15 * largest
    assert found.total.interval[1] > 1.5 * found.total.value
    assert any("may be" in warning for warning in estimate_warnings(found.total, 0))


def test_predict_holds_a_load_down_and_says_so(tmp_path):
    model, largest = flank_of_a_resonance()
    (beyond, within), said = predicted(model, tmp_path, [1, 6])
    assert largest < beyond["s"] < 1.15 * largest < 2 * largest < beyond["s_high"] < 3 * largest
    assert within["s"] == pytest.approx(np.exp(-6), rel=0.01)
    assert (beyond["s_extrapolated"], within["s_extrapolated"]) == (1, 0)
    assert "1 of 2 rows have their prediction capped" in said


def test_predict_tells_of_a_gap_between_the_runs(tmp_path):
    x = np.r_[np.linspace(0, 0.3, 30), np.linspace(0.7, 1, 30)]
    rows, said = predicted(fitted("x", x, np.exp(np.sin(30 * x))), tmp_path, [0.5, 0.2])
    assert [row["s_extrapolated"] for row in rows] == [1, 0]
    assert "1 of 2 rows lie within the training range but far from any run" in said


def test_the_interval_reaches_the_runs_own_power_law_where_the_model_levels_off():
    speed = np.linspace(5, 20, 60)
    stiff = {"length_scale": 3, "signal_variance": 0.01, "noise_variance": 1e-4}
    model = fitted("wind_speed", speed, speed, trend="constant", **stiff)
    points = over("wind_speed", 5 + 25 * GRID)
    found = integrate(DamageModel(model, 10), points).total
    exact = lifetime_del(points.conditions["wind_speed"], EVEN, 10)
    assert found.value < 0.8 * exact
    assert found.interval[1] == pytest.approx(exact, rel=0.03)


def misled(factor):
    """A model that is right at its runs, and off by this factor between them."""
    x = GRID[10::20]
    model = fitted("x", x, 1 + 0.1 * x)
    damage = DamageModel(model, 3)
    honest = damage.predict
    damage.predict = lambda at: honest(at)._replace(ln_del=honest(at).ln_del + np.log(factor))
    return damage, lifetime_del(1 + 0.1 * GRID, EVEN, 3)


@pytest.mark.parametrize("factor", [0.7, 1.5])
@pytest.mark.slow
def test_an_estimate_far_from_its_own_runs_gives_way_to_their_average(factor):
    damage, exact = misled(factor)
    found = integrate(damage, over("x", GRID), weights=np.ones(100))
    assert found.total.value == pytest.approx(exact, rel=0.005)
    assert lifetime_del(found.dels, EVEN, 3) == pytest.approx(found.total.value)
    assert found.total.interval[1] > 0.99 * max(factor, 1) * exact
    assert "so that average is given instead" in estimate_warnings(found.total, 0)[0]


@pytest.mark.slow
def test_runs_that_only_resemble_the_conditions_warn_and_replace_nothing():
    damage, exact = misled(1.5)
    found = integrate(damage, over("x", GRID)).total
    assert found.value == pytest.approx(1.5 * exact, rel=0.005)
    assert "50% above its runs' own average" in found.warnings[0]
    assert integrate(misled(1)[0], over("x", GRID)).total.warnings == []
    assert integrate(misled(1)[0], over("x", GRID / 1000)).total.warnings == []


@pytest.mark.filterwarnings("error")
def test_a_search_that_finds_only_noise_does_not_overflow():
    runs = {
        "wind_speed": [6.639, 12.413, 9.363, 20.53, 5.059, 15.743, 20.783, 15.555],
        "turbulence_intensity": np.array([13569, 6848, 5502, 7923, 8056, 5797, 18049, 10212]) / 1e5,
        "hs": [1.629, 1.842, 1.611, 3.457, 0.332, 1.401, 5.247, 3.258],
        "tp": [8.18, 6.576, 5.263, 9.183, 4.499, 9.042, 11.296, 5.665],
        "misalignment": [30.83, 11.75, 36.58, 64.51, -52.72, 29.47, 19.56, -21.12],
        "MxRoot": [6023.718, 6284.381, 6130.219, 6194.294, 5656.789, 6163.85, 6877.71, 6365.189],
    }
    runs = {name: np.array(values) for name, values in runs.items()}
    model = Surrogate.fit(runs, list(runs)[:-1], "MxRoot", PERIODS, True, LOG_INPUTS)
    np.testing.assert_allclose(np.exp(model.mean(runs)), runs["MxRoot"], rtol=0.02)
