"""A grid of cells to candidate tables.

`blocks` splits a sheet. Each layout's module offers a reading of a block, with its evidence. `choosing` takes the
reading that accounts for the sheet best, or asks.
"""
