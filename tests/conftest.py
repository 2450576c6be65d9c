import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.hosts.calc import office
from tests.support import require

settings.register_profile(
    "quick", derandomize=True, max_examples=40, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
# For a longer hunt: pytest --hypothesis-profile deep
settings.register_profile("deep", settings.get_profile("quick"), max_examples=600)
settings.load_profile("quick")
os.environ["XLFORECAST_LANG"] = "en"
# With no screen, the Help button opens no browser on the developer's desktop.
for screen in ("DISPLAY", "WAYLAND_DISPLAY"):
    os.environ.pop(screen, None)
# Parallel workers would each start a BLAS thread per core, and those spin while they wait for one another.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def _is_slow(item):
    """A test is slow if it is marked so, starts LibreOffice, or is of the add-in for Excel or Calc."""
    is_of_an_add_in = item.path.parts[-3:-1] in (("hosts", "excel"), ("hosts", "calc"))
    return is_of_an_add_in or item.get_closest_marker("slow") or "office_environment" in item.fixturenames


def pytest_addoption(parser):
    parser.addoption("--slow", action="store_true", help="Also run the slow tests, as CI always does.")


def pytest_collection_modifyitems(config, items):
    if config.getoption("--slow") or os.environ.get("CI"):
        return
    slow = set(filter(_is_slow, items))
    config.hook.pytest_deselected(items=list(slow))
    items[:] = [item for item in items if item not in slow]


@pytest.fixture(scope="session", autouse=True)
def private_records(tmp_path_factory):
    """The records of what commands wrote stay out of the developer's home folder."""
    os.environ["XDG_STATE_HOME"] = str(tmp_path_factory.mktemp("state"))


@pytest.fixture(scope="session")
def reference():
    folder = Path(os.environ.get("XLFORECAST_REFERENCE_DATA", "/missing"))
    require(folder.is_dir(), "set XLFORECAST_REFERENCE_DATA to the folder of reference files")
    return folder


@pytest.fixture(scope="session")
def office_environment(tmp_path_factory):
    require(office.is_available(), "LibreOffice Calc with python3-uno is not installed")
    environment = office.private_environment(tmp_path_factory.mktemp("office"))
    installed = office.xlforecast(environment, "install", "calc")
    assert installed.returncode == 0, installed.stderr
    return environment


@pytest.fixture(scope="session")
def running_office(office_environment):
    running = office.Office(office_environment)
    yield running
    running.quit()


@pytest.fixture
def calc(running_office):
    """Real LibreOffice with the extension, on an empty document."""
    running_office.restart_if_lost()
    running_office.open()
    return running_office


@pytest.fixture
def cli(capsys):
    """Runs a command line, and gives its exit status, output and messages."""
    from xlforecast.cli import main

    def run(*arguments):
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        return (ended.value.code, *capsys.readouterr())

    return run
