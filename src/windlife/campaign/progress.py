"""Follow a running plan by its journals."""

from pathlib import Path

from windlife.campaign.journal import journals

_HEADER_LINES = 2


class EndedCases:
    """Reads only what was appended since the last call."""

    def __init__(self, runs: Path, plan: str) -> None:
        self._runs, self._plan = runs, plan
        self._read: dict[Path, int] = {}
        self._lines = 0

    def __call__(self) -> int:
        for path in journals(self._runs, self._plan):
            if path.stat().st_size > self._read.get(path, 0):
                with path.open("rb") as stream:
                    stream.seek(self._read.get(path, 0))
                    self._lines += stream.read().count(b"\n")
                    self._read[path] = stream.tell()
        return max(self._lines - _HEADER_LINES * len(self._read), 0)
