"""The manual as web pages on the user's own disk, so that Help needs no network."""

import os
import posixpath
import re
import sys
from html import escape
from itertools import pairwise
from pathlib import Path
from typing import Any

from xlforecast.files.output import write_bytes
from xlforecast.i18n import current_language

_PACKAGE = Path(__file__).parent.parent
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #222; max-width: 56em; margin: 1.5em auto; padding: 0 1em }
h1, h2, h3, nav a { color: #1f3864 }
table { border-collapse: collapse } th { background: #e9edf5; text-align: left }
th, td { border: 1px solid #ccd; padding: .3em .6em; vertical-align: top }
code { background: #f3f4f7 } pre { background: #f3f4f7; padding: .7em; overflow-x: auto } img { max-width: 100% }
"""


def sources() -> Path:
    """Return the folder that has README.md and docs: the checkout, or the copy that a wheel installed."""
    return _PACKAGE / "manual" if (_PACKAGE / "manual").is_dir() else _PACKAGE.parent


def write_manual(folder: Path) -> Path:
    """Write every page and picture into the folder, and return the first page in the current language."""
    root = sources()
    files = [*root.glob("README*.md"), *(path for path in (root / "docs").rglob("*") if path.is_file())]
    pages = {path.relative_to(root).as_posix() for path in files if path.suffix == ".md"}
    for path in files:
        name, content = path.relative_to(root).as_posix(), path.read_bytes()
        if name in pages:
            name, content = _page_name(name), _as_html(content.decode(), name, pages).encode()
        write_bytes(folder / name, content)
    return folder / _page_name(_first_page(current_language()))


def open_in_browser(page: Path) -> bool:
    """Show a page in the user's browser, and say whether there was one."""
    import webbrowser

    # With no screen, Python would start a text browser that nobody sees, and wait for it.
    has_screen = sys.platform != "linux" or "DISPLAY" in os.environ or "WAYLAND_DISPLAY" in os.environ
    return has_screen and webbrowser.open(page.resolve().as_uri())


def heading_anchor(heading: str) -> str:
    """Name a heading as GitHub does, so that the same links work in both places."""
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


def _first_page(language: str) -> str:
    return "README.md" if language == "en" else f"README.{language}.md"


def _page_name(source: str) -> str:
    return source.removesuffix(".md") + ".html"


def _as_html(text: str, name: str, pages: set[str]) -> str:
    from markdown_it import MarkdownIt

    markdown, folder = MarkdownIt("commonmark").enable("table"), posixpath.dirname(name)
    tokens, title = markdown.parse(text), ""
    for token, following in pairwise(tokens):
        if token.type == "heading_open":
            token.attrSet("id", heading_anchor(following.content))
            title = title or following.content
        for link in (child for child in token.children or () if child.type == "link_open"):
            _point_at_html(link, folder, pages)
    language = "ru" if name.startswith(("docs/ru/", "README.ru")) else "en"
    home = posixpath.relpath(_page_name(_first_page(language)), folder or ".")
    return (
        f'<!DOCTYPE html>\n<html lang="{language}"><meta charset="utf-8"><title>{escape(title)}</title>'
        f'<style>{_STYLE}</style>\n<nav><a href="{home}">xlforecast</a></nav>\n'
        f"{markdown.renderer.render(tokens, markdown.options, {})}</html>\n"
    )


def _point_at_html(link: Any, folder: str, pages: set[str]) -> None:
    """Point a link at the HTML version of its page. A link to any other file of the repository loses its target."""
    target, mark, anchor = link.attrs["href"].partition("#")
    if posixpath.normpath(posixpath.join(folder, target)) in pages:
        link.attrs["href"] = _page_name(target) + mark + anchor
    elif target and "://" not in target:
        del link.attrs["href"]
