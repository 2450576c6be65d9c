"""Builds the committed template workbooks, in every language."""

from pathlib import Path

from xlforecast.i18n import LANGUAGES, language
from xlforecast.templates import TEMPLATES
from xlforecast.templates.builder.writing import is_same_workbook

FOLDER = Path(__file__).parent.parent / "workbooks"


def generate() -> dict[Path, bytes]:
    files = {}
    for code in LANGUAGES:
        for name, template in TEMPLATES.items():
            path = FOLDER / code.replace("en", "") / f"{name}.xlsx"
            with language(code):
                content = template.build()
            # The last digits of a cached value differ between machines, and are no reason for a new file.
            files[path] = (
                path.read_bytes() if path.exists() and is_same_workbook(path.read_bytes(), content) else content
            )
    return files
