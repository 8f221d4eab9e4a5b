import csv
import io
import struct

import numpy as np
import pytest
from helpers import DATA, windlife
from hypothesis import given
from hypothesis import strategies as st
from openfast_io.FAST_output_reader import load_binary_output

from windlife.errors import InputError
from windlife.series import read_output
from windlife.series.binary import format_binary, parse_binary
from windlife.series.text import parse_text

FORMATS = DATA / "formats"
RUN = DATA / "runs/idling-20.outb"


def old_binary(kind):
    """Ids 1 and 2, which FAST v7 and v8 wrote and OpenFAST no longer does."""
    timing = (100.0, -500.0) if kind == 1 else (5.0, 0.25)
    words = "".join(f"{w:10}" for w in ["Time", "RootMyb1", "TwrBsFxt", "(s)", "(kN·m)", "(kN)"])
    times = struct.pack("<3i", 0, 25, 75) if kind == 1 else b""
    header = struct.pack("<hiidd4fi", kind, 2, 3, *timing, 2.0, 0.5, 10.0, -4.0, 2) + b"v8"
    return header + words.encode("latin-1") + times + struct.pack("<6h", 10, 0, 30, 1, -10, 2)


@pytest.mark.parametrize("kind", [1, 2, 3, 4])
def test_every_format_id_reads_as_in_openfast_io(kind, tmp_path):
    path = tmp_path / "run.outb"
    path.write_bytes(old_binary(kind) if kind < 3 else (FORMATS / f"id{kind}.outb").read_bytes())
    ours, (theirs, about, _) = read_output(path), load_binary_output(str(path))
    assert path.read_bytes()[0] == kind
    np.testing.assert_allclose(ours.time, theirs[:, 0])
    column = about["attribute_names"].index("RootMyb1")
    np.testing.assert_allclose(ours.channel("RootMyb1"), theirs[:, column], rtol=1e-6)
    assert ours.unit("RootMyb1") == "kN-m"


def test_text_and_binary_of_one_run_agree():
    text, binary = read_output(FORMATS / "text.out"), read_output(FORMATS / "id3.outb")
    for name in ("-ReactMYss", "RootMxb1", "GenPwr"):
        np.testing.assert_allclose(text.channel(name), binary.channel(name), rtol=1e-3)
        assert text.unit(name) == binary.unit(name)


def test_newtons_become_kilonewtons_and_the_sign_follows_the_name():
    series = read_output(FORMATS / "id3.outb")
    raw = series.data[:, series.names.index("-ReactMYss")]
    np.testing.assert_allclose(series.channel("-reactmyss"), raw / 1000)
    np.testing.assert_allclose(series.channel("ReactMYss"), -raw / 1000)


def test_a_name_that_the_format_cuts_is_found_unless_it_is_ambiguous():
    series = read_output(FORMATS / "id3.outb")
    renamed = series.__class__(
        "f", series.time, ["AB1N001Alpha", "AB1N001Alt"], ["deg"] * 2, series.data[:, 3:5]
    )
    cut = parse_binary(format_binary(renamed), "f")
    np.testing.assert_array_equal(cut.channel("AB1N001Alpha"), series.data[:, 3])
    twins = parse_binary(format_binary(renamed).replace(b"AB1N001Alt", b"AB1N001Alp"), "f")
    with pytest.raises(InputError, match="several channels"):
        twins.channel("AB1N001Alpha")


@given(st.integers(0, (FORMATS / "id4.outb").stat().st_size - 1))
def test_a_binary_cut_anywhere_says_so(size):
    with pytest.raises(InputError, match="cut off"):
        parse_binary((FORMATS / "id4.outb").read_bytes()[:size], "f")


@pytest.mark.parametrize("lost", range(2, 40, 3))
def test_text_cut_inside_a_line_says_so(lost):
    with pytest.raises(InputError, match="cut off"):
        parse_text((FORMATS / "text.out").read_bytes()[:-lost], "f")


def test_fortran_spellings_in_text():
    series = parse_text(b"Time A\n(s) (kN)\n0 1.5D+01\n1 2.0-101\n2 *****\n", "f")
    np.testing.assert_array_equal(series.channel("A"), [15, 2e-101, np.nan])


def test_del_command_prints_the_recorded_values():
    done = windlife("del", RUN, "--channel=-ReactMYss:3", "--channel=RootMyb1:10", "--start", 200)
    rows = list(csv.DictReader(io.StringIO(done.out)))
    assert [(r["channel"], r["m"], r["unit"]) for r in rows] == [
        ("-ReactMYss", "3", "kN-m"),
        ("RootMyb1", "10", "kN-m"),
    ]
    assert [float(r["del"]) for r in rows] == pytest.approx([8886.095, 3034.173], rel=1e-6)


def test_del_in_parallel_keeps_order_and_the_good_files(tmp_path):
    files = [RUN, tmp_path / "gone.outb", DATA / "runs/operating-18.outb"]
    done = windlife("del", *files, "--channel=RootMyb1:10", "--cores", 2)
    assert [row["file"] for row in csv.DictReader(io.StringIO(done.out))] == [
        str(files[0]),
        str(files[2]),
    ]
    assert (done.code, "gone.outb" in done.err) == (2, True)


@pytest.mark.parametrize(
    ("content", "arguments", "message"),
    [
        (RUN.read_bytes()[:5000], [], "cut off"),
        (b"Time RootMyb1\n(s) (kN-m)\n0 1\n1 NaN\n2 1\n", [], "NaN or infinite at 1 s"),
        (b"Time RootMyb1\n(s) (INVALID)\n0 0\n1 0\n", [], "INVALID"),
        (b"Time RootMyb1\n(s) (kN-m)\n0 2\n1 2\n", [], "constant"),
        (b"Time RootMyb1\n(s) (kN-m)\n0 1\n0 2\n", [], "time does not increase"),
        (b"hello", [], "no FAST output"),
        (
            RUN.read_bytes(),
            ["--channel=RootMyb2:10"],
            "no channel 'RootMyb2'. Did you mean 'RootMyb1'",
        ),
        (RUN.read_bytes(), ["--end", 900], "does not cover"),
        (RUN.read_bytes(), ["--channel=RootMxb1"], "NAME:M"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_del_names_what_is_wrong(tmp_path, content, arguments, message):
    (tmp_path / "run.out").write_bytes(content)
    done = windlife("del", tmp_path / "run.out", "--channel=RootMyb1:10", *arguments)
    assert (done.code, done.out) == (2, "")
    assert message in done.err
