import re
import shlex
import shutil
from html.parser import HTMLParser
from unittest.mock import Mock
from urllib.parse import unquote

import pytest

from tests.support import ROOT
from xlforecast.functions import FUNCTIONS
from xlforecast.hosts import manual
from xlforecast.hosts.commands import commands, run_command
from xlforecast.i18n import language, translated

PAGES = [*sorted(ROOT.glob("README*.md")), *sorted((ROOT / "docs").rglob("*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return set(map(manual.heading_anchor, headings))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_every_link_leads_somewhere(page):
    for link in re.findall(r'(?:\]\(|src=")(?!https://)([^)"]+)', page.read_text(encoding="utf-8")):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists() and (not anchor or anchor in anchors(target)), link


@pytest.mark.parametrize("page", [ROOT / "README.md", ROOT / "docs/forecasting.md"], ids=lambda page: page.name)
def test_the_guides_name_only_functions_that_exist(page):
    named = set(re.findall(r"`=?([A-Z]+_[A-Z_]+)[`(]", page.read_text(encoding="utf-8")))
    assert named and named <= set(FUNCTIONS)


@pytest.mark.parametrize(("page", "code"), [("docs/tutorial.md", "en"), ("docs/ru/tutorial.md", "ru")])
def test_the_tutorials_commands_print_what_it_shows(cli, tmp_path, monkeypatch, page, code):
    text = (ROOT / page).read_text(encoding="utf-8")
    shutil.copytree(ROOT / "xlforecast/data", tmp_path / "xlforecast/data")
    monkeypatch.chdir(tmp_path)
    steps = re.findall(r"```sh\n(.*)\n```(?:\n\n```text\n([^`]*)```)?", text)
    for command, shown in steps:
        status, printed, message = cli(*shlex.split(command)[1:])
        assert status == 0, message
        assert all(line in printed.replace("\xa0", " ") for line in shown.splitlines()), printed
    assert len(steps) == 6 and all((tmp_path / name).exists() for name in re.findall(r"`(demo/[^`]+)`", text))
    labels = {command.name: translated(command.label, code) for command in commands()}
    assert all(f"**{labels[name]}**" in text for name in ("forecast", "again", "solve", "plan", "simulate", "help"))


class WebPage(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.links, self.anchors = [], set()
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.links += [unquote(value) for name, value in attributes if name in ("href", "src")]
        self.anchors |= {value for name, value in attributes if name == "id"}


@pytest.mark.parametrize(("code", "first_page"), [("en", "README.html"), ("ru", "README.ru.html")])
def test_help_opens_local_pages_in_the_users_language(tmp_path, monkeypatch, code, first_page):
    opened, host = [], Mock()
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    monkeypatch.setenv("DISPLAY", ":0")
    monkeypatch.setattr("webbrowser.open", lambda url: opened.append(url) or True)
    with language(code):
        run_command("help", host)
    folder = (tmp_path / "xlforecast/manual").resolve()
    assert opened == [(folder / first_page).as_uri()] and not host.tell.called and not host.open_workbook.called
    pages = {path: WebPage(path) for path in folder.rglob("*.html")}
    assert len(pages) == len(PAGES)
    for path, page in pages.items():
        for name, _, anchor in (link.partition("#") for link in page.links if "://" not in link):
            target = (path.parent / name).resolve() if name else path
            assert target.exists() and (not anchor or anchor in pages[target].anchors), (path, name, anchor)
