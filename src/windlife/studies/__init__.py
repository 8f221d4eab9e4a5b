"""What is made from a campaign's store: one module a result.

A new study needs a module with ``run(study)``, and its name in STUDIES.
"""

from windlife.config import Config
from windlife.errors import InputError

STUDIES = ("run_in", "states", "inputs", "settings", "convergence", "seeds")


def check_cases(name: str, config: Config) -> None:
    """Refuse a study whose cases are not in the design, before anything is simulated."""
    design = config.design
    if name in ("run_in", "seeds") and config.existing is not None:
        raise InputError(f"The study {name} runs cases of its own, so it needs a simulator.")
    if name == "run_in" and design.long_runs.seeds < 2:
        raise InputError(
            "The study run_in needs long runs. Set design.long_runs.seeds, to 200 say."
        )
    if name == "seeds" and not (design.repeats.operating or design.repeats.idling):
        raise InputError("The study seeds needs more seeds. Set design.repeats.idling, to 9 say.")
