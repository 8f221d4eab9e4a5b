"""Reading metocean records as people have them."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from windlife.errors import InputError
from windlife.site.record import RecordSettings, read_record

RNG = np.random.default_rng(0)
TIMES = pd.date_range("2021-01-30", periods=400, freq="3h")
CLEAN = pd.DataFrame(
    {
        "wind_speed": (2 + 9 * RNG.weibull(2, 400)).round(2),
        "wind_direction": RNG.uniform(0, 359, 400).round(),
        "hs": RNG.uniform(0.3, 4, 400).round(2),
        "tp": RNG.uniform(4, 12, 400).round(2),
    }
)
CLEAN["wave_direction"] = (CLEAN.wind_direction + 20) % 360


def read(path, **settings):
    return read_record(path, RecordSettings(**settings))


def saved(folder, table=CLEAN, dates="%Y-%m-%d %H:%M", before="", encoding="utf-8", **options):
    table = table.copy()
    table.insert(0, "time", TIMES[table.index].strftime(dates))
    (folder / "r.csv").write_bytes((before + table.to_csv(index=False, **options)).encode(encoding))
    return folder / "r.csv"


def assert_clean(record, rtol=1e-9):
    for name in ("wind_speed", "hs", "tp"):
        np.testing.assert_allclose(record.values[name], CLEAN[name], rtol)
    np.testing.assert_allclose(record.values["misalignment"], -20, atol=1e-3)
    assert (record.times == TIMES.to_numpy()).all()


@pytest.mark.parametrize(
    "form",
    [
        {},
        {
            "sep": ";",
            "decimal": ",",
            "dates": "%d.%m.%Y %H:%M",
            "encoding": "cp1252",
            "before": "Höhe über See\n\n",
        },
        {"sep": "\t", "encoding": "utf-16", "dates": "%m/%d/%Y %I:%M %p", "lineterminator": "\r\n"},
        {"sep": " ", "dates": "%Y%m%d%H", "before": "# a comment, with commas\n"},
        {"encoding": "utf-8-sig", "dates": "%d-%b-%Y %H:%M:%S", "quoting": 1},
        {
            "dates": "%Y-%m-%dT%H:%M:%SZ",
            "header": ["TIME", "WSPD (m/s)", "Wind Dir", "Hm0 [m]", "Peak period", "MWD"],
        },
    ],
    ids=str,
)
def test_a_record_reads_the_same_however_it_was_saved(tmp_path, form):
    assert_clean(read(saved(tmp_path, **form)))


def test_units_heights_periods_and_directions_are_converted(tmp_path):
    table = pd.DataFrame(
        {
            "ws10 [knots]": CLEAN.wind_speed * (10 / 150) ** 0.1 * 3600 / 1852,
            "wdir": CLEAN.wind_direction,
            "Hs (cm)": 100 * CLEAN.hs,
            "Tz": CLEAN.tp / 1.286,
            "thq": (CLEAN.wave_direction + 180) % 360,
        }
    )
    record = read(saved(tmp_path, table), hub_height=150, shear=0.1)
    assert_clean(record)
    assert all(
        any(word in note for note in record.notes)
        for word in ("knots", "10 to 150 m", "1.286", "go to")
    )


def test_era5_netcdf(tmp_path):
    turn = np.radians(CLEAN.wind_direction)
    fields = {"u100": -CLEAN.wind_speed * np.sin(turn), "v100": -CLEAN.wind_speed * np.cos(turn)}
    fields |= {"swh": CLEAN.hs, "pp1d": CLEAN.tp, "mwd": CLEAN.wave_direction}
    dims = ("valid_time", "latitude", "longitude")
    data = xr.Dataset(
        {k: (dims, v.to_numpy()[:, None, None]) for k, v in fields.items()},
        {"valid_time": TIMES, "latitude": [55.0], "longitude": [7.0]},
    )
    for engine in ("h5netcdf", "scipy"):
        data.to_netcdf(tmp_path / f"{engine}.nc", engine=engine)
        assert_clean(read(tmp_path / f"{engine}.nc", hub_height=100), 1e-6)


def test_excel(tmp_path):
    CLEAN.assign(Date=TIMES).to_excel(tmp_path / "r.xlsx", index=False, startrow=2)
    assert_clean(read(tmp_path / "r.xlsx"))


def test_ndbc(tmp_path):
    lines = [
        "#YY  MM DD hh mm WDIR WSPD GST  WVHT   DPD   APD MWD",
        "#yr  mo dy hr mn degT m/s  m/s     m   sec   sec degT",
    ]
    for time, row in zip(TIMES, CLEAN.itertuples(), strict=True):
        lines.append(
            f"{time:%Y %m %d %H} 00 {row.wind_direction:.0f} {row.wind_speed} 99.0 {row.hs} "
            f"{row.tp} 99.00 {row.wave_direction:.0f}"
        )
        lines.append(
            f"{time:%Y %m %d %H} 10 {row.wind_direction:.0f} {row.wind_speed} 99.0 99.00 MM "
            "99.00 999"
        )
    (tmp_path / "r.txt").write_text("\n".join(lines))
    assert_clean(read(tmp_path / "r.txt", hub_height=4.1))


def test_codes_gaps_and_duplicates_are_counted(tmp_path):
    table = CLEAN.drop(range(100, 140))
    table.loc[[3, 4], "hs"], table.loc[9, "wind_speed"] = (99, -999), np.nan
    counts = read(saved(tmp_path, pd.concat([table, table[-5:]]))).counts
    assert [counts[key] for key in ("rows_used", "rows_incomplete", "duplicates", "gaps")] == [
        357,
        3,
        5,
        3,
    ]
    assert counts["missing_share"] == pytest.approx(43 / 400)


@pytest.mark.parametrize(
    ("table", "message", "cure"),
    [
        (CLEAN.assign(Hm0=CLEAN.hs), "could each be hs", {"columns": {"hs": "Hm0"}}),
        (CLEAN.assign(hs=100 * CLEAN.hs), "cannot be hs", {"units": {"hs": "cm"}}),
        (
            CLEAN.assign(wind_direction=np.radians(CLEAN.wind_direction)),
            "radians",
            {"units": {"wind_direction": "rad"}},
        ),
        (
            CLEAN.assign(status="sleepy"),
            "neither operating nor idling",
            {"columns": {"status": None}},
        ),
    ],
)
def test_what_is_ambiguous_is_refused_and_can_be_settled(tmp_path, table, message, cure):
    with pytest.raises(InputError, match=message):
        read(saved(tmp_path, table))
    assert_clean(read(saved(tmp_path, table), **cure))
