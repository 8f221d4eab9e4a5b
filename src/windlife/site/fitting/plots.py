"""The fit against the data: each variable's histogram, and how it follows another."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from windlife.arrays import Floats
from windlife.figures import COLOURS, figure
from windlife.site.model import ANGLES, Site, label
from windlife.site.record import Record


def plot_site(
    path: Path, site: Site, sample: Mapping[str, Floats], record: Record | None = None
) -> None:
    data = record.values if record else {}
    pairs = [
        (min(v.given, key=lambda g: g == "wind_speed"), name)
        for name, v in site.variables.items()
        if v.given and name not in ANGLES[1:]
    ]
    with figure(path, f"The site {site.name}", len(sample) + len(pairs)) as axes:
        for panel, name in zip(axes, site.variables, strict=False):
            low, high = np.quantile(sample[name], [0, 0.9995])
            edges = np.linspace(low - 1e-9, high + 1e-9, 37)
            if record and name in data:
                known = np.isfinite(data[name])
                panel.hist(
                    data[name][known],
                    edges.tolist(),
                    weights=record.weights[known],
                    density=True,
                    color="0.75",
                    label="record",
                )
            panel.hist(
                sample[name],
                edges.tolist(),
                density=True,
                histtype="step",
                lw=1.5,
                color=COLOURS[0],
                label="site",
            )
            assumed = site.variables[name].source.startswith("assumed")
            panel.set(xlabel=label(name), ylabel="density", title="assumed" * assumed)
        for panel, (given, name) in zip(axes[len(sample) :], pairs, strict=True):
            if given in data and name in data:
                every = max(len(data[name]) // 4000, 1)
                panel.plot(data[given][::every], data[name][::every], ".", ms=1.5, color="0.6")
            _quantile_lines(panel, sample[given], sample[name])
            panel.set(xlabel=label(given), ylabel=label(name), title="5, 50 and 95 %")


def _quantile_lines(panel: Axes, x: Floats, y: Floats) -> None:
    edges = np.linspace(np.quantile(x, 0.001), np.quantile(x, 0.999), 16)
    groups = [inside for i in range(15) if (inside := (x >= edges[i]) & (x <= edges[i + 1])).any()]
    lines = np.array(
        [[x[rows].mean(), *np.quantile(y[rows], [0.05, 0.5, 0.95])] for rows in groups]
    )
    panel.plot(lines[:, 0], lines[:, 1:], color=COLOURS[0])
