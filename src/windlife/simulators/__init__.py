"""Case in, time series out."""
