"""Every call that the manual lists as public documents its arguments and its result, and has an example that runs."""

import doctest
import inspect
import re
from importlib import import_module

import pytest

import xlforecast
from tests.support import ROOT


def public_calls():
    """A row of the manual's table lists modules, and then each module's calls, with semicolons between the modules."""
    table = (ROOT / "docs/cells.md").read_text(encoding="utf-8").partition("| In `xlforecast.methods` |")[2]
    for modules, calls in re.findall(r"^\| (`.*) \| (.*) \|$", table, re.MULTILINE):
        for module, names in zip(re.findall(r"\w+", modules), calls.split(";"), strict=True):
            for name in re.findall(r"\w+", names):
                yield f"{module}.{name}", getattr(import_module(f"xlforecast.methods.{module}"), name)


CALLS = dict(public_calls()) | {"evaluate": xlforecast.evaluate}


def test_the_manuals_table_is_read_whole():
    assert len(CALLS) >= 44


@pytest.mark.parametrize("name", CALLS)
def test_it_is_documented_and_its_example_runs(name):
    call = CALLS[name]
    text = inspect.getdoc(call)
    assert re.findall(r"^    (\w+): ", text.partition("Args:")[2], re.MULTILINE) == list(
        inspect.signature(call).parameters
    )
    assert inspect.isclass(call) or "\nReturns:\n" in text
    example = doctest.DocTestParser().get_doctest(text, {call.__name__: call}, name, None, None)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed
