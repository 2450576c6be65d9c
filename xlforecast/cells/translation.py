"""A result with its labels and verdicts in plain words. The user's own names stay, even if they are spelt like ours."""

import re

from xlforecast.cells import labels
from xlforecast.cells.toolpak import FIRST_TERM_ROW
from xlforecast.cells.values import Cell, CellError, Rows, error_text
from xlforecast.i18n import _, current_language

# Under these labels stand the user's names, truth values, and our words.
_NAMES = ("term", "name", "alternative", "expression", "equation", "revise_row", "revise_column")
_FLAGS = ("kept", "helps", "anomaly", "ordered")


def translated_result(rows: Rows) -> Rows:
    """Translate a result's labels into the current language, and turn errors' texts back into error values."""
    rows = [
        [CellError(text) if (text := error_text(cell)) else "" if cell is None else cell for cell in row]
        for row in rows
    ]
    head = rows[0]
    if head[0] == "SUMMARY OUTPUT":
        return [
            [(_term if number >= FIRST_TERM_ROW else plain_words)(cell) for cell in row]
            for number, row in enumerate(rows)
        ]
    if all(isinstance(cell, str) for cell in head) and len(head) > 1 and _is_header(head):
        body = ([_under(label, cell) for label, cell in zip(head, row, strict=True)] for row in rows[1:])
        return [list(map(_label, head)), *body]
    if len(head) == 2 and head[0] in labels.LABELS:
        # A program's variables follow its status and its objective.
        ours = 2 if head[0] == "status" else len(rows)
        return [[_label(label), _under(label, cell)] for label, cell in rows[:ours]] + rows[ours:]
    if len(head) == 1:
        return [[_label(cell)] for [cell] in rows]
    # The corner of a table of the user's names.
    return [[_label(head[0]), *head[1:]], *rows[1:]] if head[0] == "term" else rows


def _is_header(cells: list[str]) -> bool:
    return all(cell in labels.LABELS or len(cell) == 1 or _numbered(cell) for cell in cells)


def _label(cell: Cell) -> Cell:
    return _(labels.LABELS[cell]) if cell in labels.LABELS else plain_words(cell)


def _under(label: Cell, cell: Cell) -> Cell:
    if label in _FLAGS and cell in (True, False):
        return _("yes") if cell else _("no")
    if label in _NAMES:
        return _term(cell) if label == "term" else cell
    return _label(cell) if label == "test" else plain_words(cell)


def _term(cell: Cell) -> Cell:
    if cell in ("intercept", "Intercept"):
        return _("Intercept")
    return (isinstance(cell, str) and cell.startswith(("lag_", "X Variable ")) and _numbered(cell)) or cell


def _numbered(text: str) -> str | None:
    stem = text.rstrip("0123456789")
    return _(labels.NUMBERED[stem], number=text[len(stem) :]) if stem in labels.NUMBERED and stem != text else None


def plain_words(cell: Cell) -> Cell:
    """Translate one of our own words, verdicts or reasons. Return any other cell unchanged."""
    if not isinstance(cell, str) or not cell:
        return cell
    for pattern in labels.PATTERNS:
        if found := re.fullmatch(re.sub(r"\\\{(\w+)\\\}", r"(?P<\1>.+?)", re.escape(pattern)), cell):
            fields = found.groupdict()
            return _(pattern, **{key: text if key == "other" else _figure(text) for key, text in fields.items()})
    return _numbered(cell) or _(labels.METHODS.get(cell, cell))


def _figure(text: str) -> str:
    return text.replace(".", ",") if current_language() == "ru" else text
