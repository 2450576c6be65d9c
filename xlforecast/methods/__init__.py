"""The typed Python API: lists, numpy arrays or pandas objects in, frozen dataclasses out. Bad input raises Refusal."""
