"""Shocks in a series: spikes, episodes of several values, and lasting shifts of level.

The likeliest shock is set aside and the model of `local_level` is fitted again, a few times over, since shocks hide
each other (Chen and Liu, 1993). A shock must stand far above the errors that remain: those of the whole series, those
around it, and those of the same season in other cycles. So frequent spikes and a peak that recurs are not shocks.
It must do so on the scale that suits the series: ordinary noise has deep falls in logarithms, and skewed noise has
high peaks without them.

Unless another origin is given, the thresholds in these modules were chosen on the shocks that benchmarks/shocks.py
plants, and on the clean series of benchmarks/false_outliers.py.

Source: Chen and Liu (1993), Joint estimation of model parameters and outlier effects in time series, Journal of the
American Statistical Association 88.
"""

from xlforecast.methods.shocks.gentle_shift import find_gentle_shift
from xlforecast.methods.shocks.model import varying_rows
from xlforecast.methods.shocks.records import Screened, Shock
from xlforecast.methods.shocks.screening import find_shocks

__all__ = ["Screened", "Shock", "find_gentle_shift", "find_shocks", "varying_rows"]
