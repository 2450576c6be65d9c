"""Generating the .oxt from the registries."""

import io
import json
import sys
import zipfile
from collections.abc import Iterable
from pathlib import Path
from xml.sax.saxutils import escape, quoteattr

from xlforecast.functions import FUNCTIONS
from xlforecast.functions.registry import Function
from xlforecast.hosts.check_up import SHEET_TEXTS
from xlforecast.hosts.commands import INSERT_FUNCTION, commands, fingerprint
from xlforecast.hosts.python import isolation_flags, repair_advice
from xlforecast.hosts.rebind import CALC_SERVICE
from xlforecast.i18n import LANGUAGES, N_, translated
from xlforecast.version import __version__

IDENTIFIER = "org.xlforecast"
PROTOCOL = "org.xlforecast:"
STAMP = "Built for: "
SETTINGS = "pythonpath/xlforecast_calc/settings.json"
EXTENSION = Path(__file__).with_name("extension")
TYPES = EXTENSION / "functions.rdb"

_TABLE = "sequence<sequence<any> >"
_HEAD = '<?xml version="1.0" encoding="UTF-8"?>\n'
_TEXTS = {
    "died": N_("xlforecast's Python stopped unexpectedly. Try again; if it repeats, choose xlforecast > Check-up."),
    "hung": N_("xlforecast did not answer in time and was stopped. Use less data, or raise XLFORECAST_CALC_TIMEOUT."),
    "missing": N_("xlforecast's Python cannot be started. Choose xlforecast > Check-up."),
    "refused": N_("Calc refused the step ({fault}). Check that the document is not protected or read-only."),
    "stop": N_("Stop"),
    "no_formula": N_("Click a cell that holds an xlforecast function first."),
    "no_room": N_("The result needs cells that are filled or protected. Clear them, or move the formula."),
    "needs_room": N_("Only the first value shows. The result needs free cells: {rows} down, {columns} across."),
}


def interface_source() -> str:
    """Return the IDL that functions.rdb is compiled from. Calc takes an argument of type `any` for optional."""

    def parameters(function: Function) -> str:
        kinds = ("any" if argument.optional else _TABLE for argument in function.arguments)
        return ", ".join(f"[in] {kind} a{index:02}" for index, kind in enumerate(kinds))

    methods = [f"  {_TABLE} {name}({parameters(function)});" for name, function in FUNCTIONS.items()]
    return "\n".join(["module org { module xlforecast { interface XFunctions {", *methods, "}; }; };", ""])


def settings() -> dict[str, object]:
    return {
        "worker": [sys.executable, *isolation_flags(), "-m", "xlforecast.hosts.calc.worker"],
        "functions": list(FUNCTIONS),
        "fingerprint": fingerprint(),
        "texts": {
            code: {key: translated(text, code) for key, text in (_TEXTS | SHEET_TEXTS).items()} for code in LANGUAGES
        },
        "repair": {code: translated(repair_advice("calc"), code) for code in LANGUAGES},
    }


def build_extension() -> bytes:
    configuration = {
        "CalcAddIns.xcu": _functions(),
        "Addons.xcu": _menu(),
        "ProtocolHandler.xcu": _protocol(),
        "Jobs.xcu": _jobs(),
    }
    kinds = dict.fromkeys(configuration, "configuration-data")
    kinds |= {TYPES.name: "uno-typelibrary;type=RDB", "xlforecast.components": "uno-components"}
    generated = {
        "description.xml": _description(),
        "META-INF/manifest.xml": _manifest(kinds),
        SETTINGS: json.dumps(settings()),
    }
    generated["description.txt"] = STAMP + json.dumps([sys.executable, fingerprint()])
    generated["xlforecast.components"] = _services()
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for name, text in (configuration | generated).items():
            archive.writestr(name, text)
        for path in (TYPES, *sorted(EXTENSION.rglob("*.py"))):
            archive.write(path, path.relative_to(EXTENSION).as_posix())
    return stream.getvalue()


def _node(name: str, *children: str, operation: str | None = "replace") -> str:
    how = f' oor:op="{operation}"' if operation else ""
    return f"<node oor:name={quoteattr(name)}{how}>{''.join(children)}</node>\n"


def _group(name: str, children: Iterable[str]) -> str:
    return _node(name, *children, operation=None)


