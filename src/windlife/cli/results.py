"""The lifetime table on the terminal."""

import csv
from collections import defaultdict
from pathlib import Path

from windlife.cli.display import print_columns

_COLUMNS = {
    "del": ("lifetime DEL", ",.1f"),
    "low": ("90 % from", ",.1f"),
    "high": ("to", ",.1f"),
    "del_available": ("available", ",.1f"),
    "del_unavailable": ("unavailable", ",.1f"),
    "del_paper": ("exp(mean)", ",.1f"),
}


def print_lifetime(path: Path) -> None:
    with path.open(encoding="utf-8", newline="") as stream:
        rows = list(csv.DictReader(stream))
    first = rows[0]
    print(
        f"\nLifetime DELs (1 Hz ranges) at {float(first['availability']):.0%} availability, from "
        f"{first['runs']} runs of the {first['simulator']} simulator, version "
        f"{first['simulator_version']}\n"
    )
    table = [["load", "m", "unit", *(label for label, _ in _COLUMNS.values())]]
    warned = defaultdict(list)
    for row in rows:
        numbers = (
            format(float(row[key]), style) if row[key] else "-"
            for key, (_, style) in _COLUMNS.items()
        )
        table.append([row["load"], f"{float(row['m']):g}", row["unit"], *numbers])
        for warning in filter(None, row["warnings"].split("; ")):
            warned[warning].append(row["load"])
    print_columns(table)
    print(
        "\nThe conservative value is the interval's upper end. exp(mean) is the papers' estimate."
    )
    for warning, loads in warned.items():
        print(f"Warning{'' if len(loads) == len(rows) else ' for ' + ', '.join(loads)}: {warning}.")
    print(f"Written to {path}")
