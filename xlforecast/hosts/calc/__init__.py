"""The LibreOffice Calc extension. `extension/` runs in LibreOffice's Python; the rest runs in ours."""
