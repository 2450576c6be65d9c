"""The bounds that the benchmark and the tests hold every case to."""

COVER = {0.95: (0.92, 0.98), 0.8: (0.75, 0.85)}
MOST_FALSE_ALARMS, MOST_FALSE_CLAIMS = 0.08, 0.10
