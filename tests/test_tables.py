import pytest
from helpers import DATA
from hypothesis import given
from hypothesis import strategies as st

from windlife.design.case import read_cases
from windlife.errors import InputError
from windlife.tables import format_table, read_table

CLEAN = (DATA / "runs/cases.csv").read_text()
HEADER, *ROWS = CLEAN.splitlines()
SAVED_AS = {
    "utf-16": CLEAN.encode("utf-16"),
    "bom and crlf": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ",").encode(),
    "tabs": CLEAN.replace(",", "\t").encode(),
    "spaces": CLEAN.replace(",", "  ").encode(),
    "title and empty rows": f"Fälle, März\n\n{CLEAN}\n,,,\n# end\n".encode("cp1252"),
    "units": "\n".join([HEADER, "-,-,m/s" + ",-" * 15, *ROWS]).encode(),
    "capitals": "\n".join([HEADER.replace("_", " ").title(), *ROWS]).encode(),
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_a_case_table_reads_the_same_however_it_was_saved(tmp_path, form):
    (tmp_path / "cases.csv").write_bytes(SAVED_AS[form])
    assert read_cases(tmp_path / "cases.csv") == read_cases(DATA / "runs/cases.csv")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.0886", "8.86", "line 2: turbulence_intensity '8.86' is not a fraction"),
        ("idling,", "idle,", "Did you mean 'idling'"),
        ("1651603173", "1.65E+09", "wind_seed '1.65E\\+09' is not a whole number"),
        ("1651603173", "-5", "wind_seed"),
        ("operating-18", "idling-20", "used twice"),
        ("operating-18", "../x", "cannot be a file name"),
        (",hs,", ",hss,", "no column 'hs'. Did you mean 'hss'"),
        (",cpu_s,", ",hs,", "'hs' twice"),
        ("1.57,", "nan,", "hs 'nan' is not a number"),
        ("1.57,", "", "line 2: 17 cells under a header of 18"),
        ("1.57,", '"1,570",', "ambiguous"),
    ],
)
def test_a_mistake_in_a_case_table_is_named(tmp_path, old, new, message):
    (tmp_path / "cases.csv").write_text(CLEAN.replace(old, new))
    with pytest.raises(InputError, match=message):
        read_cases(tmp_path / "cases.csv")


def test_misalignment_is_wrapped(tmp_path):
    (tmp_path / "cases.csv").write_text(CLEAN.replace("35.4", "-180").replace("30.1", "350"))
    assert [case.misalignment for case in read_cases(tmp_path / "cases.csv")] == [180, -10]


@pytest.mark.parametrize("text", ["=1+1", "@SUM(A1)", "+cmd|x", "-2+3", "-A1(B2)"])
def test_text_never_becomes_a_formula(tmp_path, text):
    written = format_table(["a", "b"], [[text, 1]])
    assert written.splitlines()[1].startswith("'")
    (tmp_path / "t.csv").write_text(written)
    assert read_table(tmp_path / "t.csv", ["a"]).text("a") == [text]


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1))
def test_numbers_survive_writing(tmp_path_factory, values):
    path = tmp_path_factory.getbasetemp() / "numbers.csv"
    path.write_text(format_table(["x"], [[value] for value in values]))
    assert read_table(path, ["x"]).numbers("x").tolist() == values


def test_a_name_in_an_unknown_code_page_is_not_guessed(tmp_path):
    (tmp_path / "cases.csv").write_bytes(CLEAN.replace("idling-20", "шторм").encode("cp1251"))
    with pytest.raises(InputError, match="Save the file as UTF-8"):
        read_cases(tmp_path / "cases.csv")
