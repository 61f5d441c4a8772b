import os
import subprocess
import sys

import pytest

from benchmarks import cli
from benchmarks.cli import report
from fitters import FitError, PointsError


@pytest.mark.parametrize("command", ["run", "report", "verify", "list", "check"])
def test_each_command_has_help(command, capsys):
    assert cli.main([command, "--help"]) == 0
    assert f"usage: ellipsoid-bench {command}" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ([], "usage"),
        (["rnu"], "Did you mean 'run'"),
        (["+experiment=tau3"], "Put `run` before it"),
        (["run"], "+experiment=tau3"),
        (["report"], "DIR"),
        (["report", "nowhere"], "not a results folder"),
        (["verify", "nowhere"], "not a results folder"),
        (["check", "sdo"], "Did you mean 'sod'"),
        (["check", "hes", "eat=2"], "Did you mean 'eta'"),
    ],
)
def test_bad_usage_has_status_2(arguments, expected, capsys):
    assert cli.main(arguments) == 2
    assert expected in capsys.readouterr().err


@pytest.mark.parametrize(
    ("error", "status"),
    [(FitError("degenerate", "why"), 1), (PointsError("why"), 2), (KeyboardInterrupt(), 130)],
)
def test_expected_errors_become_one_line(error, status, monkeypatch, capsys):
    def fail(arguments):
        raise error

    monkeypatch.setattr(report, "main", fail)
    assert cli.main(["report"]) == status
    assert capsys.readouterr().err in ("error: why\n", "Interrupted.\n")


def test_list_shows_ours_and_the_users(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.yaml").write_text("title: My own\ntau: 1")
    (tmp_path / "environment.yml").write_text("dependencies: [numpy]")
    assert cli.main(["list"]) == 0
    shown = capsys.readouterr().out
    assert all(word in shown for word in ("tau3", "cadmm", "w=auto", "My own"))
    assert "environment" not in shown


def test_list_imports_nothing_heavy_and_survives_a_closed_pipe(checkout_env, tmp_path):
    program = (
        "import sys; from benchmarks.cli import main; status = main(['list']);"
        "print(status, {'pandas', 'numba', 'matplotlib', 'hydra'} & set(sys.modules), "
        "file=sys.stderr)"
    )
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run(
        [sys.executable, "-c", program],
        env=checkout_env,
        cwd=tmp_path,
        stdout=writer,
        stderr=subprocess.PIPE,
        text=True,
    )
    os.close(writer)
    assert done.stderr == "141 set()\n"
