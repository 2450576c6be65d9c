"""Bytes to a grid of cells: text, workbooks and archives."""
