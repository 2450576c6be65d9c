"""The machinery that builds a template workbook, apart from the templates that are built with it."""
