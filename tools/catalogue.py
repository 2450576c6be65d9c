"""Brings the gettext catalogues up to date with the source, and compiles them."""

import ast
import io
from datetime import UTC, datetime
from pathlib import Path

from babel.messages import Catalog, mofile, pofile

import xlforecast
from xlforecast.functions import FUNCTIONS
from xlforecast.hosts.report_buttons import KINDS
from xlforecast.i18n import LANGUAGES

PACKAGE = Path(xlforecast.__file__).parent
# A fixed date keeps the compiled file the same from run to run.
STAMP = datetime(2026, 1, 1, tzinfo=UTC)


def messages() -> list[str]:
    found = []
    for path in sorted(PACKAGE.rglob("*.py")):
        # From the syntax tree, because Babel's tokeniser misses calls inside f-strings.
        calls = (node for node in ast.walk(ast.parse(path.read_bytes())) if isinstance(node, ast.Call))
        marked = (call.args[0] for call in calls if getattr(call.func, "id", "") in ("_", "N_"))
        found += [text.value for text in marked if isinstance(text, ast.Constant)]
    for declared in (*FUNCTIONS.values(), *KINDS.values()):
        found += [declared.summary, *(argument.help for argument in declared.arguments)]
    return sorted(set(found))


def source_path(code: str) -> Path:
    return PACKAGE / "locale" / code / "LC_MESSAGES" / "xlforecast.po"


def translations(code: str) -> dict[str, str]:
    """Every message of the source, with its translation or an empty string."""
    with source_path(code).open("rb") as stream:
        known = {message.id: message.string for message in pofile.read_po(stream)}
    return {message: known.get(message, "") for message in messages()}


def files(code: str, texts: dict[str, str]) -> dict[Path, bytes]:
    catalog = Catalog(
        code, "xlforecast", "# Messages of xlforecast. Model-translated.", "xlforecast", "0", fuzzy=False,
        msgid_bugs_address="xlforecast", last_translator="xlforecast", language_team="xlforecast",
        creation_date=STAMP, revision_date=STAMP,
    )  # fmt: skip
    for message, text in texts.items():
        catalog.add(message, text).flags.clear()
    source, compiled = io.BytesIO(), io.BytesIO()
    pofile.write_po(source, catalog, width=120, no_location=True)
    mofile.write_mo(compiled, catalog)
    return {source_path(code): source.getvalue(), source_path(code).with_suffix(".mo"): compiled.getvalue()}


def generate() -> dict[Path, bytes]:
    return {path: content for code in LANGUAGES[1:] for path, content in files(code, translations(code)).items()}
