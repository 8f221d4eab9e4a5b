"""Loops that run as Python until there is enough work to repay loading numba, about a second."""

import sys
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

import numpy as np

_SAMPLES_IN_PYTHON = 200_000
Loop = TypeVar("Loop", bound=Callable[..., Any])


def compiled_when_busy(loop: Loop) -> Loop:
    """The first argument's size measures the work. The loop must give the same bits either way."""
    samples, compiled = 0, None

    @wraps(loop)
    def run(*arguments: Any) -> Any:
        nonlocal samples, compiled
        if compiled is None:
            samples += arguments[0].size
            if samples < _SAMPLES_IN_PYTHON and "numba" not in sys.modules:
                with np.errstate(all="ignore"):
                    return loop(*arguments)
            from numba import njit

            compiled = njit(cache=True, nogil=True)(loop)
        return compiled(*arguments)

    return cast(Loop, run)
