import pytest

from benchmarks.tools import auto_tables


@pytest.mark.parametrize(
    ("table", "first_row"), [("intervals", "`paper`"), ("outliers", "scattered"), ("times", "18,")]
)
def test_each_table_prints(capsys, monkeypatch, table, first_row):
    monkeypatch.setattr(auto_tables, "CLEAN_TRACKS", ("paper",))
    auto_tables.main([table, "--trials=1"])
    cells = capsys.readouterr().out.splitlines()[2].strip("| ").split(" | ")
    assert cells[0].startswith(first_row) and 0 < float(cells[1]) < float("inf")
