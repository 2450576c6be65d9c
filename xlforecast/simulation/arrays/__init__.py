"""Calculating a formula for a whole block of trials at once, with numpy."""
