"""Excel and LibreOffice Calc. Hosts move cells and show things; they hold no statistics."""
