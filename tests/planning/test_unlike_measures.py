import json


def test_units_and_revenue_are_not_added_up_in_silence(cli, tmp_path):
    lines = [f"{2021 + t // 12}-{t % 12 + 1:02}-01,{100 + t % 5},{2500 + 30 * (t % 7)}" for t in range(36)]
    (path := tmp_path / "one_product.csv").write_text("\n".join(["month,units,revenue", *lines]))
    both, one = (
        json.loads(cli("plan", path, "--horizon", 3, "--json", *more)[1]) for more in ([], ["--column", "units"])
    )
    assert any("mix quantities and money" in text for text in both["warnings"])
    assert len(one["series"]) == 1 and not any("mix" in text for text in one["warnings"])
