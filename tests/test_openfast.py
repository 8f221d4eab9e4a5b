"""Failure handling on stand-ins and recorded outputs; and real runs, where OpenFAST is found."""

import shutil
import signal
from dataclasses import replace

import numpy as np
import pytest
from helpers import DATA, IDLING, OPERATING, read_rows, set_keyword, windlife

from windlife.campaign.worker import Task, Worker
from windlife.design.case import COLUMNS
from windlife.errors import InputError, MachineFault
from windlife.simulators.builtin.simulator import Builtin
from windlife.simulators.existing import ExistingResults
from windlife.simulators.openfast.simulator import OpenFAST
from windlife.simulators.settings import STANDARD_LOADS, BuiltinSettings, OpenFASTSettings, Turbine
from windlife.simulators.verdict import is_growing
from windlife.tables import write_table


def simulator(programs, turbine=None, **settings):
    return OpenFAST(
        turbine or Turbine(), STANDARD_LOADS.values(), OpenFASTSettings(**programs, **settings)
    )


def work(made, case, folder):
    (folder / "scratch").mkdir(exist_ok=True)
    result = Worker(
        made, STANDARD_LOADS, folder / "failed", folder, scratch=str(folder / "scratch")
    )(Task(case))
    assert not list((folder / "scratch").iterdir())
    return result


@pytest.mark.parametrize(
    ("case", "behaviour", "reason", "detail"),
    [
        (
            OPERATING,
            {"fault": "replay", "file": str(DATA / "faulty/diverged.outb")},
            "diverged",
            "smaller DT",
        ),
        (
            IDLING,
            {"fault": "replay", "file": str(DATA / "faulty/unfeathered.outb")},
            "wrong state",
            "not feathered",
        ),
        (
            replace(IDLING, state="operating"),
            {"fault": "replay", "file": str(DATA / "runs/idling-20.outb")},
            "wrong state",
            "pitch to 90",
        ),
        (IDLING, {"fault": "nan"}, "not finite", "-ReactFXss"),
        (IDLING, {"fault": "short"}, "ended early", "400 of 800 s"),
        (IDLING, {"fault": "constant"}, "constant load", "-ReactFXss"),
        (IDLING, {"fault": "invalid"}, "missing channel", "INVALID"),
        (
            IDLING,
            {"fault": "message", "message": "Invalid input for NDiv"},
            "OpenFAST error",
            "NDiv",
        ),
        (IDLING, {"fault": "signal", "signal": signal.SIGSEGV}, "OpenFAST error", "exit code -11"),
        (IDLING, {"fault": "spin"}, "time limit", "openfast.time_limit"),
    ],
)
def test_a_fault_of_the_case_is_recorded_with_its_inputs(
    tmp_path, fake, case, behaviour, reason, detail
):
    fake[1](**behaviour)
    outcome = work(simulator(fake[0], time_limit=3), case, tmp_path)
    assert (outcome.summary, outcome.reason, detail in outcome.detail) == (None, reason, True), (
        outcome.detail
    )
    kept = {path.name for path in (tmp_path / "failed" / case.case).iterdir()}
    assert {"case.fst", "wind.inp", "openfast.log", "case.csv", "failure.txt"} <= kept


@pytest.mark.parametrize(
    "behaviour",
    [
        {"fault": "signal", "signal": signal.SIGKILL},
        {"fault": "message", "message": "Fortran runtime error: No space left on device"},
        {"seconds": 30},
    ],
)
def test_a_fault_of_the_machine_is_not_the_cases(tmp_path, fake, behaviour):
    fake[1](**behaviour)
    assert isinstance(work(simulator(fake[0], time_limit=1), IDLING, tmp_path), MachineFault)
    assert not (tmp_path / "failed").exists()


@pytest.mark.parametrize("with_log", [True, False])
def test_the_faulty_files_fail_for_their_true_reasons(tmp_path, with_log):
    shutil.copytree(
        DATA / "faulty",
        tmp_path / "out",
        ignore=None if with_log else shutil.ignore_patterns("*.log"),
    )
    existing = ExistingResults(tmp_path / "out")
    assert work(existing, replace(OPERATING, case="diverged"), tmp_path).reason == "diverged"
    assert "not feathered" in work(existing, replace(IDLING, case="unfeathered"), tmp_path).detail


