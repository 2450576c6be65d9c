"""The built add-in, read back by oletools. These are the checks that running it in an interpreter would miss."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
from oletools.olevba import VBA_Parser, decompress_stream
from openpyxl.utils import FORMULAE

from tests.support import audit
from xlforecast.functions import FUNCTIONS
from xlforecast.hosts.excel.package import build_add_in

# From the VBA language specification's reserved identifiers, and the functions and statements of its library.
VBA_WORDS = """
abs addressof and any array as asc atn attribute base beep binary boolean byref byte byval call case cbool cbyte ccur
cdate cdbl cdec choose chr cint circle clng close command compare const cos csng cstr currency cvar cverr date day
debug decimal declare dim dir do doevents double each else elseif empty end enum environ eof eqv erase err error event
exit exp false filter fix for format friend function fv get global gosub goto hex hour if iif imp implements in input
instr int integer irr is join kill lbound lcase left len let like line load loc lock lof log long loop lset me mid
minute mod month name new next not nothing now npv null object oct on open option optional or paramarray partition pmt
preserve print private property pset public put pv raiseevent randomize rate redim rem replace reset resume return
right rnd round rset scale second seek select set sgn shared shell sin single space spc split sqr static step stop str
string sub switch tab tan then time timer to trim true type typeof ubound ucase unload unlock until val variant
weekday wend while width with withevents write xor year
"""
PROCEDURE = r"^(?:Public |Private )?(?:Sub|Function) (\w+)\((.*)\)"


@pytest.fixture(scope="module")
def add_in(tmp_path_factory):
    path = tmp_path_factory.mktemp("excel") / "xlforecast.xlam"
    path.write_bytes(build_add_in())
    return path


@pytest.fixture(scope="module")
def modules(add_in):
    parser = VBA_Parser(str(add_in))
    found = {Path(name).stem: code.replace("\r\n", "\n") for _, _, name, code in parser.extract_macros()}
    parser.close()
    return found


def statements(code):
    for line in code.replace(" _\n", " ").splitlines():
        if bare := re.sub(r'"[^"]*"', '""', line).partition("'")[0].strip():
            yield bare


def unbalanced(code):
    """The first statement that closes the wrong block, or the blocks left open."""
    openers = {
        r"(Public |Private )?Sub ": "End Sub",
        r"(Public |Private )?Function ": "End Function",
        r"If .* Then$": "End If",
        r"#If ": "#End If",
        r"For ": "Next",
        r"Do\b": "Loop",
        r"With ": "End With",
        r"Select Case ": "End Select",
    }
    expected = []
    for statement in statements(code):
        if closer := next((closer for closer in openers.values() if re.match(closer + r"\b", statement)), None):
            if not expected or expected.pop() != closer:
                return [statement]
        else:
            expected += [closer for opener, closer in openers.items() if re.match(opener, statement)]
    return expected


def test_blocks_balance(modules):
    assert {name: unbalanced(code) for name, code in modules.items()} == {name: [] for name in modules}
    assert unbalanced(modules["XfBridge"].replace("    End If\n", "", 1))


def test_the_checker_and_the_audit_pass(add_in):
    checker = [sys.executable, "-m", "pyvbaanalysis"]
    checked = subprocess.run([*checker, "--fail-level", "error", add_in], capture_output=True, text=True)
    assert checked.returncode == 0, checked.stdout
    assert audit(add_in) == []


def test_the_project_has_our_name_and_no_reference_that_it_does_not_use(add_in):
    parser = VBA_Parser(str(add_in))
    [container] = parser.ole_subfiles
    listed = container.ole_file.openstream("PROJECT").read()
    directory = bytes(decompress_stream(bytearray(container.ole_file.openstream("VBA/dir").read())))
    parser.close()
    assert b'Name="xlforecast"' in listed and b"\x04\x00\x0a\x00\x00\x00xlforecast" in directory
    assert b"MSForms" not in directory and b"MyAddin" not in directory + listed and b"Office" in directory


def test_source_fits_vbas_limits(modules):
    for code in modules.values():
        assert code.isascii() and max(map(len, code.splitlines())) < 1024


def test_every_procedure_that_is_called_exists_once(modules):
    code = "\n".join(modules.values())
    defined = [name.lower() for name, _ in re.findall(PROCEDURE, code, re.MULTILINE)]
    assert len(defined) == len(set(defined))
    assert {name.lower() for name in re.findall(r"\bXf[A-Z]\w+", "\n".join(statements(code)))} <= set(defined)


def test_python_asks_for_just_the_macros_that_there_are(modules):
    package = Path(sys.modules["xlforecast.hosts.excel"].__file__).parent
    python = "".join((package / name).read_text(encoding="utf-8") for name in ("live.py", "conversation.py"))
    assert set(re.findall(r'"(Xf\w+)"', python)) == set(re.findall(r'Case "(\w+)"', modules["XfCommand"]))


def test_wrappers_match_the_registry_and_collide_with_nothing(modules):
    wrappers = dict(re.findall(PROCEDURE, modules["XfFunctions"], re.MULTILINE))
    assert list(wrappers) == list(FUNCTIONS)
    for name, parameters in wrappers.items():
        arguments = re.findall(r"Optional (\w+) As Variant", parameters)
        assert [argument.rstrip("_") for argument in arguments] == [a.name for a in FUNCTIONS[name].arguments]
        assert name.lower() not in arguments
        for word in (name, *arguments):
            assert word.lower() not in VBA_WORDS.split() and word.upper() not in FORMULAE
            assert not re.fullmatch(r"[a-z]{1,3}\d+|r\d*(c\d*)?|c\d*", word, re.IGNORECASE)


def test_no_branch_is_chosen_by_not(modules):
    """Mac is 1 on a Mac, so Not Mac is true there too."""
    assert not re.search(r"^ *#(Else)?If .*\bNot\b", "\n".join(modules.values()), re.MULTILINE)


def test_a_workbook_cannot_choose_the_interpreter_or_the_imports(modules):
    """Everything that starts Python is in these two modules, and neither can see a user's workbook."""
    starting = "\n".join(statements(modules["xlwings"] + modules["XfPython"]))
    assert "XLPyCommand" in starting and "AppleScriptTask" in starting
    assert not re.search(r"ActiveWorkbook|ActiveSheet|Workbooks|Sheets|FullName|CurDir", starting, re.IGNORECASE)
    everything = "\n".join(modules.values())
    assert not re.search(
        r"GetConfigFromSheet|GetDirectoryConfigFilePath|prepare_sys_path|XLPy\.(Exec|Eval)", everything
    )
    assert re.search(r'XF_PYTHON_FLAGS As String = "(-I|-E -P)"', everything)
    assert 'PROJECT_NAME As String = "xlforecast"' in everything
