"""Outputs that the user already has, in place of simulation."""

from dataclasses import replace
from pathlib import Path

from windlife.design.case import Case, State
from windlife.errors import CaseFailure, InputError
from windlife.files import read_text, sha256
from windlife.series import read_output
from windlife.simulators.base import Run, Simulator
from windlife.simulators.verdict import log_shows_divergence


def find_output(folder: Path, name: str) -> Path:
    for suffix in (".outb", ".out"):
        if (folder / (name + suffix)).is_file():
            return folder / (name + suffix)
    raise InputError(f"{folder} has neither {name}.outb nor {name}.out for the case '{name}'.")


class ExistingResults(Simulator):
    name = "existing"
    version = "as supplied"
    needs_folder = False
    typical_cost = 5e-5

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.notes = []

    def fingerprint(self, state: State) -> str:
        return self.name

    def case_fingerprint(self, name: str) -> str:
        return sha256(find_output(self._folder, name))

    def provenance(self) -> dict[str, str]:
        return {}

    def run(self, case: Case, folder: Path) -> Run:
        path = find_output(self._folder, case.case)
        log = path.with_suffix(".log")
        if log.is_file() and log_shows_divergence(read_text(log)):
            raise CaseFailure("diverged", f"{log.name} shows that the solution blew up.")
        try:
            return Run(replace(read_output(path), source=path.name))
        except CaseFailure as failure:  # what is stored must not depend on where the folder is
            raise CaseFailure(
                failure.reason, failure.detail.replace(str(path), path.name)
            ) from None
