"""Calculating a formula for a whole block of trials at once, by walking its parse tree with numpy."""
