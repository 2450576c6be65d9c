"""Solving the Solver model of a sheet: its linear program is derived by recalculating the sheet's own formulas."""
