"""The bins of IEC 61400-3, as in Table 2 of the lifetime paper."""

from typing import Literal

import numpy as np

from windlife.arrays import Floats
from windlife.site import Site
from windlife.site.model import tidy

CENTRES = {
    "wind_speed": np.arange(1.0, 36.0, 2.0),
    "hs": np.arange(0.25, 10.0, 0.5),
    "tp": np.arange(0.25, 30.5, 0.5),
    "misalignment": np.arange(-150.0, 181.0, 30.0),
}


def iec_bins(site: Site, turbulence: Literal["mean", "p90"]) -> tuple[dict[str, Floats], Floats]:
    """Every bin's conditions and probability.

    Each factor is conditional on the centres before it.
    """
    grids = np.meshgrid(*CENTRES.values(), indexing="ij")
    known = {name: grid.ravel() for name, grid in zip(CENTRES, grids, strict=True)}
    probability = np.ones(grids[0].size)
    for name, variable in site.variables.items():
        if name == "turbulence_intensity":
            high = np.full(probability.size, 0.9)
            known[name] = (
                site.mean(name, known) if turbulence == "mean" else variable.ppf(high, known)
            )
            continue
        if name not in CENTRES:  # the standard has no bins for it
            known[name] = variable.ppf(np.full(probability.size, 0.5), known)
            continue
        half = (CENTRES[name][1] - CENTRES[name][0]) / 2
        turns = (-360, 0, 360) if name == "misalignment" else (0,)
        probability *= sum(
            variable.cdf(known[name] + turn + half, known)
            - variable.cdf(known[name] + turn - half, known)
            for turn in turns
        )
    return tidy(known), probability
