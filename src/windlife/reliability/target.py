"""The reliability that a structure has to keep."""

from typing import Literal

from pydantic import Field

from windlife.schema import Model

Per = Literal["life", "year"]


class Target(Model):
    probability: float = Field(1e-3, ge=1e-9, le=0.2)
    """Of failure. 0.001 is an index of 3.1, and 0.0001 one of 3.7."""
    per: Per = "life"
    """`life` counts all years from the present age on; `year` counts each year alone."""
