"""The validated settings of a campaign."""

from windlife.config.model import Config

__all__ = ["Config"]
