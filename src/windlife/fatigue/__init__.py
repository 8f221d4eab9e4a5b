"""Rainflow counting and damage equivalent loads (DELs)."""

from windlife.fatigue.equivalent import damage_equivalent_load

__all__ = ["damage_equivalent_load"]
