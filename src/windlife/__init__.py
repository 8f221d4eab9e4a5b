"""Fatigue lifetime assessment of offshore wind turbines.

The public interface is the command line, the keys of ``config.yaml``, the stored formats and
the names in ``windlife.fatigue.__all__`` and ``windlife.kriging.__all__``. Every other module is
internal and may change.
"""

__version__ = "0.1.0"
