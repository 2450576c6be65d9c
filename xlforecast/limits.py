"""Sizes past which work is refused at once. docs/limits.md states them for users."""

SHEET_ROWS = 1_048_576
SHEET_COLUMNS = 16_384
RANGE_CELLS = 5_000_000
FILE_CELLS = 50_000_000
UNPACKED_BYTES = 1_000_000_000
HORIZON = 100_000
BATCH_ROWS = 50_000_000
FACTORS = 1_000
LAGGED_FACTORS = 50
LAGS = 20_000
SSA_WINDOW = 100_000
SSA_RANK = 200
SSA_CELLS = 20_000_000
DRIVERS = 50
LOAD_DRIVERS = 10
LOAD_DAYS = 62
RUNS = 1_000_000
SIMULATED_PERIODS = 10_000
SIMULATED_STEPS = 500_000_000
MODEL_CELLS = 200_000
SOLVER_SECONDS = 60.0
# After about a minute in one formula, Excel says that it is waiting for an OLE action.
FORMULA_SECONDS = 45.0

# Squares of numbers in this span, and sums of them, stay inside a double.
LARGEST = 1e100
SMALLEST = 1e-100
