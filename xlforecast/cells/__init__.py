"""The conversion of spreadsheet cells to arrays, and of results back to cells."""
