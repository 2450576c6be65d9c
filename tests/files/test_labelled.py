"""Programs, cost tables and judgements give the same answer among units, remarks and totals."""

import json

import pytest

from tests.support import DATA


@pytest.fixture
def report(cli, tmp_path):
    def run(kind, lines):
        path = tmp_path / "table.csv"
        path.write_text("\n".join(lines), encoding="utf-8")
        status, output, message = cli("report", kind, path, "--json")
        assert status == 0, message
        return json.loads(output)

    return run


def lines_of(name):
    return (DATA / name).read_text(encoding="utf-8").splitlines()


def test_a_transport_table_with_units_remarks_and_a_total(report):
    header, *rows = lines_of("transport_warehouses.csv")
    found = report("transport", [f"{header},Remarks", ",t,t,t,t,", *(f"{row},ok" for row in rows), "Total,1,2,3,500,"])
    assert found["objective"] == 1350 and found["destinations"] == ["shop 1", "shop 2", "shop 3"]
    assert "Remarks" in " ".join(found["notes"])


def test_demands_may_be_called_a_total(report):
    lines = [line.replace("demand", "Итого") for line in lines_of("transport_warehouses.csv")]
    assert report("transport", lines)["objective"] == 1350


def test_variables_are_named_by_the_header_and_not_by_their_units(report):
    header, *rows = lines_of("lp_carpets.csv")
    found = report("lp", [header.replace("carpet D", "carpet B"), ",m2,m2,m2,m2,,", *rows])
    assert found["variables"] == pytest.approx({"carpet A": 0, "carpet B": 30, "carpet C": 10, "carpet B (2)": 0})


def test_judgements_with_remarks(report):
    found = report("ahp", [",a,b,c,Remarks", "a,1,2,4,ok", "b,1/2,1,2,ok", "c,1/4,1/2,1,"])
    assert found["weights"] == pytest.approx([4 / 7, 2 / 7, 1 / 7])
