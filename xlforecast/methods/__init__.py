"""The typed Python API: lists, numpy arrays or pandas objects in, frozen dataclasses out. Bad input raises Refusal.

A module opens with its method and its symbols, and with a source if it follows one. Each tuned constant says its
unit. Unless a source or a benchmark is named for it or for its module, it was set by judgement, and the tests and
benchmarks/calibration check its effect.
"""
