"""Kinds of report are declared once. Commands, buttons and menu items are generated from the declarations."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from xlforecast.cells.declaration import Declaration
from xlforecast.files.advice import naming_choices
from xlforecast.files.source import Source
from xlforecast.i18n import _
from xlforecast.reports.model import Finding, Findings, Page, Report

Body = TypeVar("Body", bound=Callable[..., Report])


@dataclass(frozen=True)
class ReportKind(Declaration):
    """`icon` is one of Office's `imageMso` names. `demo` is the bundled file that shows the report."""

    name: str
    label: str
    icon: str
    demo: str

    def build(self, source: Source, options: Mapping[str, object]) -> Report:
        with np.errstate(all="ignore"), naming_choices(source.notes):
            report = self.body(source, *(argument.convert(options.get(argument.name)) for argument in self.arguments))
        first, *later = report.pages
        conclusion, *blocks = first.blocks
        assert isinstance(conclusion, Findings)
        warnings = [Finding(_("Warning: {text}", text=text), warning=True) for text in source.notes.warnings]
        if routine := source.notes.routine:
            blocks.append(Findings(_("How the data were read"), list(map(Finding, routine))))
        first = Page(first.name, [replace(conclusion, items=[*conclusion.items, *warnings]), *blocks])
        notes = tuple(source.notes)
        return replace(report, pages=[first, *later], source=source.name, notes=notes, warnings=source.notes.warnings)


REPORTS: dict[str, ReportKind] = {}


def report_kind(name: str, label: str, icon: str, demo: str) -> Callable[[Body], Body]:
    """Declare a report. Its parameters after the source are its options, and its docstring is its help."""

    def declare(body: Body) -> Body:
        REPORTS[name] = ReportKind(body, name, label, icon, demo)
        return body

    return declare
