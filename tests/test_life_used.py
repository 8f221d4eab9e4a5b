"""A campaign's models over a record."""

import numpy as np
import pandas as pd
import pytest
from helpers import changed_copy, read_rows, recorded, windlife

from windlife.config import Config
from windlife.lifetime.history import seconds_by_row
from windlife.site import load_site
from windlife.site.fitting.quality import site_sample

# Two years of the campaign's own site.
RECORD = pd.DataFrame(site_sample(load_site(Config().site_path), 2**14)).assign(
    time=np.datetime64("2020-01-01T00:00") + 64 * np.arange(2**14)
)
YEARS = 2**14 * 64 / 60 / 24 / 365.25


def life_used(assessed, folder, record=RECORD, study="life_used", **life):
    changed_copy(
        assessed, folder, record={"file": "r.csv"}, life=life, uncertainty={"samples": 200}
    )
    record.to_csv(folder / "r.csv", index=False)
    for arguments in (["plan", folder], ["study", folder, study]):
        done = windlife("stage", *arguments)
        assert done.code == 0, done.err
    assert recorded(folder) == recorded(assessed)
    return read_rows(folder / f"results/studies/{study}.csv")


def test_a_record_of_the_site_uses_life_at_the_sites_rate(assessed, tmp_path):
    curve = {"m1": 3, "log_k1": 12}
    design, weld = life_used(
        assessed, tmp_path, design_dels={"My": 20_000}, details={"My": {"curve": curve}}, age=10
    )
    value = float(design["del"])
    assert value == pytest.approx(
        float(read_rows(assessed / "results/lifetime.csv")[0]["del"]), rel=0.015
    )
    used = 10 / 25 * (value / 20_000) ** 3
    assert (float(design["used"]), float(design["years_left"])) == pytest.approx(
        (used, 10 / used - 10)
    )
    assert float(design["used_low"]) < used < float(design["used_high"])
    stress = value * 1e-3 * 32 * 6 / np.pi / (6**4 - 5.88**4)
    assert float(weld["used"]) == pytest.approx(10 * 365.25 * 86_400 * stress**3 / 1e12, rel=0.01)
    history = [
        float(r["used"])
        for r in read_rows(tmp_path / "results/studies/life_used-history.csv")
        if r["against"] == "design DEL"
    ]
    assert (np.diff(history) > 0).all()
    assert history[-1] == pytest.approx(used * YEARS / 10)


def test_a_status_column_takes_the_availabilitys_place(assessed, tmp_path):
    (row,) = life_used(assessed, tmp_path, RECORD.assign(status="parked"))
    idling = float(read_rows(assessed / "results/lifetime.csv")[0]["del_unavailable"])
    assert (row["state_from"], float(row["del"])) == (
        "status column",
        pytest.approx(idling, rel=0.03),
    )


def test_missing_time_and_extrapolation_are_reported(assessed, tmp_path):
    record = RECORD.drop(range(2000, 7000))
    record.loc[:999, "hs"] = 12.0
    (row,) = life_used(assessed, tmp_path, record)
    assert float(row["missing_share"]) == pytest.approx(5000 / 2**14)
    assert float(row["record_years"]) == pytest.approx(YEARS)
    assert float(row["outside_time_share"]) > 1000 / 2**14
    assert all(
        text in row["warnings"]
        for text in ("31% of the record is missing", "outside the training range")
    )


def test_a_missing_winter_is_filled_by_the_other_winter():
    times = np.arange("2020-07-01", "2022-07-01", 3600, "M8[s]")
    times = times[times.astype("M8[M]") != np.datetime64("2021-01")]
    seconds = seconds_by_row(times, 3600)
    np.testing.assert_allclose(
        seconds, np.where(times.astype("M8[M]") == np.datetime64("2022-01"), 7200, 3600)
    )


def test_a_changed_record_sets_its_results_aside_and_no_others(assessed, tmp_path):
    dels = {
        row["model"]: float(row["del"])
        for row in life_used(assessed, tmp_path, study="uncertainty")
    }
    assert dels["pbox_low"] < dels["probabilistic"] < dels["pbox_high"]
    windlife("stage", "plan", tmp_path)
    assert (tmp_path / "results/studies/uncertainty.csv").is_file()
    RECORD[1:].to_csv(tmp_path / "r.csv", index=False)
    windlife("stage", "plan", tmp_path)
    assert not (tmp_path / "results/studies/uncertainty.csv").exists()
    assert (tmp_path / "results/lifetime.csv").is_file()
