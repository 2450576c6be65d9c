"""Builds the Windows installer, on Linux or Windows, with NSIS."""
