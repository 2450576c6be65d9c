"""Sizes past which work is refused at once. docs/limits.md states them for users."""

SHEET_ROWS = 1_048_576
SHEET_COLUMNS = 16_384
RANGE_CELLS = 5_000_000
FILE_CELLS = 50_000_000
UNPACKED_BYTES = 1_000_000_000
HORIZON = 100_000
FACTORS = 1_000
RUNS = 1_000_000
SIMULATED_PERIODS = 10_000
SIMULATED_STEPS = 500_000_000
MODEL_CELLS = 200_000
SOLVER_SECONDS = 60.0

# Squares of numbers in this span, and sums of them, stay inside a double.
LARGEST = 1e100
SMALLEST = 1e-100
