"""Monte Carlo simulation of a workbook: its random calls, its formulas over blocks of trials, and their results."""
