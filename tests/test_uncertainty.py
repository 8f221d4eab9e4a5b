"""The four uncertainty models, on responses that are known."""

import numpy as np
import pytest
from helpers import read_rows, windlife
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.special import gamma

from windlife.uncertainty.bins import paper_bins, record_bins
from windlife.uncertainty.models import Response, bin_dels, strata

BINS = paper_bins()


def peaked(centre, width):
    return lambda hs: 1 + 0.3 * hs + 2 * np.exp(-(((hs - centre) / width) ** 2))


@settings(max_examples=25)
@given(st.floats(0.5, 5), st.floats(0.05, 1), st.sampled_from(BINS))
def test_bounds_equal_a_dense_grids_and_enclose_the_probabilistic_value(centre, width, wind_bin):
    function = peaked(centre, width)
    dels = bin_dels(Response(function, 15), wind_bin, 3, 200)
    grid = function(np.linspace(*wind_bin.interval, 20_001))
    assert (dels.interval_low, dels.interval_high) == pytest.approx(
        (grid.min(), grid.max()), rel=2e-3
    )
    scales, shapes = (np.linspace(*ends, 9) for ends in (wind_bin.scales, wind_bin.shapes))
    heights = stats.weibull_min.ppf(
        strata(200), shapes[:, None, None], scale=scales[:, None]
    ).reshape(-1, 200)
    grid = function(np.linspace(heights.min(axis=0), heights.max(axis=0), 500))
    dense = [np.mean(values**3) ** (1 / 3) for values in (grid.min(axis=0), grid.max(axis=0))]
    assert (dels.pbox_low, dels.pbox_high) == pytest.approx(dense, rel=1e-3)
    assert dels.pbox_low <= dels.probabilistic <= dels.pbox_high


def test_the_probabilistic_value_is_a_weibull_moment():
    (scale, shape), dels = (
        BINS[4].weibull,
        bin_dels(Response(lambda hs: hs, 15), BINS[4], 3, 100_000),
    )
    assert dels.probabilistic == pytest.approx(scale * gamma(1 + 3 / shape) ** (1 / 3), rel=1e-4)
    assert dels.quasi_deterministic == pytest.approx(1.8)


def test_a_records_intervals_hold_the_truth_as_often_as_they_say():
    rng, held = np.random.default_rng(0), []
    for _ in range(400):
        (found,) = record_bins(np.full(300, 10.0), 2 * rng.weibull(3, 300), 3 * 3600, (3, 25))
        held.append(
            [low < truth < high for truth, (low, high) in ((2, found.scales), (3, found.shapes))]
        )
    assert np.mean(held, axis=0) == pytest.approx([0.95, 0.95], abs=0.03)


def test_the_p_box_of_a_campaigns_model_widens_as_the_record_gets_shorter(assessed, tmp_path):
    done = windlife(
        "uncertainty",
        assessed / "results/models/operating-My.nc",
        "-o",
        tmp_path,
        "--samples",
        "500",
    )
    assert done.code == 0, done.err
    widths = [
        float(r["pbox_high"]) - float(r["pbox_low"])
        for r in read_rows(tmp_path / "uncertainty-length.csv")
    ]
    assert (np.diff(widths) < 0).all()
    shares = [float(r["damage_share"]) for r in read_rows(tmp_path / "uncertainty-bins.csv")]
    assert (len(shares), sum(shares)) == (66, pytest.approx(6))