def _value(name: str, value: str) -> str:
    return f"<prop oor:name={quoteattr(name)}><value>{escape(value)}</value></prop>"


def _text(name: str, message: str, translate: bool = True) -> str:
    texts = {code.replace("en", "en-US"): translated(message, code if translate else "en") for code in LANGUAGES}
    values = (f'<value xml:lang="{tag}">{escape(text)}</value>' for tag, text in texts.items())
    return f"<prop oor:name={quoteattr(name)}>{''.join(values)}</prop>"


def _component(name: str, *children: str) -> str:
    return (
        f'{_HEAD}<oor:component-data xmlns:oor="http://openoffice.org/2001/registry" '
        f'oor:name="{name}" oor:package="org.openoffice.Office">{"".join(children)}</oor:component-data>'
    )


def _functions() -> str:
    nodes = [
        _node(
            name,
            _text("DisplayName", name, translate=False),
            _text("Description", function.summary),
            _value("Category", "Add-In"),
            _text("CompatibilityName", name, translate=False),
            _group(
                "Parameters",
                (
                    # A node is named as its parameter is in the interface.
                    _node(
                        f"a{index:02}",
                        _text("DisplayName", part.name, translate=False),
                        _text("Description", part.help),
                    )
                    for index, part in enumerate(function.arguments)
                ),
            ),
        )
        for name, function in FUNCTIONS.items()
    ]
    return _component("CalcAddIns", _group("AddInInfo", [_node(CALC_SERVICE, _group("AddInFunctions", nodes))]))


def _menu() -> str:
    entries: list[tuple[str, str | None]] = []
    for index, command in enumerate(listed := commands()):
        if index and command.group != listed[index - 1].group:
            entries.append(("private:separator", None))
        entries.append((PROTOCOL + command.name, command.label))
        if command.name == INSERT_FUNCTION:
            # Calc does not spill a result by itself.
            entries.append((PROTOCOL + "expand", N_("Expand Result")))
    items = [
        _node(f"m{index:02}", _value("URL", url), _text("Title", label) if label else "", _value("Target", "_self"))
        for index, (url, label) in enumerate(entries)
    ]
    menu = _node(
        IDENTIFIER,
        _text("Title", "xlforecast", translate=False),
        _value("Context", "com.sun.star.sheet.SpreadsheetDocument"),
        _group("Submenu", items),
    )
    return _component("Addons", _group("AddonUI", [_group("OfficeMenuBar", [menu])]))


def _protocol() -> str:
    handler = _node("org.xlforecast.Commands", _value("Protocols", PROTOCOL + "*"))
    return _component("ProtocolHandler", _group("HandlerSet", [handler]))


def _jobs() -> str:
    job = "org.xlforecast.Rebind"
    # OnLoad waits for the window to become active, and may never come.
    event = _node("OnViewCreated", _group("JobList", [_node(job)]), operation="fuse")
    return _component("Jobs", _group("Jobs", [_node(job, _value("Service", job))]), _group("Events", [event]))


def _services() -> str:
    """Return the XML that lists the extension's services.

    Listed there, they are registered without being loaded, at a time when Calc does not yet know our interface.
    """
    names = (f"{IDENTIFIER}.{service}" for service in ("Functions", "Commands", "Rebind"))
    services = "".join(f'<implementation name="{name}"><service name="{name}"/></implementation>' for name in names)
    return (
        f'{_HEAD}<components xmlns="http://openoffice.org/2010/uno-components">'
        f'<component loader="com.sun.star.loader.Python" uri="./component.py">{services}</component></components>'
    )


def _description() -> str:
    return (
        f'{_HEAD}<description xmlns="http://openoffice.org/extensions/description/2006">'
        f'<identifier value="{IDENTIFIER}"/><version value="{__version__}"/>'
        '<display-name><name lang="en">xlforecast</name></display-name>'
        '<extension-description><src lang="en" xmlns:xlink="http://www.w3.org/1999/xlink" '
        'xlink:href="description.txt"/></extension-description></description>'
    )


def _manifest(kinds: dict[str, str]) -> str:
    entries = "".join(
        f'<manifest:file-entry manifest:full-path="{name}" manifest:media-type="application/vnd.sun.star.{kind}"/>'
        for name, kind in kinds.items()
    )
    return (
        f'{_HEAD}<manifest:manifest xmlns:manifest="http://openoffice.org/2001/manifest">{entries}</manifest:manifest>'
    )
