"""Committed files that are derived from the source. `python -m tools` brings them up to date."""

import re
import string

import pytest

from tests.support import require
from tools import calc_types, calendar_names, catalogue, reference, sample_data, workbooks
from xlforecast.cells.results import is_refusal
from xlforecast.files.source import bundled
from xlforecast.functions import FUNCTIONS
from xlforecast.functions.formula import parse_formula


@pytest.mark.parametrize("tool", [sample_data, calendar_names, catalogue, reference, calc_types, workbooks])
@pytest.mark.slow
def test_is_up_to_date(tool):
    require(tool is not calc_types or calc_types.compiler(), "the LibreOffice SDK is not installed")
    for path, content in tool.generate().items():
        assert path.read_bytes() == content, f"{path.name} is out of date: run python -m tools"


def test_every_message_is_translated_with_the_same_fields():
    def fields(text):
        return {name for _text, name, _format, _conversion in string.Formatter().parse(text) if name}

    texts = catalogue.translations("ru")
    assert [message for message, text in texts.items() if not text or fields(text) != fields(message)] == []


def test_the_references_examples_give_what_it_prints():
    page = (reference.DOCS / "functions.md").read_text(encoding="utf-8")
    examples = re.findall(r"\$ xlforecast eval '(.+)' (\w+)\.csv\n([^`]+)\n```", page)
    assert len(examples) == len(FUNCTIONS)
    for formula, data, shown in examples:
        rows = parse_formula(formula).run(bundled(data).cells)
        assert not is_refusal(rows) and reference.shown(rows) == shown.splitlines()
