import pytest

from benchmarks.harness.config.commands import recorded_command
from benchmarks.harness.config.files import CONF


@pytest.mark.parametrize(
    ("typed", "recorded"),
    [
        ("trials=3", "trials=3"),
        ("out={here}/results/a", "out=results/a"),
        ("plugins=[{here}/a.py,b.py]", "'plugins=[a.py,b.py]'"),
        ("data_dir=/nowhere/near/data", "'data_dir=…/data'"),
        (f"+experiment={CONF}/experiment/tau3.yaml", "+experiment=tau3"),
        ("title=/not/a/path", "title=/not/a/path"),
    ],
)
def test_a_recorded_command_has_no_absolute_path(tmp_path, typed, recorded):
    command = recorded_command("run", [typed.replace("{here}", str(tmp_path))])
    assert command == f"python -m benchmarks run {recorded}"
