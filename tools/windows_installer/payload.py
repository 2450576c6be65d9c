"""The folder that the installer carries: Python, the pinned libraries and xlforecast."""

import shutil
import subprocess
import sys
import zipfile
from pathlib import Path
from tempfile import TemporaryDirectory

import click

HERE = Path(__file__).parent
ROOT = HERE.parent.parent
PINS = HERE / "requirements.txt"
PYTHON = (3, 11)
LIBRARIES = "Lib/site-packages"
MANIFEST = "installed.txt"

_STEM = "python{}{}".format(*PYTHON)
FOR_WINDOWS = ["--platform", "win_amd64", "--python-version", "{}.{}".format(*PYTHON), "--only-binary=:all:"]
_NEVER_USED = [
    "**/tests", "**/*.pyi", "**/*.pyx", "**/*.pxd", "**/*.pxi", "**/*.lib", "**/*.a", "**/*.h", "**/*.c", "*.whl",
    "*.chm", "bin", "adodbapi", "isapi", "pythonwin", "win32/Demos", "win32/test", "win32com/demos", "win32com/test",
    "win32com/HTML", "win32comext/*/demos", "win32comext/*/test", "win32/scripts", "*.dist-info/RECORD",
    "pulp/solverdir/cbc/linux", "pulp/solverdir/cbc/osx", "pulp/solverdir/cbc/win/i32", "pulp/solverdir/cbc/win/arm64",
]  # fmt: skip
# Parts of libraries that nothing of ours imports, even indirectly. The installer's test would meet their lack.
_NEVER_IMPORTED = {
    ".": "pygments",
    "numpy": "distutils _core/_simd.*",
    "scipy": "io cluster odr misc/*.dat integrate/_test_*.pyd special/_test_*.pyd special/_add_newdocs.py stats/*.npz",
    "pandas": "plotting/_matplotlib",
    "patsy": "test_*.py",
    "narwhals": "_arrow _dask _duckdb _ibis _polars _spark_like",
    "statsmodels": "examples datasets discrete duration gam genmod multivariate sandbox",
    "statsmodels/tsa": "ardl exponential_smoothing holtwinters regime_switching",
    "pyopenvba": "apps formula interpreter mlang _templates/blank_files",
    "win32": "win32crypt.pyd win32evtlog.pyd win32net.pyd win32print.pyd lib/win32cryptcon.py",
    "win32comext": "adsi authorization ax* bits directsound ifilter internet mapi propsys taskscheduler",
    "xlwings": "addin _xlmac.py mac_dict.py",
}
# xlwings PRO comes in the same wheel, under a licence that is not free.
_NOT_OURS_TO_SHIP = ["xlwings/pro", "xlwings/xlwingslib*"]
# These read their own source files.
_KEEP_SOURCE = {"xlforecast", "xlwings"}
# It does not import without them.
_KEEP_DOCSTRINGS = {"numpy"}


def pip(*arguments: object) -> None:
    subprocess.run([sys.executable, "-m", "pip", "--quiet", *map(str, arguments)], check=True)


def unpack_python(embeddable: Path, folder: Path) -> None:
    if not zipfile.is_zipfile(embeddable):
        raise click.ClickException(f"{embeddable} is not a zip file. Download it again from python.org.")
    with zipfile.ZipFile(embeddable) as archive:
        if not {"python.exe", f"{_STEM}._pth", "vcruntime140_1.dll"} <= set(archive.namelist()):
            raise click.ClickException(f"{embeddable} is not python-3.11.*-embed-amd64.zip, which the pins are for.")
        archive.extractall(folder)
    for database_driver in folder.glob("*sqlite3.*"):
        database_driver.unlink()
    (folder / f"{_STEM}._pth").write_text(f"{_STEM}.zip\n.\n{LIBRARIES}\nimport site\n", encoding="ascii")


