import re

import pytest

from tests.support import ROOT
from xlforecast.functions import FUNCTIONS

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for link in re.findall(r'(?:\]\(|src=")(?!https://)([^)"]+)', page.read_text(encoding="utf-8")):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists() and (not anchor or anchor in anchors(target)), link


@pytest.mark.parametrize("page", [ROOT / "README.md", ROOT / "docs/forecasting.md"], ids=lambda page: page.name)
def test_the_guides_name_only_functions_that_exist(page):
    named = set(re.findall(r"`=?([A-Z]+_[A-Z_]+)[`(]", page.read_text(encoding="utf-8")))
    assert named and named <= set(FUNCTIONS)
