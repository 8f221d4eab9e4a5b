"""Kriging that tells seed scatter from model uncertainty."""

from windlife.kriging.estimator import ExtrapolationWarning, Kriging, Prediction

__all__ = ["ExtrapolationWarning", "Kriging", "Prediction"]
