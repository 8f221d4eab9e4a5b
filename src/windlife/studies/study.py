"""What every study gets: the runs, and a way to write its table and figures."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from windlife.campaign.folder import Campaign
from windlife.errors import InputError, did_you_mean
from windlife.files import publish
from windlife.studies import STUDIES, check_cases
from windlife.studies.runs import Runs, share_that_failed
from windlife.tables import write_table

FORMAT = 1
# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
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

    def label(self, load: str) -> str:
        return f"{load} DEL ({self.runs.units[load]})"

    def write(self, rows: Sequence[Mapping[str, Any]], suffix: str = "") -> None:
        """Write the main table last: Snakemake takes it as the sign that the study is done."""
        design = self.runs.of("train", "test", done=False)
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
        write_table(
            self.path(f"{suffix}.csv"),
            [*rows[0], *about],
            ([*row.values(), *about.values()] for row in rows),
        )

    @contextmanager
    def figure(
        self, suffix: str, title: str, panels: int, columns: int = 3
    ) -> Iterator[list[Axes]]:
        """The legend is made from the first panel's labels."""
        columns = min(columns, panels)
        rows = -(-panels // columns)
        with rc_context(
            {
                "axes.prop_cycle": cycler(color=COLOURS),
                "axes.grid": True,
                "grid.alpha": 0.3,
                "font.size": 9,
            }
        ):
            figure = Figure(
                figsize=(max(3.8 * columns, 7.0), 2.7 * rows + 1.0), layout="constrained"
            )
            axes = list(np.ravel(figure.subplots(rows, columns, squeeze=False)))
            for unused in axes[panels:]:
                unused.remove()
            yield axes[:panels]
            figure.suptitle(
                f"{title} ({self.runs.simulator} simulator, version {self.runs.version})"
            )
            handles, labels = axes[0].get_legend_handles_labels()
            if handles:
                figure.legend(
                    handles,
                    labels,
                    loc="outside lower center",
                    ncols=min(len(labels), 6),
                    frameon=False,
                )
            with publish(self.path(f"{suffix}.png")) as draft:
                figure.savefig(draft, format="png", dpi=110)


def select(rows: Sequence[Row], **wanted: Any) -> list[Row]:
    return [row for row in rows if all(row[key] == value for key, value in wanted.items())]


def column(rows: Sequence[Row], key: str) -> Any:
    return np.array([row[key] for row in rows])


def run_study(campaign: Campaign, name: str, cores: int) -> None:
    if name not in STUDIES:
        raise InputError(f"There is no study '{name}'.{did_you_mean(name, STUDIES)}")
    check_cases(name, campaign.config)
    import_module(f"windlife.studies.{name}").run(Study(name, campaign, Runs.read(campaign), cores))
