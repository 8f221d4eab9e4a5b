"""What every simulator offers."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from windlife.design.case import Case, State
from windlife.series import TimeSeries


@dataclass
class Run:
    series: TimeSeries
    child_cpu: float = 0.0  # seconds spent in other programs
    flags: list[str] = field(default_factory=list)  # doubts that do not void the run


class Simulator(ABC):
    """Built once a job, then sent to the workers. Building one checks its inputs."""

    name: str
    version: str
    needs_folder: bool  # whether ``run`` writes files
    typical_cost: float  # CPU seconds a simulated second, until one is measured
    notes: list[str]  # what the user should know about this set-up

    @abstractmethod
    def fingerprint(self, state: State) -> str:
        """A hash of everything, apart from the case itself, that a run in ``state`` depends on."""

    def case_fingerprint(self, name: str) -> str:
        """A hash of inputs that belong to one case alone, if there are any."""
        return ""

    @abstractmethod
    def provenance(self) -> dict[str, str]:
        """Input files and programs with their hashes. No paths: they change with a move."""

    @abstractmethod
    def run(self, case: Case, folder: Path) -> Run:
        """Simulate from 0 to ``case.end``. Raises CaseFailure or MachineFault."""

    def trial(self, states: Iterable[State], extras: Mapping[str, float]) -> dict[State, float]:
        """Try the set-up briefly, with one case's further variables.

        Returns the costs that it measured, or raises InputError.
        """
        return {}
