"""Jobs that a killed run left with SLURM. Snakemake would submit their work a second time."""

import os
import shutil
import subprocess
import time
from collections.abc import Callable
from pathlib import Path

from windlife.errors import WindlifeError


def queued_jobs(root: Path) -> list[str]:
    """The ids of this campaign's pending and running jobs."""
    logs = root / ".snakemake" / "slurm_logs"
    if not logs.is_dir() or shutil.which("squeue") is None:
        return []
    command = ["squeue", "--noheader", f"--user={os.getuid()}", "--format=%i|%k|%Z"]
    answer = subprocess.run(command, capture_output=True, check=False)
    if answer.returncode:
        raise WindlifeError(
            "This campaign has used SLURM, and squeue cannot say whether jobs of it are still "
            f"queued: {answer.stderr.decode(errors='replace').strip()}\n"
            f"Try again later. If you know that none is, delete {logs}."
        )
    rows = (os.fsdecode(line).split("|", 2) for line in answer.stdout.splitlines())
    # Snakemake's comment tells its jobs from others that were sent from this folder.
    return [row[0] for row in rows if row[2:] == [str(root)] and row[1].startswith("rule_")]


def wait_for_queued_jobs(root: Path, say: Callable[[str], None]) -> None:
    jobs = queued_jobs(root)
    if jobs:
        say(
            f"{len(jobs)} jobs of an earlier run are still queued or running. Waiting for them, to "
            f"run nothing twice. To go on sooner: scancel {' '.join(jobs)}"
        )
    pause = 2.0
    while jobs:
        time.sleep(pause)
        pause = min(1.3 * pause, 60.0)
        jobs = queued_jobs(root)
