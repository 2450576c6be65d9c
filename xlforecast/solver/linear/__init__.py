"""Recognising a sheet's model as a linear program by probing its cells, and solving it as one."""
