import pytest

from tests.hosts.excel import systems, wine
from tests.hosts.excel.excel import Excel
from tests.support import require


@pytest.fixture(scope="session")
def windows(tmp_path_factory):
    system = systems.Windows(tmp_path_factory.mktemp("windows"))
    yield system
    system.close()


@pytest.fixture(scope="session")
def mac(tmp_path_factory):
    system = systems.Mac(tmp_path_factory.mktemp("mac"))
    yield system
    system.close()


@pytest.fixture(scope="session")
def under_wine(tmp_path_factory):
    require(wine.is_available(), "install the packages in .ci/run, and run: python -m tools.windows_python")
    system = wine.Wine(tmp_path_factory.mktemp("wine"))
    try:
        status, output = system.xlforecast("install", "excel")
        assert status == 0, output
        system.start_excel()
        yield system
    finally:
        system.close()


@pytest.fixture(params=["windows", "mac", pytest.param("under_wine", marks=pytest.mark.xdist_group("wine"))])
def system(request):
    return request.getfixturevalue(request.param)


@pytest.fixture(params=["windows", "mac"])
def own_system(request, tmp_path):
    """One that a test may damage."""
    system = {"windows": systems.Windows, "mac": systems.Mac}[request.param](tmp_path)
    yield system
    system.close()


@pytest.fixture
def excel(system):
    return Excel(system)