def test_a_deck_and_program_of_different_versions_are_refused(fake):
    fake[1](version="v4.1.2")
    with pytest.raises(InputError, match=r"written for OpenFAST 5\.x, but .* is version 4\.1\.2"):
        simulator(fake[0])


def test_a_program_without_a_version_is_known_by_its_hash(fake):
    fake[1](version="HEAD-HASH-NOTFOUND")
    made = simulator(fake[0])
    assert made.version == f"unknown ({made.provenance()['OpenFAST unknown'][:12]})"


def test_a_failed_trial_stops_everything_before_it_starts(tmp_path, fake, monkeypatch):
    fake[1](fault="message", message="Cannot load the library", in_trial=True)
    monkeypatch.setenv("PATH", str(tmp_path / "programs"))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    done = windlife(
        "simulate", DATA / "runs/cases.csv", "-o", tmp_path / "out.csv", "--simulator", "openfast"
    )
    assert (done.code, "Cannot load the library" in done.err) == (2, True)
    assert not (tmp_path / "programs/started.txt").exists()


def test_simulate_gives_a_failed_case_a_reason_and_no_number(tmp_path, fake, monkeypatch):
    fake[1](fault="nan", above=18)
    monkeypatch.setenv("PATH", str(tmp_path / "programs"))
    done = windlife(
        "simulate",
        DATA / "runs/cases.csv",
        "-o",
        tmp_path / "out.csv",
        "--simulator",
        "openfast",
        "--cores",
        1,
    )
    good, bad = read_rows(tmp_path / "out.csv")
    assert (done.code, good["status"], float(good["My"]) > 0) == (1, "done", True)
    assert (bad["status"], bad["My"], bad["reason"][:10]) == ("failed", "", "not finite")


def test_a_missing_controller_library_is_named(deck, fake):
    set_keyword(deck.with_name("servodyn.dat"), "DLL_InFile", '"unused"')
    with pytest.raises(InputError, match="no controller library"):
        simulator(fake[0], Turbine(deck=str(deck))).fingerprint("operating")


def test_only_an_oscillation_that_grows_is_flagged():
    time = np.arange(0, 600, 0.05)
    wobble = np.sin(6.8 * time)
    assert is_growing(np.exp(time / 150) * wobble)
    assert not is_growing(wobble * (2 + np.sin(time / 40)))
    assert not is_growing(1000 * np.sin(time / 200) + np.exp(time / 150) * wobble)


@pytest.mark.openfast
def test_real_trial_runs_pass_in_both_states():
    assert set(simulator({}).trial(["operating", "idling"], {})) == {"operating", "idling"}


@pytest.mark.openfast
def test_real_openfast_and_the_builtin_model_agree_on_soil_and_damping(tmp_path):
    """The sway after a start from rest, in still air and water, shows frequency and damping."""
    turbine = Turbine(foundation="springs", damping=0.01)
    case = replace(IDLING, wind_speed=0.5, hs=0.001)
    theirs = simulator({}, turbine)._run(case, tmp_path, 40.0).series
    ours = Builtin(turbine, [], BuiltinSettings()).run(case, tmp_path).series.window(0, 40)
    for name in ("YawBrTDxt", "-ReactMYss"):
        a, b = (series.channel(name) for series in (theirs, ours))
        assert np.corrcoef(a, b)[0, 1] > 0.98
        assert b[-200:].std() == pytest.approx(a[-200:].std(), rel=0.05)


@pytest.mark.openfast
def test_real_openfast_reproduces_a_recorded_case(tmp_path):
    row = read_rows(DATA / "runs/cases.csv")[0]
    write_table(tmp_path / "case.csv", COLUMNS, [[row[column] for column in COLUMNS]])
    done = windlife(
        "simulate", tmp_path / "case.csv", "-o", tmp_path / "out.csv", "--simulator", "openfast"
    )
    assert done.code == 0, done.err
    ours = read_rows(tmp_path / "out.csv")[0]
    for name in STANDARD_LOADS:
        assert float(ours[name]) == pytest.approx(
            float(row[name]), rel=0.1 if "Root" in name else 0.05
        )
