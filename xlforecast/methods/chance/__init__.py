"""The mathematics of simulation: distributions, correlated draws, paths of a forecast, sampling and fitting."""
