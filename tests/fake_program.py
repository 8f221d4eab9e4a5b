"""Stands in for OpenFAST or TurbSim, by its file's name. behaviour.json, beside it, sets faults."""

import json
import math
import os
import struct
import sys
import time
from pathlib import Path


def value(file, key):
    return next(
        line.split()[0] for line in Path(file).read_text().splitlines() if key in line.split()
    )


def write_output(end, fault):
    speed, seed = float(value("wind.inp", "URef")), int(value("wind.inp", "RandSeed1"))
    pitch, rpm = (float(value("elastodyn.dat", key)) for key in ("BlPitch(1)", "RotSpeed"))
    loads = ["-ReactFXss", "-ReactMYss", "-ReactFYss", "-ReactMXss", "RootMxb1", "RootMyb1"]
    units = ["s", "N", "N*m", "N", "N*m", "kN-m", "kN-m", "deg", "rpm", "kW"]
    if fault == "invalid":
        units[1] = "INVALID"
    names = ["Time", *loads, "BldPitch1", "RotSpeed", "GenPwr"]
    rows = []
    for step in range(round(end * 2) + 1):
        load = (1 + speed) * (10 + seed % 3) * math.sin(0.9 * step) * (fault != "constant")
        rows += [math.nan if fault == "nan" and step > end else load] * 6 + [pitch, rpm, 400 * rpm]
    words = "".join(f"{word:10}" for word in names + [f"({unit})" for unit in units])
    header = struct.pack("<hiiddi", 3, 9, len(rows) // 9, 0.0, 0.5, 0) + words.encode()
    Path("case.outb").write_bytes(header + struct.pack(f"<{len(rows)}d", *rows))


def main():
    folder, name = Path(sys.argv[0]).parent, Path(sys.argv[0]).name
    behaviour = json.loads((folder / "behaviour.json").read_text())
    if sys.argv[1] == "-v":
        title = {"openfast": "OpenFAST", "turbsim": "TurbSim"}[name]
        print(f" {title}-{behaviour.get('version', 'v5.0.0')}")
        return 0
    if name == "turbsim":
        return 0
    end = float(value("case.fst", "TMax"))
    trial = end < 600
    affected = (
        behaviour.get("in_trial", False)
        if trial
        else float(value("wind.inp", "URef")) > behaviour.get("above", 0)
    )
    fault = behaviour.get("fault") if affected else None
    if not trial:
        with (folder / "started.txt").open("a") as log:
            print(value("wind.inp", "RandSeed1"), file=log)
        time.sleep(behaviour.get("seconds", 0))
    if fault == "replay":
        recorded = Path(behaviour["file"])
        Path("case.outb").write_bytes(recorded.read_bytes())
        if recorded.with_suffix(".log").exists():
            print(recorded.with_suffix(".log").read_text())
            return 1
        return 0
    if fault == "signal":
        os.kill(os.getpid(), behaviour["signal"])
    if fault == "message":
        print(behaviour["message"])
        return 1
    while fault == "spin":
        pass
    write_output(end / 2 if fault == "short" else end, fault)
    return 0


if __name__ == "__main__":
    sys.exit(main())
