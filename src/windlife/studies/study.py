"""What every study gets: the runs, and a way to write its table and figures."""

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from windlife.campaign.folder import Campaign
from windlife.errors import InputError, did_you_mean
from windlife.figures import figure
from windlife.studies import STUDIES, check_cases
from windlife.studies.runs import Runs, share_that_failed
from windlife.tables import write_rows

FORMAT = 1
Row = dict[str, Any]


@dataclass(frozen=True)
class Study:
    name: str
    campaign: Campaign
    runs: Runs
    cores: int

    @property
    def loads(self) -> list[str]:
        return list(self.campaign.config.loads)

    def path(self, suffix: str) -> Path:
        return self.campaign.results / "studies" / f"{self.name}{suffix}"

    def slope(self, load: str) -> float:
        return self.campaign.config.loads[load].m

    def label(self, load: str) -> str:
        return f"{load} DEL ({self.runs.units[load]})"

    def write(self, rows: Sequence[Mapping[str, Any]], suffix: str = "") -> None:
        """Write the main table last: Snakemake takes it as the sign that the study is done."""
        design = self.runs.design(done=False)
        about = {
            "simulator": self.runs.simulator,
            "simulator_version": self.runs.version,
            "failed": int((self.runs["status"] != "done").sum()),
            "failed_share": share_that_failed(self.campaign, design),
            "format_version": FORMAT,
        }
        if not rows:
            raise InputError(
                f"The study {self.name} found no runs that count. See: windlife status DIR"
            )
        write_rows(self.path(f"{suffix}.csv"), [{**row, **about} for row in rows])

    def figure(
        self, suffix: str, title: str, panels: int, columns: int = 3
    ) -> AbstractContextManager[list[Axes]]:
        title += f" ({self.runs.simulator} simulator, version {self.runs.version})"
        return figure(self.path(f"{suffix}.png"), title, panels, columns)


def select(rows: Sequence[Row], **wanted: Any) -> list[Row]:
    return [row for row in rows if all(row[key] == value for key, value in wanted.items())]


def column(rows: Sequence[Row], key: str) -> Any:
    return np.array([row[key] for row in rows])


def run_study(campaign: Campaign, name: str, cores: int) -> None:
    if name not in STUDIES:
        raise InputError(f"There is no study '{name}'.{did_you_mean(name, STUDIES)}")
    check_cases(name, campaign.config)
    import_module(f"windlife.studies.{name}").run(Study(name, campaign, Runs.read(campaign), cores))
