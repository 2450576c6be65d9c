"""The Excel add-in. VBA only moves cells and dialogs; `calls` is all that it asks of Python."""
