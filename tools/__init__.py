"""Generators of the committed files that are derived from the source. `python -m tools` runs them all."""