def add_libraries(folder: Path) -> None:
    target = ["--target", folder / LIBRARIES, *FOR_WINDOWS]
    pip("install", "--no-compile", "--no-deps", "--require-hashes", *target, "-r", PINS)
    # Where the add-in looks for them, and where an installation on Windows would have put them.
    for library in (folder / LIBRARIES).glob("xlwings*.dll"):
        library.rename(folder / library.name)


def _add_xlforecast(folder: Path) -> None:
    with TemporaryDirectory() as scratch:
        pip("wheel", "--no-deps", "--no-build-isolation", "--wheel-dir", scratch, ROOT)
        with zipfile.ZipFile(next(Path(scratch).glob("*.whl"))) as wheel:
            wheel.extractall(folder / LIBRARIES)


def _gather_licences(folder: Path) -> None:
    texts = [("Python", folder / "LICENSE.txt")]
    for record in sorted((folder / LIBRARIES).glob("*.dist-info")):
        files = [path for path in sorted(record.rglob("*")) if path.is_file()]
        found = [path for path in files if path.name.upper().startswith(("LICEN", "COPYING", "NOTICE"))]
        # A wheel with no such file states its licence in its metadata.
        texts += [(record.stem, path) for path in found or [record / "METADATA"]]
    parts = [f"==== {owner} ====\n\n{path.read_text(encoding='utf-8', errors='replace')}" for owner, path in texts]
    (folder / "Licences.txt").write_text("\n\n".join(parts), encoding="utf-8", newline="\r\n")


def _prune(libraries: Path) -> None:
    never_imported = [f"{library}/{part}" for library, parts in _NEVER_IMPORTED.items() for part in parts.split()]
    for pattern in _NEVER_USED + never_imported + _NOT_OURS_TO_SHIP:
        for path in list(libraries.glob(pattern)):
            if path.is_dir():
                shutil.rmtree(path)
            else:
                path.unlink(missing_ok=True)


def _precompile(libraries: Path) -> None:
    """Python then writes nothing into the folder, so the manifest stays complete."""
    sources = {path: path.relative_to(libraries).parts[0] for path in libraries.rglob("*.py")}
    _compile(libraries, [path for path, library in sources.items() if library in _KEEP_SOURCE])
    replaced = [path for path, library in sources.items() if library not in _KEEP_SOURCE]
    _compile(libraries, [path for path in replaced if sources[path] in _KEEP_DOCSTRINGS], "-b")
    # Docstrings are a quarter of their size.
    _compile(libraries, [path for path in replaced if sources[path] not in _KEEP_DOCSTRINGS], "-b", "-o", "2")
    for source in replaced:
        source.unlink()


def _compile(libraries: Path, paths: list[Path], *flags: str) -> None:
    # A traceback then has line numbers, and no columns.
    compiler = [sys.executable, "-X", "utf8", "-X", "no_debug_ranges", "-m", "compileall", "-q", "-i", "-"]
    command = [*compiler, "--invalidation-mode", "unchecked-hash", "-s", str(libraries), *flags]
    subprocess.run(command, input="\n".join(map(str, paths)), encoding="utf-8", check=True)


def _write_manifest(folder: Path) -> None:
    """What the uninstaller may delete. A folder comes after all that it holds, and ends in a backslash."""
    paths = sorted(folder.rglob("*"), reverse=True)
    lines = ["\\".join(path.relative_to(folder).parts) + "\\" * path.is_dir() for path in paths]
    (folder / MANIFEST).write_text("".join(f"{line}\n" for line in lines), encoding="ascii", newline="")


def assemble(embeddable: Path, folder: Path) -> None:
    if sys.version_info[:2] != PYTHON:
        raise click.ClickException("Build with Python 3.11: compiled files suit only the version that made them.")
    unpack_python(embeddable, folder)
    add_libraries(folder)
    _add_xlforecast(folder)
    _gather_licences(folder)
    _prune(folder / LIBRARIES)
    _precompile(folder / LIBRARIES)
    _write_manifest(folder)


def size(folder: Path) -> int:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())
