"""Run one case through TurbSim and OpenFAST."""

import shutil
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from windlife.arrays import Floats
from windlife.design.case import Case, State
from windlife.errors import CaseFailure, InputError, MachineFault
from windlife.files import digest
from windlife.series import read_output
from windlife.simulators.base import Run, Simulator
from windlife.simulators.deck.deck import MAIN, WIND, Deck
from windlife.simulators.deck.load import load_deck, starting_points, wave_flags
from windlife.simulators.deck.rosco import rosco_input
from windlife.simulators.deck.variables import places, with_variables
from windlife.simulators.openfast.edits import add_channels, edit_for
from windlife.simulators.openfast.headings import in_the_winds_frame, set_headings
from windlife.simulators.openfast.programs import Exit, Program, environment_with
from windlife.simulators.settings import Load, OpenFASTSettings, Turbine
from windlife.simulators.structure.damping import describe_modes
from windlife.simulators.verdict import check_finished, check_state, log_shows_divergence

_TRIAL_SECONDS = 10.0
_PROBE = Case("trial", "operating", 14.0, 0.08, 2.0, 7.0, 20.0, 10.0, 1, 1, 0.0)


class OpenFAST(Simulator):
    name = "openfast"
    needs_folder = True
    typical_cost = 0.2

    def __init__(
        self,
        turbine: Turbine,
        loads: Iterable[Load],
        settings: OpenFASTSettings,
        modules: Sequence[str] = (),
    ) -> None:
        self._turbine, self._time_limit, self._loads = turbine, settings.time_limit, list(loads)
        self._plain = load_deck(turbine)
        self._deck = self._plain.copy()
        add_channels(self._deck, self._loads)
        environment = environment_with(modules)
        self._openfast = Program.find("OpenFAST", settings.openfast, environment)
        self._turbsim = Program.find("TurbSim", settings.turbsim, environment)
        self.version = self._openfast.version
        if self.version == "unknown":
            self.version += f" ({self._openfast.sha256[:12]})"
        elif int(self.version.split(".")[0]) != self._deck.major_version:
            raise InputError(
                f"{self._deck.main.origin} is written for OpenFAST {self._deck.major_version}.x, "
                f"but {self._openfast.path} is version {self.version}."
            )
        self.notes = [*self._deck.notes, *describe_modes(self._deck)]
        step = self._deck.main.number("DT_Out", default=self._deck.main.number("DT"))
        if step > 0.1:
            self.notes.append(
                f"The deck writes loads every {step:g} s, which misses peaks: DELs will be low."
            )

    @cached_property
    def _starts(self) -> Floats:
        servo = self._deck.module("ServoDyn")
        library = servo.word("DLL_FileName")
        if (
            5 in (servo.number("PCMode"), servo.number("VSContrl"))
            and library not in self._deck.links
        ):
            cure = "Install the rosco package, or name" if rosco_input(self._deck) else "Name"
            raise InputError(
                f"{servo.origin}: there is no controller library {library}. {cure} one in "
                "turbine.controller."
            )
        return starting_points(self._deck, self._turbine)

    def _edit(self, deck: Deck, case: Case, end: float) -> Deck:
        starts = self._starts if case.state == "operating" else None
        edited = edit_for(with_variables(deck, case.extras), case, end, starts)
        set_headings(edited, case, end)
        for name, value in case.extras.items():
            if any(file.word(key) != f"{value:.12g}" for file, key in places(edited, name)):
                raise InputError(f"{name} cannot be a variable: windlife sets it for each case.")
        return edited

    def fingerprint(self, state: State) -> str:
        # One fixed case, edited in, hides the values that every case overwrites.
        deck = self._edit(self._plain, replace(_PROBE, state=state), _PROBE.end)
        starts = self._starts.tobytes() if state == "operating" else b""
        return digest(
            self.name, self._openfast.sha256, self._turbsim.sha256, deck.fingerprint(), starts
        )

    def provenance(self) -> dict[str, str]:
        programs = {f"{p.name} {p.version}": p.sha256 for p in (self._openfast, self._turbsim)}
        return programs | self._deck.hashes

    def run(self, case: Case, folder: Path) -> Run:
        return self._run(case, folder, case.end)

    def _run(self, case: Case, folder: Path, end: float) -> Run:
        self._edit(self._deck, case, end).write(folder)
        limit = self._time_limit * max(1.0, end / 840)
        turbsim = self._turbsim.run(WIND, folder, limit)
        if turbsim.code:
            raise CaseFailure("TurbSim error", turbsim.complaint, turbsim.cpu)
        openfast = self._openfast.run(MAIN, folder, limit)
        output = folder / "case.outb"
        if openfast.code:
            raise CaseFailure(*_why(openfast), turbsim.cpu + openfast.cpu)
        try:
            series = replace(read_output(output), source=output.name)
        except InputError as error:  # OpenFAST can exit with 0 from a write that did not fit
            raise MachineFault(f"OpenFAST ended well, but its output is damaged: {error}") from None
        flags = wave_flags(self._deck, case.tp)
        if "Failed to converge" in openfast.log:
            flags.append("solver did not converge")
        return Run(in_the_winds_frame(series, case), turbsim.cpu + openfast.cpu, flags)

    def trial(self, states: Iterable[State], extras: Mapping[str, float]) -> dict[State, float]:
        costs = {}
        for state in states:
            folder = Path(tempfile.mkdtemp(prefix="windlife-trial-"))
            try:
                run = self._run(replace(_PROBE, state=state, extras=extras), folder, _TRIAL_SECONDS)
                check_finished(run.series, _TRIAL_SECONDS)
                check_state(run.series, state)
                for load in self._loads:
                    run.series.finite(load.channel)
            except CaseFailure as failure:
                raise InputError(
                    f"A trial run of the {state} turbine on OpenFAST {self.version} failed. "
                    f"{failure}\nIts inputs and logs are in {folder}."
                ) from None
            shutil.rmtree(folder)
            costs[state] = run.child_cpu / _TRIAL_SECONDS
        return costs


def _why(result: Exit) -> tuple[str, str]:
    """Exit code 1 covers bad input and divergence alike; the last message may blame the wind."""
    if log_shows_divergence(result.log):
        return "diverged", f"the solution blew up; try a smaller DT. {result.complaint}"
    return "OpenFAST error", result.complaint or f"exit code {result.code}."
