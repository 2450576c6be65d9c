"""The one boundary between cells and arrays."""
