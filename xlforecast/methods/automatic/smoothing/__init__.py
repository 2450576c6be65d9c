"""Exponential smoothing: ETS, Theta, and the smoothers that the automatic forecast averages."""
