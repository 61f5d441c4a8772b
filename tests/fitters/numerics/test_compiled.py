"""Compilation happens once, is announced, and never writes beside the source."""

import subprocess
import sys

SCRIPT = """
import numpy as np
from fitters.numerics.linalg import dot
print(dot(np.ones(3), np.ones(3)))
"""


def run(script, environment, folder):
    done = subprocess.run(
        [sys.executable, "-c", script], env=environment, cwd=folder, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done


def test_compiled_code_is_announced_once_and_cached_outside_the_install(tmp_path, checkout_env):
    environment = {**checkout_env, "NUMBA_CACHE_DIR": str(tmp_path)}
    first, second = (run(SCRIPT, environment, tmp_path) for _ in range(2))
    assert first.stdout == second.stdout == "3.0\n"
    assert first.stderr.count("Compiling") == 1
    assert second.stderr == ""
    assert list(tmp_path.rglob("*.nbc"))


def test_without_a_writable_home_the_cache_is_in_the_temporary_folder(tmp_path, checkout_env):
    blocked = tmp_path / "a file, so nothing can be made under it"
    blocked.touch()
    places = dict.fromkeys(
        ["NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA", "HOME"], str(blocked)
    )
    assert (
        run(SCRIPT, {**checkout_env, **places, "TMPDIR": str(tmp_path)}, tmp_path).stdout == "3.0\n"
    )
    assert list(tmp_path.glob("ellipsoid-bench-*/**/*.nbc"))


def test_importing_the_library_imports_nothing_heavy(tmp_path, checkout_env):
    script = (
        "import sys, fitters; print({'numba', 'scipy', 'sklearn', 'pandas'} & set(sys.modules))"
    )
    assert run(script, checkout_env, tmp_path).stdout == "set()\n"


def test_a_folder_named_coverage_does_not_break_numba(tmp_path, checkout_env):
    (tmp_path / "coverage").mkdir()
    assert run(SCRIPT, checkout_env, tmp_path).stdout == "3.0\n"
