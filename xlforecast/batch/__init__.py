"""Forecasting many series: splitting a table into them, running them on many cores or machines, and writing results."""
