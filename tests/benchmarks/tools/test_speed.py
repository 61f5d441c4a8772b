"""The speed command runs and reports. What it measures is not asserted."""

import sys

import pytest

from benchmarks.cli import main


def test_speedups_are_reported_for_each_size(capsys):
    pytest.importorskip("ctef")
    assert main(["speed", "--trials", "1", "--rounds", "1"]) == 0
    assert capsys.readouterr().out.count("times as fast") == 3


def test_without_the_authors_package_it_says_how_to_get_it(capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "ctef", None)
    assert main(["speed"]) == 2
    assert "pip install ctef" in capsys.readouterr().err


def test_scaling_is_reported_for_three_sizes(capsys):
    assert main(["speed", "--scaling", "10000", "--fitters", "sod"]) == 0
    rows = [line.split() for line in capsys.readouterr().out.splitlines() if line.startswith("sod")]
    assert [row[1] for row in rows] == ["100", "1,000", "10,000"]
