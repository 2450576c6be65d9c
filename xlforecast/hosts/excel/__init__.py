"""The Excel add-in. VBA only moves cells and dialogs; `bridge` is where it enters Python."""
